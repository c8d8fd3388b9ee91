"""The ability of results that give some nodes a list of other nodes, the best first."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pyarrow as pa

from graphsumm_core.graph.sorting import ASCENDING, DESCENDING
from graphsumm_core.graph.table import Table
from graphsumm_core.results.listing import Listing
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.sql import Sql
from graphsumm_core.results.stored_result import StoredResult


class WithRankedLists(StoredResult):
    """Its table `pairs` has a row for each item: `src` owns the list, `dst` is the item, and the last column scores it.

    That brings `export`, and the answer `questions.lists.ranked_list`.
    """

    TABLES = ("nodes", "pairs")
    ROW_COUNTS: ClassVar[Mapping[str, str]] = {"pairs": "pairs"}
    PAIRS: ClassVar[pa.Schema]
    HEADINGS: ClassVar[tuple[str, str]]
    """What `export` calls `src` and `dst`."""

    def pairs(self) -> Table:
        return self.stored_table("pairs", self.PAIRS)

    def listings(self) -> dict[str, Callable[[], Listing]]:
        return {"pairs": self._pair_listing}

    def views(self, sql: Sql) -> dict[str, str]:
        return {"pairs": sql.labelled_pairs("pairs", self.HEADINGS, self.PAIRS.names[2:])}

    def _pair_listing(self) -> Listing:
        (owner, item), score = self.HEADINGS, self.PAIRS.names[-1]
        rows = self.pairs().map(pa.Table.rename_columns, [owner, item, *self.PAIRS.names[2:]])
        return Listing(rows, self.HEADINGS, [(owner, ASCENDING), (score, DESCENDING), (item, ASCENDING)])

    def list_of(self, node: int) -> list[tuple[Any, ...]]:
        """From what is loaded in this process: each item's label, and its figures."""
        items, *figures = self.loaded_lists[node]
        return list(zip(self.labels_of(items), *(column.tolist() for column in figures), strict=True))

    @cached_property
    def loaded_lists(self) -> Lookup:
        return Lookup(*map(np.array, self.table("pairs").columns))

"""The kind `summary`: supernodes, superedges between them, and corrections that add or remove single edges."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features.summary.overlap.result import Overlap
from graphsumm_core.features.summary.product import SummaryProduct
from graphsumm_core.features.summary.views import summary_views
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.rows import Edges
from graphsumm_core.methods.encoding import SUPEREDGE, Entries, Summarized, neighbors_in_summary, signed
from graphsumm_core.methods.products.stripes import Product
from graphsumm_core.results.groups import SUPERNODE_OF, FlatSummary, group_of_batch
from graphsumm_core.results.lookup import Lookup
from graphsumm_core.results.questions.members import MEMBERS, members_of_batch
from graphsumm_core.results.questions.question import answers
from graphsumm_core.results.stored_result import BarChart
from graphsumm_core.results.supergraph import SupergraphResult
from graphsumm_core.results.tables.sql import Sql


class _Index(NamedTuple):
    superedges: Lookup
    """By supernode, the supernodes that it links to."""
    corrections: Lookup
    """By node, the other ends and the signs."""


class Summary(FlatSummary, SupergraphResult):
    """Supernodes, superedges and corrections. Questions read these, and never expand the whole graph."""

    KIND = "summary"
    TITLE = "Summary"
    TABLES = ("nodes", "superedges", "corrections")
    HAS_KEYS = HAS_PRODUCT = True

    @answers(SUPERNODE_OF, group_of_batch)
    def supernode(self, node: Label) -> int:
        """The number of the supernode that holds `node`."""
        return self.group_of(node)

    @answers(MEMBERS, members_of_batch)
    def members(self, supernode: int) -> list[Label]:
        """The labels of the nodes in the supernode with the number `supernode`, in order."""
        return self.members_of(supernode)

    def as_summary(self) -> Summarized:
        entries = self.parts("superedges", "corrections").map(_entries_in)
        return Summarized(entries, self.grouping, self.directed, self.partitions)

    @property
    def stored_entries(self) -> int:
        return int(self.metrics["cost"])

    def product(self, context: Context) -> Product:
        return SummaryProduct(self.as_summary().entries, self.grouping, self.directed, self.partitions, context)

    def views(self, sql: Sql) -> dict[str, str]:
        return super().views(sql) | summary_views(sql, self.stored_key_column, self.directed, bool(self.weight_kind))

    def charts(self) -> list[BarChart]:
        loops = self.metrics["self_loops"]
        removed = sum(self.parts("corrections").collect(_count_removed))
        entries = {
            "superedges": self.metrics["superedges"],
            "added edges": self.metrics["corrections"] - removed - loops,
            "removed edges": removed,
        }
        if loops:
            entries["self-loops"] = loops
        return [BarChart("Where the cost goes", entries | {"(the edge list)": self.edges})]

    def neighbor_ids(self, node: int, backwards: bool = False) -> Array:
        index = self._backward_index if backwards else self._forward_index
        (supernodes,) = index.superedges[self._loaded_supernode[node]]
        others, signs = index.corrections[node]
        added, removed = others[signs > 0], others[signs < 0]
        return np.sort(neighbors_in_summary(node, self.loaded_members, supernodes, added, removed))

    @cached_property
    def _loaded_supernode(self) -> Array:
        return self.loaded_column("supernode")

    @cached_property
    def _forward_index(self) -> _Index:
        return self._index((lambda entries: entries) if self.directed else Entries.both_ways)

    @cached_property
    def _backward_index(self) -> _Index:
        return self._index(Entries.reversed)

    def _index(self, orient: Callable[[Entries], Entries]) -> _Index:
        superedges = orient(_entries_in(self.loaded_table("superedges")))
        corrections = orient(_entries_in(self.loaded_table("corrections")))
        return _Index(Lookup(superedges.src, superedges.dst), Lookup(*corrections))


def _entries_in(table: pa.Table) -> Entries:
    """From a piece of either the superedges or the corrections."""
    edges = Edges(np.array(table["src"], np.int32), np.array(table["dst"], np.int32))
    if "sign" in table.column_names:
        return Entries(*edges, np.array(table["sign"], np.int8))
    return signed(edges, SUPEREDGE)


def _count_removed(corrections: pa.Table) -> int:
    return int((np.array(corrections["sign"]) < 0).sum())


KINDS = (Summary, Overlap)

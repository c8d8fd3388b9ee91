"""A table for users, before its ids become labels. `export` writes these, and `Result.to_table` returns them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.base import Engine
from graphsumm_core.graph.naming import with_names
from graphsumm_core.graph.sorting import Order, sorted_table
from graphsumm_core.graph.table import Table
from graphsumm_core.graph.vectors import IDS_PER_TASK


class Listing(NamedTuple):
    rows: Table
    id_columns: tuple[str, ...]
    """The columns that hold the ids of nodes."""
    order: Order
    hidden: tuple[str, ...] = ()
    """The columns that only give the order."""


@contextmanager
def labelled(listing: Listing, nodes: Table, node_count: int, top: int | None = None) -> Iterator[Table]:
    """The rows in order, by label. `nodes` has each node's `id`, its `label` and any attributes."""
    with sorted_table(listing.rows, listing.order, top) as table:
        hidden = list(listing.hidden)
        shown = table._replace(
            parts=table.parts.map(lambda part: (part[0], part[1].drop_columns(hidden))),
            schema=table.schema.empty_table().drop_columns(hidden).schema,
        )
        yield with_names(shown, listing.id_columns, nodes, node_count)


def table_of_vectors(engine: Engine, index: str, **vectors: Array) -> Table:
    """A row for each place in the vectors. The first column, `index`, has the place."""
    (length,) = {len(vector) for vector in vectors.values()}
    parts = engine.spread(range(0, length, IDS_PER_TASK)).map(_rows_from, index, vectors)
    return Table(parts, _rows_from(length, index, vectors).schema)


def _rows_from(first: int, index: str, vectors: dict[str, Array]) -> pa.Table:
    own = {name: vector[first : first + IDS_PER_TASK] for name, vector in vectors.items()}
    count = len(next(iter(own.values())))
    return pa.table({index: np.arange(first, first + count, dtype=np.int32), **own})

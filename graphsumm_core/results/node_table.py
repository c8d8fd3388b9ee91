"""Tables with a row for each node, put together in the partitions."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import label_type
from graphsumm_core.graph.table import Table


class NodeValues(NamedTuple):
    """A value for all nodes or for some, which a user gets as a table of `node` and that value."""

    name: str
    values: Array
    """By node."""
    is_listed: Array | None = None
    """By node. None lists all."""

    def as_arrow(self, labels: pa.Array) -> pa.Table:
        table = pa.table({"node": labels, self.name: self.values})
        return table if self.is_listed is None else table.filter(self.is_listed)

    def in_partitions(self, labels: Labels) -> Table:
        is_listed = np.ones(labels.count, bool) if self.is_listed is None else self.is_listed
        return _beside_labels(labels, value=self.values, listed=is_listed).map(_listed_rows, self.name)


def _listed_rows(rows: pa.Table, name: str) -> pa.Table:
    return rows.filter(rows["listed"]).drop_columns("listed").rename_columns(["node", name])


def _beside_labels(labels: Labels, **vectors: Array) -> Table:
    """Each node's label, and its value in each vector."""
    types = {name: pa.from_numpy_dtype(vector.dtype) for name, vector in vectors.items()}
    schema = pa.schema({"label": label_type(labels.is_text), **types})
    return Table(labels.parts.map(_own_rows, vectors), schema)


def _own_rows(part: LabelRange, vectors: dict[str, Array]) -> pa.Table:
    return pa.table({"label": part.labels, **part.own_values(vectors)})

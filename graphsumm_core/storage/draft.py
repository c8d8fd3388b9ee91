"""What a job hands over to be stored."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.table import Table
from graphsumm_core.graph.weights import Weights


class Subject(Protocol):
    """The graph that a result describes."""

    @property
    def directed(self) -> bool: ...

    @property
    def nodes(self) -> int: ...

    @property
    def edges(self) -> int: ...

    @property
    def label_parts(self) -> Labels: ...


@dataclass
class Draft:
    subject: Subject
    metrics: dict[str, Any]
    node_columns: dict[str, Array]
    """What the table `nodes` has beside `id` and `label`."""
    tables: dict[str, Table] = field(default_factory=dict)
    settled: dict[str, Any] = field(default_factory=dict)
    """Parameters whose values follow from the graph."""
    weights: Weights | None = None
    """Those that the result keeps or follows."""
    keys: Array | None = None
    """By group, the name that it keeps from night to night, or -1 for a new one. Without them, it is its number."""
    remembered: dict[str, Any] = field(default_factory=dict)
    """Further keys of the manifest, for later nights."""

    @property
    def labels(self) -> Labels:
        return self.subject.label_parts

    def all_metrics(self) -> dict[str, Any]:
        metrics = dict(self.metrics)
        if self.keys is not None:
            metrics["keys"] = {"count": len(self.keys)}
        if self.weights:
            metrics["weights"] = {"magnitude": self.weights.magnitude, "has_negatives": self.weights.has_negatives}
            metrics["total_weight"] = self.weights.total
        return metrics

    def node_table(self) -> Table:
        label_type = pa.string() if self.labels.is_text else pa.int64()
        others = {name: pa.from_numpy_dtype(vector.dtype) for name, vector in self.node_columns.items()}
        schema = pa.schema({"id": pa.int32(), "label": label_type, **others})
        return Table(self.labels.parts.map(_node_rows, self.node_columns), schema)


def _node_rows(part: LabelRange, columns: dict[str, Array]) -> pa.Table:
    return pa.table({"id": part.ids, "label": part.labels, **part.own_values(columns)})

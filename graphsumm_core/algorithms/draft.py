"""What an algorithm hands over to be stored."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.label_parts import Labels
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


class Keys(NamedTuple):
    """The names that supernodes keep from one summary to the next."""

    by_supernode: Array
    unused: int
    """The least key that no group has ever had."""


@dataclass
class Draft:
    kind: str
    subject: Subject
    labels: Labels
    metrics: dict[str, Any]
    node_columns: dict[str, Array]
    tables: dict[str, Table] = field(default_factory=dict)
    settled: dict[str, Any] = field(default_factory=dict)
    """Parameters whose values follow from the graph."""
    weights: Weights | None = None
    """Those that the result keeps or follows."""
    keys: Keys | None = None
    """Of a summary. Without them, each supernode's number is its key."""

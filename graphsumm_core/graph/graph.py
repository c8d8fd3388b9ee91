"""A graph as the driver sees it: two vectors by node, and a handle on the partitions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges, Rows, join_rows, split_rows
from graphsumm_core.graph.vectors import IDS_PER_TASK, gather
from graphsumm_core.graph.weights import Weights

FEWEST_NODES_PER_TASK = 200_000


@dataclass
class Graph:
    rows: Parts[Rows]
    """Consecutive ranges of ids. A node without links has no row."""
    cuts: Array
    """Partition k has the ids from `cuts[k]` up to `cuts[k + 1]`."""
    directed: bool
    labels: Labels
    links: Array
    """The length of each node's row."""
    loops: Array
    """Whether each node has a self-loop."""
    origin: dict[str, Any] = field(default_factory=dict)
    """What reading found, for the manifest."""
    weights: Weights | None = None

    @property
    def label_parts(self) -> Labels:
        """As a result calls them, for code that takes either."""
        return self.labels

    @property
    def partitions(self) -> int:
        return len(self.cuts) - 1

    @property
    def nodes(self) -> int:
        return self.labels.count

    @property
    def shift(self) -> int:
        return int(self.directed)

    @property
    def self_loops(self) -> int:
        return int(self.loops.sum())

    @property
    def edges(self) -> int:
        return int(self.links.sum()) // 2 + self.self_loops

    @property
    def node_tasks(self) -> int:
        """How many tasks are worth starting for a step whose work follows the nodes and not the edges."""
        return min(self.partitions, self.nodes // FEWEST_NODES_PER_TASK + 1)

    def degrees(self) -> Array:
        """One row of degrees when undirected; out-degrees and in-degrees when directed. A self-loop counts once."""
        if not self.directed:
            return np.array([self.links + self.loops])
        incoming = gather(np.zeros(self.nodes, np.int32), self.rows, _in_links)
        return np.array([self.links - incoming + self.loops, incoming + self.loops])

    def regrouped(self, home: Array) -> Parts[Rows]:
        """The rows, with each node's in partition `home[node]`."""
        if self.partitions == 1:
            return self.rows.map(_same)
        return self.rows.regroup(partial(split_rows, home=home, count=self.partitions), join_rows, self.partitions)

    def edge_parts(self, context: Context) -> Parts[Edges]:
        """Each edge once, self-loops included."""
        edges = self.rows.map(Rows.edges, self.shift)
        return edges.union(loop_edges(self.loops, context.spread)) if self.self_loops else edges


def loop_edges(loops: Array, spread: Callable[[Sequence[int]], Parts[int]]) -> Parts[Edges]:
    return spread(range(0, len(loops), IDS_PER_TASK)).map(_loops_from, loops)


def _loops_from(first: int, loops: Array) -> Edges:
    looped = (first + np.flatnonzero(loops[first : first + IDS_PER_TASK])).astype(np.int32)
    return Edges(looped, looped)


def _in_links(rows: Rows) -> tuple[Array, Array]:
    return rows.ids, np.add.reduceat(rows.links & 1, rows.starts[:-1], dtype=np.int32)


def _same(rows: Rows) -> Rows:
    return rows

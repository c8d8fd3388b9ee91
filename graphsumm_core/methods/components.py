"""Degrees and weak components of what is left of a graph.

The driver holds the components found so far. Each partition answers with a spanning forest of the edges between them,
cut off at a size that follows its nodes, so the driver never sees more than O(nodes) at a time. A forest that was cut
off is continued in another pass, in which few edges still join two components.

Both the forests and the driver use union-find, in which `parent` leads to the smallest id of a component. Sending
forests in place of edges is the filtering of Lattanzi et al., SPAA 2011.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, flatten_forest, unite, unite_all
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import as_int, kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Columns
from graphsumm_core.graph.rows import Rows

LARGER, SMALLER = 0, 1
"""The two columns of an array of edges' ends."""
FOREST_EDGES_PER_ROW = 2
SPARE_FOREST_EDGES = 1_000_000
"""Shared among the partitions, so that a small graph takes one pass."""


class Connectivity(NamedTuple):
    """By node."""

    component: Array
    """The smallest id in the node's component."""
    degree: Array


def connectivity_of_partitions(graph: Graph, alive: Array) -> Connectivity:
    found, spare = _all_apart(graph.nodes), SPARE_FOREST_EDGES // graph.partitions
    size, known = 8 * (graph.nodes + min(FOREST_EDGES_PER_ROW * graph.nodes + SPARE_FOREST_EDGES, graph.edges)), None
    while not _absorb(found, graph.rows.fetch(size, _report, alive, known, graph.shift, spare)):
        known = found.component.copy()
    return found


def components_of(graph: Graph) -> Array:
    """By node, the smallest id in its component."""
    return connectivity_of_partitions(graph, np.ones(graph.nodes, bool)).component


def _all_apart(nodes: int) -> Connectivity:
    return Connectivity(np.arange(nodes, dtype=np.int32), np.zeros(nodes, np.int32))


def _absorb(found: Connectivity, reports: Iterable[Columns]) -> bool:
    """Returns whether every forest was whole."""
    is_complete = True
    for ids, degree, src, dst, is_whole in reports:
        found.degree[ids] = degree
        unite_all(found.component, src, dst)
        is_complete &= bool(is_whole.all())
    flatten_forest(found.component)
    return is_complete


def _report(rows: Rows, alive: Array, known: Array | None, shift: int, spare: int) -> Columns:
    """Nodes and their degrees, in the first pass only; the ends of the forest's edges; and whether that is all."""
    degree, ends = _living_edges(rows, alive, shift)
    if known is not None:
        ends, degree = known[ends], degree[:0]
        ends = ends[ends[:, LARGER] != ends[:, SMALLER]]
    ids, local = compacted(ends.ravel())
    forest, limit = _spanning_forest(local.reshape(-1, 2), len(ids)), FOREST_EDGES_PER_ROW * len(rows.ids) + spare
    linked, chosen = np.flatnonzero(degree), forest[:limit]
    return (
        rows.ids[linked],
        degree[linked],
        ends[chosen, LARGER],
        ends[chosen, SMALLER],
        np.array([len(forest) <= limit]),
    )


@kernel
def _living_edges(rows: Rows, alive: Array, shift: int) -> tuple[Array, Array]:
    """Each row's living links, and each living edge from its larger end."""
    degree, ends, count = np.zeros(len(rows.ids), np.int32), np.empty((len(rows.links), 2), np.int32), 0
    for row, node in enumerate(rows.ids):
        for k in range(rows.starts[row], rows.starts[row + 1] if alive[node] else 0):
            other = rows.links[k] >> shift
            degree[row] += alive[other]
            ends[count, LARGER], ends[count, SMALLER] = node, other
            count += alive[other] and other < node
    return degree, ends[:count]


@kernel
def _spanning_forest(ends: Array, nodes: int) -> Array:
    """Indexes of edges."""
    parent, forest, count = np.arange(nodes).astype(np.int32), np.empty(nodes, np.int64), 0
    for edge in range(len(ends)):
        if unite(parent, as_int(ends[edge, LARGER]), as_int(ends[edge, SMALLER])):
            forest[count] = edge
            count += 1
    return forest[:count]

"""Degrees and weak components of what is left of a graph.

The driver holds the components found so far. Each partition answers with a spanning forest of the edges between them,
cut off at a size that follows its nodes, so the driver never sees more than O(nodes) at a time. A forest that was cut
off is continued in another pass, in which few edges still join two components.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, find_root, flatten_forest
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import as_int, helper, inlined, kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Columns
from graphsumm_core.graph.rows import Rows

FOREST_EDGES_PER_ROW = 2
SPARE_FOREST_EDGES = 1_000_000
"""Shared among the partitions, so that a small graph takes one pass."""


class Survey(NamedTuple):
    """By node."""

    component: Array
    """The smallest id in the node's component."""
    degree: Array


def survey_partitions(graph: Graph, alive: Array) -> Survey:
    survey, spare = _new_survey(graph.nodes), SPARE_FOREST_EDGES // graph.partitions
    size, known = 8 * (graph.nodes + min(FOREST_EDGES_PER_ROW * graph.nodes + SPARE_FOREST_EDGES, graph.edges)), None
    while not _absorb(survey, graph.rows.fetch(size, _report, alive, known, graph.shift, spare)):
        known = survey.component.copy()
    return survey


def survey_rows(rows: Rows, alive: Array, shift: int) -> Survey:
    """Of rows that the driver holds."""
    survey = _new_survey(len(alive))
    _absorb(survey, [_report(rows, alive, None, shift, len(rows.links))])
    return survey


def _new_survey(nodes: int) -> Survey:
    return Survey(np.arange(nodes, dtype=np.int32), np.zeros(nodes, np.int32))


def _absorb(survey: Survey, reports: Iterable[Columns]) -> bool:
    """Returns whether every forest was whole."""
    is_complete = True
    for ids, degree, src, dst, is_whole in reports:
        survey.degree[ids] = degree
        _unite_all(survey.component, src, dst)
        is_complete &= bool(is_whole.all())
    flatten_forest(survey.component)
    return is_complete


def _report(rows: Rows, alive: Array, known: Array | None, shift: int, spare: int) -> Columns:
    """Nodes and their degrees, in the first pass only; the ends of the forest's edges; and whether that is all."""
    degree, ends = _living_edges(rows, alive, shift)
    if known is not None:
        ends, degree = known[ends], degree[:0]
        ends = ends[ends[:, 0] != ends[:, 1]]
    ids, local = compacted(ends.ravel())
    forest, limit = _spanning_forest(local.reshape(-1, 2), len(ids)), FOREST_EDGES_PER_ROW * len(rows.ids) + spare
    linked, chosen = np.flatnonzero(degree), forest[:limit]
    return rows.ids[linked], degree[linked], ends[chosen, 0], ends[chosen, 1], np.array([len(forest) <= limit])


@kernel
def _living_edges(rows: Rows, alive: Array, shift: int) -> tuple[Array, Array]:
    """Each row's living links, and each living edge from its larger end."""
    degree, ends, count = np.zeros(len(rows.ids), np.int32), np.empty((len(rows.links), 2), np.int32), 0
    for row, node in enumerate(rows.ids):
        for k in range(rows.starts[row], rows.starts[row + 1] if alive[node] else 0):
            other = rows.links[k] >> shift
            degree[row] += alive[other]
            ends[count, 0], ends[count, 1] = node, other
            count += alive[other] and other < node
    return degree, ends[:count]


@inlined
def _unite(parent: Array, u: int, v: int) -> bool:
    u, v = find_root(parent, u), find_root(parent, v)
    parent[max(u, v)] = min(u, v)
    return u != v


@kernel
def _spanning_forest(ends: Array, nodes: int) -> Array:
    """Indexes of edges."""
    parent, forest, count = np.arange(nodes).astype(np.int32), np.empty(nodes, np.int64), 0
    for edge in range(len(ends)):
        if _unite(parent, as_int(ends[edge, 0]), as_int(ends[edge, 1])):
            forest[count] = edge
            count += 1
    return forest[:count]


@helper
def _unite_all(parent: Array, src: Array, dst: Array) -> None:
    for edge in range(len(src)):
        _unite(parent, as_int(src[edge]), as_int(dst[edge]))

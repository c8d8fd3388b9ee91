"""Breadth-first search and connected components on an excerpt, without holding its edges.

A node reaches its neighbours up through its groups, across their superedges, and down. Once a node has been through a
group in one direction, a later node would find nothing new there. So it stops, and takes the earlier node in place of
all that lies beyond: the search has reached that node already, and it is in the same component.

That does not hold for a node under a negative superedge, which lacks some of those neighbours. It goes all the way.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, flatten_forest, unite
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.features.summary.overlap.excerpts import Excerpt, add_inherited
from graphsumm_core.graph.rows import Edges
from graphsumm_core.methods.analytics.walk import UNREACHED, RaggedArray

NOBODY = -1


class _Trail(NamedTuple):
    went_up: Array
    went_down: Array
    """By group, the first node that went through it."""
    barred_from: Array
    """By node, the last node that a negative superedge keeps from it."""
    above: Array
    below: Array
    """The two queues of one node's way."""
    found: Array


class ExcerptRegion(NamedTuple):
    """An excerpt as a `Region` of `analytics/reach.py`. Only its own nodes have links."""

    excerpt: Excerpt
    has_superedges: Array
    lacks_edges: Array
    """By item: whether it or a group above it has a positive superedge, and a negative one."""

    @property
    def ids(self) -> Array:
        return self.excerpt.items[: self.excerpt.nodes]

    def walk(self, seeds: Array, head_starts: Array) -> Array:
        hops = np.full(self.excerpt.nodes, UNREACHED, np.int64)
        _walk(self, self._new_trail(), seeds, head_starts, hops, np.empty(len(hops), np.int32))
        return hops

    def spanning_stars(self) -> Edges:
        root = np.arange(self.excerpt.nodes, dtype=np.int32)
        _unite_neighbors(self, self._new_trail(), root)
        flatten_forest(root)
        return Edges(self.ids, self.ids[root])

    def _new_trail(self) -> _Trail:
        items = len(self.excerpt.items)
        marks = (np.full(items, NOBODY, np.int32) for _ in range(3))
        return _Trail(*marks, *(np.empty(size, np.int32) for size in (items, items, 2 * items)))


def region_of(excerpt: Excerpt) -> ExcerptRegion:
    plus, minus = np.diff(excerpt.plus.starts), np.diff(excerpt.minus.starts)
    for counts in (plus, minus):
        add_inherited(excerpt.parents, counts)
    return ExcerptRegion(excerpt, plus > 0, minus > 0)


@helper
def _walk(region: ExcerptRegion, trail: _Trail, seeds: Array, head_starts: Array, hops: Array, queue: Array) -> None:
    seed = queued = 0
    for head in range(len(hops)):
        while seed < len(seeds) and (head == queued or head_starts[seed] <= hops[queue[head]] + 1):
            seed, queued = seed + 1, _reach(hops, queue, queued, seeds[seed], head_starts[seed])
        if head == queued:
            break
        node = as_int(queue[head])
        for other in trail.found[: _find_neighbors(region, trail, node)]:
            queued = _reach(hops, queue, queued, other, hops[node] + 1)


@inlined
def _reach(hops: Array, queue: Array, queued: int, node: int, distance: int) -> int:
    if hops[node] != UNREACHED:
        return queued
    hops[node], queue[queued] = distance, node
    return queued + 1


@helper
def _unite_neighbors(region: ExcerptRegion, trail: _Trail, root: Array) -> None:
    for node in region.excerpt.own:
        for other in trail.found[: _find_neighbors(region, trail, as_int(node))]:
            unite(root, as_int(node), as_int(other))


@inlined
def _find_neighbors(region: ExcerptRegion, trail: _Trail, node: int) -> int:
    """Put the node's neighbours, or earlier nodes that stand for them, in `found`. Returns their number."""
    excerpt, may_stop = region.excerpt, not region.lacks_edges[node]
    trail.above[0], head, above, count = node, 0, 1, 0
    while head < above:
        item, head = trail.above[head], head + 1
        for parent in excerpt.parents.items[excerpt.parents.starts[item] : excerpt.parents.starts[item + 1]]:
            if not may_stop:
                trail.above[above], above = parent, above + 1
            elif trail.went_up[parent] != NOBODY:
                trail.found[count], count = trail.went_up[parent], count + 1
            elif region.has_superedges[parent]:
                trail.went_up[parent] = node
                trail.above[above], above = parent, above + 1
    if not may_stop:
        for other in trail.found[: _cross_and_descend(excerpt, excerpt.minus, trail, node, above, 0, False)]:
            trail.barred_from[other] = node
    return _cross_and_descend(excerpt, excerpt.plus, trail, node, above, count, may_stop)


@helper
def _cross_and_descend(
    excerpt: Excerpt, superedges: RaggedArray, trail: _Trail, node: int, above: int, count: int, may_stop: bool
) -> int:
    head = below = 0
    for item in trail.above[:above]:
        for far_end in superedges.items[superedges.starts[item] : superedges.starts[item + 1]]:
            trail.below[below], below = far_end, below + 1
    while head < below:
        item, head = trail.below[head], head + 1
        if item < excerpt.nodes:
            trail.found[count], count = item, count + (trail.barred_from[item] != node)
        elif may_stop and trail.went_down[item] != NOBODY:
            trail.found[count], count = trail.went_down[item], count + 1
        else:
            if may_stop:
                trail.went_down[item] = node
            for child in excerpt.children.items[excerpt.children.starts[item] : excerpt.children.starts[item + 1]]:
                trail.below[below], below = child, below + 1
    return count

"""What each group holds and saves, and the edges that the groups do not explain."""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, pack, unpack
from graphsumm_core.features.summary.overlap.excerpts import Excerpt, Overlapping, excerpts, one_step
from graphsumm_core.graph.counts import Counts, summed
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.encoding import Entries


class Groups(NamedTuple):
    """The vectors are by item. A node holds itself."""

    nodes: int
    left_nodes: int
    """Those of the first side have the lower ids. In a graph of one side, they are all."""
    size: Array
    first: Array
    """Its least node."""
    saved: Array
    """How many more entries there would be, if its children took its place."""

    def is_on_right(self, items: Array) -> Array:
        return np.asarray(self.first[items] >= self.left_nodes)


class NodesAndGroups(NamedTuple):
    node: Array
    group: Array
    is_direct: Array
    """Whether one entry says so, and not a chain of them."""


def groups_of(graph: Overlapping, home: Array, left_nodes: int) -> Groups:
    """`home` gives each node's partition."""
    with excerpts(graph, home).map(memberships_in).kept() as members:
        size = fold(members.map(lambda part: _ones(part.group)), graph.items)
        first = fold(members.map(lambda part: (part.group, part.node)), graph.items, np.minimum, graph.nodes)
    size[: graph.nodes], first[: graph.nodes] = 1, np.arange(graph.nodes)
    return Groups(graph.nodes, left_nodes, size, first, _savings(graph))


def _savings(graph: Overlapping) -> Array:
    """Each child would need its own copy of the group's row. The children of a clique would link to each other."""

    def count(items: Parts[Array]) -> Array:
        return fold(items.map(_ones), graph.items)

    children = count(graph.memberships.map(lambda part: part.dst)).astype(np.int64)
    row = count(graph.memberships.map(lambda part: part.src).union(graph.superedges.map(_distinct_ends)))
    is_clique = count(graph.superedges.map(lambda part: part.src[part.src == part.dst])) > 0
    child_groups = count(graph.memberships.map(lambda part, nodes: part.dst[part.src >= nodes], graph.nodes))
    within = children * (children - 1) // (1 if graph.directed else 2) + child_groups
    return np.asarray(children * row - children - row + is_clique * (within - 1))


def _ones(items: Array) -> Sparse:
    return items, np.ones(len(items), np.int32)


def _distinct_ends(superedges: Entries) -> Array:
    return np.concatenate(superedges.take(superedges.src != superedges.dst)[:2])


def memberships_in(excerpt: Excerpt) -> NodesAndGroups:
    """Every group that an own node lies in."""
    own = Edges(excerpt.own, excerpt.own)
    return with_directness(excerpt, excerpt.memberships(excerpt.own), one_step(excerpt.parents, own))


def with_directness(excerpt: Excerpt, pairs: Edges, direct: Edges) -> NodesAndGroups:
    return NodesAndGroups(*excerpt.in_global_ids(pairs), np.isin(pack(*pairs), pack(*direct)))


def exceptions(graph: Overlapping, home: Array) -> Parts[Entries]:
    """Where the graph differs from what the positive superedges of groups say. An undirected pair comes once."""
    added = graph.superedges.map(_added_edges, graph.nodes)
    negative = graph._replace(superedges=graph.superedges.map(lambda part: part.take(part.sign < 0)))
    removed = excerpts(negative, home).map(_removed_edges, graph.directed)
    signs = summed(added.union(removed), graph.partitions)
    return signs.map(lambda part: Entries(*unpack(part[0]), part[1].astype(np.int8)))


def _added_edges(superedges: Entries, nodes: int) -> Counts:
    src, dst, sign = superedges.take((superedges.src < nodes) & (superedges.dst < nodes) & (superedges.sign > 0))
    return pack(src, dst), sign


def _removed_edges(excerpt: Excerpt, directed: bool) -> Counts:
    pairs = excerpt.in_global_ids(excerpt.covered(excerpt.own, excerpt.minus))
    keys = pack(*(pairs if directed else pairs.take(pairs.src < pairs.dst)))
    return keys, np.full(len(keys), -1, np.int8)

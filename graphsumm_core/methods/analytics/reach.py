"""Connected components and hop distances. Each partition walks its own entries, and the driver holds one vector."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Protocol

import numpy as np

from graphsumm_core.compiled.arrays import Array, balanced_ranges, by_bucket, flatten_forest, ranges_along
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.analytics.walk import UNREACHED, region_of
from graphsumm_core.methods.encoding import Entries, Summarized, concatenate_entries
from graphsumm_core.methods.merging.grouping import members_of, numbered_by_size, singletons

FAR = np.iinfo(np.int32).max
ROUNDS_IN_ORDER_OF_IDS = 40
"""A walk that needs more rounds than this gets new partitions, which follow the graph's connections."""


class Region(Protocol):
    """One partition's share of the edges, in local numbers."""

    @property
    def ids(self) -> Array:
        """The global id of each node."""

    def walk(self, seeds: Array, head_starts: Array) -> Array:
        """Each node's least hops from a seed, counted from that seed's head start. Those must be in rising order."""

    def spanning_stars(self) -> Edges:
        """Each node, with the first node of its component in the region."""


def regions(graph: Summarized, both_ways: bool, order: Array | None = None) -> Parts[Region]:
    """Ranges of supernodes, since near ids are often near in the graph, and a walk ends at its partition's edge.

    With an `order` of the nodes, the ranges follow that.
    """
    load = fold(graph.entries.map(_load, graph.supernode), len(graph.supernode))
    if order is None:
        home = balanced_ranges(load, graph.partitions)
    else:
        place = np.zeros(len(load), np.int32)
        place[graph.supernode[order]] = np.arange(len(order))
        home = ranges_along(np.argsort(place, kind="stable"), load, graph.partitions)
    split = partial(_split, supernode=graph.supernode, home=home, count=graph.partitions)
    entries = graph.entries.regroup(split, concatenate_entries, graph.partitions)
    return entries.map(region_of, members_of(graph.supernode), graph.directed, both_ways)


def _owner(entries: Entries, supernode: Array) -> Array:
    return np.minimum(*entries.supernodes(supernode))


def _load(entries: Entries, supernode: Array) -> Sparse:
    return _owner(entries, supernode), np.ones(len(entries.src), np.int32)


def _split(entries: Entries, supernode: Array, home: Array, count: int) -> Iterator[tuple[int, Entries]]:
    return ((to, entries.take(index)) for to, index in by_bucket(home[_owner(entries, supernode)], count))


def components(regions: Parts[Region], nodes: int) -> Array:
    """Each node's component, numbered from the largest. The regions must have been made for `both_ways`.

    Each round hooks every component to the least one that it touches, so there are O(log nodes) rounds.
    """
    for root in _roots_by_round(regions, nodes):
        last_root = root
    return numbered_by_size(last_root)


def connected_order(regions: Parts[Region], nodes: int) -> Array:
    """The nodes, so that each connected set that arises on the way to the components is one stretch."""
    order = singletons(nodes)
    for root in _roots_by_round(regions, nodes):
        order = order[np.argsort(root[order], kind="stable")]
    return order


def _roots_by_round(regions: Parts[Region], nodes: int) -> Iterator[Array]:
    root = singletons(nodes)
    yield root
    with regions.map(lambda region: region.spanning_stars()).kept() as stars:
        while ((hook := fold(stars.map(_hooks, root), nodes, np.minimum, FAR)) < FAR).any():
            root = np.minimum(root, hook)
            flatten_forest(root)
            yield root


def _hooks(stars: Edges, root: Array) -> Sparse:
    a, b = root.take(stars.src), root.take(stars.dst)
    apart = np.flatnonzero(a != b)
    a, b = a.take(apart), b.take(apart)
    return np.maximum(a, b), np.minimum(a, b)


def distances(
    regions: Parts[Region],
    nodes: int,
    sources: Array,
    within: int = FAR,
    better_regions: Callable[[], Parts[Region]] | None = None,
) -> Array:
    """Hops from the nearest source, or FAR if that is not `within` so many.

    There is a round for each time that a shortest path changes partition. If that goes on for long, the ids say
    little about the graph, and `better_regions` is asked for some that follow `connected_order`.
    """
    hops, is_new = np.full(nodes, FAR, np.int32), np.zeros(nodes, bool)
    hops[sources], is_new[sources] = 0, True
    rounds = 0
    with ExitStack() as cleanup:
        while is_new.any():
            if rounds == ROUNDS_IN_ORDER_OF_IDS and better_regions:
                regions = cleanup.enter_context(better_regions().kept())
            found = fold(regions.map(_shortcuts, hops, is_new, within), nodes, np.minimum, FAR)
            hops, is_new, rounds = np.minimum(hops, found), found < within, rounds + 1
    return hops


def _shortcuts(region: Region, hops: Array, is_new: Array, within: int) -> Sparse:
    known, seeds = hops[region.ids].astype(np.int64), np.flatnonzero(is_new[region.ids]).astype(np.int32)
    seeds = seeds[np.argsort(known[seeds], kind="stable")]
    found = region.walk(seeds, known[seeds])
    is_shorter = (found != UNREACHED) & (found < known) & (found <= within)
    return region.ids[is_shorter], found[is_shorter].astype(np.int32)

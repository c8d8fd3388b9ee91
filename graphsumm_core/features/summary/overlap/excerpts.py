"""A stored summary, cut so that each task can tell the links of its own items without asking any other.

An excerpt has the groups above its own items, the superedges that start at all those, and everything below the far ends
of those superedges. So it is never much larger than the edges that it stands for, and seldom nearly as large.

The excerpts are gathered by mail. Each holder has the memberships of one range of items. A task's request for an item
goes to its holder, who follows it as far as that range leads, and passes on the rest. The ids only rise on the way up,
and only fall on the way down, so a request takes at most as many steps as there are holders, or levels of groups.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import (
    Array,
    balanced_ranges,
    by_bucket,
    joined,
    occurrences,
    pack,
    run_starts,
    spans,
    unpack,
)
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import helper
from graphsumm_core.features.summary.overlap.lists import MEMBERSHIP
from graphsumm_core.graph.rounds import Mail, Parts, meet, numbers_below
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.vectors import fold
from graphsumm_core.methods.analytics.walk import RaggedArray, lists_by_owner
from graphsumm_core.methods.encoding import Entries, concatenate_entries, signed

NOBODY = -1
"""As the task of an item that no excerpt is about."""


class Overlapping(NamedTuple):
    """A graph as its entries, which stay in the partitions."""

    memberships: Parts[Edges]
    """From child to parent."""
    superedges: Parts[Entries]
    nodes: int
    items: int
    depth: int
    directed: bool
    partitions: int
    spread: Callable[[Sequence[Any]], Parts[Any]]


class Excerpt(NamedTuple):
    """In local numbers, which keep the order of the ids. The lists are by item."""

    items: Array
    """The global id of each."""
    nodes: int
    own: Array
    parents: RaggedArray
    children: RaggedArray
    plus: RaggedArray
    """The far ends of its positive superedges, other than a self-loop."""
    minus: RaggedArray
    has_loop: Array

    def memberships(self, items: Array) -> Edges:
        """(item, group) for each group that one of these items lies in."""
        above = followed(self.parents, Edges(items, items))
        return above.take(above.src != above.dst)

    def reached(self, items: Array, superedges: RaggedArray) -> Edges:
        """(item, other) for all that lies up from one of these items, across `plus` or `minus`, and down."""
        return followed(self.children, one_step(superedges, followed(self.parents, Edges(items, items))))

    def covered(self, items: Array, superedges: RaggedArray) -> Edges:
        """The same, for the other nodes alone."""
        below = self.reached(items, superedges)
        return below.take((below.dst < self.nodes) & (below.dst != below.src))

    def links(self, nodes: Array) -> Edges:
        """(node, neighbour), with any self-loops."""
        covered, removed = (self.covered(nodes, superedges) for superedges in (self.plus, self.minus))
        if len(removed.src):
            doubtful = np.flatnonzero(np.isin(covered.src, removed.src))
            is_kept = np.ones(len(covered.src), bool)
            is_kept[doubtful] = np.isin(pack(*covered.take(doubtful)), pack(*removed), assume_unique=True, invert=True)
            covered = covered.take(is_kept)
        looped = nodes[self.has_loop[nodes]]
        return Edges(np.append(covered.src, looped), np.append(covered.dst, looped))

    def in_global_ids(self, pairs: Edges) -> Edges:
        return Edges(self.items[pairs.src], self.items[pairs.dst])


def one_step(lists: RaggedArray, pairs: Edges) -> Edges:
    """Each pair, with its `dst` replaced by every item in the list of that `dst`."""
    starts = lists.starts[pairs.dst]
    lengths = lists.starts[pairs.dst + 1] - starts
    return Edges(np.repeat(pairs.src, lengths), lists.items[spans(starts, lengths)])


def followed(lists: RaggedArray, pairs: Edges) -> Edges:
    """The pairs after any number of steps, or none. No item is reached by two ways, so no pair comes twice."""
    levels = [pairs]
    while len(levels[-1].src):
        levels.append(one_step(lists, levels[-1]))
    return Edges(*map(np.concatenate, zip(*levels, strict=True)))


@helper
def add_inherited(parents: RaggedArray, values: Array) -> None:
    """Add to each item's value those of all the groups above it."""
    for item in range(len(values) - 1, -1, -1):
        for parent in parents.items[parents.starts[item] : parents.starts[item + 1]]:
            values[item] += values[parent]


def excerpts(graph: Overlapping, task: Array, backwards: bool = False) -> Parts[Excerpt]:
    """`task` gives the excerpt of each of the first items, or NOBODY. `backwards` turns directed superedges round."""
    ups, downs = graph.memberships.map(signed, MEMBERSHIP), graph.memberships.map(_downwards)
    upper_arcs = ups.union(graph.superedges.map(_oriented, graph.directed, backwards))
    if graph.partitions == 1:
        upper, lower = upper_arcs.map(_to_the_only_task), downs.map(_to_the_only_task)
    else:
        post = _Post(balanced_ranges(fold(ups.map(_ends), graph.items) + 1, graph.partitions), graph.partitions)
        steps = min(graph.depth, graph.partitions)
        own = graph.spread(range(graph.partitions)).map(_own_requests, task)
        upper = post.answers(post.closure(own, ups, steps), upper_arcs)
        lower = post.answers(post.closure(upper.map(_far_ends), downs, steps), downs)
    numbers = graph.spread([graph.partitions]).map(numbers_below)
    join = partial(_excerpt, task=task, nodes=graph.nodes)
    return meet(numbers.union(upper), iter, lower, iter, join, graph.partitions)


def _to_the_only_task(arcs: Entries) -> Mail:
    return [(0, arcs)]


def _downwards(memberships: Edges) -> Entries:
    return signed(memberships, MEMBERSHIP).reversed()


def _oriented(superedges: Entries, directed: bool, backwards: bool) -> Entries:
    if not directed:
        return superedges.both_ways()
    return superedges.reversed() if backwards else superedges


def _ends(arcs: Entries) -> tuple[Array, Array]:
    ids, local = compacted(np.concatenate([arcs.src, arcs.dst]))
    return ids, occurrences(local, len(ids))


def _own_requests(number: int, task: Array) -> Array:
    """A request is an item and the task that wants it, packed."""
    own = np.flatnonzero(task == number)
    return pack(own, np.full(len(own), number))


def _far_ends(mail: Mail) -> Array:
    groups = [(number, np.unique(arcs.dst[arcs.sign != MEMBERSHIP])) for number, arcs in mail]
    return joined((pack(ends, np.full(len(ends), number)) for number, ends in groups), np.int64)


class _Post(NamedTuple):
    holder: Array
    """By item, the task that has the arcs that start at it."""
    holders: int

    def closure(self, requests: Parts[Array], arcs: Parts[Entries], steps: int) -> Parts[Array]:
        for _ in range(steps):
            requests = meet(requests, self._split_requests, arcs, self._split_arcs, _closed, self.holders)
        return requests

    def answers(self, requests: Parts[Array], arcs: Parts[Entries]) -> Parts[Mail]:
        """For each task, the arcs that start at the items that it wants."""
        return meet(requests, self._split_requests, arcs, self._split_arcs, _answered, self.holders)

    def _split_requests(self, requests: Array) -> Iterator[tuple[int, Array]]:
        return ((to, requests[index]) for to, index in by_bucket(self.holder[unpack(requests)[0]], self.holders))

    def _split_arcs(self, arcs: Entries) -> Iterator[tuple[int, Entries]]:
        return ((to, arcs.take(index)) for to, index in by_bucket(self.holder[arcs.src], self.holders))


def _distinct(keys: Array) -> Array:
    keys = np.sort(keys)
    return keys[run_starts(keys)]


def _by_start(pieces: list[Entries]) -> Entries:
    arcs = concatenate_entries(pieces)
    return arcs.take(np.argsort(arcs.src))


def _arcs_for(requests: Array, arcs: Entries) -> tuple[Array, Array]:
    """The task and the place of each arc that is wanted."""
    item, task = unpack(requests)
    first, stop = (np.searchsorted(arcs.src, item, side) for side in ("left", "right"))
    return np.repeat(task, stop - first), spans(first, stop - first)


def _closed(requests: list[Array], pieces: list[Entries]) -> Array:
    arcs, levels = _by_start(pieces), [_distinct(joined(requests, np.int64))]
    while len(levels[-1]):
        task, place = _arcs_for(levels[-1], arcs)
        levels.append(_distinct(pack(arcs.dst[place], task)))
    return _distinct(np.concatenate(levels))


def _answered(requests: list[Array], pieces: list[Entries]) -> Mail:
    arcs = _by_start(pieces)
    task, place = _arcs_for(_distinct(joined(requests, np.int64)), arcs)
    return [(to, arcs.take(place[index])) for to, index in by_bucket(task, int(task.max(initial=0)) + 1)]


def _excerpt(upper: list[Entries | int], lower: list[Entries], task: Array, nodes: int) -> Excerpt:
    """Among the upper pieces is the task's own number."""
    (number,) = (piece for piece in upper if isinstance(piece, int))
    arcs = concatenate_entries([piece for piece in upper if isinstance(piece, Entries)])
    return excerpt_of(np.flatnonzero(task == number).astype(np.int32), arcs, concatenate_entries(lower), nodes)


def excerpt_of(own: Array, upper: Entries, lower: Entries, nodes: int) -> Excerpt:
    """`upper` has the memberships from child to parent, and the superedges. `lower` goes from parent to child."""
    columns = [own, upper.src, upper.dst, lower.src, lower.dst]
    items, local = compacted(np.concatenate(columns))
    own, src, dst, parent, child = np.split(local, np.cumsum([len(ids) for ids in columns[:-1]]))
    is_loop, has_loop = (src == dst) & (upper.src < nodes), np.zeros(len(items), bool)
    has_loop[src[is_loop]] = True
    parents, plus, minus = (
        _sorted_lists(src[is_chosen], dst[is_chosen], len(items))
        for is_chosen in (upper.sign == MEMBERSHIP, (upper.sign > 0) & ~is_loop, upper.sign < 0)
    )
    children = _sorted_lists(parent, child, len(items))
    return Excerpt(items, int(np.searchsorted(items, nodes)), own, parents, children, plus, minus, has_loop)


def _sorted_lists(owner: Array, items: Array, count: int) -> RaggedArray:
    """The pieces came in any order."""
    return lists_by_owner(*unpack(np.sort(pack(owner, items))), count)

"""Breadth-first search on one partition of a summary, in time that follows its entries and nodes, not its edges.

Each supernode keeps a list of its members that are not reached yet. Following a superedge reaches all of those, except
where a negative correction says otherwise. So either the list is then empty and the superedge is dropped, or each
member that stays is paid for by a correction.

This is the usual way to search the complement of a sparse graph, applied to each superedge. `SummaryRegion` has the
partition's entries, and `_Search` the lists that shrink as the search goes on.
"""

from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, bucket_order, spans
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import helper, inlined
from graphsumm_core.graph.rows import Edges
from graphsumm_core.methods.encoding import SUPEREDGE, Entries, concatenate_entries
from graphsumm_core.methods.merging.grouping import Members, singletons

UNREACHED = -1


class RaggedArray(NamedTuple):
    """List k is items[starts[k]:starts[k + 1]]."""

    items: Array
    starts: Array


class SummaryRegion(NamedTuple):
    """A partition's entries in local numbers. A link is `target << 1 | side`; side 1 goes against an edge."""

    ids: Array
    """The global id of each node."""
    group: Array
    """By node. Those in no supernode with a superedge here share a last group, which has none."""
    members: RaggedArray
    superedges: RaggedArray
    added: RaggedArray
    removed: RaggedArray

    def walk(self, seeds: Array, head_starts: Array) -> Array:
        nodes = len(self.ids)
        waiting, live = (
            _Shrinking(items.copy(), starts, starts[1:].copy()) for items, starts in (self.members, self.superedges)
        )
        hops, queue = np.full(nodes, UNREACHED, np.int64), np.empty(nodes + 1, np.uint32)
        _walk(self, _Search(hops, queue, waiting, live, np.full(2 * nodes, -1, np.int32)), seeds, head_starts)
        return hops

    def spanning_stars(self) -> Edges:
        """The region must go both ways."""
        seeds = singletons(len(self.ids))
        # Head starts so far apart that each walk ends before the next begins, and the high bits name its seed.
        first = self.walk(seeds, seeds.astype(np.int64) << 32) >> 32
        return Edges(self.ids, self.ids[first])


def region_of(entries: Entries, members: Members, directed: bool, both_ways: bool) -> SummaryRegion:
    """`entries` must hold each superedge together with its negative corrections."""
    side = np.zeros(len(entries.src), np.int32)
    if both_ways or not directed:
        entries, side = concatenate_entries([entries, entries.reversed()]), np.append(side, side + directed)
    is_super = entries.sign == SUPEREDGE
    superedges, corrections = entries.take(is_super), entries.take(~is_super)
    groups, group_ends = compacted(np.concatenate(superedges[:2]))
    sizes = members.starts[groups + 1] - members.starts[groups]
    ids, local = compacted(np.concatenate([members.nodes[spans(members.starts[groups], sizes)], *corrections[:2]]))
    grouped, ends = np.split(local, [sizes.sum()])
    group = np.full(len(ids), len(groups), np.int32)
    group[grouped] = np.repeat(np.arange(len(groups)), sizes)
    (a, b), (src, dst), is_added = np.split(group_ends, 2), np.split(ends, 2), corrections.sign > 0
    links = dst << 1 | side[~is_super]
    return SummaryRegion(
        ids,
        group,
        RaggedArray(*bucket_order(group, len(groups) + 1)),
        lists_by_owner(a, b << 1 | side[is_super], len(groups) + 1),
        lists_by_owner(src[is_added], links[is_added], len(ids)),
        lists_by_owner(src[~is_added], links[~is_added], len(ids)),
    )


def lists_by_owner(owner: Array, items: Array, count: int) -> RaggedArray:
    order, starts = bucket_order(owner, count)
    return RaggedArray(items[order], starts)


class _Shrinking(NamedTuple):
    """List k is items[starts[k]:ends[k]]."""

    items: Array
    starts: Array
    ends: Array


class _Search(NamedTuple):
    hops: Array
    queue: Array
    waiting: _Shrinking
    """By group, the members that no superedge has reached."""
    live: _Shrinking
    """By group, the superedges to groups that may still have such members."""
    barred_from: Array
    """By link, the last node that a negative correction keeps from it."""


@inlined
def _reach(search: _Search, node: int, hops: int, queued: int) -> int:
    """Returns the queue's length. It does not branch, since whether a node is new cannot be predicted."""
    known = search.hops[np.uint32(node)]
    search.hops[np.uint32(node)], search.queue[np.uint32(queued)] = hops if known == UNREACHED else known, node
    return queued + (known == UNREACHED)


@helper
def _walk(region: SummaryRegion, search: _Search, seeds: Array, head_starts: Array) -> None:
    (added, added_at), (removed, removed_at), hops = region.added, region.removed, search.hops
    seed = queued = 0
    for head in range(len(hops)):
        while seed < len(seeds) and (head == queued or head_starts[seed] <= hops[search.queue[head]] + 1):
            seed, queued = seed + 1, _reach(search, seeds[seed], head_starts[seed], queued)
        if head == queued:
            break
        node = search.queue[head]
        for k in range(np.uint32(added_at[node]), np.uint32(added_at[node + 1])):
            queued = _reach(search, added[k] >> 1, hops[node] + 1, queued)
        group = np.uint32(region.group[node])
        if search.live.starts[group] < search.live.ends[group]:
            for k in range(removed_at[node], removed_at[node + 1]):
                search.barred_from[removed[k]] = node
            queued = _follow_superedges(search, node, group, queued)


@inlined
def _follow_superedges(search: _Search, node: int, group: Any, queued: int) -> int:
    waiting, live = search.waiting, search.live
    live_kept = live.starts[group]
    for link in live.items[live.starts[group] : live.ends[group]]:
        other, side = np.uint32(link >> 1), link & 1
        kept = waiting.starts[other]
        for member in waiting.items[waiting.starts[other] : waiting.ends[other]]:
            if search.barred_from[np.uint32(member << 1 | side)] == node:
                waiting.items[kept], kept = member, kept + 1
            else:
                queued = _reach(search, member, search.hops[node] + 1, queued)
        waiting.ends[other] = kept
        if kept > waiting.starts[other]:
            live.items[live_kept], live_kept = link, live_kept + 1
    live.ends[group] = live_kept
    return queued

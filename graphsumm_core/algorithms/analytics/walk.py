"""Breadth-first search on one partition of a summary, in time that follows its entries and nodes, not its edges.

Each supernode keeps a list of its members that are not reached yet. Following a superedge reaches all of those, except
where a negative correction says otherwise. So either the list is then empty and the superedge is dropped, or each
member that stays is paid for by a correction.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.algorithms.encoding import SUPEREDGE, Entries, concatenate_entries
from graphsumm_core.algorithms.merging.grouping import Members
from graphsumm_core.compiled.arrays import Array, bucket_order, spans
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import inlined, kernel

UNREACHED = -1


class Lists(NamedTuple):
    """List k is items[starts[k]:starts[k + 1]]."""

    items: Array
    starts: Array


class Region(NamedTuple):
    """A partition's entries in local numbers. A link is `target << 1 | side`; side 1 goes against an edge."""

    ids: Array
    """The global id of each node."""
    group: Array
    """By node. Those in no supernode with a superedge here share a last group, which has none."""
    members: Lists
    superedges: Lists
    added: Lists
    removed: Lists


def region_of(entries: Entries, members: Members, directed: bool, both_ways: bool) -> Region:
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
    return Region(
        ids,
        group,
        Lists(*bucket_order(group, len(groups) + 1)),
        _lists(a, b << 1 | side[is_super], len(groups) + 1),
        _lists(src[is_added], links[is_added], len(ids)),
        _lists(src[~is_added], links[~is_added], len(ids)),
    )


def _lists(owner: Array, items: Array, count: int) -> Lists:
    order, starts = bucket_order(owner, count)
    return Lists(items[order], starts)


class _Front(NamedTuple):
    hops: Array
    queue: Array
    queued: Array
    """Its one number counts the nodes in the queue."""


@inlined
def _reach(front: _Front, node: int, hops: int) -> None:
    if front.hops[node] == UNREACHED:
        front.hops[node], front.queue[front.queued[0]] = hops, node
        front.queued[0] += 1


@kernel
def walk(region: Region, seeds: Array, head_starts: Array) -> Array:
    """Each node's least hops from a seed, counted from that seed's head start. Those must be in rising order."""
    nodes, (added, added_at), (removed, removed_at) = len(region.ids), region.added, region.removed
    front = _Front(np.full(nodes, UNREACHED, np.int64), np.empty(nodes, np.int32), np.zeros(1, np.int64))
    waiting, waiting_at, waiting_end = (
        region.members.items.copy(),
        region.members.starts,
        region.members.starts[1:].copy(),
    )
    live, live_at, live_end = (
        region.superedges.items.copy(),
        region.superedges.starts,
        region.superedges.starts[1:].copy(),
    )
    barred_from, seed = np.full(2 * nodes, -1, np.int32), 0
    for head in range(nodes):
        while seed < len(seeds) and (head == front.queued[0] or head_starts[seed] <= front.hops[front.queue[head]] + 1):
            _reach(front, seeds[seed], head_starts[seed])
            seed += 1
        if head == front.queued[0]:
            break
        node = front.queue[head]
        group, further = region.group[node], front.hops[node] + 1
        for k in range(added_at[node], added_at[node + 1]):
            _reach(front, added[k] >> 1, further)
        for k in range(removed_at[node], removed_at[node + 1]):
            barred_from[removed[k]] = node
        live_kept = live_at[group]
        for k in range(live_at[group], live_end[group]):
            other, side = live[k] >> 1, live[k] & 1
            kept = waiting_at[other]
            for m in range(waiting_at[other], waiting_end[other]):
                if barred_from[waiting[m] << 1 | side] == node:
                    waiting[kept], kept = waiting[m], kept + 1
                else:
                    _reach(front, waiting[m], further)
            waiting_end[other] = kept
            if kept > waiting_at[other]:
                live[live_kept], live_kept = live[k], live_kept + 1
        live_end[group] = live_kept
    return front.hops

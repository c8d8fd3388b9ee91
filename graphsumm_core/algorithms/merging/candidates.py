"""Likely partners two hops away, found with bounded work however large a hub is."""

from typing import NamedTuple

import numpy as np

from graphsumm_core.algorithms.merging.snapshot import Snapshot, entries, prefetch_by_entry
from graphsumm_core.algorithms.merging.tally import Tally
from graphsumm_core.compiled.arrays import Array, below, mix, uniform
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.compiled.prefetch import prefetch, prefetch_all

DEGREE_BAND = 3.0
LONGEST_LIST_RATIO = 24
LONE_VOTE_WINDOWS = 2
"""A candidate needs two votes, or one of the last few windows' worth. That spares looking at most of them."""


class Search(NamedTuple):
    pivots: int
    """Neighbours to look through."""
    window: int
    """Supernodes to see behind each neighbour."""
    shortlist: int
    """Candidates to score."""
    margin: float = 0.05
    """By how much a new search might beat a supernode's last."""


class Index(NamedTuple):
    """For each tally key, the own supernodes that link to it, as ranks in an order by degree band, then min-hash.

    All windows of one search open at the same rank. They see the same supernodes, so votes count common neighbours.
    """

    snapshot: Snapshot
    starts: Array
    ranks: Array
    by_rank: Array
    rank: Array
    degree: Array
    """By rank: the number of keys."""
    windows: Array
    votes: Array
    """By rank, counted up from `floor`. Raising that clears them all."""
    floor: Array
    voted: Array
    best: Array
    best_score: Array


def build_index(snapshot: Snapshot, search: Search, dense_only: bool, stream: Array) -> Index:
    """`dense_only` leaves out pairs with under half their possible edges, which no merge turns into a superedge."""
    own = len(snapshot.member)
    keys, bounds, order_key = (
        np.empty(snapshot.starts[-1] + 1, np.uint32),
        np.zeros(own + 1, np.int64),
        np.empty(own, np.int64),
    )
    _dense_keys(snapshot, dense_only, stream, keys, bounds, order_key)
    live = np.flatnonzero(snapshot.size[:own])
    # Sorting numbers that end in their own index beats a stable argsort.
    by_rank = (np.sort(order_key[live] << 30 | live) & (1 << 30) - 1).astype(np.int32)
    rank = np.zeros(own, np.int32)
    rank[by_rank] = np.arange(len(by_rank))
    starts, ranks = np.zeros((len(snapshot.size) << snapshot.shift) + 2, np.int64), np.zeros(bounds[-1] + 1, np.uint32)
    _transpose(keys, bounds, by_rank, starts, ranks)
    degree = np.diff(bounds)[by_rank].astype(np.float32)
    votes = (
        np.zeros(len(by_rank), np.uint16),
        np.zeros(1, np.int64),
        np.empty(search.pivots * search.window + 1, np.uint32),
    )
    best = np.empty(search.shortlist + 2, np.int64), np.empty(search.shortlist + 2)
    return Index(
        snapshot, starts, ranks, by_rank, rank, degree, np.empty((search.pivots + 1, 4), np.int64), *votes, *best
    )


@helper
def _dense_keys(
    snapshot: Snapshot, dense_only: bool, stream: Array, keys: Array, bounds: Array, order_key: Array
) -> None:
    salt, band_offset, used = below(stream, 1 << 30), uniform(stream), np.uint64(0)
    for supernode in range(len(order_key)):
        start, needed = used, snapshot.size[supernode] * dense_only
        prefetch_by_entry(snapshot.size, snapshot, supernode, snapshot.shift)
        for k in entries(snapshot, supernode):
            keys[used] = snapshot.keys[k]
            used += np.uint64(2 * snapshot.edges[k] >= needed * snapshot.size[keys[used] >> np.uint64(snapshot.shift)])
        bounds[supernode + 1] = used
        least = second = (1 << 62) - 1
        for k in range(start, used):
            hashed = mix(salt, keys[k])
            least, second = min(least, hashed), min(second, max(least, hashed))
        band = int(np.log(used - start + 1.0) / np.log(DEGREE_BAND) + band_offset) if used > start else 0
        order_key[supernode] = band << 28 | (least & 0x3FFFF) << 10 | second & 0x3FF


@helper
def _transpose(keys: Array, bounds: Array, by_rank: Array, starts: Array, ranks: Array) -> None:
    for k in range(bounds[-1]):
        starts[keys[k] + 2] += 1
    for key in range(len(starts) - 2):
        starts[key + 2] += starts[key + 1]
    for rank, supernode in enumerate(by_rank):
        prefetch_all(starts, keys[bounds[supernode] : bounds[supernode + 1]], 0)
        for k in range(np.uint64(bounds[supernode]), np.uint64(bounds[supernode + 1])):
            ranks[np.uint64(starts[keys[k] + 1])] = rank
            starts[keys[k] + 1] += 1


@inlined
def _choose_pivots(tally: Tally, index: Index, search: Search, stream: Array) -> int:
    """Put the ranges of some keys of the tally in `index.windows`, and return their number."""
    keys, chosen, snapshot = tally.used[0], 0, index.snapshot
    position = below(stream, keys)
    prefetch_all(snapshot.size, tally.keys[:keys], snapshot.shift)
    prefetch_all(index.starts, tally.keys[position : min(position + search.pivots, keys)], 0)
    for _ in range(keys):
        position = position + 1 if position + 1 < keys else 0
        key = tally.keys[np.uint64(position)]
        index.windows[chosen, 0], index.windows[chosen, 1] = index.starts[key], index.starts[key + np.uint64(1)]
        chosen += (2 * tally.counts[key] >= snapshot.size[key >> np.uint64(snapshot.shift)]) | (keys <= search.pivots)
        if chosen == search.pivots:
            break
    return chosen


@inlined
def _narrow_windows(index: Index, pivots: int, rank: int, width: int) -> None:
    """Narrow each range to `width` around the rank. The binary searches take their steps in turns, so that their
    waits for memory overlap."""
    windows, longest = index.windows, 0
    for k in range(pivots):
        windows[k, 2], windows[k, 3] = windows[k, 0], windows[k, 1] - windows[k, 0]
        longest = max(longest, windows[k, 3])
        prefetch(index.ranks, windows[k, 0] + (windows[k, 3] >> 1))
    if longest <= width:
        return
    while longest > max(width >> 3, 1):
        longest = longest + 1 >> 1
        for k in range(pivots):
            half = windows[k, 3] >> 1
            windows[k, 2] += half * (index.ranks[np.uint64(windows[k, 2] + half)] <= rank)
            windows[k, 3] -= half
    for k in range(pivots):
        windows[k, 0] = max(windows[k, 0], min(windows[k, 2] + (windows[k, 3] - width >> 1), windows[k, 1] - width))
        windows[k, 1] = min(windows[k, 1], windows[k, 0] + width)
        prefetch(index.ranks, windows[k, 0])
        prefetch(index.ranks, windows[k, 1] - 1)


@inlined
def _vote(index: Index, pivots: int, width: int) -> int:
    """Count the supernodes in the windows. Returns how many candidates are in `index.voted`."""
    floor, voted, to_come = index.floor[0], np.uint64(0), 0
    for pivot in range(pivots):
        to_come += index.windows[pivot, 1] - index.windows[pivot, 0]
    for pivot in range(pivots):
        fewest = floor + (to_come > LONE_VOTE_WINDOWS * width)
        to_come -= index.windows[pivot, 1] - index.windows[pivot, 0]
        for k in range(np.uint64(index.windows[pivot, 0]), np.uint64(index.windows[pivot, 1])):
            candidate = index.voted[voted] = index.ranks[k]
            before = max(as_int(index.votes[candidate]), floor)
            index.votes[candidate] = before + 1
            voted += np.uint64((fewest <= before) & (before <= floor + 1))
    return as_int(voted)


@helper
def shortlist(tally: Tally, index: Index, search: Search, supernode: int, stream: Array) -> int:
    """Put in `index.best` the supernodes most like the tally, other than `supernode`. Returns their number."""
    index.floor[0] += search.pivots
    if index.floor[0] + search.pivots >= 1 << 16:
        index.votes[:] = index.floor[0] = 0
    pivots = _choose_pivots(tally, index, search, stream)
    _narrow_windows(index, pivots, index.rank[supernode], search.window)
    voted = _vote(index, pivots, search.window)
    index.votes[index.rank[supernode]] = 0
    keys, found, least, noise = tally.used[0], 0, 0.0, stream[0] * 40503
    for k in range(voted):
        rank = index.voted[k]
        weight = (index.votes[rank] - index.floor[0]) * (1.0 + ((rank * 2654435761 + noise) >> 8 & 255) / 512)
        if weight <= least * (keys + index.degree[rank]):
            continue
        index.votes[rank] = 0  # it may be listed twice
        place, score = found, weight / (keys + index.degree[rank])
        while place > 0 and index.best_score[place - 1] < score:
            index.best[place], index.best_score[place] = index.best[place - 1], index.best_score[place - 1]
            place -= 1
        index.best[place], index.best_score[place] = index.by_rank[rank], score
        found = min(found + 1, search.shortlist)
        least = index.best_score[found - 1] if found == search.shortlist else 0.0
    for k in range(found):
        prefetch(index.snapshot.keys, index.snapshot.starts[index.best[k]])
        prefetch(index.snapshot.edges, index.snapshot.starts[index.best[k]])
    return found


@inlined
def affordable(own_length: int, other_length: int, stream: Array) -> bool:
    """Whether to read another list for the sake of one's own. Long ones are read in proportion rarely."""
    allowed = LONGEST_LIST_RATIO * (own_length + 4)
    return other_length <= allowed or uniform(stream) * other_length < allowed

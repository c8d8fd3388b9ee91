"""SlashBurn's iterations on a giant component that one process holds. Each costs about what it peels off.

The hubs come from a heap by degree. Removing them can cut off only pieces that touch them, so a breadth-first search
starts from each of their neighbours. All searches share one queue, and two that meet become one. A search that runs out
has found a whole piece. Once only one is still running, and its piece must be the largest, that piece is the new giant
and need not be walked. Even and Shiloach find the smaller side of a cut likewise ("An On-Line Edge-Deletion Problem",
JACM 1981).

Nodes are numbered by their place in the giant component, in the order of their ids.
"""

import heapq
from typing import NamedTuple

import numpy as np

from graphsumm_core.basics.progress import Tell
from graphsumm_core.compiled.arrays import Array, find_root, high_half, low_half, packed
from graphsumm_core.compiled.jit import as_int, helper, kernel

IN_GIANT, HUB = np.iinfo(np.int32).max, -1
"""In place of the iteration that made a node a spoke."""
UNSEEN = -1
STEPS_PER_SLICE = 30_000_000
"""Between two slices, the progress is told and a signal is heard."""

_COUNTS = np.dtype([("iterations", "i8"), ("giant", "i8"), ("steps", "i8")])
_PIECE = np.dtype([("waiting", "i4"), ("size", "i4")])


class Peeled(NamedTuple):
    order: Array
    iterations: int


class _Giant(NamedTuple):
    starts: Array
    neighbors: Array
    degree: Array
    """Without the links to hubs."""
    cut_off: Array
    """By node: the iteration that made it a spoke, or IN_GIANT, or HUB."""
    hubs: Array
    """Those removed so far, in order."""
    counts: Array


class _Searches(NamedTuple):
    parent: Array
    """Union-find, which leads to the first node of a piece. A spoke's entry stays."""
    pieces: Array
    """By first node: how many of the piece's nodes are `waiting` in the queue, and its `size` so far."""
    queue: Array


def peel(starts: Array, neighbors: Array, hubs: int, tell: Tell) -> Peeled:
    """The graph must be connected."""
    nodes, degree = len(starts) - 1, np.diff(starts).astype(np.int32)
    counts = np.array([(0, nodes, 0)], _COUNTS)
    giant = _Giant(starts, neighbors, degree, np.full(nodes, IN_GIANT, np.int32), np.empty(nodes, np.int32), counts)
    searches = _Searches(np.full(nodes, UNSEEN, np.int32), np.zeros(nodes, _PIECE), np.empty(nodes, np.int32))
    while counts["giant"][0] >= hubs:
        tell(1 - counts["giant"][0] / nodes)
        _peel_a_slice(giant, searches, hubs)
    iterations, rest = int(counts["iterations"][0]), np.flatnonzero(giant.cut_off != HUB)
    # What is left of the giant comes first, and then the spokes from the last to be cut off.
    piece = searches.parent[rest]
    size = np.where(piece == UNSEEN, 0, searches.pieces["size"][piece])
    rest = rest[np.lexsort((-degree[rest], piece, -size, -giant.cut_off[rest]))]
    return Peeled(np.concatenate([giant.hubs[: iterations * hubs], rest]), iterations)


@kernel
def _peel_a_slice(giant: _Giant, searches: _Searches, hubs: int) -> None:
    """A degree in the heap may be too high by now. It is mended when it comes to the top."""
    counts = giant.counts[0]
    heap = [packed(-giant.degree[node], as_int(node)) for node in np.flatnonzero(giant.cut_off == IN_GIANT)]
    heapq.heapify(heap)
    counts.steps = 0
    while counts.giant >= hubs and counts.steps < STEPS_PER_SLICE:
        chosen, count = giant.hubs[counts.iterations * hubs :][:hubs], 0
        while count < hubs:
            entry = heapq.heappop(heap)
            node = low_half(entry)
            if giant.cut_off[node] != IN_GIANT:
                continue
            if high_half(entry) != -giant.degree[node]:
                heapq.heappush(heap, packed(-giant.degree[node], node))
                continue
            chosen[count], giant.cut_off[node] = node, HUB
            count += 1
        counts.iterations += 1
        counts.giant -= hubs
        seen = _search(giant, searches, _start_searches(giant, searches, chosen))
        _cut_off_spokes(giant, searches, searches.queue[:seen])


@helper
def _start_searches(giant: _Giant, searches: _Searches, hubs: Array) -> int:
    """Take the hubs' links away, and put their neighbours in the queue. Returns the number of those."""
    count = 0
    for hub in hubs:
        for node in giant.neighbors[giant.starts[hub] : giant.starts[hub + 1]]:
            giant.degree[node] -= 1
            if giant.cut_off[node] == IN_GIANT and searches.parent[node] == UNSEEN:
                searches.parent[node], searches.queue[count] = node, node
                searches.pieces[node].waiting = searches.pieces[node].size = 1
                count += 1
    return count


@helper
def _search(giant: _Giant, searches: _Searches, running: int) -> int:
    """Returns the number of nodes that the searches have seen, which are in the queue."""
    parent, pieces, queue = searches
    place, seen, unfinished, largest_finished = 0, running, giant.counts[0].giant, 0
    while running > 1 or (running == 1 and unfinished <= largest_finished):
        node = queue[place]
        piece, place = find_root(parent, as_int(node)), place + 1
        giant.counts[0].steps += giant.starts[node + 1] - giant.starts[node]
        for other in giant.neighbors[giant.starts[node] : giant.starts[node + 1]]:
            if giant.cut_off[other] != IN_GIANT:
                continue
            if parent[other] == UNSEEN:
                parent[other], queue[seen] = other, other
                pieces[other].waiting = pieces[other].size = 1
                seen, running = seen + 1, running + 1
            met = find_root(parent, as_int(other))
            if met != piece:
                piece, joining = min(piece, met), max(piece, met)
                parent[joining], running = piece, running - 1
                pieces[piece].waiting += pieces[joining].waiting
                pieces[piece].size += pieces[joining].size
        pieces[piece].waiting -= 1
        if pieces[piece].waiting == 0:
            running, unfinished = running - 1, unfinished - pieces[piece].size
            largest_finished = max(largest_finished, pieces[piece].size)
    return seen


@helper
def _cut_off_spokes(giant: _Giant, searches: _Searches, seen: Array) -> None:
    """The giant goes on as the piece whose search still runs, or else as the first of the largest."""
    parent, pieces, _ = searches
    kept, best = UNSEEN, (False, 0, 0)
    for node in seen:
        piece = parent[node] = find_root(parent, as_int(node))
        claim = (pieces[piece].waiting > 0, as_int(pieces[piece].size), -piece)
        if claim > best:
            kept, best = piece, claim
    for node in seen:
        if parent[node] == kept:
            parent[node] = UNSEEN
        else:
            giant.cut_off[node] = giant.counts[0].iterations
            giant.counts[0].giant -= 1

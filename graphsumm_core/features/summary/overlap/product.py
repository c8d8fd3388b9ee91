"""A product with the adjacency matrix, as one pass up the groups, one across the superedges and one down.

Each task has the excerpt for the edges that enter one range of nodes. It works on one vector with two places for each
item. The first holds what the item sends, which for a group is the sum over its children. The second holds what each
node within it receives, from its own superedges and from its parents. Every entry adds one place to another, so the
whole pass is a list of sparse matrices on that one vector, level by level. They are held as the tiles of PageRank.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphsumm_core.basics.limits import MAX_BLOCK_WIDTH
from graphsumm_core.compiled.arrays import Array, by_bucket
from graphsumm_core.compiled.jit import helper, kernel
from graphsumm_core.features.summary.overlap.excerpts import Excerpt, add_inherited
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges, concatenate_edges
from graphsumm_core.graph.vectors import Sparse, gather
from graphsumm_core.methods.analytics.walk import RaggedArray
from graphsumm_core.methods.products.stripes import in_column_order
from graphsumm_core.methods.products.tiles import Tiles, accumulate, chained, tiles_of


class _Passes(NamedTuple):
    senders: Array
    """The global id of each local node."""
    items: int
    own: tuple[int, int]
    """The range of local nodes that receive."""
    up: Tiles
    minus: Tiles
    across_and_down: Tiles
    has_loop: Array
    own_share: Array
    """By own node, 1 for a self-loop, less 1 for each clique above it, which gives it its own share."""


class OverlapProduct:
    def __init__(self, entering: Parts[Excerpt], degree: Array, directed: bool, context: Context) -> None:
        """`degree` is by node, and counts its edges to other nodes, whatever their direction."""
        self._passes = context.hold_at_hand(entering.map(_passes_of))
        loops = gather(np.zeros(len(degree), bool), self._passes, _loops)
        self.shares, self.out_degree = np.ones(len(degree)), degree + loops
        if directed:
            for first, in_degree in self.received():
                stretch = slice(first, first + len(in_degree))
                self.out_degree[stretch] -= in_degree.astype(np.int32) - loops[stretch]

    def received(self) -> Iterator[tuple[int, Array]]:
        return in_column_order(self._passes.fetch(self.shares.nbytes, _multiply, self.shares), len(self.shares))


def _loops(passes: _Passes) -> Sparse:
    return passes.senders[slice(*passes.own)], passes.has_loop


def _arcs(lists: RaggedArray) -> Edges:
    """From each item of a list to the list's owner."""
    return Edges(lists.items, np.repeat(np.arange(len(lists.starts) - 1, dtype=np.int32), np.diff(lists.starts)))


def _passes_of(excerpt: Excerpt) -> _Passes:
    items = len(excerpt.items)
    ups, downs, plus, minus = map(_arcs, (excerpt.children, excerpt.parents, excerpt.plus, excerpt.minus))
    height, depth = np.zeros((2, items), np.int32)
    _count_levels(excerpt.children, np.arange(items), height)
    _count_levels(excerpt.parents, np.arange(items)[::-1].copy(), depth)
    depth[: excerpt.nodes] = depth.max(initial=0)  # nothing waits for a node, so they all go in one matrix
    arriving = concatenate_edges([plus, Edges(downs.src + items, downs.dst)])
    cliques = np.bincount(plus.src[plus.src == plus.dst], minlength=items)
    add_inherited(excerpt.parents, cliques)
    own = (int(excerpt.own[0]), int(excerpt.own[-1]) + 1) if len(excerpt.own) else (0, 0)
    return _Passes(
        excerpt.items[: excerpt.nodes],
        items,
        own,
        up=_by_level(ups, height[ups.dst]),
        minus=tiles_of(Edges(minus.src, minus.dst + items), MAX_BLOCK_WIDTH),
        across_and_down=_by_level(Edges(arriving.src, arriving.dst + items), depth[arriving.dst]),
        has_loop=excerpt.has_loop[excerpt.own],
        own_share=(excerpt.has_loop - cliques)[excerpt.own].astype(np.float32),
    )


@helper
def _count_levels(lists: RaggedArray, order: Array, level: Array) -> None:
    for item in order:
        for earlier in lists.items[lists.starts[item] : lists.starts[item + 1]]:
            level[item] = max(level[item], level[earlier] + 1)


def _by_level(cells: Edges, level: Array) -> Tiles:
    levels = [cells.take(index) for _, index in by_bucket(level, int(level.max(initial=0)) + 1)]
    return chained([tiles_of(own, MAX_BLOCK_WIDTH) for own in levels or [cells]])


def _multiply(passes: _Passes, shares: Array) -> tuple[Array, Array]:
    first, stop = passes.own
    vector = _sent(shares, passes.senders, first, passes.own_share, passes.items)
    for tiles, sign in ((passes.up, 1.0), (passes.minus, -1.0), (passes.across_and_down, 1.0)):
        accumulate(tiles, sign, vector, vector)
    return passes.senders[first:stop][:1], vector[passes.items + first : passes.items + stop]


@kernel
def _sent(shares: Array, senders: Array, first: int, own_share: Array, items: int) -> Array:
    vector = np.zeros(2 * items)
    for node in range(len(senders)):
        vector[node] = shares[np.uint32(senders[node])]
    sent, received = vector[first:], vector[items + first :]
    for node in range(len(own_share)):
        received[node] = own_share[node] * sent[node]
    return vector

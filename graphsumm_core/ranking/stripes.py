"""A sparse matrix of +1 and -1 that stays in its partitions while vectors come and go.

Each partition holds the blocks of one range of columns. The ranges are cut by their non-zeros, not their width, so the
hubs' columns are shared out. An iteration sends one vector, gets one back, and moves no edge.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from graphsumm_core.arrays import Array, balanced_ranges, by_bucket
from graphsumm_core.graph.rows import Edges
from graphsumm_core.jit import kernel
from graphsumm_core.ordering.blocks import in_block_order
from graphsumm_core.rounds import Context, Parts
from graphsumm_core.summarization.encoding import Entries, concatenate_entries


class Tiles(NamedTuple):
    """Blocks, with their cells as 16-bit offsets from the block's corner."""

    top: Array
    left: Array
    starts: Array
    rows: Array
    cols: Array


class Stripe(NamedTuple):
    first: int
    length: int
    plus: Tiles
    minus: Tiles


class StripedMatrix:
    def __init__(self, entries: Parts[Entries], weight: Array, width: int, partitions: int, context: Context) -> None:
        """`row_sums` becomes the matrix times `weight`."""
        self._size = len(weight)
        with entries.union(context.spread([concatenate_entries([])])).kept() as held:
            self.row_sums, column_counts = held.map(_sums, weight).reduce(np.add)
            home = balanced_ranges(column_counts.astype(np.int64), partitions)
            regrouped = held.regroup(partial(_split, home=home, count=partitions), concatenate_entries, partitions)
            self._stripes = context.hold(regrouped.map(_stripe, width))
            self._stripes.collect(len)

    def left_multiply(self, vector: Array) -> Array:
        """For each column, the signed sum of `vector` over its rows."""
        product, filled = np.empty(self._size), 0
        for first, values in self._stripes.collect(_multiply, vector):
            if len(values):
                product[filled:first], filled = 0, first + len(values)
                product[first:filled] = values
        product[filled:] = 0
        return product


def _sums(entries: Entries, weight: Array) -> Array:
    rows = np.bincount(entries.src, entries.sign * weight[entries.dst], len(weight))
    return np.array([rows, np.bincount(entries.dst, minlength=len(weight))], float)


def _split(entries: Entries, home: Array, count: int) -> Iterator[tuple[int, Entries]]:
    return ((destination, entries.take(index)) for destination, index in by_bucket(home[entries.dst], count))


def _stripe(entries: Entries, width: int) -> Stripe:
    first, last = (int(entries.dst.min()), int(entries.dst.max())) if len(entries.dst) else (0, -1)
    plus, minus = (_tiles(Edges(*entries.take(entries.sign == sign)[:2]), first, width) for sign in (1, -1))
    return Stripe(first, last - first + 1, plus, minus)


def _tiles(cells: Edges, first: int, width: int) -> Tiles:
    row, col, starts, cell = in_block_order(Edges(cells.src, cells.dst - first), width)
    return Tiles(row * width, col * width, starts, (cell // width).astype(np.uint16), (cell % width).astype(np.uint16))


def _multiply(stripe: Stripe, vector: Array) -> tuple[int, Array]:
    product = np.zeros(stripe.length)
    _accumulate(*stripe.plus, 1.0, vector, product)
    _accumulate(*stripe.minus, -1.0, vector, product)
    return stripe.first, product


@kernel
def _accumulate(
    top: Array, left: Array, starts: Array, rows: Array, cols: Array, sign: float, vector: Array, product: Array
) -> None:
    for tile in range(len(top)):
        sources, sums = vector[top[tile] :], product[left[tile] :]
        for k in range(np.uint64(starts[tile]), np.uint64(starts[tile + 1])):
            sums[cols[k]] += sign * sources[rows[k]]

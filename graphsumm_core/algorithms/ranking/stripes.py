"""A sparse matrix of +1 and -1 that stays in its partitions while vectors come and go.

Each partition holds the blocks of one range of columns. The ranges are cut by their non-zeros, not their width, so the
hubs' columns are shared out. An iteration sends one vector, gets one back, and moves no edge.

Such a range is a stripe. Within it, the non-zeros are held in square tiles, as 16-bit offsets from the tile's corner,
so a tile's parts of both vectors stay in the processor's cache. This is cache blocking, as in Williams et al.,
"Optimization of Sparse Matrix-Vector Multiplication on Emerging Multicore Platforms", 2007.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from graphsumm_core.algorithms.encoding import Entries, concatenate_entries
from graphsumm_core.algorithms.ordering.blocks import in_block_order
from graphsumm_core.compiled.arrays import Array, balanced_ranges, by_bucket, offsets, pack, run_starts, spans
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.rounds import Columns, Context, Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.vectors import Sparse, fold

WORK_PER_COLUMN = 3
"""Clearing and returning a column costs about as much as this many non-zeros."""


class Cells(NamedTuple):
    """By block, as 16-bit offsets from the block's corner."""

    starts: Array
    rows: Array
    cols: Array


class Tiles(NamedTuple):
    top: Array
    """By tile, its first row."""
    left: Array
    """By tile, its first column within the stripe."""
    fours: Cells
    """Four rows to a column, which share one write."""
    ones: Cells
    """The up to three that are left over in each column."""


class Stripe(NamedTuple):
    first: int
    """Its first column."""
    length: int
    plus: Tiles
    minus: Tiles


class StripedMatrix:
    def __init__(
        self, entries: Parts[Entries], size: int, member_counts: Array, width: int, partitions: int, context: Context
    ) -> None:
        """In `row_sums`, each of the first columns counts `member_counts[column]` times, and the others once."""
        self._size = size
        with entries.kept() as held:
            home = balanced_ranges(fold(held.map(_columns), size) + WORK_PER_COLUMN, partitions)
            self.row_sums = fold(held.map(_weighted_rows, member_counts), size)
            cuts = np.searchsorted(home, np.arange(partitions + 1, dtype=home.dtype))
            regrouped = held.regroup(partial(_split, home=home, count=partitions), concatenate_entries, partitions)
            self._stripes = context.hold(regrouped.map(_stripe, width, cuts))
            self._stripes.collect(len)

    def left_multiply(self, vector: Array) -> Iterator[tuple[int, Array]]:
        """For each column, the signed sum of `vector` over its rows: in order, as (first column, sums)."""
        return in_column_order(self._stripes.fetch(8 * self._size, _multiply, vector), self._size)


def in_column_order(answers: Iterable[Columns], size: int) -> Iterator[tuple[int, Array]]:
    """Each stripe answers with its first column and its sums, maybe in slices. Columns of no stripe get zeros."""
    filled = 0
    for start, sums in answers:
        if len(sums):
            first = int(start[0]) if len(start) else filled
            if first > filled:
                yield filled, np.zeros(first - filled)
            yield first, sums
            filled = first + len(sums)
    if filled < size:
        yield filled, np.zeros(size - filled)


def _columns(entries: Entries) -> Sparse:
    return entries.dst, np.ones(len(entries.dst), np.int32)


def _weighted_rows(entries: Entries, member_counts: Array) -> Sparse:
    weights, is_group = entries.sign.astype(np.int32), entries.dst < len(member_counts)
    weights[is_group] *= member_counts[entries.dst[is_group]]
    return entries.src, weights


def _split(entries: Entries, home: Array, count: int) -> Iterator[tuple[int, Entries]]:
    return ((destination, entries.take(index)) for destination, index in by_bucket(home[entries.dst], count))


def _stripe(entries: Entries, width: int, cuts: Array) -> Stripe:
    after = np.searchsorted(cuts, entries.dst[:1], "right")
    first, end = (int(cuts[after[0] - 1]), int(cuts[after[0]])) if len(after) else (0, 0)
    plus, minus = (_tiles(entries.take(entries.sign == sign), first, width) for sign in (1, -1))
    return Stripe(first, end - first, plus, minus)


def _tiles(entries: Entries, first: int, width: int) -> Tiles:
    left, top, starts, cell = in_block_order(Edges(entries.dst - first, entries.src), width)
    col, row = (part.astype(np.uint16) for part in np.divmod(cell, width))
    new_column = run_starts(col)
    new_column[starts[:-1]] = True
    column_starts = np.append(np.flatnonzero(new_column), len(col))
    heights = np.diff(column_starts)
    in_four = np.zeros(len(col), bool)
    in_four[spans(column_starts[:-1], heights // 4 * 4)] = True
    grouped = offsets(in_four)[starts]
    # The first four of every column, then the second: so no addition waits for the one before it.
    depth = spans(np.zeros(len(heights), int), heights // 4)
    order = np.argsort(pack(np.repeat(np.arange(len(top)), np.diff(grouped) // 4), depth), kind="stable")
    fours = Cells(grouped // 4, row[in_four].reshape(-1, 4)[order].ravel(), col[in_four][::4][order])
    return Tiles(top * width, left * width, fours, Cells(starts - grouped, row[~in_four], col[~in_four]))


def _multiply(stripe: Stripe, vector: Array) -> tuple[Array, Array]:
    product = np.zeros(stripe.length)
    for tiles, sign in ((stripe.plus, 1.0), (stripe.minus, -1.0)):
        _accumulate(tiles.top, tiles.left, tuple(tiles.fours), tuple(tiles.ones), sign, vector, product)
    return np.array([stripe.first]), product


@kernel
def _accumulate(
    top: Array,
    left: Array,
    fours: tuple[Array, ...],
    ones: tuple[Array, ...],
    sign: float,
    vector: Array,
    product: Array,
) -> None:
    """Takes plain tuples, which numba dispatches on faster than named ones."""
    four_starts, four_rows, four_cols = fours
    one_starts, one_rows, one_cols = ones
    rows = four_rows.reshape(-1, 4)
    for tile in range(len(top)):
        shares, sums = vector[top[tile] :], product[left[tile] :]
        for k in range(np.uint64(four_starts[tile]), np.uint64(four_starts[tile + 1])):
            sums[four_cols[k]] += sign * (
                (shares[rows[k, 0]] + shares[rows[k, 1]]) + (shares[rows[k, 2]] + shares[rows[k, 3]])
            )
        for k in range(np.uint64(one_starts[tile]), np.uint64(one_starts[tile + 1])):
            sums[one_cols[k]] += sign * shares[one_rows[k]]

"""A sparse matrix of +1 and -1 that stays in its partitions while vectors come and go.

Each partition holds the blocks of one range of columns. The ranges are cut by their non-zeros, not their width, so the
hubs' columns are shared out. An iteration sends one vector, gets one back, and moves no edge.

Such a range is a stripe. Within it, the non-zeros are held as in `tiles.py`.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from graphsumm_core.basics.limits import MAX_BLOCK_WIDTH
from graphsumm_core.compiled.arrays import Array, balanced_ranges, by_bucket, cuts_of
from graphsumm_core.graph.rounds import Columns, Context, Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.encoding import Entries, concatenate_entries
from graphsumm_core.methods.products.tiles import Tiles, accumulate, tiles_of

WORK_PER_COLUMN = 3
"""Clearing and returning a column costs about as much as this many non-zeros."""


class Product(Protocol):
    out_degree: Array
    shares: Array
    """What each node sends along each of its edges. The caller fills it."""

    def received(self) -> Iterator[tuple[int, Array]]:
        """The sum of the shares that reach each node. It comes as (first node, sums), so no second vector is held."""


class Stripe(NamedTuple):
    first: int
    """Its first column."""
    length: int
    plus: Tiles
    minus: Tiles


class StripedMatrix:
    def __init__(
        self, entries: Parts[Entries], size: int, member_counts: Array, partitions: int, context: Context
    ) -> None:
        """In `row_sums`, each of the first columns counts `member_counts[column]` times, and the others once."""
        with entries.kept() as held:
            home = balanced_ranges(fold(held.map(_columns), size) + WORK_PER_COLUMN, partitions)
            self.row_sums = fold(held.map(_weighted_rows, member_counts), size)
            cuts = cuts_of(home, partitions)
            regrouped = held.regroup(partial(_split, home=home, count=partitions), concatenate_entries, partitions)
            self._stripes = context.hold_at_hand(regrouped.map(_stripe, cuts))

    def left_multiply(self, vector: Array) -> Iterator[tuple[int, Array]]:
        """For each column, the signed sum of `vector` over its rows: in order, as (first column, sums)."""
        return in_column_order(self._stripes.fetch(vector.nbytes, _multiply, vector), len(vector))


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


def _stripe(entries: Entries, cuts: Array) -> Stripe:
    after = np.searchsorted(cuts, entries.dst[:1], "right")
    first, end = (int(cuts[after[0] - 1]), int(cuts[after[0]])) if len(after) else (0, 0)
    cells = Edges(entries.src, entries.dst - first)
    plus, minus = (tiles_of(cells.take(np.flatnonzero(entries.sign == sign)), MAX_BLOCK_WIDTH) for sign in (1, -1))
    return Stripe(first, end - first, plus, minus)


def _multiply(stripe: Stripe, vector: Array) -> tuple[Array, Array]:
    product = np.zeros(stripe.length)
    for tiles, sign in ((stripe.plus, 1.0), (stripe.minus, -1.0)):
        accumulate(tiles, sign, vector, product)
    return np.array([stripe.first]), product

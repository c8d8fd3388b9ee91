"""A sparse matrix of ones in square tiles, for products with a vector.

The non-zeros are held as 16-bit offsets from their tile's corner, so a tile's parts of both vectors stay in the
processor's cache. This is cache blocking, as in Williams et al., "Optimization of Sparse Matrix-Vector Multiplication
on Emerging Multicore Platforms", 2007.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.basics.limits import MAX_BLOCK_WIDTH
from graphsumm_core.compiled.arrays import Array, offsets, pack, run_starts, spans
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.rows import Edges

MOST_BLOCKS_A_SIDE = 64
LEAST_DEFAULT_WIDTH = 16


class Cells(NamedTuple):
    """By block, as 16-bit offsets from the block's corner."""

    starts: Array
    rows: Array
    cols: Array


class Tiles(NamedTuple):
    top: Array
    """By tile, its first row."""
    left: Array
    """By tile, its first column."""
    fours: Cells
    """Four rows to a column, which share one write."""
    ones: Cells
    """The up to three that are left over in each column."""


def tiles_of(cells: Edges, width: int) -> Tiles:
    """A cell's `src` is its row, and its `dst` its column."""
    left, top, starts, cell = in_block_order(Edges(cells.dst, cells.src), width)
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


def chained(matrices: list[Tiles]) -> Tiles:
    """Their tiles, in this order. There must be at least one matrix."""
    tops, lefts, fours, ones = zip(*matrices, strict=True)
    return Tiles(np.concatenate(tops), np.concatenate(lefts), _chained_cells(fours), _chained_cells(ones))


def _chained_cells(cells: tuple[Cells, ...]) -> Cells:
    starts, rows, cols = zip(*cells, strict=True)
    return Cells(offsets(np.concatenate([np.diff(own) for own in starts])), np.concatenate(rows), np.concatenate(cols))


def accumulate(tiles: Tiles, sign: float, vector: Array, product: Array) -> None:
    """Add to each column of `product` the signed sum of `vector` over its rows, tile after tile."""
    _accumulate(tiles.top, tiles.left, tuple(tiles.fours), tuple(tiles.ones), sign, vector, product)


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


def default_block_width(nodes: int) -> int:
    """A power of two that gives 32 to 64 blocks a side."""
    return min(max(1 << (nodes // MOST_BLOCKS_A_SIDE).bit_length(), LEAST_DEFAULT_WIDTH), MAX_BLOCK_WIDTH)


def in_block_order(cells: Edges, width: int) -> tuple[Array, Array, Array, Array]:
    """The row and column of each block, where its cells start, and the cells' numbers within their block."""
    across = int(cells.dst.max(initial=0)) // width + 1
    block = (cells.src // width).astype(np.int64) * across + cells.dst // width
    block, cell = np.divmod(
        np.sort(block * width**2 + (cells.src % width).astype(np.int64) * width + cells.dst % width), width**2
    )
    first = np.flatnonzero(run_starts(block))
    return *np.divmod(block[first], across), np.append(first, len(block)), cell

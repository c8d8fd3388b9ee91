"""The edges that have been coded so far, which is all that the decoder knows.

They are held by row, by column, and as a complete binary tree over the columns. Block 1 of the tree has all columns,
block b has the halves 2b and 2b + 1, and column c is the block `leaves + c`.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_index, as_int, helper, inlined

NO_EDGE = -1
_EDGE = np.dtype([("row", "i4"), ("earlier", "i4")])
_BLOCK = np.dtype([("uses", "i4"), ("unused", "i4"), ("after_latest", "i4")])


class Known(NamedTuple):
    directed: bool
    starts: Array
    columns: Array
    """By edge, sorted within each row. An undirected edge is in the row of its smaller end."""
    edges: Array
    """By edge: its `row`, and the `earlier` edge in the same column."""
    latest_edge: Array
    """By column."""
    leaves: int
    blocks: Array
    """By block: the edges in it, its columns that have none, and one more than the last row that had any."""


def nothing_known(nodes: int, edges: int, directed: bool) -> Known:
    leaves = 1 << nodes.bit_length()
    blocks = np.zeros(2 * leaves + 1, _BLOCK)
    blocks["unused"][leaves : leaves + nodes] = 1
    _sum_unused(blocks, leaves)
    starts, latest_edge = np.zeros(nodes + 1, np.int32), np.full(nodes, NO_EDGE, np.int32)
    return Known(directed, starts, np.empty(edges, np.int32), np.empty(edges, _EDGE), latest_edge, leaves, blocks)


@helper
def _sum_unused(blocks: Array, leaves: int) -> None:
    for block in range(leaves - 1, 0, -1):
        blocks[block].unused = blocks[2 * block].unused + blocks[2 * block + 1].unused


@inlined
def edges_of(known: Known, row: int) -> slice:
    return slice(as_int(known.starts[row]), as_int(known.starts[row + 1]))


@inlined
def length_of(known: Known, row: int) -> int:
    return as_int(known.starts[row + 1] - known.starts[row])


@inlined
def uses_of(known: Known, column: int) -> int:
    return as_int(known.blocks[as_index(known.leaves + column)].uses)


@inlined
def age_of(known: Known, block: int, row: int) -> int:
    """How many rows back the block last had an edge, or 0 if it never has."""
    after_latest = known.blocks[as_index(block)].after_latest
    return as_int(row + 1 - after_latest) if after_latest else 0


@helper
def learn_row(known: Known, row: int) -> None:
    """Its columns are in place already."""
    for edge in range(known.starts[row], known.starts[row + 1]):
        column = as_int(known.columns[edge])
        known.edges[edge].row, known.edges[edge].earlier = row, known.latest_edge[column]
        known.latest_edge[column] = edge
        block, is_first_use = known.leaves + column, uses_of(known, column) == 0
        while block:
            own = known.blocks[as_index(block)]
            own.uses, own.unused, own.after_latest = own.uses + 1, own.unused - is_first_use, row + 1
            block >>= 1

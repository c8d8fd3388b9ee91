"""Section 4.2: number the supernodes so that long rows fill their bitmap segments.

The paper takes the one row with the highest benefit, numbers its unnumbered entries consecutively, and measures again.
A round here takes every row within a factor of the highest, best first, so a few passes over the partitions are enough.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.merging.costs.words import SEGMENT_BITS

BENEFIT_FACTOR = 3
UNCLAIMED = np.iinfo(np.int32).max


def greedy_numbers(rows: Parts[Edges], count: int) -> Array:
    """The new number of each supernode. `rows` pairs each row with its entries."""
    claim, taken, longest_first = np.full(count, UNCLAIMED, np.int32), 0, None
    while True:
        free = fold(rows.map(_free_entries, claim == UNCLAIMED), count)
        benefit = free - (-(-free // SEGMENT_BITS) + 1)
        if longest_first is None:
            longest_first = inverse(np.argsort(-free, kind="stable"))
        if benefit.max(initial=0) <= 0:
            break
        chosen = np.flatnonzero(benefit * BENEFIT_FACTOR >= benefit.max())
        turn = np.full(count, UNCLAIMED, np.int32)
        turn[chosen[np.argsort(-benefit[chosen], kind="stable")]] = taken + np.arange(len(chosen))
        claim, taken = np.minimum(claim, _first_turns(rows, turn, None)), taken + len(chosen)
    # Within one row's stretch, entries that share a second long row go together.
    longest = _first_turns(rows, longest_first, None)
    second_longest = _first_turns(rows, longest_first, longest)
    return inverse(np.lexsort((second_longest, longest, claim)))


def _free_entries(rows: Edges, is_free: Array) -> Sparse:
    return rows.src, is_free[rows.dst]


def _first_turns(rows: Parts[Edges], turn: Array, after: Array | None) -> Array:
    """For each supernode, the earliest turn of a row that holds it."""
    return fold(rows.map(_turns, turn, after), len(turn), np.minimum, UNCLAIMED)


def _turns(rows: Edges, turn: Array, after: Array | None) -> Sparse:
    turns = turn[rows.src]
    counts = turns < UNCLAIMED if after is None else turns > after[rows.dst]
    return rows.dst[counts], turns[counts]

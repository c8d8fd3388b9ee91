"""The encoder's choice of an earlier row for each row to name. The format allows any, so this may change.

A row looks at the last few rows in each of its columns, and at the last row that is equal to it. It names the
closest of those, if that is clearly closer than the recent rows, which vote anyway.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, mix
from graphsumm_core.compiled.jit import as_int, inlined, kernel
from graphsumm_core.features.packed.smallest.candidates import LONGEST_RATIO, RECENT_ROWS
from graphsumm_core.methods.merging.tally import Tally, add, clear, new_tally

ROWS_PER_COLUMN = 8
LEAST_GAIN, GAIN_DIVISOR = 3, 3
"""Naming a row costs bits. So it must spare LEAST_GAIN differing columns, and a share of one in GAIN_DIVISOR."""
NONE = -1


def named_rows(starts: Array, columns: Array) -> Array:
    """By row, the one that it names, or itself."""
    return _named_rows(starts, columns, new_tally(len(starts)))


@kernel
def _named_rows(starts: Array, columns: Array, met: Tally) -> Array:
    nodes = len(starts) - 1
    named, marked_by = np.arange(nodes, dtype=np.int32), np.full(nodes, NONE, np.int32)
    last_rows, uses = np.empty((nodes, ROWS_PER_COLUMN), np.int32), np.zeros(nodes, np.int32)
    last_equal = np.full(2 * nodes + 1, NONE, np.int32)
    for row in range(nodes):
        own, digest, best = columns[starts[row] : starts[row + 1]], 0, NONE
        for column in own:
            for earlier in last_rows[column, : min(uses[column], ROWS_PER_COLUMN)]:
                add(met, earlier, 1)
                if best == NONE or met.counts[earlier] > met.counts[best]:
                    best = as_int(earlier)
            last_rows[column, uses[column] % ROWS_PER_COLUMN] = row
            uses[column], marked_by[column], digest = uses[column] + 1, row, mix(digest, as_int(column))
        clear(met)
        least = len(own)
        for earlier in range(max(row - RECENT_ROWS, 0), row):
            least = min(least, _difference(starts, columns, marked_by, row, earlier))
        least -= max(LEAST_GAIN, least // GAIN_DIVISOR) - 1
        for earlier in (as_int(last_equal[digest % len(last_equal)]), best):
            difference = least if earlier == NONE else _difference(starts, columns, marked_by, row, earlier)
            if difference < least:
                named[row], least = earlier, difference
        last_equal[digest % len(last_equal)] = row
    return named


@inlined
def _difference(starts: Array, columns: Array, marked_by: Array, row: int, earlier: int) -> int:
    """The columns that only one of the two has. A row that is too long to name counts as having none in common."""
    own, theirs = starts[row + 1] - starts[row], columns[starts[earlier] : starts[earlier + 1]]
    difference = as_int(own + len(theirs))
    if len(theirs) <= LONGEST_RATIO * own:
        for column in theirs:
            difference -= 2 * (marked_by[column] == row)
    return difference

"""A sparse counter over a dense array: adding is one write, and clearing costs only what was added.

`counts` has a place for every possible key. `keys` lists those that have been added to since the last clearing, so a
loop over a tally never reads the rest. This is the sparse accumulator of Gilbert, Moler and Schreiber, "Sparse Matrices
in MATLAB", 1992.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import inlined


class Tally(NamedTuple):
    counts: Array
    keys: Array
    used: Array
    """One element: how many of `keys` are in use."""


def new_tally(key_count: int, most: int = 0) -> Tally:
    """`most` bounds a count, if that may need over 32 bits."""
    counts = np.zeros(key_count, np.int32 if most <= np.iinfo(np.int32).max else np.int64)
    return Tally(counts, np.empty(key_count + 1, np.uint32), np.zeros(1, np.int64))


@inlined
def add(tally: Tally, key: int, amount: int) -> None:
    used = tally.used[0]
    tally.keys[used] = key
    tally.used[0] = used + (tally.counts[key] == 0)
    tally.counts[key] += amount


@inlined
def clear(tally: Tally) -> None:
    for k in range(tally.used[0]):
        tally.counts[tally.keys[k]] = 0
    tally.used[0] = 0

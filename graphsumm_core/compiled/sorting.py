"""A sort for compiled code that must be linear and may not allocate. numba's quicksort is neither.

A few values are sorted by insertion, and more by their digits, from the lowest.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_index, helper

FEW = 40
DIGIT_BITS = 6
DIGITS = 1 << DIGIT_BITS


class Sorter(NamedTuple):
    bits: int
    spare: Array
    starts: Array


def new_sorter(limit: int) -> Sorter:
    """For up to `limit` values, from 0 up to that limit."""
    return Sorter(limit.bit_length(), np.empty(limit, np.int32), np.empty(DIGITS + 1, np.int32))


@helper
def sort(values: Array, sorter: Sorter) -> None:
    if len(values) <= FEW:
        _insertion_sort(values)
        return
    for shift in range(0, sorter.bits, 2 * DIGIT_BITS):
        _by_digit(values, sorter.spare[: len(values)], shift, sorter.starts)
        _by_digit(sorter.spare[: len(values)], values, shift + DIGIT_BITS, sorter.starts)


@helper
def _insertion_sort(values: Array) -> None:
    for k in range(1, len(values)):
        value, place = values[k], k
        while place and values[as_index(place - 1)] > value:
            values[as_index(place)], place = values[as_index(place - 1)], place - 1
        values[as_index(place)] = value


@helper
def _by_digit(source: Array, target: Array, shift: int, starts: Array) -> None:
    for digit in range(DIGITS + 1):
        starts[digit] = 0
    for value in source:
        starts[as_index((value >> shift & DIGITS - 1) + 1)] += 1
    for digit in range(DIGITS):
        starts[digit + 1] += starts[digit]
    for value in source:
        digit = as_index(value >> shift & DIGITS - 1)
        target[as_index(starts[digit])] = value
        starts[digit] += 1

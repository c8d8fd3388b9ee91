"""Non-negative integers in as few bytes as they need.

Each byte of `data` holds seven bits of a value, the low bits first. Its top bit is set if another byte follows. This is
the varint of Protocol Buffers, also known as LEB128.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, inlined, kernel

VALUE_BITS = 7
MORE = 1 << VALUE_BITS
"""The bit that says that another byte follows."""
VALUE_MASK = MORE - 1
LONGEST_VARINT = 10


@inlined
def put_varint(data: Array, position: int, value: int) -> int:
    """Returns the next position."""
    while value >= MORE:
        data[position] = (value & VALUE_MASK) | MORE
        position, value = position + 1, value >> VALUE_BITS
    data[position] = value
    return position + 1


@inlined
def get_varint(data: Array, position: int) -> tuple[int, int]:
    """The value, and the next position."""
    value = shift = 0
    while data[position] >= MORE:
        value |= as_int(data[position] & VALUE_MASK) << shift
        position, shift = position + 1, shift + VALUE_BITS
    return value | (as_int(data[position]) << shift), position + 1


@kernel
def to_varints(values: Array) -> Array:
    data, position = np.empty(LONGEST_VARINT * len(values), np.uint8), 0
    for value in values:
        position = put_varint(data, position, value)
    return data[:position]


@kernel
def from_varints(data: Array) -> Array:
    values, position = np.empty(np.count_nonzero(data < MORE), np.int64), 0
    for k in range(len(values)):
        values[k], position = get_varint(data, position)
    return values

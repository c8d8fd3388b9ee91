"""Local numbers for the ids that a task mentions, so that its scratch arrays follow its rows and not the graph.

A bitmap marks the ids that are present, 64 to a word. With the number of marks before each word, an id's local number
is that count plus the marks below it in its own word. This is the rank query of succinct data structures (Jacobson,
1989).
"""

from typing import Any

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, inlined, kernel

WORD_SHIFT, BIT_MASK = 6, 63
"""An id's word is `id >> WORD_SHIFT`, and its bit in that word is `id & BIT_MASK`."""


@inlined
def count_bits(word: Any) -> int:
    """Of an unsigned 64-bit word. The compiler knows this pattern, and makes it one instruction."""
    word = word - (word >> np.uint64(1) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + (word >> np.uint64(2) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return as_int(word * np.uint64(0x0101010101010101) >> np.uint64(56))


@kernel
def compacted(ids: Array) -> tuple[Array, Array]:
    """np.unique with its inverse, in linear time and with a bit and a half of scratch for each possible id."""
    one = np.uint64(1)
    present = np.zeros((ids.max() >> WORD_SHIFT) + 1 if len(ids) else 0, np.uint64)
    for id_ in ids:
        present[id_ >> WORD_SHIFT] |= one << np.uint64(id_ & BIT_MASK)
    before, count = np.empty(len(present), np.int32), 0
    for word in range(len(present)):
        before[word] = count
        count += count_bits(present[word])
    distinct, local = np.empty(count, np.int32), np.empty(len(ids), np.int32)
    for k, id_ in enumerate(ids):
        word, bits_below = id_ >> WORD_SHIFT, (one << np.uint64(id_ & BIT_MASK)) - one
        local[k] = before[word] + count_bits(present[word] & bits_below)
        distinct[local[k]] = id_
    return distinct, local

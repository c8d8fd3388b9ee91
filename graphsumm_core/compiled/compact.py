"""Local numbers for the ids that a task mentions, so that its scratch arrays follow its rows and not the graph.

A bitmap marks the ids that are present, 64 to a word. With the number of marks before each word, an id's local number
is that count plus the marks below it in its own word. This is the rank query of succinct data structures (Jacobson,
1989).
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.bits import bit_count
from graphsumm_core.compiled.jit import kernel

WORD_SHIFT, BIT_MASK = 6, 63
"""An id's word is `id >> WORD_SHIFT`, and its bit in that word is `id & BIT_MASK`."""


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
        count += bit_count(present[word])
    distinct, local = np.empty(count, np.int32), np.empty(len(ids), np.int32)
    for k, id_ in enumerate(ids):
        word, bits_below = id_ >> WORD_SHIFT, (one << np.uint64(id_ & BIT_MASK)) - one
        local[k] = before[word] + bit_count(present[word] & bits_below)
        distinct[local[k]] = id_
    return distinct, local

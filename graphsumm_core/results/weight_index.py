"""Single weights from a stored result, a chunk at a time."""

from functools import lru_cache

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.weight_chunks import decode_lengths, decode_weights
from graphsumm_core.compiled.arrays import Array, offsets

DECODED_CHUNKS_KEPT = 256


class WeightIndex:
    def __init__(self, chunks: pa.Table, dtype: type) -> None:
        chunks = chunks.sort_by("first")
        self._firsts, self._dtype = np.array(chunks["first"]), dtype

        @lru_cache(DECODED_CHUNKS_KEPT)
        def decoded(number: int) -> tuple[Array, Array]:
            (chunk,) = chunks.slice(number, 1).to_pylist()
            return offsets(decode_lengths(chunk)), decode_weights(chunk, dtype)

        self._decoded = decoded

    def row(self, source: int) -> Array:
        """The weights of the edges that are stored under a node, in the order of their other ends."""
        number = int(np.searchsorted(self._firsts, source, "right")) - 1
        if number < 0:
            return np.empty(0, self._dtype)
        (starts, weights), row = self._decoded(number), source - self._firsts[number]
        return weights[starts[row] : starts[row + 1]] if row + 1 < len(starts) else weights[:0]

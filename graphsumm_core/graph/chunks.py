"""Edges as they are read, a block at a time, before the graph has ids.

A chunk is dictionary-encoded: it holds each of its labels once, and its edges as places in that list. Text is encoded
by Arrow's hash table. Small integers index a plain table instead.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.labels import TEXT, as_integers

DENSE_LABELS_PER_EDGE = 32


class Chunk(NamedTuple):
    """Edges as indexes into the chunk's own labels. A label that no edge uses is an isolated node."""

    labels: pa.Array
    src: Array
    dst: Array
    weights: Array | None = None
    """By edge, as int64 or float64."""

    def without_edges(self) -> "Chunk":
        return Chunk(self.labels, self.src[:0], self.dst[:0])


NO_EDGES = Chunk(pa.array([], pa.int64()), np.zeros(0, np.int32), np.zeros(0, np.int32))


def chunk_of(src: pa.Array, dst: pa.Array, *nodes: pa.Array) -> Chunk:
    columns = [src, dst, *nodes]
    if len({column.type for column in columns}) > 1:
        columns = [column.cast(TEXT) for column in columns]
    encoded = pa.concat_arrays(columns).dictionary_encode()
    codes, integers = encoded.indices.to_numpy().copy(), as_integers(encoded.dictionary)
    labels = encoded.dictionary if integers is None else integers
    return Chunk(labels, codes[: len(src)], codes[len(src) : 2 * len(src)])


def relabelled(chunk: Chunk, as_sources: pa.Array, as_targets: pa.Array) -> Chunk:
    """With new labels for each end, in the order of the old. An isolated node counts as a source."""
    is_isolated = np.ones(len(chunk.labels), bool)
    is_isolated[chunk.src] = is_isolated[chunk.dst] = False
    renamed = chunk_of(as_sources.take(chunk.src), as_targets.take(chunk.dst), as_sources.filter(is_isolated))
    return renamed._replace(weights=chunk.weights)


def chunk_of_integers(src: Array, dst: Array) -> Chunk:
    """For non-negative labels. Where they are close together, a table does the work of hashing far faster."""
    highest = max(src.max(initial=0), dst.max(initial=0))
    if highest > DENSE_LABELS_PER_EDGE * len(src):
        return chunk_of(pa.array(src), pa.array(dst))
    labels, src, dst = _encode_dense(src, dst, highest)
    return Chunk(pa.array(labels), src, dst)


@kernel
def _encode_dense(src: Array, dst: Array, highest: int) -> tuple[Array, Array, Array]:
    """`code` has, by label, one more than its place among the chunk's labels, so that 0 means not seen yet."""
    code, labels, known = np.zeros(highest + 1, np.int32), np.empty(2 * len(src), np.int64), 0
    codes = np.empty((2, len(src)), np.int32)
    for side, ends in enumerate((src, dst)):
        for edge, label in enumerate(ends):
            if code[label] == 0:
                labels[known] = label
                known += 1
                code[label] = known
            codes[side, edge] = code[label] - 1
    return labels[:known].copy(), codes[0], codes[1]

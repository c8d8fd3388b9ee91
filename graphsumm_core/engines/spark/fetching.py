"""Answers too large for one collect wait on the executors in slices, and several jobs bring them over."""

from collections.abc import Iterator
from typing import TypeVar

import pyarrow as pa

from graphsumm_core.graph.rounds import Columns

SMALL_FETCH_BYTES = 8 << 20
LARGEST_FETCH_BYTES = 64 << 20
SLICE_BYTES = 2 << 20
Place = TypeVar("Place")


def fetch_budget(size: int, result_limit: int) -> int:
    """The bytes that one job may bring, if the driver's Python must hold them all at once."""
    return min(max(size // 4, SMALL_FETCH_BYTES), streaming_budget(result_limit))


def streaming_budget(result_limit: int) -> int:
    """The same, if they wait in the driver's JVM, and Python takes a slice at a time."""
    return min(LARGEST_FETCH_BYTES, result_limit // 3)


def slices_of(answer: Columns, budget: int) -> Iterator[Columns]:
    row_bytes = sum(column.nbytes / len(column) for column in answer if len(column))
    rows = max(int(min(SLICE_BYTES, budget) / max(row_bytes, 1)), 16)
    for start in range(0, max([1, *map(len, answer)]), rows):
        pieces = (column[start : start + rows] for column in answer)
        # A pickled Arrow slice would carry the whole array.
        yield tuple(pa.concat_arrays([piece]) if isinstance(piece, pa.Array) else piece for piece in pieces)


def batches_of(sizes: list[tuple[Place, int]], budget: int) -> Iterator[set[Place]]:
    batch, filled = set[Place](), 0
    for place, size in sizes:
        if batch and filled + size > budget:
            yield batch
            batch, filled = set(), 0
        batch.add(place)
        filled += size
    if batch:
        yield batch

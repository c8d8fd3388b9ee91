"""Graphs of two sides, in which user 1 is not product 1."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.compiled.arrays import by_bucket
from graphsumm_core.graph.chunks import Chunk, relabelled
from graphsumm_core.graph.labels import TEXT, label_hashes
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.progress import Progress


def with_sides_apart(chunk: Chunk) -> Chunk:
    labels, nothing = chunk.labels.cast(TEXT), pa.scalar("", TEXT)
    named = (pc.binary_join_element_wise(pa.scalar(side, TEXT), labels, nothing) for side in ("left:", "right:"))
    return relabelled(chunk, *named)


def are_kept_apart(chunks: Parts[Chunk], partitions: int, are_ids: bool, progress: Progress) -> bool:
    """For an input that declares two sides. Ids coincide by accident, where a name on both is probably one thing."""
    collisions = chunks.regroup(partial(_labels_by_side, count=partitions), _have_one_in_common, partitions)
    if not any(collisions.collect(bool)):
        return False
    if are_ids:
        progress.note(
            "It has two sides whose ids collide, so they became left:1 and right:1. `bipartite=False` joins them."
        )
    else:
        progress.doubt(
            "It declares two sides, and a name on both is read as one node. `bipartite=True` keeps them apart."
        )
    return are_ids


def _labels_by_side(chunk: Chunk, count: int) -> Iterator[tuple[int, tuple[int, pa.Array]]]:
    for side, ends in enumerate((chunk.src, chunk.dst)):
        labels = chunk.labels.take(np.unique(ends)).cast(TEXT)
        for bucket, places in by_bucket(label_hashes(labels) % count, count) if len(labels) else ():
            yield bucket, (side, labels.take(places))


def _have_one_in_common(pieces: list[tuple[int, pa.Array]]) -> bool:
    left, right = (pa.chunked_array([labels for own, labels in pieces if own == side], TEXT) for side in (0, 1))
    return bool(pc.any(pc.is_in(left, right.combine_chunks()), min_count=0).as_py())

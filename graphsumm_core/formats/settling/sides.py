"""Graphs of two sides, in which user 1 is not product 1."""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.compiled.arrays import by_bucket, occurrences
from graphsumm_core.formats.ends.names import are_two_things
from graphsumm_core.formats.ends.pairs import Pair
from graphsumm_core.formats.ends.profile import profile_of
from graphsumm_core.formats.layout import Sheet
from graphsumm_core.formats.settling.totals import Totals
from graphsumm_core.graph.chunks import Chunk, relabelled
from graphsumm_core.graph.labels import SIDES, TEXT, label_hashes
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.progress import Progress


def with_sides_apart(chunk: Chunk) -> Chunk:
    labels, nothing = chunk.labels.cast(TEXT), pa.scalar("", TEXT)
    named = (pc.binary_join_element_wise(pa.scalar(side, TEXT), labels, nothing) for side in SIDES)
    return relabelled(chunk, *named)


def are_kept_apart(chunks: Parts[Chunk], partitions: int, are_ids: bool, progress: Progress) -> bool:
    """For an input that declares two sides. Ids coincide by accident, where a name on both is probably one thing."""
    if not _do_ids_collide(chunks, partitions):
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


def warn_of_two_things(sheet: Sheet, totals: Totals, chunks: Parts[Chunk], partitions: int, progress: Progress) -> None:
    """For a header that names two different things, such as users and movies."""
    names = sheet.end_names
    if not names or not are_two_things(*names):
        return
    first_edges = [[row[at] for at in sheet.columns] for row in sheet.rows if len(row) > max(sheet.columns)]
    seen = Pair(*profile_of((), first_edges + list(map(list, totals.first_edges)), 2))
    may_collide = seen.have_one_shape  # u1 and p1 cannot, which saves a look at all labels
    if seen.shared or (may_collide and _do_ids_collide(chunks, partitions)):
        progress.doubt(
            f"Its columns {names[0]!r} and {names[1]!r} name different things, and an id in both is read as one node. "
            "`bipartite=True` keeps them apart, and `bipartite=False` says that they are one kind."
        )


def _do_ids_collide(chunks: Parts[Chunk], partitions: int) -> bool:
    collisions = chunks.regroup(partial(_labels_by_side, count=partitions), _have_one_in_common, partitions)
    return any(collisions.collect(bool))


def _labels_by_side(chunk: Chunk, count: int) -> Iterator[tuple[int, tuple[int, pa.Array]]]:
    for side, ends in enumerate((chunk.src, chunk.dst)):
        labels = chunk.labels.filter(occurrences(ends, len(chunk.labels)) > 0).cast(TEXT)
        for bucket, places in by_bucket(label_hashes(labels) % count, count) if len(labels) else ():
            yield bucket, (side, labels.take(places))


def _have_one_in_common(pieces: list[tuple[int, pa.Array]]) -> bool:
    left, right = (pa.chunked_array([labels for own, labels in pieces if own == side], TEXT) for side in (0, 1))
    return bool(pc.any(pc.is_in(left, right.combine_chunks()), min_count=0).as_py())

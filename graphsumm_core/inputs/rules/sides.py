"""Whether a graph has two sides, on which user 1 is not product 1."""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.compiled.arrays import by_bucket
from graphsumm_core.graph.chunks import Chunk, relabelled
from graphsumm_core.graph.labels import SIDES, TEXT, label_hashes
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.inputs.rules.names import are_two_things, have_direction, named_pairs
from graphsumm_core.inputs.rules.questions import shown
from graphsumm_core.inputs.rules.sheet import Sheet, overlap

_ANSWERS = (
    "`bipartite=True` keeps their ids apart, and needs no direction. `bipartite=False` says that they are one kind."
)
SIDES_QUESTION = f"Are the two ends different kinds of thing, as users and products are? {_ANSWERS}"
_SPACES_OF_IDS = ("source dataset", "dataset", "table", "type")
"""Twin columns that say where each end's id comes from, as in record linkage."""


def sides_questions(sheet: Sheet | None, chunks: Parts[Chunk], partitions: int) -> list[str]:
    """One, if the header names two different things and their ids collide."""
    if not sheet or not sheet.end_names:
        return []
    has_two_names = are_two_things(*sheet.end_names) and not have_direction(sheet.names, sheet.columns)
    if not has_two_names and not _have_own_spaces(sheet):
        return []
    if not overlap(*map(sheet.values, sheet.columns)):
        collisions = chunks.regroup(partial(_labels_by_side, count=partitions), _have_one_in_common, partitions)
        if not any(collisions.collect(bool)):
            return []
    left, right = map(shown, sheet.end_names)
    return [f"Are {left} and {right} different kinds of thing? Some ids stand in both columns. {_ANSWERS}"]


def _have_own_spaces(sheet: Sheet) -> bool:
    spaces = [pair for pair in named_pairs(sheet.names) if pair.thing in _SPACES_OF_IDS]
    return any(not overlap(sheet.values(pair.source), sheet.values(pair.target)) for pair in spaces if sheet.rows)


def _labels_by_side(chunk: Chunk, count: int) -> Iterator[tuple[int, tuple[int, pa.Array]]]:
    for side, ends in enumerate((chunk.src, chunk.dst)):
        labels = chunk.labels_at(ends)
        for bucket, places in by_bucket(label_hashes(labels) % count, count) if len(labels) else ():
            yield bucket, (side, labels.take(places))


def _have_one_in_common(pieces: list[tuple[int, pa.Array]]) -> bool:
    left, right = (pa.chunked_array([labels for own, labels in pieces if own == side], TEXT) for side in (0, 1))
    return bool(pc.any(pc.is_in(left, right.combine_chunks()), min_count=0).as_py())


def on_side(labels: pa.Array, side: str) -> pa.Array:
    return pc.binary_join_element_wise(pa.scalar(side, TEXT), labels.cast(TEXT), pa.scalar("", TEXT))


def with_sides_apart(chunk: Chunk) -> Chunk:
    return relabelled(chunk, *(on_side(chunk.labels, side) for side in SIDES))


def name_their_sides(labels: pa.Array) -> bool:
    """Whether all are such as left:1, which is how we write them."""
    return bool(pc.all(pc.match_substring_regex(labels.cast(TEXT), f"^({'|'.join(SIDES)})"), min_count=0).as_py())

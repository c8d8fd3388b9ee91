"""How an input would be read, from its start alone."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from graphsumm_core.formats.opened import Opened
from graphsumm_core.formats.read import settle_start
from graphsumm_core.formats.rules.questions import OpenQuestions, columns_shown
from graphsumm_core.graph.build import Reverses
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.labels import TEXT, Label, as_integers
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.options.wording import with_flags
from graphsumm_core.progress import Progress

MOST_EDGES_OF_A_CHUNK = 1 << 18


class Preview(NamedTuple):
    format: str | None = None
    columns: Sequence[str] = ()
    """All of a table's, if they have names."""
    directed: bool | None = None
    direction_reason: str | None = None
    edges: Sequence[tuple[Label, Label]] = ()
    is_whole: bool = False
    notes: Sequence[str] = ()
    weights: list[float] | None = None
    questions: Sequence[str] = ()
    """What a job would ask. Unless `is_whole`, the rest of the input may answer some of them."""
    first_values: Sequence[str] = ()
    """A line for each column."""


def preview(open_input: Callable[[], Opened], name: str, options: ReadOptions) -> Preview:
    progress = Progress(silent=True)
    try:
        with ExitStack() as cleanup:
            opened = open_input()
            settled, is_whole = settle_start(opened, name, options, progress, cleanup)
            chunks = settled.chunks.collect(lambda chunk: chunk.take(slice(MOST_EDGES_OF_A_CHUNK)))
    except OpenQuestions as refusal:
        names, questions = refusal.sheet.names if refusal.sheet else (), list(map(with_flags, refusal.questions))
        return Preview(columns=names, is_whole=True, questions=questions, first_values=columns_shown(refusal.sheet))
    edges, questions = edges_in(chunks), settled.questions + settled.open_so_far
    weights = [weight for chunk in chunks if chunk.weights is not None for weight in chunk.weights.tolist()]
    try:
        directed, reason = settled.direction(_reverses_of(edges, weights))
    except OpenQuestions as refusal:
        directed, reason, questions = None, None, questions + refusal.questions
    return Preview(
        opened.description,
        settled.sheet.names if settled.sheet else (),
        directed,
        reason,
        edges,
        is_whole,
        progress.notes[1:],
        weights if settled.weight_kind else None,
        list(map(with_flags, questions)),
        columns_shown(settled.sheet),
    )


def _reverses_of(edges: list[tuple[Label, Label]], weights: list[float]) -> Reverses:
    sums: dict[tuple[Label, Label], float] = defaultdict(int)
    for weight, (source, target) in sorted(zip(weights or [0] * len(edges), edges, strict=True)):
        if source != target:
            sums[source, target] += weight
    one_way = sum((target, source) not in sums for source, target in sums)
    return Reverses(len(sums), one_way, not one_way and any(sums[b, a] != sums[a, b] for a, b in sums))


def edges_in(chunks: list[Chunk]) -> list[tuple[Label, Label]]:
    are_integers = all(as_integers(chunk.labels) is not None for chunk in chunks)
    edges = list[tuple[Label, Label]]()
    for chunk in chunks:
        labels = (chunk.labels if are_integers else chunk.labels.cast(TEXT)).to_pylist()
        edges += [(labels[a], labels[b]) for a, b in zip(chunk.src.tolist(), chunk.dst.tolist(), strict=True)]
    return edges

"""How an input would be read, from the start of its first file alone."""

from collections import defaultdict
from contextlib import ExitStack
from itertools import islice
from typing import NamedTuple

from graphsumm_core.compiled.arrays import joined
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.engines.filesystem import Entry, Storage
from graphsumm_core.engines.inputs import Batch, Block
from graphsumm_core.engines.table_reading import reading_table, schema_in, tables_in
from graphsumm_core.formats.files import Data, data_among, learn_files, learn_table
from graphsumm_core.formats.opened import Opened
from graphsumm_core.formats.settling.settle import settle
from graphsumm_core.formats.tables import parse_batch
from graphsumm_core.formats.text import TextFile, parse_block
from graphsumm_core.graph.build import UNEQUAL_WEIGHTS, decide_direction, is_open_to_weights
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.labels import TEXT, Label, as_integers
from graphsumm_core.graph.weights import WEIGHT_TYPES
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.options.wording import with_flags
from graphsumm_core.progress import Progress

PREVIEW_BYTES = 1 << 18
PREVIEW_ROWS = 20_000
FILES_SEEN = 20


class Preview(NamedTuple):
    format: str
    columns: list[str]
    """All of a table's, if they have names."""
    directed: bool
    direction_reason: str
    edges: list[tuple[Label, Label]]
    is_whole: bool
    notes: list[str]
    weights: list[float] | None = None


def preview(storage: Storage, entries: list[Entry], name: str, options: ReadOptions) -> Preview:
    engine, progress = EmbeddedEngine(1), Progress(silent=True)
    data = data_among(storage, entries if len(entries) <= FILES_SEEN else entries[:1])
    opened, is_whole = (_start_of_table if data.table_format else _start_of_text)(storage, data, options, engine)
    is_whole &= len(entries) <= FILES_SEEN
    with ExitStack() as cleanup:
        chunks, direction, _, weight_kind, *_ = settle(engine, opened, name, options, progress, cleanup, is_whole)
        read = chunks.collect(lambda chunk: chunk)
    edges, weights = edges_in(read), _weights_in(read, WEIGHT_TYPES[weight_kind]) if weight_kind else None
    distinct = {(a, b) for a, b in edges if a != b}
    one_way = sum((b, a) not in distinct for a, b in distinct)
    directed, reason = decide_direction(direction, len(distinct), one_way)
    if weights and is_open_to_weights(direction, one_way) and _are_unequal(edges, weights):
        directed, reason = True, UNEQUAL_WEIGHTS
    names = list(opened.sheet.names) if opened.sheet else []
    return Preview(
        opened.description, names, directed, with_flags(reason), edges, is_whole, progress.notes[1:], weights
    )


def _weights_in(chunks: list[Chunk], dtype: type) -> list[float]:
    return list(joined((c.weights[:PREVIEW_BYTES] for c in chunks if c.weights is not None), dtype).tolist())


def _are_unequal(edges: list[tuple[Label, Label]], weights: list[float]) -> bool:
    sums: dict[tuple[Label, Label], float] = defaultdict(int)
    for weight, edge in sorted(zip(weights, edges, strict=True)):
        sums[edge] += weight
    return any(weight != sums[b, a] for (a, b), weight in sums.items())


def _start_of_text(storage: Storage, data: Data, options: ReadOptions, engine: EmbeddedEngine) -> tuple[Opened, bool]:
    files, opened = learn_files(storage, data, options)
    blocks, is_whole = list[Block[TextFile]](), True
    for file in files:
        with storage.open(file.path) as stream:
            first = [block for block, _ in zip(file.blocks(stream, PREVIEW_BYTES), range(3), strict=False)]
        blocks += first[:2]
        if not (is_whole := len(first) < 3):
            break
    return opened._replace(parse=lambda seams: engine.spread(blocks).map(parse_block, seams)), is_whole


def _start_of_table(storage: Storage, data: Data, options: ReadOptions, engine: EmbeddedEngine) -> tuple[Opened, bool]:
    path, kind = data.entries[0].path, str(data.table_format)
    with storage.open(path) as stream, reading_table(path, kind):
        columns, opened = learn_table(storage, schema_in(stream, kind).names, data, options)
        tables = list(islice(tables_in(stream, kind, columns, PREVIEW_ROWS), 2))
    batches = engine.spread([Batch(path, (0, 0), table[:PREVIEW_ROWS]) for table in tables[:1]])
    is_whole = len(data.entries) == 1 and len(tables) <= 1 and sum(map(len, tables)) <= PREVIEW_ROWS
    return opened._replace(parse=lambda _: batches.map(parse_batch)), is_whole


def edges_in(chunks: list[Chunk]) -> list[tuple[Label, Label]]:
    are_integers = all(as_integers(chunk.labels) is not None for chunk in chunks)
    edges = list[tuple[Label, Label]]()
    for chunk in chunks:
        labels = (chunk.labels if are_integers else chunk.labels.cast(TEXT)).to_pylist()
        codes = zip(chunk.src[:PREVIEW_BYTES].tolist(), chunk.dst[:PREVIEW_BYTES].tolist(), strict=True)
        edges += [(labels[source], labels[target]) for source, target in codes]
    return edges

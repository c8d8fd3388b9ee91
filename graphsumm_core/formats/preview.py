"""How an input would be read, from the start of its first file alone."""

from collections import defaultdict
from contextlib import ExitStack
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from graphsumm_core.compiled.arrays import joined
from graphsumm_core.engines.embedded import EmbeddedEngine, reading_table
from graphsumm_core.engines.filesystem import Entry, Storage
from graphsumm_core.engines.inputs import Batch, Block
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
    from pyarrow import orc

    path = data.entries[0].path
    with storage.open(path) as stream, reading_table(path, str(data.table_format)):
        if data.table_format == "parquet":
            file = pq.ParquetFile(stream)
            total, rows = file.metadata.num_rows, next(file.iter_batches(PREVIEW_ROWS), file.schema_arrow.empty_table())
        else:
            file = orc.ORCFile(stream)
            total, rows = file.nrows, (file.read_stripe(0) if file.nstripes else file.read())[:PREVIEW_ROWS]
    columns, opened = learn_table(rows.column_names, data, options)
    batches = engine.spread([Batch(path, (0, 0), pa.table(rows).select(columns))])
    return opened._replace(parse=lambda _: batches.map(parse_batch)), total == len(rows) and len(data.entries) == 1


def edges_in(chunks: list[Chunk]) -> list[tuple[Label, Label]]:
    are_integers = all(as_integers(chunk.labels) is not None for chunk in chunks)
    edges = list[tuple[Label, Label]]()
    for chunk in chunks:
        labels = chunk.labels if are_integers else chunk.labels.cast(TEXT)
        edges += zip(*(labels.take(end[:PREVIEW_BYTES]).to_pylist() for end in (chunk.src, chunk.dst)), strict=True)
    return edges

"""What a task does with the rows or the files that Spark hands it, and with the tables that it hands back."""

import io
import re
from collections.abc import Iterator
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import TaskContext

from graphsumm_core.engines.inputs import BATCH_ROWS, BLOCK_BYTES, Batch, Block, File
from graphsumm_core.engines.parquet import parquet_table
from graphsumm_core.engines.spark.cluster import Batches, Files, files_in
from graphsumm_core.engines.table_reading import Share, batches_in


def _location(uri: str) -> str:
    return re.sub(r"^[\w+.-]+:(//[^/]*)?", "", uri)


def by_location(files: dict[str, File]) -> dict[str, File]:
    return {_location(path): file for path, file in files.items()}


def _runs(batches: Batches) -> Iterator[tuple[str, tuple[int, int], pa.Table]]:
    """Gather a task's rows by the file split they came from: (path, position in the file, rows)."""
    origin, number, held = ("", 0), 0, list[pa.RecordBatch]()
    for batch in batches:
        paths, starts = batch["path"], batch["start"]
        changes = pc.or_(pc.not_equal(paths[1:], paths[:-1]), pc.not_equal(starts[1:], starts[:-1]))
        cuts = [0, *(cut + 1 for cut in pc.indices_nonzero(changes).to_pylist()), len(batch)]
        for start, stop in zip(cuts, cuts[1:] if len(batch) else [], strict=False):
            following = unquote(paths[start].as_py()), starts[start].as_py()
            if held and (following != origin or sum(rows.nbytes for rows in held) >= 2 * BLOCK_BYTES):
                yield origin[0], (origin[1], number), pa.Table.from_batches(held)
                number, held = number + 1 if following == origin else 0, []
            origin = following
            held.append(batch.slice(start, stop - start).drop_columns(["path", "start"]))
    if held:
        yield origin[0], (origin[1], number), pa.Table.from_batches(held)


def line_blocks(batches: Batches, files: dict[str, File]) -> Iterator[Block[File]]:
    for path, position, rows in _runs(batches):
        lines = rows[0].cast(pa.large_binary()).combine_chunks()
        text = pc.binary_join(pa.LargeListArray.from_arrays([0, len(lines)], lines), pa.scalar(b"\n", lines.type))
        yield Block(files[_location(path)], position, text[0].as_py() + b"\n")


def file_blocks(contents: Files, files: dict[str, File]) -> Iterator[Block[File]]:
    for uri, content in contents:
        yield from files[_location(unquote(uri))].blocks(io.BytesIO(content))


def named_contents(contents: Files) -> Iterator[tuple[str, bytes]]:
    return ((unquote(uri).rpartition("/")[2], content) for uri, content in contents)


def column_batches(batches: Batches) -> Iterator[Batch]:
    return (Batch(*run) for run in _runs(batches))


def frame_batches(batches: Batches) -> Iterator[Batch]:
    """A task knows its partition, so the rows need no columns that say where they came from."""
    task = TaskContext.get()
    assert task
    number, filled, held = 0, 0, list[pa.RecordBatch]()
    for batch in filter(len, batches):
        if filled >= 2 * BLOCK_BYTES:
            yield Batch("The DataFrame", (task.partitionId(), number), pa.Table.from_batches(held))
            number, filled, held = number + 1, 0, []
        held.append(batch)
        filled += batch.nbytes
    if held:
        yield Batch("The DataFrame", (task.partitionId(), number), pa.Table.from_batches(held))


def decoded_columns(contents: Files, file_format: str, columns: list[str], share: Share) -> Iterator[Batch]:
    for uri, content in contents:
        yield from batches_in(pa.BufferReader(content), _location(unquote(uri)), file_format, columns, share)


def decoded(batches: Batches) -> Batches:
    return (rows for _, content in files_in(batches) for rows in parquet_table(content).to_batches(BATCH_ROWS))


def as_batches(table: pa.Table, schema: pa.Schema) -> list[bytes]:
    return [batch.serialize().to_pybytes() for batch in table.cast(schema).to_batches(BATCH_ROWS) if len(batch)]

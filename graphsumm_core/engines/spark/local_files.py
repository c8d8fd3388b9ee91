"""Files on a disk that the driver and the tasks share, which the tasks open themselves.

That spares the bytes a trip through the JVM, and a job the seconds that Spark's planner and its Parquet classes take
to start. A large Parquet file is divided among the tasks by its row groups.
"""

import math
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import pyarrow as pa

from graphsumm_core.engines.files.storage import LocalStorage
from graphsumm_core.engines.inputs import Batch
from graphsumm_core.engines.parquet import parquet_bytes
from graphsumm_core.engines.table_reading import Share, batches_in
from graphsumm_core.graph.rounds import Parts

MOST_SHARE_BYTES = 16 << 20
ATTEMPTS_FOLDER = "_attempts"


def batch_readers(sizes: dict[str, int], columns: list[str], cores: int) -> list[Callable[[], Iterator[Batch]]]:
    """For Parquet files of these paths and sizes. There is one for each task."""
    readers: list[Callable[[], Iterator[Batch]]] = []
    for path, size in sizes.items():
        count = max(math.ceil(cores / len(sizes)), size // MOST_SHARE_BYTES)
        readers += [partial(batches_in, path, path, "parquet", columns, Share(k, count)) for k in range(count)]
    return readers


def named_content(path: str) -> Iterator[tuple[str, bytes]]:
    yield path.rpartition("/")[2], LocalStorage().read(path)


def write_parquet(parts: Parts[pa.Table], schema: pa.Schema, folder: str, is_smallest: bool) -> int:
    """As `Engine.write_unproved`. Each try of a task writes its own file, and only the accepted one is used."""
    storage, attempts, run = LocalStorage(), f"{folder}/{ATTEMPTS_FOLDER}", uuid.uuid4().hex[:8]
    written = [file for file in parts.collect(_write_attempt, schema, attempts, is_smallest) if file]
    for number, (path, _) in enumerate(written):
        with suppress(FileNotFoundError):  # it is on another machine's disk, and the caller's proof will say so
            storage.move(path, f"{folder}/part-{number:05}-{run}.parquet")
    if not written:
        storage.write(f"{folder}/part-00000-{run}.parquet", parquet_bytes(schema.empty_table(), is_smallest))
    with suppress(OSError):  # a try that Spark gave up may still be writing, and every reader skips that folder
        storage.delete(attempts)
    return sum(rows for _, rows in written)


def _write_attempt(table: pa.Table, schema: pa.Schema, folder: str, is_smallest: bool) -> tuple[str, int] | None:
    if len(table) == 0:
        return None
    path = f"{folder}/{uuid.uuid4().hex}"
    LocalStorage().write(path, parquet_bytes(table.cast(schema), is_smallest))
    return path, len(table)

"""The engine that needs no JVM: threads, local files and pyarrow."""

import gzip
import os
import uuid
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from graphsumm_core.basics.temporary import local_folder
from graphsumm_core.engines.base import TEXT_FORMATS, Engine
from graphsumm_core.engines.files.storage import Entry, LocalStorage, Storage, naming_failures, with_folder
from graphsumm_core.engines.inputs import BLOCK_BYTES, Batch, Block, File
from graphsumm_core.engines.parquet import parquet_bytes
from graphsumm_core.engines.proof import check_rows
from graphsumm_core.engines.table_reading import batches_in, reading_table, schema_in
from graphsumm_core.engines.threads import ThreadParts, Threads
from graphsumm_core.graph.rounds import Part, Parts


class EmbeddedEngine(Engine):
    name = "embedded"

    def __init__(self, cores: int | None = None, storage: Storage | None = None) -> None:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.cores = cores or usable or 1
        self.storage = storage or LocalStorage()
        self._threads = Threads(self.cores)

    def spread(self, items: Sequence[Part]) -> Parts[Part]:
        return self._threads.spread(items)

    def read_text(self, files: list[File]) -> Parts[Block[File]]:
        def blocks() -> Iterator[Block[File]]:
            for file in files:
                with self.storage.open(file.path) as stream:
                    yield from file.blocks(stream)

        return self._threads.lazily(blocks)

    def read_files(self, paths: list[str], in_order: bool = False) -> Parts[tuple[str, bytes]]:
        return self.spread(paths).map(lambda path: (os.path.basename(path), self.storage.read(path)))

    def column_names(self, path: str, file_format: str) -> list[str]:
        with reading_table(path, file_format):
            return list(schema_in(path, file_format).names)

    def read_columns(self, files: list[Entry], file_format: str, columns: list[str]) -> Parts[Batch]:
        def batches() -> Iterator[Batch]:
            for file in files:
                yield from batches_in(file.path, file.path, file_format, columns)

        return self._threads.lazily(batches)

    def write_unproved(self, parts: Parts[pa.Table], schema: pa.Schema, folder: str, file_format: str) -> int:
        def content(table: pa.Table) -> _Piece:
            if file_format in TEXT_FORMATS:
                return _text_piece(table, file_format == "gzip")
            return _Piece(parquet_bytes(table.cast(schema), file_format == "smallest"), len(table))

        name = uuid.uuid4().hex[:8] + {"text": ".txt", "gzip": ".txt.gz"}.get(file_format, ".parquet")
        files = rows = 0
        for piece in _local(parts.map(lambda table: content(table) if len(table) else None)):
            if piece is not None:
                self.storage.write(f"{folder}/part-{files:05}-{name}", piece.data)
                files += 1
                rows += piece.rows
        if not files:
            self.storage.write(f"{folder}/part-00000-{name}", content(schema.empty_table()).data)
        return rows

    def write_file(self, parts: Parts[pa.Table], schema: pa.Schema, path: str, file_format: str) -> None:
        rows = 0
        with naming_failures(path), open(with_folder(path), "wb") as file:
            if file_format == "parquet":
                with pq.ParquetWriter(file, schema, compression="zstd") as writer:
                    for table in _local(parts):
                        writer.write_table(table.cast(schema))
                        rows += len(table)
            else:
                file.write(gzip.compress(b"", mtime=0) if file_format == "gzip" else b"")
                for piece in _local(parts.map(_text_piece, file_format == "gzip")):
                    file.write(piece.data)
                    rows += piece.rows
        check_rows(path, 1, self.rows_in([path], schema, file_format), rows)

    def rows_in(self, paths: list[str], schema: pa.Schema, file_format: str) -> int:
        def count(path: str) -> int:
            with self.storage.open(path) as file:
                if file_format not in TEXT_FORMATS:
                    return int(pq.read_metadata(file).num_rows)
                text = gzip.open(file) if file_format == "gzip" else file  # noqa: SIM115 (it owns no file)
                return sum(block.count(b"\n") for block in iter(lambda: text.read(BLOCK_BYTES), b""))

        return sum(self.spread(paths).collect(count))

    def scratch_folder(self) -> str:
        return local_folder()


class _Piece(NamedTuple):
    data: bytes
    rows: int


def _local(parts: Parts[Part]) -> ThreadParts[Part]:
    assert isinstance(parts, ThreadParts)
    return parts


def _text_piece(lines: pa.Table, zipped: bool) -> _Piece:
    text = "".join(line + "\n" for line in lines[0].to_pylist()).encode()
    return _Piece(gzip.compress(text, 4, mtime=0) if zipped else text, text.count(b"\n"))

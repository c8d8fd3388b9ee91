"""The last finished round of a long stage, kept in the output's work folder for a rerun."""

import io
import json
import zlib
from contextlib import suppress
from typing import Any, cast

import numpy as np
import pyarrow as pa

from graphsumm_core.basics.progress import Progress
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.parquet import parquet_table
from graphsumm_core.graph.rounds import Checkpoint, Parts

_DAMAGE = (ValueError, KeyError, TypeError, OSError)
"""A checkpoint that cannot be read costs only time."""


class StoredCheckpoint(Checkpoint):
    """Two sets of files take turns, so a kill during a write leaves the round before it. `state["done"]` counts rounds.

    Each vector is a file of its bytes, which spares the driver a copy. An index, written last, describes them.
    """

    def __init__(self, engine: Engine, folder: str, progress: Progress) -> None:
        self._engine, self._storage, self._folder, self._progress = engine, engine.storage, folder, progress

    def load(self, stage: str) -> dict[str, Array] | None:
        for prefix, index in self._indexes(stage):
            with suppress(*_DAMAGE):
                state = {name: self._read(f"{prefix}.{name}", *facts) for name, facts in index["vectors"].items()}
                self._progress.note(f"Resuming after round {index['numbers']['done']}.")
                return state | {name: np.array(value) for name, value in index["numbers"].items()}
        return None

    def load_table(self, stage: str) -> tuple[Parts[pa.Table], dict[str, int]] | None:
        for _, index in self._indexes(stage):
            numbers = index["numbers"]
            with suppress(*_DAMAGE):
                files = self._table_files(stage, numbers["done"])
                if _checksum_of_files(files) == numbers["checksum"]:
                    parts = files.map(lambda file: parquet_table(file[1]))
                    if sum(parts.collect(len)) == numbers["rows"]:
                        self._progress.note(f"Resuming after round {numbers['done']}.")
                        return parts, numbers
        return None

    def save_table(self, stage: str, parts: Parts[pa.Table], schema: pa.Schema, **numbers: int) -> None:
        """Each round's table stays until the job ends, since Spark may compute later rounds from it again."""
        folder = self._table_folder(stage, numbers["done"])
        self._storage.delete(folder)
        rows = self._engine.write_unproved(parts, schema, folder, "parquet")
        self.save(stage, **numbers, rows=rows, checksum=_checksum_of_files(self._table_files(stage, numbers["done"])))

    def _table_folder(self, stage: str, done: int) -> str:
        return f"{self._folder}/{stage}.table-{done}"

    def _table_files(self, stage: str, done: int) -> Parts[tuple[str, bytes]]:
        paths = [file.path for file in self._storage.walk(self._table_folder(stage, done))]
        return self._engine.read_files(paths, in_order=True) if paths else self._engine.spread([])

    def _indexes(self, stage: str) -> list[tuple[str, dict[str, Any]]]:
        """Those that are whole, the latest first, each with the start of its files' names."""
        indexes = {}
        for prefix in (f"{self._folder}/{stage}.{turn}" for turn in (0, 1)):
            with suppress(*_DAMAGE):
                index = json.loads(self._storage.read(f"{prefix}.json"))
                if index["checksum"] == _checksum(index["numbers"], index["vectors"]):
                    indexes[prefix] = index
        return sorted(indexes.items(), key=lambda item: -item[1]["numbers"]["done"])

    def save(self, stage: str, **state: Any) -> None:
        prefix, vectors = f"{self._folder}/{stage}.{state['done'] % 2}", {}
        for name, value in state.items():
            if isinstance(value, np.ndarray):
                self._storage.write(f"{prefix}.{name}", value.view(np.uint8).data)
                vectors[name] = value.dtype.str, len(value), zlib.crc32(value.data)
        numbers = {name: value for name, value in state.items() if name not in vectors}
        index = {"numbers": numbers, "vectors": vectors, "checksum": _checksum(numbers, vectors)}
        self._storage.write(f"{prefix}.json", json.dumps(index).encode())

    def _read(self, path: str, dtype: str, length: int, checksum: int) -> Array:
        vector = np.zeros(length, dtype)
        with self._storage.open(path) as stream:
            cast(io.BufferedReader, stream).readinto(vector.view(np.uint8).data)
        if zlib.crc32(vector.data) != checksum:
            raise ValueError(f"{path} was being replaced")
        return vector


def _checksum(numbers: dict[str, Any], vectors: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps([numbers, vectors]).encode())


def _checksum_of_files(files: Parts[tuple[str, bytes]]) -> int:
    return sum(files.collect(lambda file: zlib.crc32(file[1])))

"""The last finished round of a long stage, kept in the output's work folder for a rerun."""

import io
import json
import zlib
from contextlib import suppress
from typing import Any, cast

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.filesystem import Storage
from graphsumm_core.graph.rounds import Checkpoint
from graphsumm_core.progress import Progress

_DAMAGE = (ValueError, KeyError, TypeError, OSError)
"""A checkpoint that cannot be read costs only time."""


class StoredCheckpoint(Checkpoint):
    """Two sets of files take turns, so a kill during a write leaves the round before it. `state["done"]` counts rounds.

    Each vector is a file of its bytes, which spares the driver a copy. An index, written last, describes them.
    """

    def __init__(self, storage: Storage, folder: str, progress: Progress) -> None:
        self._storage, self._folder, self._progress = storage, folder, progress

    def load(self, stage: str) -> dict[str, Array] | None:
        indexes = {}
        for prefix in (f"{self._folder}/{stage}.{turn}" for turn in (0, 1)):
            with suppress(*_DAMAGE):
                index = json.loads(self._storage.read(f"{prefix}.json"))
                if index["checksum"] == _checksum(index["numbers"], index["vectors"]):
                    indexes[prefix] = index
        for prefix, index in sorted(indexes.items(), key=lambda item: -item[1]["numbers"]["done"]):
            with suppress(*_DAMAGE):
                state = {name: self._read(f"{prefix}.{name}", *facts) for name, facts in index["vectors"].items()}
                self._progress.note(f"Resuming after round {index['numbers']['done']}.")
                return state | {name: np.array(value) for name, value in index["numbers"].items()}
        return None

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

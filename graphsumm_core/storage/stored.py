"""Reading a result's folder. Every file is checked against the manifest before it is believed."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.filesystem import Storage
from graphsumm_core.engines.parquet import parquet_table
from graphsumm_core.errors import DamagedResultError, InputError
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import is_text, label_type
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.vectors import Sparse, gather
from graphsumm_core.storage.manifest import MANIFEST, TABLES, WEIGHT_TABLE, WORK_FOLDER, Manifest, parse_manifest, seal

_NODE_TYPES = {"pagerank": float, "restart": float, "loop": bool}


@dataclass
class Stored:
    storage: Storage
    path: str
    manifest: Manifest
    staging: str | None = None
    """Set if the writer was stopped after its commit, while moving files into place."""

    @property
    def kind(self) -> str:
        return str(self.manifest["kind"])

    @property
    def directed(self) -> bool:
        return bool(self.manifest["directed"])

    @property
    def nodes(self) -> int:
        return int(self.manifest["nodes"])

    @property
    def edges(self) -> int:
        return int(self.manifest["edges"])

    @property
    def metrics(self) -> dict[str, Any]:
        return dict(self.manifest["metrics"])

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.manifest["parameters"])

    @property
    def epsilon(self) -> float:
        return float(self.parameters.get("epsilon") or 0)

    @property
    def weight_kind(self) -> str | None:
        return self.parameters.get("weights")

    @property
    def tables(self) -> tuple[str, ...]:
        return TABLES[self.kind] + (WEIGHT_TABLE,) * bool(self.files(WEIGHT_TABLE))

    def files(self, table: str = "") -> list[str]:
        return [name for name in self.manifest["files"] if name.startswith(table)]

    def locate(self, name: str) -> str:
        for folder in filter(None, [self.staging, self.path]):
            if entry := self.storage.stat(f"{folder}/{name}"):
                if entry.size != self.manifest["files"][name][0]:
                    raise DamagedResultError(_altered(f"{self.path}/{name}"))
                return entry.path
        raise DamagedResultError(f"{self.path}/{name} is missing, so the result is damaged.")

    def read(self, name: str) -> bytes:
        return _checked(self.storage.read(self.locate(name)), self.manifest["files"][name], f"{self.path}/{name}")

    def table(self, table: str) -> pa.Table:
        return pa.concat_tables(
            [parquet_table(self.read(name)) for name in self.files(table)], promote_options="default"
        )

    def parts(self, engine: Engine, *tables: str) -> Parts[pa.Table]:
        """One part for each file, in order, read where the work is done."""
        names = [name for table in tables for name in self.files(table)]
        seals = {name.rpartition("/")[2]: (self.manifest["files"][name], f"{self.path}/{name}") for name in names}
        return engine.read_files(list(map(self.locate, names)), in_order=True).map(_checked_table, seals)

    def check(self, engine: Engine, table: str = "") -> None:
        with engine.working():
            self.parts(engine, table).collect(len)

    def frame(self, engine: Engine, table: str) -> Any:
        """A table as a Spark DataFrame."""
        self.check(engine, table)
        # Release 0.1 stored these in an encoding, BYTE_STREAM_SPLIT, that Spark 3.5 cannot read.
        needs_arrow = (self.kind, table) == ("packed", "nodes") and self.manifest["graphsumm"].startswith("0.1.")
        return engine.frame_of_parquet([self.locate(name) for name in self.files(table)], needs_arrow)

    def labels(self, engine: Engine) -> Labels:
        ranges = self.parts(engine, "nodes").map(_label_range)
        return Labels(ranges, self.nodes, any(ranges.collect(lambda part: is_text(part.labels))))

    def node_vector(self, engine: Engine, column: str) -> Array:
        """One column of the nodes, read in the partitions so that the labels stay there."""
        return gather(
            np.empty(self.nodes, _NODE_TYPES.get(column, np.int32)), self.parts(engine, "nodes"), _with_ids, column
        )

    @property
    def size(self) -> int:
        return sum(size for size, _ in self.manifest["files"].values())


def labels_in(nodes: pa.Table) -> pa.Array:
    return nodes["label"].cast(label_type(is_text(nodes["label"]))).combine_chunks()


def _label_range(nodes: pa.Table) -> LabelRange:
    return LabelRange(nodes["id"][0].as_py() if len(nodes) else 0, labels_in(nodes))


def _with_ids(nodes: pa.Table, column: str) -> Sparse:
    return np.array(nodes["id"]), np.array(nodes[column])


def _altered(path: str) -> str:
    return f"{path} does not match its checksum, so the result is damaged."


def _checked(data: bytes, expected: list[int], path: str) -> bytes:
    if seal(data) != expected:
        raise DamagedResultError(_altered(path))
    return data


def _checked_table(file: tuple[str, bytes], seals: dict[str, tuple[list[int], str]]) -> pa.Table:
    return parquet_table(_checked(file[1], *seals[file[0]]))


def find_stored(storage: Storage, path: str) -> Stored | None:
    """The result in a folder, or None if it has no manifest."""
    path = path.rstrip("/") or "/"
    for run in storage.children(f"{path}/{WORK_FOLDER}"):
        staged = f"{run.path}/{MANIFEST}"
        with suppress(DamagedResultError, FileNotFoundError):  # half written, so never committed
            if run.is_folder and storage.stat(staged):
                return Stored(storage, path, parse_manifest(storage.read(staged), staged), run.path)
    folder, manifest = storage.stat(path), f"{path}/{MANIFEST}"
    if not folder or not folder.is_folder or not storage.stat(manifest):
        return None
    return Stored(storage, path, parse_manifest(storage.read(manifest), manifest))


def open_stored(storage: Storage, path: str) -> Stored:
    stored = find_stored(storage, path)
    if stored is None:
        entry = storage.stat(path)
        reason = f"is not a finished result: it has no {MANIFEST}" if entry else "does not exist"
        if entry and not entry.is_folder:
            reason = "is a file, and a result is a folder. Make one from it first, such as with summarize"
        raise InputError(f"{path} {reason}.")
    for name in stored.files():
        stored.locate(name)
    return stored

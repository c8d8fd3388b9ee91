"""Reading a result's folder. Every file is checked against the manifest before it is believed."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.filesystem import Storage, failing_in_words, is_remote
from graphsumm_core.engines.parquet import parquet_table
from graphsumm_core.errors import DamagedResultError, InputError, ReplacedResultError
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import is_text, label_type
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.vectors import Sparse, gather
from graphsumm_core.storage.manifest import (
    KINDS_WITH_EDGES,
    MANIFEST,
    TABLES,
    WEIGHT_TABLE,
    WHOLE_CHECKSUM,
    WORK_FOLDER,
    Manifest,
    parse_manifest,
    seal,
)

_NODE_TYPES = {"pagerank": float, "restart": float, "loop": bool}
_ROW_FIGURES = {"nodes": "nodes", "superedges": "superedges", "corrections": "corrections", "blocks": "nonempty_blocks"}
"""By table, the manifest's figure that counts its rows."""
LOOKS = 4
"""How often a reader looks at a folder, since a writer may commit in the middle of one look."""


@dataclass
class Stored:
    """One result, and not whatever its folder holds later: no two runs give their files the same names."""

    storage: Storage
    path: str
    """As the user gave it, for messages."""
    manifest: Manifest
    staging: str | None = None
    """Set if the writer was stopped after its commit, while moving files into place."""
    location: str = ""
    """The folder as a URI, which stays true when the working folder changes."""

    def __post_init__(self) -> None:
        self.location = self.location or self.storage.uri(self.path)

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
        if self.weight_kind and self.kind in KINDS_WITH_EDGES:
            return (*TABLES[self.kind], WEIGHT_TABLE)
        return TABLES[self.kind]

    @property
    def finished(self) -> float:
        """When it was committed, in seconds since 1970. A manifest that does not say is as old as its file."""
        if "finished" in self.manifest:
            return float(self.manifest["finished"])
        file = self.storage.stat(f"{self.staging or self.location}/{MANIFEST}")
        return file.modified if file else 0.0

    def files(self, table: str = "") -> list[str]:
        return [name for name in self.manifest["files"] if name.startswith(table)]

    def locate(self, name: str) -> str:
        for folder in filter(None, [self.staging, self.location]):
            if entry := self.storage.stat(f"{folder}/{name}"):
                if entry.size != self.manifest["files"][name][0]:
                    raise DamagedResultError(_altered(f"{self.path}/{name}"))
                return entry.path
        self._check_still_there()
        raise DamagedResultError(f"{self.path}/{name} is missing, so the result is damaged.")

    def read(self, name: str) -> bytes:
        with failing_in_words():
            try:
                data = self.storage.read(self.locate(name))
            except FileNotFoundError:  # a writer has moved or deleted it since it was located
                data = self.storage.read(self.locate(name))
        return _checked(data, self.manifest["files"][name], f"{self.path}/{name}")

    def reopened(self, storage: Storage) -> "Stored":
        """This very result, through another engine's storage."""
        now = find_stored(storage, self.location)
        if now is None:
            raise DamagedResultError(f"The result in {self.path} has been deleted or moved since it was opened.")
        if now.manifest["files"] != self.manifest["files"]:
            raise self._replaced()
        now.path = self.path
        now.check_files()
        return now

    def check_files(self) -> None:
        """Every table is listed, and every listed file is there with its size."""
        for table in self.tables:
            if not self.files(table):
                raise DamagedResultError(f"{self.path} lacks its table {table}, so the result is damaged.")
        for name in self.files():
            self.locate(name)
        is_unproved = WHOLE_CHECKSUM not in self.manifest and self.manifest["engine"] == "spark"
        if is_unproved and not is_remote(self.location):
            self._check_rows()

    def _check_rows(self) -> None:
        """Before version 0.3, a commit listed only the parts that had reached the driver's own disk."""
        figures = self.metrics | {"nodes": self.nodes}
        for table in self.tables:
            if table in _ROW_FIGURES:
                found, expected = sum(map(self._rows_in, self.files(table))), figures[_ROW_FIGURES[table]]
                if found != expected:
                    raise DamagedResultError(
                        f"{self.path}/{table} has {found:,} of its {expected:,} rows, so the result is damaged."
                    )

    def _rows_in(self, name: str) -> int:
        with self.storage.open(self.locate(name)) as file:
            try:
                return int(pq.read_metadata(file).num_rows)
            except (pa.ArrowException, OSError):
                raise DamagedResultError(_altered(f"{self.path}/{name}")) from None

    def _check_still_there(self) -> None:
        with suppress(InputError):
            now = find_stored(self.storage, self.location)
            if now and now.manifest["files"] != self.manifest["files"]:
                raise self._replaced()

    def _diagnose(self, name: str, located: str) -> None:
        """Say why a task did not find a file where it had been located."""
        if self.locate(name) != located:
            raise ReplacedResultError(f"{self.path} was being replaced while it was read. Try again.")

    def _replaced(self) -> ReplacedResultError:
        return ReplacedResultError(
            f"The result in {self.path} has been replaced since it was opened. Open it again to use the new one."
        )

    def table(self, table: str) -> pa.Table:
        return pa.concat_tables(
            [parquet_table(self.read(name)) for name in self.files(table)], promote_options="default"
        )

    def parts(self, engine: Engine, *tables: str) -> Parts[pa.Table]:
        """One part for each file, in order, read where the work is done."""
        names = [name for table in tables for name in self.files(table)]
        seals = {name.rpartition("/")[2]: (self.manifest["files"][name], f"{self.path}/{name}") for name in names}
        paths = [self.locate(name) for name in names]
        for name, path in zip(names, paths, strict=True):
            engine.diagnoses[name] = partial(self._diagnose, name, path)
        return engine.read_files(paths, in_order=True).map(_checked_table, seals)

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

    def has_text_labels(self) -> bool:
        return is_text(parquet_table(self.read(self.files("nodes")[0]))["label"])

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
    folder = storage.stat(path)
    if not folder or not folder.is_folder:
        return None
    for _ in range(LOOKS - 1):
        with suppress(DamagedResultError, FileNotFoundError):
            if stored := _look(storage, path):
                return stored
    return _look(storage, path)


def _look(storage: Storage, path: str) -> Stored | None:
    for run in storage.children(f"{path}/{WORK_FOLDER}"):
        staged = f"{run.path}/{MANIFEST}"
        with suppress(DamagedResultError, FileNotFoundError):  # half written, so never committed
            if run.is_folder and storage.stat(staged):
                return Stored(storage, path, parse_manifest(storage.read(staged), staged), storage.uri(run.path))
    manifest = f"{path}/{MANIFEST}"
    return Stored(storage, path, parse_manifest(storage.read(manifest), manifest)) if storage.stat(manifest) else None


def open_stored(storage: Storage, path: str) -> Stored:
    """The result in a folder, with all its files there."""
    for _ in range(LOOKS - 1):
        with suppress(ReplacedResultError):
            return _opened(storage, path)
    return _opened(storage, path)


def _opened(storage: Storage, path: str) -> Stored:
    stored = find_stored(storage, path)
    if stored is None:
        entry = storage.stat(path)
        reason = f"is not a finished result: it has no {MANIFEST}" if entry else "does not exist"
        if entry and not entry.is_folder:
            reason = "is a file, and a result is a folder. Make one from it first, such as with summarize"
        raise InputError(f"{path} {reason}.")
    stored.check_files()
    return stored

"""Store a draft: its tables, then its manifest."""

from functools import partial
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.proof import check_rows
from graphsumm_core.errors import GraphsummError
from graphsumm_core.graph.table import Table
from graphsumm_core.storage.manifest import Manifest, format_version_for, seal
from graphsumm_core.storage.writer import Writer


def essentials_of(draft: Draft, kind: str, parameters: dict[str, Any], files: dict[str, list[int]]) -> Manifest:
    """The keys of the manifest that say what the result is."""
    weights, parameters, metrics = draft.weights, parameters | draft.settled, dict(draft.metrics)
    if draft.keys is not None:
        metrics["keys"] = {"count": len(draft.keys)}
    if weights:
        parameters["weights"] = weights.kind
        metrics["weights"] = {"magnitude": weights.magnitude, "has_negatives": weights.has_negatives}
        metrics["total_weight"] = weights.total
    return {
        "format_version": format_version_for(kind, bool(weights), parameters.get("method")),
        "kind": kind,
        "directed": draft.subject.directed,
        "nodes": draft.subject.nodes,
        "edges": draft.subject.edges,
        "parameters": parameters,
        "metrics": metrics,
        "files": files,
    }


def write_tables(
    tables: dict[str, Table], smallest: tuple[str, ...], writer: Writer, engine: Engine
) -> dict[str, list[int]]:
    """Returns the size and checksum of each file. The one job that reads the files for those also counts their rows.

    The tables named in `smallest` get the encoding that is slower to write.
    """
    folders = {name: f"{writer.staging}/{name}" for name in tables}

    def write(name: str) -> int:
        file_format = "smallest" if name in smallest else "parquet"
        return engine.write_unproved(tables[name].parts, tables[name].schema, folders[name], file_format)

    reported = dict(zip(tables, engine.run_steps([partial(write, name) for name in tables]), strict=True))
    listed = {name: engine.storage.walk(folder) for name, folder in folders.items()}
    for name, files in listed.items():
        if not files:
            check_rows(f"{writer.path}/{name}", 0, 0, reported[name])
    paths = [file.path for files in listed.values() for file in files]
    found = {file.name: file for file in engine.read_files(paths).collect(_inspected)}
    for name, files in listed.items():
        check_rows(f"{writer.path}/{name}", len(files), sum(found[file.name].rows for file in files), reported[name])
    return {f"{name}/{file.name}": found[file.name].seal for name, files in listed.items() for file in files}


class _WrittenFile(NamedTuple):
    name: str
    seal: list[int]
    rows: int


def _inspected(file: tuple[str, bytes]) -> _WrittenFile:
    name, data = file
    try:
        rows = pq.read_metadata(pa.BufferReader(data)).num_rows
    except (pa.ArrowException, OSError):
        raise GraphsummError(f"{name} was not written whole, so nothing was committed.") from None
    return _WrittenFile(name, seal(data), rows)

"""Store a draft: its tables, then its manifest."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.algorithms.weight_chunks import weight_table
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.proof import check_rows
from graphsumm_core.errors import GraphsummError
from graphsumm_core.graph.label_parts import LabelRange
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.graph.weights import Weights
from graphsumm_core.storage.manifest import (
    FORMAT_VERSION,
    KEY,
    KINDS_WITH_EDGES,
    UNWEIGHTED_VERSION,
    WEIGHT_TABLE,
    Manifest,
    seal,
)
from graphsumm_core.storage.writer import Writer


def stage_draft(draft: Draft, parameters: dict[str, Any], writer: Writer, engine: Engine) -> Manifest:
    """Write the tables, and return the manifest's essentials."""
    columns = {name: pa.from_numpy_dtype(vector.dtype) for name, vector in draft.node_columns.items()}
    if draft.kind == "summary":
        columns[KEY] = pa.int64()
    schema = pa.schema({"id": pa.int32(), "label": pa.string() if draft.labels.is_text else pa.int64(), **columns})
    nodes = Table(draft.labels.parts.map(_node_table, draft.node_columns), schema)
    if KEY in columns:
        nodes = Table(nodes.parts.map(_with_keys, draft.keys and draft.keys.by_supernode), schema)
    tables, weights = {"nodes": nodes, **draft.tables}, draft.weights
    if weights and draft.kind in KINDS_WITH_EDGES:
        tables[WEIGHT_TABLE] = weight_table(weights)
    files = _write_tables(tables, draft.kind, writer, engine)
    metrics = draft.metrics | ({"keys": {"unused": draft.keys.unused}} if draft.keys else {})
    return {
        "format_version": FORMAT_VERSION if weights else UNWEIGHTED_VERSION,
        "kind": draft.kind,
        "directed": draft.subject.directed,
        "nodes": draft.subject.nodes,
        "edges": draft.subject.edges,
        "parameters": parameters | draft.settled | ({"weights": weights.kind} if weights else {}),
        "metrics": metrics | ({"weights": _totals(weights), "total_weight": weights.total} if weights else {}),
        "files": files,
    }


def _write_tables(tables: dict[str, Table], kind: str, writer: Writer, engine: Engine) -> dict[str, list[int]]:
    """Returns the seal of each file. The one job that reads the files for those also counts their rows."""
    reported, listed = {}, {}
    for name, table in tables.items():
        file_format = "smallest" if (kind, name) == ("packed", "nodes") else "parquet"
        reported[name] = engine.write_unproved(table.parts, table.schema, f"{writer.staging}/{name}", file_format)
        listed[name] = engine.storage.walk(f"{writer.staging}/{name}")
        if not listed[name]:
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


def _totals(weights: Weights) -> dict[str, Any]:
    return {"magnitude": weights.magnitude, "has_negatives": weights.has_negatives}


def _node_table(part: LabelRange, columns: dict[str, Array]) -> pa.Table:
    own = {name: vector[part.first : part.first + len(part.labels)] for name, vector in columns.items()}
    return pa.table({"id": part.ids, "label": part.labels, **own})


def _with_keys(nodes: pa.Table, keys: Array | None) -> pa.Table:
    supernode = column(nodes, "supernode")
    return with_column(nodes, KEY, supernode.astype(np.int64) if keys is None else keys[supernode])

"""The nodes of a batch, from whatever the caller has them in, as a table of text in parts."""

from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import InputError
from graphsumm_core.formats.objects import library_of
from graphsumm_core.formats.tables import ids_in
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.table import Table

ROWS_PER_PART = 10_000
"""A part travels inside its task, whose size Spark limits."""


def batch_table(engine: Engine, nodes: Any, names: list[str]) -> Table:
    """With the columns `names`, and each row's `place`. A DataFrame has no order, so there that is 0."""
    schema = pa.schema({**dict.fromkeys(names, TEXT), "place": pa.int64()})
    if library_of(nodes) == "pyspark":
        _check_width(len(nodes.columns), names)
        batches = engine.read_frame(nodes, nodes.columns[: len(names)])
        return Table(batches.map(lambda batch: _as_text(batch.table, schema)), schema)
    columns = [[str(label).encode(errors="replace") for label in labels] for labels in _columns(nodes, names)]
    places = range(len(columns[0]))
    pieces = [slice(first, first + ROWS_PER_PART) for first in places[::ROWS_PER_PART]]
    return Table(
        engine.spread([pa.table([c[own] for c in (*columns, places)], schema=schema) for own in pieces]), schema
    )


def _as_text(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    if any(column.null_count for column in rows.columns):
        raise InputError("A node in the DataFrame is null.")
    labels = [ids_in(rows[field.name].combine_chunks(), field).end.labels.cast(TEXT) for field in rows.schema]
    return pa.table([*labels, np.zeros(len(rows), np.int64)], schema=schema)


def _columns(nodes: Any, names: list[str]) -> list[list[Any]]:
    if isinstance(nodes, pa.Table):
        _check_width(nodes.num_columns, names)
        return [column.to_pylist() for column in nodes.columns[: len(names)]]
    if library_of(nodes) == "pandas" and hasattr(nodes, "columns"):
        _check_width(len(nodes.columns), names)
        return [nodes.iloc[:, k].tolist() for k in range(len(names))]
    if isinstance(nodes, str | bytes) or not hasattr(nodes, "__iter__"):
        raise InputError(f"A batch is a list, an array or a table of nodes, not {nodes!r}.")
    rows = nodes.to_pylist() if library_of(nodes) == "pyarrow" else list(nodes)
    if len(names) == 1:
        return [rows]
    if any(isinstance(row, str) or not hasattr(row, "__len__") or len(row) != len(names) for row in rows):
        raise InputError("This question takes pairs of nodes.")
    return [[row[k] for row in rows] for k in range(len(names))]


def _check_width(columns: int, names: list[str]) -> None:
    if columns < len(names):
        raise InputError(f"This question takes {len(names)} column(s) of nodes, and the table has {columns}.")

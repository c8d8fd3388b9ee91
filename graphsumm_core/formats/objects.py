"""Graphs that a program already holds: Spark DataFrames, GraphFrames, pandas, Arrow, scipy and networkx."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.inputs import Batch
from graphsumm_core.errors import InputError
from graphsumm_core.formats.columns import (
    columns_to_read,
    describe_columns,
    id_spaces_differ,
    wants_own_weights,
    weight_name,
)
from graphsumm_core.formats.documents import has_weights, weights_of_networkx
from graphsumm_core.formats.layout import Declared, Sheet
from graphsumm_core.formats.opened import Opened, Parsed
from graphsumm_core.formats.readers.matrix import cells_of, matrix_weights
from graphsumm_core.formats.tables import parse_batch
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.options.values import plain
from graphsumm_core.paths import TABLE_PREFIX

BATCH_BYTES = 4 << 20
"""A batch travels inside its task, whose size Spark limits."""
SPARK_LIBRARIES = ("pyspark", "graphframes")
_COLUMNS = ["src", "dst", "weight"]


def library_of(source: Any) -> str | None:
    """Tell by the class's module, so that no library is imported merely to be ruled out."""
    modules = {cls.__module__.partition(".")[0] for cls in type(source).__mro__}
    known = ("graphframes", "pyspark", "networkx", "scipy", "pandas", "pyarrow")
    return next((library for library in known if library in modules), None)


def open_object(engine: Engine, source: Any, options: ReadOptions) -> Opened:
    library = library_of(source)
    if library == "graphframes":
        names = ["src", "dst", *(name for name in source.edges.columns if name not in ("src", "dst"))]
        chosen = columns_to_read(names, len(names), replace(options, columns=None), "The GraphFrame")
        edges = engine.read_frame(source.edges, [names[c] for c in chosen])
        opened = Opened("a GraphFrame", Declared(True), Sheet.of([], names, chosen))
        return _parsing(edges.union(engine.read_frame(source.vertices, ["id"])), opened)
    if library == "networkx":
        declared = Declared(source.is_directed(), is_typed=True, has_weights=has_weights(source))
        return _parsing(
            _spread(engine, _networkx_tables(source, weight_name(options))), Opened("a networkx graph", declared)
        )
    if library == "scipy":
        tables, declared = _matrix_tables(source, options)
        return _parsing(_spread(engine, tables), Opened("a sparse matrix", declared))
    if not hasattr(source, "columns") or library is None:
        raise InputError(
            f"Cannot read edges from a {type(source).__name__}. Pass a path, a Spark DataFrame, a GraphFrame, "
            "a pandas or Arrow table, a scipy sparse matrix or a networkx graph."
        )
    names = [str(name) for name in (source.column_names if library == "pyarrow" else source.columns)]
    chosen = columns_to_read(names, len(names), options, "The table")
    description = f"a {library} table, {describe_columns([names[c] for c in chosen], len(names))}"
    opened = Opened(description, Declared(two_sides=id_spaces_differ(names)), Sheet.of([], names, chosen))
    if library == "pyspark":
        return _parsing(engine.read_frame(source, [names[c] for c in chosen]), opened)
    columns = [source.column(c) if library == "pyarrow" else _arrow_column(source.iloc[:, c]) for c in chosen]
    return _parsing(_spread(engine, [pa.table(columns, _COLUMNS[: len(columns)])]), opened)


def open_nodes(engine: Engine, source: Any) -> Parsed:
    """The labels in a list or an array, or in the first column of a table."""
    if isinstance(source, str):
        source = engine.frame_of_table(source.removeprefix(TABLE_PREFIX))
    library = library_of(source)
    if hasattr(source, "columns") and not len(source.columns):
        raise InputError("The table of node_list has no column.")
    if library == "pyspark":
        return engine.read_frame(source, source.columns[:1]).map(parse_batch)
    if library == "pandas":
        labels = _arrow_column(source.iloc[:, 0] if source.ndim == 2 else source)
    elif library == "pyarrow":
        labels = source.column(0) if hasattr(source, "columns") else source
    elif isinstance(source, Iterable):
        labels = _arrow_list(plain(list(source)))
    else:
        raise InputError(f"node_list must be a path, or a list or table of labels, not a {type(source).__name__}.")
    return _spread(engine, [pa.table({"id": labels})]).map(parse_batch)


def _arrow_list(labels: list[Any]) -> pa.Array:
    try:
        return pa.array(labels)
    except (pa.ArrowException, OverflowError):
        return pa.array(map(str, labels), pa.string())


def _parsing(batches: Parts[Batch], opened: Opened) -> Opened:
    return opened._replace(parse=lambda _: batches.map(parse_batch))


def _spread(engine: Engine, tables: list[pa.Table]) -> Parts[Batch]:
    batches = []
    for number, table in enumerate(tables):
        rows = max(BATCH_BYTES * len(table) // max(table.nbytes, 1), 1)
        batches += [Batch("The table", (number, k), _copy(table.slice(k, rows))) for k in range(0, len(table), rows)]
    return engine.spread(batches)


def _copy(rows: pa.Table) -> pa.Table:
    """A pickled slice would carry its whole table, and a dictionary all its values."""
    columns = (c.cast(c.type.value_type) if pa.types.is_dictionary(c.type) else c for c in rows.columns)
    return pa.table([pa.concat_arrays(column.chunks) for column in columns], rows.column_names)


def _arrow_column(values: Any) -> pa.Array:
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        return pa.array(values.astype(str).where(values.notna()), from_pandas=True)


def _matrix_tables(matrix: Any, options: ReadOptions) -> tuple[list[pa.Table], Declared]:
    if len(matrix.shape) != 2 or (matrix.shape[0] != matrix.shape[1] and not options.bipartite):
        raise InputError(
            f"An adjacency matrix is square, and this one is {matrix.shape}. For two sides, pass bipartite=True."
        )
    *ends, values = cells_of(matrix)
    columns = [*ends, matrix_weights(values)] if wants_own_weights(options, "The matrix") else ends
    tables = [pa.table(columns, _COLUMNS[: len(columns)]), pa.table({"id": np.arange(matrix.shape[0])})]
    return tables, Declared(True, has_weights=bool((values != 1).any()))


def _networkx_tables(graph: Any, weights: str | None) -> list[pa.Table]:
    nodes = list(graph)
    integers = all(isinstance(node, int | np.integer) and abs(int(node)) < 2**63 for node in nodes)
    labels = pa.array(map(int, nodes), pa.int64()) if integers else pa.array(map(str, nodes), pa.string())
    if len(labels.unique()) < len(nodes):
        raise InputError("Two nodes of the networkx graph print the same, so they would become one.")
    ids = {node: id_ for id_, node in enumerate(nodes)}
    ends = np.array([(ids[u], ids[v]) for u, v in graph.edges()], np.int64).reshape(-1, 2)
    columns = [labels.take(end) for end in ends.T] + ([weights_of_networkx(graph, weights)] if weights else [])
    return [pa.table(columns, _COLUMNS[: len(columns)]), pa.table({"id": labels})]

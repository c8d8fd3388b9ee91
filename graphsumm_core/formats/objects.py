"""Graphs that a program already holds: Spark DataFrames, GraphFrames, pandas, Arrow, scipy and networkx."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.inputs import UUID_FIELD, Batch, is_uuid
from graphsumm_core.errors import InputError
from graphsumm_core.formats.documents import has_weights, weights_of_networkx
from graphsumm_core.formats.ends.columns import (
    chosen_sheet,
    columns_to_read,
    describe_sheet,
    wants_own_weights,
    weight_name,
)
from graphsumm_core.formats.ends.names import id_spaces_differ
from graphsumm_core.formats.ends.profile import PROFILED_ROWS
from graphsumm_core.formats.layout import Declared, Sheet
from graphsumm_core.formats.opened import Opened, Parsed
from graphsumm_core.formats.pandas_tables import (
    arrow_column,
    as_matrix,
    chosen_from_pandas,
    tables_of_matrix,
    with_ends_as_columns,
)
from graphsumm_core.formats.readers.matrix import cells_of, matrix_weights
from graphsumm_core.formats.tables import in_one_piece, parse_batch, sheet_of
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


def session_of(frame: Any) -> Any:
    if library_of(frame) == "graphframes":
        frame = frame.edges
    if not hasattr(frame, "sparkSession"):
        raise InputError(f"Cannot read a {type(frame).__name__} of pyspark. Pass a DataFrame of pyspark.sql.")
    return frame.sparkSession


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
        return _parsing(spread_tables(engine, _networkx_tables(source, options)), Opened("a networkx graph", declared))
    if library == "scipy":
        tables, declared = _matrix_tables(source, options)
        return _parsing(spread_tables(engine, tables), Opened("a sparse matrix", declared))
    if library == "pandas" and (matrix := as_matrix(source, options)) is not None:
        tables, declared = tables_of_matrix(matrix, options)
        return _parsing(spread_tables(engine, tables), Opened("a pandas table, as an adjacency matrix", declared))
    if library == "pandas":
        source = with_ends_as_columns(source, options)
    if library is None or not hasattr(source, "columns"):
        raise InputError(
            f"Cannot read edges from a {type(source).__name__}. Pass a path, a Spark DataFrame, a GraphFrame, "
            "a pandas table, an Arrow table or stream, a scipy sparse matrix or a networkx graph."
        )
    if library == "pyspark":
        sheet, batches = _read_spark_table(engine, source, options)
    else:
        sheet, table = chosen_from_pandas(source, options) if library == "pandas" else _chosen_from(source, options)
        batches = spread_tables(engine, [table])
    declared = Declared(two_sides=id_spaces_differ(sheet.names))
    return _parsing(batches, Opened(f"a {library} table, {describe_sheet(sheet)}", declared, sheet))


def as_table_if_stream(source: Any) -> Any:
    """Any other library's table, such as polars' or DuckDB's. A stream can be read only once."""
    library = library_of(source)
    is_known_table = library is not None and (library != "pyarrow" or isinstance(source, pa.Table))
    if is_known_table or not hasattr(type(source), "__arrow_c_stream__"):
        return source
    try:
        return pa.RecordBatchReader.from_stream(source).read_all()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"Cannot read a table from this {type(source).__name__}: {error}") from None


def _chosen_from(table: pa.Table, options: ReadOptions) -> tuple[Sheet, pa.Table]:
    sheet = sheet_of(table, options, "The table")
    return sheet, table.select(sheet.read)


def _read_spark_table(engine: Engine, frame: Any, options: ReadOptions) -> tuple[Sheet, Parts[Batch]]:
    names, frame = list(frame.columns), with_places_as_names(frame)
    sheet = chosen_sheet(names, lambda: engine.first_rows(frame, PROFILED_ROWS), options, "The table")
    return sheet, engine.read_frame(frame, [f"c{at}" for at in sheet.read])


def with_places_as_names(frame: Any) -> Any:
    """A join can leave two columns of one name."""
    return frame.toDF(*(f"c{at}" for at in range(len(frame.columns))))


def open_nodes(engine: Engine, source: Any) -> Parsed:
    """The labels in a list or an array, or in the first column of a table."""
    if isinstance(source, str):
        source = engine.frame_of_table(source.removeprefix(TABLE_PREFIX))
    if hasattr(type(source), "columns"):
        source = as_table_if_stream(source)
    library = library_of(source)
    if hasattr(source, "columns") and not len(source.columns):
        raise InputError("The table of node_list has no column.")
    if library == "pyspark":
        return engine.read_frame(with_places_as_names(source), ["c0"]).map(parse_batch)
    if library == "pandas":
        labels = arrow_column(source.iloc[:, 0] if source.ndim == 2 else source)
    elif library == "pyarrow":
        labels = source.column(0) if hasattr(source, "columns") else source
    elif isinstance(source, Iterable):
        labels = _arrow_list(plain(list(source)))
    else:
        raise InputError(f"node_list must be a path, or a list or table of labels, not a {type(source).__name__}.")
    return spread_tables(engine, [pa.table({"id": labels})]).map(parse_batch)


def _arrow_list(labels: list[Any]) -> pa.Array:
    try:
        return pa.array(labels)
    except (pa.ArrowException, OverflowError):
        return pa.array(map(str, labels), pa.string())


def _parsing(batches: Parts[Batch], opened: Opened) -> Opened:
    return opened._replace(parse=lambda _: batches.map(parse_batch))


def spread_tables(engine: Engine, tables: list[pa.Table]) -> Parts[Batch]:
    batches = []
    for number, table in enumerate(tables):
        rows = max(BATCH_BYTES * len(table) // max(table.nbytes, 1), 1)
        batches += [Batch("The table", (number, k), _copy(table.slice(k, rows))) for k in range(0, len(table), rows)]
    return engine.spread(batches)


def _copy(rows: pa.Table) -> pa.Table:
    """A pickled slice would carry its whole table, and a dictionary all its values."""
    columns = [pa.concat_arrays([in_one_piece(column)]) for column in rows.columns]
    names = [*_COLUMNS, *map(str, range(len(_COLUMNS), len(columns)))]
    fields = [
        pa.field(name, column.type, metadata=UUID_FIELD if is_uuid(rows.field(at)) else None)
        for at, (name, column) in enumerate(zip(names, columns, strict=False))
    ]
    return pa.table(columns, schema=pa.schema(fields))


def _matrix_tables(matrix: Any, options: ReadOptions) -> tuple[list[pa.Table], Declared]:
    if len(matrix.shape) != 2 or (matrix.shape[0] != matrix.shape[1] and not options.bipartite):
        raise InputError(
            f"An adjacency matrix is square, and this one is {matrix.shape}. For two sides, pass bipartite=True."
        )
    *ends, values = cells_of(matrix)
    columns = [*ends, matrix_weights(values)] if wants_own_weights(options, "The matrix") else ends
    tables = [pa.table(columns, _COLUMNS[: len(columns)]), pa.table({"id": np.arange(matrix.shape[0])})]
    return tables, Declared(True, has_weights=bool((values != 1).any()))


def _networkx_tables(graph: Any, options: ReadOptions) -> list[pa.Table]:
    nodes, weights = list(graph), weight_name(options)
    lacking = [(u, v) for u, v, weight in graph.edges(data=weights) if weight is None] if weights else []
    if 0 < len(lacking) < graph.number_of_edges() and not options.skip_bad_rows:
        raise InputError(
            f"{len(lacking):,} of the networkx graph's {graph.number_of_edges():,} edges have no attribute "
            f"{weights!r}, such as {lacking[0]!r}. Give them one, or leave them out with `skip_bad_rows=True`."
        )
    integers = all(isinstance(node, int | np.integer) and abs(int(node)) < 2**63 for node in nodes)
    labels = pa.array(map(int, nodes), pa.int64()) if integers else pa.array(map(str, nodes), pa.string())
    if len(labels.unique()) < len(nodes):
        raise InputError("Two nodes of the networkx graph print the same, so they would become one.")
    ids = {node: id_ for id_, node in enumerate(nodes)}
    ends = np.array([(ids[u], ids[v]) for u, v in graph.edges()], np.int64).reshape(-1, 2)
    columns = [labels.take(end) for end in ends.T] + ([weights_of_networkx(graph, weights)] if weights else [])
    return [pa.table(columns, _COLUMNS[: len(columns)]), pa.table({"id": labels})]

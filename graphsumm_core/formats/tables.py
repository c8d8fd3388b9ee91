"""Typed columns, from Parquet, ORC, Spark and in-memory tables."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.engines.inputs import LONGEST_FIELD, Batch
from graphsumm_core.errors import InputError
from graphsumm_core.formats.ends.columns import chosen_sheet
from graphsumm_core.formats.ends.profile import PROFILED_ROWS
from graphsumm_core.formats.ids import as_hex, coded, ids_in, is_binary
from graphsumm_core.formats.layout import BAD_ROWS_SHOWN, Report, Sheet
from graphsumm_core.formats.reports import described
from graphsumm_core.formats.shapes import TextRows
from graphsumm_core.formats.weights import BAD_WEIGHT, parse_weights
from graphsumm_core.graph.chunks import NO_EDGES, Chunk, chunk_of_ends
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.options.reading import ReadOptions


def parse_batch(batch: Batch) -> tuple[Chunk, Report]:
    report = Report(batch.name, batch.position, failure=batch.failure)
    return (NO_EDGES, report) if batch.failure else described(chunk_of_table(batch.table, report), report)


def chunk_of_table(table: pa.Table, report: Report) -> Chunk:
    """Its columns are the source, the target and any weights, or else the nodes alone. Faults go into the report."""
    report.lines, report.unit = len(table), "row"
    columns = [in_one_piece(column) for column in table.columns]
    try:
        weights = [parse_weights(column, report) for column in columns[2:]]
    except (InputError, pa.ArrowException) as error:
        report.failure = f"{report.path}: {error} Choose another column with `weights=`."
        return NO_EDGES
    no_end = np.logical_or.reduce([np.asarray(column.is_null(nan_is_null=True)) for column in columns[:2]])
    is_bad = no_end | np.asarray(weights[0].is_null()) if weights else no_end
    report.bad_rows = int(is_bad.sum())
    report.examples = [
        (int(row) + 1, "has a null endpoint" if no_end[row] else BAD_WEIGHT)
        for row in np.flatnonzero(is_bad)[:BAD_ROWS_SHOWN]
    ]
    if report.bad_rows:
        columns, weights = ([coded(column.filter(~is_bad)) for column in some] for some in (columns[:2], weights))
    try:
        ids = [ids_in(column, field) for column, field in zip(columns[:2], table.schema, strict=False)]
    except (InputError, pa.ArrowException) as error:
        report.failure = f"{report.path}: {error} Choose the endpoints with `columns=`."
        return NO_EDGES
    report.binary_as = ids[0].binary_as, ids[-1].binary_as
    chunk = chunk_of_ends(ids[0].end, ids[-1].end)._replace(weights=np.array(weights[0]) if weights else None)
    return chunk if len(ids) == 2 else chunk.without_edges()


def in_one_piece(column: pa.ChunkedArray) -> pa.Array:
    """A dictionary stays one, with only the values in use."""
    pieces = [coded(piece) for piece in column.chunks] or [pa.array([], pa.int64())]
    return pieces[0] if len(pieces) == 1 else pa.concat_arrays(pa.chunked_array(pieces).unify_dictionaries().chunks)


def sheet_of(table: pa.Table, options: ReadOptions, where: str) -> Sheet:
    return chosen_sheet(table.column_names, lambda: as_text_rows(table[:PROFILED_ROWS]), options, where)


def as_text_rows(table: pa.Table) -> TextRows:
    """For a sample. A null is empty, and so is a value that cannot be a label, such as a list."""
    return [list(row) for row in zip(*(_as_fields(in_one_piece(column)) for column in table.columns), strict=True)]


def _as_fields(column: pa.Array) -> list[str]:
    if pa.types.is_dictionary(column.type):
        fields = _as_fields(column.dictionary)
        return ["" if code is None else fields[code] for code in column.indices.to_pylist()]
    try:
        text = as_hex(column) if is_binary(column.type) else column.cast(TEXT)
    except pa.ArrowException:
        return [""] * len(column)
    return [field or "" for field in pc.utf8_slice_codeunits(text, 0, LONGEST_FIELD).to_pylist()]

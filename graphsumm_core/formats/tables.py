"""From a table's columns to edges. Text, JSON, Parquet, ORC, Spark and in-memory tables all come through here."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.engines.inputs import LONGEST_FIELD, Batch
from graphsumm_core.engines.table_reading import flattened
from graphsumm_core.errors import InputError
from graphsumm_core.formats.ids import as_hex, coded, ids_in, is_binary
from graphsumm_core.formats.layout import BAD_ROWS_SHOWN, Declared, Report, Sheet
from graphsumm_core.formats.partitions import folder_values
from graphsumm_core.formats.reports import described
from graphsumm_core.formats.rules.direction import UNDIRECTED_MARK
from graphsumm_core.formats.rules.ends import chosen_sheet
from graphsumm_core.formats.rules.names import id_spaces_differ
from graphsumm_core.formats.rules.values import NEITHER_END
from graphsumm_core.formats.sample import SAMPLE_ROWS
from graphsumm_core.formats.shapes import TextRows
from graphsumm_core.formats.weights import BAD_WEIGHT, parse_weights
from graphsumm_core.graph.chunks import NO_EDGES, Chunk, chunk_of_ends
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.table import ENDS
from graphsumm_core.options.reading import DecimalMark, ReadOptions

LACKS_AN_END = "has an empty endpoint"


def parse_batch(
    batch: Batch, decimal: DecimalMark | None = None, folder_keys: Sequence[str | None] = ()
) -> tuple[Chunk, Report]:
    report = Report(batch.name, batch.position, failure=batch.failure)
    if batch.failure:
        return NO_EDGES, report
    return described(chunk_of_table(batch.table, report, decimal, folder_keys), report)


def chunk_of_table(
    table: pa.Table, report: Report, decimal: DecimalMark | None, folder_keys: Sequence[str | None] = ()
) -> Chunk:
    """`table` has those of the columns that do not come from folders. Faults go into the report."""
    for place, key in enumerate(folder_keys):
        if key:
            table = table.add_column(place, key, _folder_column(key, report.path, len(table)))
    chunk, faults = chunk_of_columns(table.select(range(len(folder_keys) or table.num_columns)), report, decimal)
    report.lines, report.unit = len(table), "row"
    report.examples = [(row + 1, fault) for row, fault in faults.items()]
    return chunk


def with_folder_columns(columns: list[pa.Array], folder_keys: Sequence[str | None], path: str) -> list[pa.Array]:
    """In place of those columns that have a key."""
    replaced = {at: _folder_column(key, path, len(columns[0])) for at, key in enumerate(folder_keys) if key}
    return [replaced.get(at, column) for at, column in enumerate(columns)]


def _folder_column(key: str, path: str, rows: int) -> pa.Array:
    return pa.repeat(pa.scalar(folder_values(path).get(key), TEXT), rows)


def chunk_of_columns(table: pa.Table, report: Report, decimal: DecimalMark | None) -> tuple[Chunk, dict[int, str]]:
    """The columns are the source, the target and any weights, or else the nodes alone.

    Also returns the faults of the first bad rows, by row. The report counts them all.
    """
    columns = [in_one_piece(column) for column in table.columns]
    try:
        weights = [parse_weights(column, report, decimal) for column in columns[2:]]
    except (InputError, pa.ArrowException) as error:
        report.failure = f"{report.path}: {error} Choose another column with `weights=`, or pass `weights=False`."
        return NO_EDGES, {}
    lacks_source, lacks_target = (np.asarray(end.is_null(nan_is_null=True)) for end in (columns[0], columns[:2][-1]))
    lacks_an_end, lacks_both = lacks_source | lacks_target, lacks_source & lacks_target
    is_left_out = lacks_an_end | np.asarray(weights[0].is_null()) if weights else lacks_an_end
    bad = np.flatnonzero(is_left_out & ~lacks_both)
    report.bad_rows += len(bad)
    report.count(NEITHER_END, int(lacks_both.sum()))
    if is_left_out.any():
        columns, weights = ([coded(one.filter(~is_left_out)) for one in some] for some in (columns[:2], weights))
    try:
        ids = [ids_in(column, field) for column, field in zip(columns[:2], table.schema, strict=False)]
    except (InputError, pa.ArrowException) as error:
        report.failure = f"{report.path}: {error} Choose the endpoints with `columns=`."
        return NO_EDGES, {}
    report.binary_as = ids[0].binary_as, ids[-1].binary_as
    chunk = chunk_of_ends(ids[0].end, ids[-1].end)._replace(weights=np.array(weights[0]) if weights else None)
    faults = {int(row): LACKS_AN_END if lacks_an_end[row] else BAD_WEIGHT for row in bad[:BAD_ROWS_SHOWN]}
    return chunk if len(ids) == 2 else chunk.without_edges(), faults


def in_one_piece(column: pa.ChunkedArray) -> pa.Array:
    """A dictionary stays one, with only the values in use."""
    pieces = [coded(piece) for piece in column.chunks] or [pa.array([], pa.int64())]
    return pieces[0] if len(pieces) == 1 else pa.concat_arrays(pa.chunked_array(pieces).unify_dictionaries().chunks)


def chosen_from(
    table: pa.Table, options: ReadOptions, where: str = "The table", folders: Mapping[str, str | None] | None = None
) -> tuple[Sheet, pa.Table]:
    """Its sheet, and those of its own columns that are read."""
    table = flattened(table)
    sheet = chosen_sheet(as_text_rows(table[:SAMPLE_ROWS]), table.column_names, options, where, folders)
    return sheet, table.select([at for at in sheet.read if at < sheet.own_width])


def declared_by(sheet: Sheet, metadata: object) -> Declared:
    """`metadata` is that of the table's columns, in any form that prints it."""
    has_id_spaces = id_spaces_differ(sheet.names)
    is_marked = UNDIRECTED_MARK in str(metadata) and sheet.end_names == ENDS
    return Declared(False if is_marked else has_id_spaces or None, two_sides=has_id_spaces)


def metadata_of(schema: pa.Schema) -> list[object]:
    return [schema.metadata, *(field.metadata for field in schema)]


def as_text_rows(table: pa.Table) -> TextRows:
    """For a sample. A null is empty, and so is a value that cannot be a label, such as a list."""
    return [list(row) for row in zip(*(_as_fields(in_one_piece(column)) for column in table.columns), strict=True)]


def _as_fields(column: pa.Array) -> list[str]:
    if pa.types.is_dictionary(column.type):
        fields = _as_fields(column.dictionary)
        return ["" if code is None else fields[code] for code in column.indices.to_pylist()]
    try:
        text = column.cast(TEXT)
    except pa.ArrowException:
        text = as_hex(column) if is_binary(column.type) else pa.nulls(len(column), TEXT)
    return [field or "" for field in pc.utf8_slice_codeunits(text, 0, LONGEST_FIELD).to_pylist()]

"""Users' tables about nodes, with a row for each node: a key, and columns such as a name or a department.

Integers, floats and truth values keep their types, and all else becomes text. A text file is all text, so that 007
stays 007. It is parsed whole by one task, since a quoted value may span lines.
"""

import csv
import io
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.filesystem import Entry
from graphsumm_core.engines.inputs import Batch
from graphsumm_core.errors import InputError
from graphsumm_core.formats.files import column_names_of, data_among
from graphsumm_core.formats.ids import coded, ids_in
from graphsumm_core.formats.listing import find_files, find_table
from graphsumm_core.formats.objects import as_table_if_stream, library_of, spread_tables, with_places_as_names
from graphsumm_core.formats.pandas_tables import arrow_column
from graphsumm_core.formats.readers.unread import refuse_if_binary
from graphsumm_core.formats.sample import samples_of
from graphsumm_core.formats.streams import container_of, decompressed, to_utf8, unpacking, wide_encoding
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.table import Table
from graphsumm_core.options.commands import AttributeOptions
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.options.values import check_keys
from graphsumm_core.paths import TABLE_PREFIX, is_path, redacted

SEPARATORS = "\t,;|"
MOST_TEXT_BYTES = 256 << 20
"""Of one file, unpacked."""


class AttributeTable(NamedTuple):
    rows: Table
    """The first column is the key, as text. Then comes any column of names, and then the others."""
    has_names: bool
    title: str
    """For messages."""


class _Opened(NamedTuple):
    names: list[str]
    parts: Parts[pa.Table]
    """With the columns in that order, whatever they are called."""


def open_attributes(engine: Engine, options: AttributeOptions) -> list[AttributeTable]:
    """Each table takes the first of the keys, and the first of the names, that it has."""
    titles = [redacted(given) if isinstance(given, str) else "the table of attributes" for given in options.attributes]
    opened = [_open(engine, given, title) for given, title in zip(options.attributes, titles, strict=True)]
    columns = [name for one in opened for name in one.names]
    check_keys([*options.key, *options.name], columns, "column of the attributes")
    return [_arranged(one, options, title) for one, title in zip(opened, titles, strict=True)]


def _arranged(opened: _Opened, options: AttributeOptions, title: str) -> AttributeTable:
    names = opened.names
    if len(names) < 2:
        raise InputError(f"{title} needs a header, a column of keys, and at least one more column.")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{title} has two columns called {repeated[0]!r}. Its first row must name the columns.")
    key = next((name for name in options.key if name in names), names[0])
    shown = next((name for name in options.name if name in names and name != key), None)
    order = list(dict.fromkeys([key, shown or key, *names]))
    parts = opened.parts.map(_plain_columns, [names.index(name) for name in order], order, title)
    return AttributeTable(
        Table(parts, common_schema(order, parts.collect(lambda rows: rows.schema))), bool(shown), title
    )


def common_schema(names: list[str], schemas: list[pa.Schema]) -> pa.Schema:
    """A column keeps its type if all that have the column agree on it. Otherwise it is text."""
    types = {name: {schema.field(name).type for schema in schemas if name in schema.names} for name in names}
    return pa.schema({name: found.pop() if len(found) == 1 else TEXT for name, found in types.items()})


def _open(engine: Engine, given: Any, title: str) -> _Opened:
    if isinstance(given, str) and not is_path(given):
        given = engine.frame_of_table(given.removeprefix(TABLE_PREFIX))
    elif isinstance(given, str):
        if not (folder := find_table(engine.storage, given)):
            return _open_files(engine, find_files(engine.storage, given), title)
        given = engine.frame_of_folder(folder)
    given = as_table_if_stream(given.vertices if library_of(given) == "graphframes" else given)
    if library_of(given) == "pyspark":
        frame = with_places_as_names(given)
        return _Opened(list(given.columns), engine.read_frame(frame, frame.columns).map(_rows_of))
    if library_of(given) == "pandas" and given.ndim == 2:
        given = given.reset_index() if given.index.name is not None else given
        given = pa.table([arrow_column(values) for _, values in given.items()], list(map(str, given.columns)))
    if not isinstance(given, pa.Table):
        raise InputError(
            f"`attributes=` takes a path, a table, a DataFrame or a GraphFrame, not a {type(given).__name__}."
        )
    return _Opened(given.column_names, spread_tables(engine, [given]).map(_rows_of))


def _open_files(engine: Engine, entries: list[Entry], title: str) -> _Opened:
    files, table_format, _ = data_among(engine.storage, entries)
    if not files:
        raise InputError(f"{title} is empty.")
    if table_format:
        names = column_names_of(engine, files[0], table_format)
        return _Opened(names, engine.read_columns(files, table_format, names).map(_rows_of))
    sample = next(samples_of(engine.storage, files[0], ReadOptions()))
    refuse_if_binary(sample)
    if sample.member:
        raise InputError(f"{title} is an archive. Unpack it, or compress the file alone, as gzip does.")
    header = next((line for line in sample.lines if line), "")
    separator = max(SEPARATORS, key=lambda mark: len(_fields(header, mark)))
    names = _fields(header, separator)
    contents = engine.read_files([engine.storage.absolute(file.path) for file in files])
    return _Opened(names, contents.map(_parsed, names, separator))


def _fields(line: str, separator: str) -> list[str]:
    return [field.strip() for field in next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator), [])]


def _rows_of(batch: Batch) -> pa.Table:
    if batch.failure:
        raise InputError(batch.failure)
    return batch.table


def _parsed(file: tuple[str, bytes], names: list[str], separator: str) -> pa.Table:
    path, data = file
    container = container_of(data[:16])
    with unpacking(path, container):
        data = decompressed(io.BytesIO(data), container).read(MOST_TEXT_BYTES + 1)
    if len(data) > MOST_TEXT_BYTES:
        raise InputError(f"{path} has more than {MOST_TEXT_BYTES >> 20} MiB of text. Save it in parts, or as Parquet.")
    try:
        text, _ = to_utf8(data.decode(wide).encode() if (wide := wide_encoding(data[:4096])) else data, None)
        rows = pyarrow.csv.read_csv(
            pa.BufferReader(text + b"\n"),
            pyarrow.csv.ReadOptions(column_names=[str(at) for at in range(len(names))], use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True, invalid_row_handler=_skip_if_blank),
            pyarrow.csv.ConvertOptions(column_types={str(at): TEXT for at in range(len(names))}),
        )
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8. Save it as UTF-8.") from None
    except pa.ArrowInvalid as error:
        raise InputError(f"{path} cannot be read as a table of attributes: {str(error)[:200]!r}") from None
    rows = pa.table([pc.utf8_trim(values, " ") for values in rows.columns], rows.column_names)
    if [values[0].as_py().strip() for values in rows.columns] != names:
        raise InputError(f"{path} does not start with the header of the other files: {', '.join(names)}.")
    return rows[1:]


def _skip_if_blank(row: pyarrow.csv.InvalidRow) -> str:
    return "error" if row.text.strip() else "skip"


def _plain_columns(rows: pa.Table, places: list[int], names: list[str], title: str) -> pa.Table:
    key, *others = (coded(rows.column(at).combine_chunks()) for at in places)
    try:
        keys = _as_keys(key, rows.field(places[0]))
    except (InputError, pa.ArrowException) as error:
        raise InputError(f"{title}: {error} Choose the column of keys with `key=`.") from None
    return pa.table([keys, *map(_as_values, others)], names)


def _as_keys(column: pa.Array, field: pa.Field) -> pa.Array:
    """As labels print. A missing key stays missing."""
    is_missing = column.is_null(nan_is_null=True)
    labels, codes = ids_in(coded(column.filter(pc.invert(is_missing))), field).end
    labels = labels.cast(TEXT) if codes is None else labels.cast(TEXT).take(codes)
    return _without_blanks(pc.replace_with_mask(pa.nulls(len(column), TEXT), pc.invert(is_missing), labels))


def _as_values(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_signed_integer(column.type):
        return column.cast(pa.int64())
    if pa.types.is_floating(column.type):
        return pc.if_else(pc.is_nan(column), None, column.cast(pa.float64()))
    if pa.types.is_boolean(column.type):
        return column
    try:
        return _without_blanks(column.cast(TEXT))
    except pa.ArrowException:  # a list, say, or bytes that are no text
        return pa.array([None if value is None else str(value) for value in column.to_pylist()], TEXT)


def _without_blanks(text: pa.Array) -> pa.Array:
    return pc.if_else(pc.equal(text, ""), None, text)

"""Learn what each file of an input is, and hand them to the engine."""

import re
from contextlib import suppress
from typing import NamedTuple

from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.filesystem import Entry, Storage
from graphsumm_core.engines.table_reading import reading_table, schema_in, tables_in
from graphsumm_core.errors import InputError
from graphsumm_core.formats.companions import companions_among, skipped
from graphsumm_core.formats.ends.columns import chosen_sheet, describe_sheet
from graphsumm_core.formats.ends.names import id_spaces_differ, known_columns
from graphsumm_core.formats.ends.profile import MOST_COLUMNS, PROFILED_ROWS
from graphsumm_core.formats.layout import Declared, Layout, Sheet
from graphsumm_core.formats.listing import find_files
from graphsumm_core.formats.opened import Opened, Parsed
from graphsumm_core.formats.parts import has_rows, learn_parts, sample_of
from graphsumm_core.formats.readers.delimited.dialect import Dialect
from graphsumm_core.formats.readers.delimited.node_list import node_list_dialect
from graphsumm_core.formats.readers.unread import refuse_if_binary
from graphsumm_core.formats.shapes import TextRows
from graphsumm_core.formats.streams import container_of
from graphsumm_core.formats.tables import as_text_rows, parse_batch
from graphsumm_core.formats.text import TextFile, parse_block, text_file
from graphsumm_core.options.reading import ReadOptions

TABLE_FORMATS = ("parquet", "orc")


class Data(NamedTuple):
    """The files that hold edges."""

    entries: list[Entry]
    table_format: str | None
    notes: list[str]


def open_edges(engine: Engine, entries: list[Entry], options: ReadOptions) -> Opened:
    data = data_among(engine.storage, entries)
    if not data.table_format:
        files, opened = learn_files(engine.storage, data, options)
        blocks = engine.read_text(files)
        return opened._replace(parse=lambda seams: blocks.map(parse_block, seams))
    columns, opened = learn_table(
        engine.storage, column_names_of(engine, data.entries[0], data.table_format), data, options
    )
    batches = engine.read_columns(data.entries, data.table_format, columns)
    return opened._replace(parse=lambda _: batches.map(parse_batch))


def open_node_list(engine: Engine, path: str, options: ReadOptions, edges: Layout | None) -> Parsed:
    entries = find_files(engine.storage, path)
    entries, kind = _with_bytes(engine.storage, entries)
    if kind:
        return engine.read_columns(entries, kind, column_names_of(engine, entries[0], kind)[:1]).map(parse_batch)
    files = []
    for entry in entries:
        sample, _ = sample_of(engine.storage, entry, options)
        refuse_if_binary(sample)
        files.append(text_file(sample, entry.size, node_list_dialect(sample.lines, edges)))
    return engine.read_text(files).map(parse_block, {})


def data_among(storage: Storage, entries: list[Entry]) -> Data:
    companions = companions_among([entry.path for entry in entries])
    return Data(
        *_with_bytes(storage, [entry for entry in entries if entry.path not in companions]), skipped(companions)
    )


def learn_table(storage: Storage, names: list[str], data: Data, options: ReadOptions) -> tuple[list[str], Opened]:
    """The names of the two ends, and all but the parsing."""
    path = data.entries[0].path
    keys = [key for key in re.findall(r"/(\w+)=[^/]*(?=/)", path) if key not in names]
    if options.columns is None and not known_columns(names) and known_columns([*names, *keys]):
        raise InputError(f"{path} has an endpoint in its folder's name. Read it with Spark, and pass the table.")
    sheet = chosen_sheet(names, lambda: _first_rows(storage, data, names), options, path)
    description = f"{str(data.table_format).capitalize()}, {describe_sheet(sheet)}"
    declared = Declared(two_sides=id_spaces_differ(names))
    return [names[at] for at in sheet.read], Opened(description, declared, sheet, notes=data.notes)


def column_names_of(engine: Engine, file: Entry, kind: str) -> list[str]:
    """Arrow goes first, since Spark cannot read UUIDs. Spark may still read a file that Arrow cannot."""
    try:
        with engine.storage.open(file.path) as stream, reading_table(file.path, kind):
            return list(schema_in(stream, kind).names)
    except InputError:
        return engine.column_names(file.path, kind)


def _first_rows(storage: Storage, data: Data, names: list[str]) -> TextRows:
    """Of the largest file, since a part may be empty. A fault is left for the reading to report."""
    path, kind = max(data.entries, key=lambda entry: entry.size).path, str(data.table_format)
    with suppress(InputError), storage.open(path) as stream, reading_table(path, kind):
        for table in tables_in(stream, kind, names[:MOST_COLUMNS], PROFILED_ROWS):
            return as_text_rows(table[:PROFILED_ROWS])
    return []


def learn_files(storage: Storage, data: Data, options: ReadOptions) -> tuple[list[TextFile], Opened]:
    """The files, and all but the parsing."""
    learnt, notes = learn_parts(storage, data.entries, options)
    files = [file for file, _ in learnt]
    if len(ends := {_named_ends(layout.sheet) for _, layout in learnt if layout.sheet and layout.sheet.names}) > 1:
        notes.append(f"Its files name the ends differently: {'; '.join(sorted(ends))}. A glob reads only some of them.")
    first = next((layout for _, layout in learnt if has_rows(layout)), Dialect())
    traits = sorted(
        {trait for file in files for trait in (file.container, file.encoding, file.member) if trait} - {"plain"}
    )
    declared = first.declared._replace(edges=None) if len(files) > 1 else first.declared  # they count one file
    description, layouts = ", ".join([*traits, first.description]), {file.path: file.layout for file in files}
    return files, Opened(description, declared, first.sheet, layouts, first, data.notes + notes)


def _named_ends(sheet: Sheet) -> str:
    return " and ".join(sheet.names[at].lower() for at in sheet.columns if at < len(sheet.names))


def _with_bytes(storage: Storage, entries: list[Entry]) -> tuple[list[Entry], str | None]:
    """Those that are not empty, and their format if they are Parquet or ORC."""
    kinds = {}
    for entry in entries:
        if entry.size == 0 and entry.path.endswith((".gz", ".bz2", ".zst", ".xz", ".zip", ".parquet", ".orc")):
            raise InputError(f"{entry.path} has no bytes at all, so it is truncated.")
        if entry.size:
            with storage.open(entry.path) as stream:
                container = container_of(stream.read(16))
            kinds[container if container in TABLE_FORMATS else None] = entry.path
    if len(kinds) > 1:
        raise InputError(f"The input mixes formats: {' and '.join(kinds.values())}. Name one kind with a glob.")
    return [entry for entry in entries if entry.size], next(iter(kinds), None)

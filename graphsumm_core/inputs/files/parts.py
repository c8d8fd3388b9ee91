"""Which of an input's files are its edges. All must have the same columns, once notes and node tables are set aside."""

import fnmatch
import os
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from graphsumm_core.basics.errors import InputError, first_few
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.basics.options.wording import counted
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.files.storage import Entry, Storage
from graphsumm_core.engines.table_reading import reading_table, schema_in
from graphsumm_core.inputs.files.file_names import companions_among, ending_of, skipped
from graphsumm_core.inputs.files.sample import Sample, samples_of
from graphsumm_core.inputs.files.streams import container_of, several_graphs
from graphsumm_core.inputs.files.text import TextFile, text_file
from graphsumm_core.inputs.formats.choose import READERS, format_of
from graphsumm_core.inputs.formats.delimited.dialect import Dialect
from graphsumm_core.inputs.formats.delimited.separator import USUAL_SEPARATORS, split
from graphsumm_core.inputs.layout import Layout
from graphsumm_core.inputs.rules.questions import OpenQuestions
from graphsumm_core.inputs.tables import metadata_of

TABLE_FORMATS = ("parquet", "orc")
FEW_ROWS = 5
MOST_GROUPS_SHOWN = 8
_SAME = "the same"
"""The columns of a file that agrees with the model."""


class TextFiles(NamedTuple):
    files: list[TextFile]
    model: Layout
    """Of the file that the others follow."""
    notes: list[str]


class TableFiles(NamedTuple):
    entries: list[Entry]
    format: str
    names: list[str]
    metadata: Any
    notes: list[str]


def parts_among(engine: Engine, entries: list[Entry], options: ReadOptions) -> TextFiles | TableFiles:
    """The largest file that is not named like a companion gives the format."""
    formats = table_formats_of(engine.storage, entries)
    companions = set(companions_among([entry.path for entry in formats]))
    regular = [entry for entry in formats if entry.path not in companions]
    if len({ending_of(entry.path) for entry in regular}) > 1:
        prose = [entry for entry in regular if not formats[entry] and _is_prose(engine.storage, entry)]
        endings = {ending_of(entry.path) for entry in regular if entry not in prose}
        companions |= {entry.path for entry in prose if endings and ending_of(entry.path) not in endings}
        regular = [entry for entry in regular if entry.path not in companions]
    if not regular:
        return TextFiles([], Dialect(), [])
    largest = max(regular, key=lambda entry: entry.size)
    # Only a companion that ends as the edges do may be some of them, as a part called license.csv is.
    set_aside = [path for path in sorted(companions) if ending_of(path) != ending_of(largest.path)]
    formats = {entry: table_format for entry, table_format in formats.items() if entry.path not in set_aside}
    found: TextFiles | TableFiles
    if formats[largest]:
        found, columns_by_file = _tables(engine, formats, largest, options)
    else:
        found, columns_by_file = _texts(engine, formats, regular, options)
    for entry in [entry for entry in formats if entry.path in companions]:
        if columns_by_file[entry] != _SAME:
            set_aside.append(entry.path)
            del columns_by_file[entry]
        elif isinstance(found, TextFiles) and not _has_header(found, entry):
            columns_by_file[entry] = "rows like the others, under a name like that of notes or nodes"
    if set(columns_by_file.values()) != {_SAME}:
        raise _several_groups(columns_by_file, found)
    notes = found.notes + skipped(set_aside)
    if isinstance(found, TableFiles):
        return found._replace(entries=list(columns_by_file), notes=notes)
    return found._replace(notes=notes)


def table_formats_of(storage: Storage, entries: list[Entry]) -> dict[Entry, str | None]:
    """The files that are not empty, each with its format if that is Parquet or ORC."""
    formats = {}
    for entry in entries:
        if entry.size == 0 and entry.path.endswith((".gz", ".bz2", ".zst", ".xz", ".zip", ".parquet", ".orc")):
            raise InputError(f"{entry.path} has no bytes at all, so it is truncated.")
        if entry.size:
            with storage.open(entry.path) as stream:
                container = container_of(stream.read(16))
            formats[entry] = container if container in TABLE_FORMATS else None
    return formats


def columns_in(engine: Engine, file: Entry, table_format: str) -> tuple[list[str], Any]:
    """The names and the metadata. Arrow goes first, since Spark cannot read UUIDs. Spark may read what Arrow cannot."""
    try:
        with engine.storage.open(file.path) as stream, reading_table(file.path, table_format):
            schema = schema_in(stream, table_format)
            return list(schema.names), metadata_of(schema)
    except InputError:
        return engine.column_names(file.path, table_format), None


def _tables(
    engine: Engine, formats: dict[Entry, str | None], largest: Entry, options: ReadOptions
) -> tuple[TableFiles, dict[Entry, str]]:
    table_format = str(formats[largest])
    names, metadata = columns_in(engine, largest, table_format)
    columns_by_file = {}
    for entry, own_format in formats.items():
        own = columns_in(engine, entry, own_format)[0] if own_format and entry != largest else names
        is_same = own_format == table_format and _have_same_names(own, names, options)
        columns_by_file[entry] = _SAME if is_same else f"{own_format}, {_listed(own)}" if own_format else "text"
    return TableFiles([], table_format, names, metadata, []), columns_by_file


def _texts(
    engine: Engine, formats: dict[Entry, str | None], regular: list[Entry], options: ReadOptions
) -> tuple[TextFiles, dict[Entry, str]]:
    if len(formats) == 1:
        sample, beside = sample_of(engine.storage, regular[0], options)
        layout = READERS[format_of(sample)].layout_of(sample)
        return TextFiles([text_file(sample, regular[0].size, layout)], layout, skipped(beside)), {regular[0]: _SAME}
    name, model_path, model = _model(engine.storage, [entry for entry in regular if not formats[entry]], options)
    files, notes, columns_by_file = [], [], {}
    for entry, table_format in formats.items():
        columns_by_file[entry] = table_format or "other content"
        if table_format:
            continue
        sample, beside = sample_of(engine.storage, entry, options)
        sample = replace(sample, first_part=model, is_alone=False)
        with suppress(InputError):
            own_name = format_of(sample, name)
            layout = model if entry.path == model_path else READERS[own_name].layout_of(sample)
            is_same = own_name == name and _follows(layout, model, options)
            is_same &= bool(layout.sheet or isinstance(layout, Dialect)) or sample.ending == ending_of(model_path)
            own_columns = _listed(layout.sheet.own_names) if layout.sheet and layout.sheet.has_names else ""
            columns_by_file[entry] = _SAME if is_same else own_columns or layout.description
        if columns_by_file[entry] == _SAME:
            files.append(text_file(sample, entry.size, layout))
            notes += skipped(beside)
    return TextFiles(files, model, notes), columns_by_file


def _model(storage: Storage, entries: list[Entry], options: ReadOptions) -> tuple[str, str, Layout]:
    """The format, and the path and layout of the file that the others follow. That is the one with the header."""
    by_size = sorted(entries, key=lambda entry: entry.size)
    largest = replace(sample_of(storage, by_size[-1], options)[0], is_alone=len(entries) == 1)
    name = format_of(largest)
    if name not in ("edges", "triples"):
        return name, largest.path, READERS[name].layout_of(largest)
    named = [entry for entry in by_size if "header" in entry.name.lower()][:1]
    outcomes: list[tuple[str, Layout] | OpenQuestions] = []
    for entry in dict.fromkeys([*named, entries[0], by_size[-1], *by_size[:FEW_ROWS]]):
        sample = replace(sample_of(storage, entry, options)[0], is_alone=largest.is_alone)
        if not sample.rows or (sample.ending != largest.ending and len(sample.rows) > 1):
            continue
        sample = replace(sample, further_rows=tuple(largest.rows[1:]) if len(sample.rows) < FEW_ROWS else ())
        try:
            layout = READERS[name].layout_of(sample)
        except OpenQuestions as refusal:
            if refusal.sheet and refusal.sheet.has_names and entry in (*named, by_size[-1]):
                raise
            outcomes.append(refusal)
            continue
        if layout.sheet and any(layout.sheet.own_names):
            return name, entry.path, layout
        outcomes.append((entry.path, layout))
    first = outcomes[0] if outcomes else (largest.path, Dialect())
    if isinstance(first, OpenQuestions):
        raise first
    return name, *first


def _follows(layout: Layout, model: Layout, options: ReadOptions) -> bool:
    if not layout.sheet or not model.sheet or layout.sheet is model.sheet:
        return True
    return layout.sheet.has_names and _have_same_names(layout.sheet.own_names, model.sheet.own_names, options)


def _have_same_names(names: Any, others: Any, options: ReadOptions) -> bool:
    """Where the options name the ends, the further columns may differ."""
    own, wanted = set(map(str.lower, names)), {str(name).lower() for name in options.columns or ()}
    return own == set(map(str.lower, others)) or bool(wanted and wanted <= own)


def _has_header(found: TextFiles, entry: Entry) -> bool:
    layout = next(file.layout for file in found.files if file.path == entry.path)
    return not isinstance(layout, Dialect) or not layout.width or bool(layout.header and layout.skip)


def _is_prose(storage: Storage, entry: Entry) -> bool:
    """A short text whose lines have words, and are those of no table."""
    is_text = ending_of(entry.path) in ("", "txt", "log")
    sample = next(samples_of(storage, entry, ReadOptions()), None) if is_text else None
    if not sample or not sample.has_all_rows or "\0" in sample.text or not re.search(r"[^\W\d]{2}", sample.text):
        return False
    widths = [{len(split(row, separator)) for row in sample.rows} for separator in USUAL_SEPARATORS]
    is_table = len(sample.rows) > 1 and any(len(some) == 1 and some != {1} for some in widths)
    are_facts = all(re.match(r"[\w ]+ ?[:=] ?\S", row) for row in sample.rows)
    return are_facts or not is_table


def _listed(names: Any) -> str:
    return f"the columns {first_few(list(map(repr, names)), MOST_GROUPS_SHOWN)}"


def _several_groups(columns_by_file: dict[Entry, str], found: TextFiles | TableFiles) -> OpenQuestions:
    paths, groups = [entry.path for entry in columns_by_file], defaultdict(list)
    for entry, columns in columns_by_file.items():
        groups[columns].append(entry.path)
    model = _listed(found.names) if isinstance(found, TableFiles) else found.model.description
    lines = [
        f"{_glob_for(own, paths)} ({counted(len(own), 'file')}: {model if columns == _SAME else columns})"
        for columns, own in list(groups.items())[:MOST_GROUPS_SHOWN]
    ]
    question = "Which files are the edges? They differ, so name one group, or name shared ends with `columns=`:"
    return OpenQuestions(os.path.dirname(os.path.commonprefix(paths)) or ".", ["\n     ".join([question, *lines])])


def _glob_for(group: list[str], paths: list[str]) -> str:
    """One that matches just these, or else their names."""
    steps = zip(*(path.split("/") for path in group), strict=False)
    ends = [
        (os.path.commonprefix(names), os.path.commonprefix([name[::-1] for name in names])[::-1], names)
        for names in steps
    ]
    glob = "/".join(first if len(set(names)) == 1 else f"{first}*{last}" for first, last, names in ends)
    return repr(glob) if fnmatch.filter(paths, glob) == group else first_few(list(map(repr, group)), MOST_GROUPS_SHOWN)


def sample_of(storage: Storage, entry: Entry, options: ReadOptions) -> tuple[Sample, list[str]]:
    """Of an archive, that of its one graph, and the names of its other files."""
    samples = [sample for sample in samples_of(storage, entry, options) if sample.head or not sample.member]
    names = [sample.member or "" for sample in samples]
    graphs = [sample for sample in samples if sample.member not in companions_among(names)]
    first_lines = {sample.head.partition(b"\n")[0] for sample in graphs}
    graphs += [sample for sample in samples if sample not in graphs and sample.head.partition(b"\n")[0] in first_lines]
    if len(graphs) != 1:
        others = [sample.member or "" for sample in graphs]
        raise several_graphs(entry.path, others) if others else InputError(f"{entry.path} holds no data files.")
    return graphs[0], [name for name in names if name != (graphs[0].member or "")]

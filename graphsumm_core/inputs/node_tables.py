"""Tables with a row for each node, in any form: those of `attributes=` and of `node_list=`."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, NamedTuple

import pyarrow as pa

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.basics.options.values import plain
from graphsumm_core.basics.paths import TABLE_PREFIX, is_path
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.files.listing import find_files, find_table
from graphsumm_core.engines.files.storage import Entry
from graphsumm_core.engines.inputs import Batch, Block
from graphsumm_core.engines.table_reading import flattened
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.labels import SIDES, TEXT
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.inputs.files.file_names import is_document
from graphsumm_core.inputs.files.parts import columns_in, sample_of, table_formats_of
from graphsumm_core.inputs.files.text import TextFile, parsed_in_context, read_block, text_file
from graphsumm_core.inputs.formats import json_lines
from graphsumm_core.inputs.formats.choose import refuse_if_binary
from graphsumm_core.inputs.formats.delimited.node_rows import node_dialect
from graphsumm_core.inputs.layout import Seams
from graphsumm_core.inputs.objects import as_table_if_stream, library_of, spread_tables
from graphsumm_core.inputs.pandas_tables import arrow_column
from graphsumm_core.inputs.reports import Report, judge
from graphsumm_core.inputs.rules.questions import OpenQuestions
from graphsumm_core.inputs.rules.sides import name_their_sides, on_side
from graphsumm_core.inputs.settling.labels import with_label_type
from graphsumm_core.inputs.settling.settle import Settled
from graphsumm_core.inputs.tables import parse_batch

_TITLE = "The list of nodes"


class NodeTable(NamedTuple):
    names: list[str]
    parts: Parts[pa.Table]
    """With the columns in that order, whatever they are called."""


def open_node_table(
    engine: Engine, given: Any, title: str, options: ReadOptions, is_node: Callable[[str], bool], is_list: bool = False
) -> NodeTable | None:
    """None if it is no path and no table. Of a list, only the first column is read. Text is all text, so 007 stays."""
    if isinstance(given, str) and not is_path(given):
        given = engine.frame_of_table(given.removeprefix(TABLE_PREFIX))
    elif isinstance(given, str):
        if not (folder := find_table(engine.storage, given)):
            return _open_files(engine, find_files(engine.storage, given), title, options, is_node, is_list)
        given = engine.frame_of_folder(folder)
    given = given.vertices if library_of(given) == "graphframes" else given
    given, wanted = (
        as_table_if_stream(given) if hasattr(type(given), "columns") or not is_list else given,
        slice(1 if is_list else None),
    )
    if library_of(given) == "pyspark":
        names, frame = engine.flattened(given)
        return NodeTable(names[wanted], engine.read_frame(frame, frame.columns[wanted]).map(_rows_of))
    if library_of(given) == "pandas" and given.ndim == 2:
        given = (given if given.index.name is None else given.reset_index()).iloc[:, wanted]
        given = pa.table([arrow_column(values) for _, values in given.items()], list(map(str, given.columns)))
    if not isinstance(given, pa.Table):
        return None
    given = flattened(given)
    given = given.select(range(given.num_columns)[wanted])
    return NodeTable(given.column_names, spread_tables(engine, [given]).map(_rows_of))


def _open_files(
    engine: Engine,
    entries: list[Entry],
    title: str,
    options: ReadOptions,
    is_node: Callable[[str], bool],
    is_list: bool,
) -> NodeTable:
    formats = table_formats_of(engine.storage, [entry for entry in entries if not is_document(entry.name)] or entries)
    if len(set(formats.values())) > 1:
        raise InputError(f"{title} mixes formats. Name one kind with a glob.")
    if table_format := next(iter(formats.values()), None):
        names = columns_in(engine, next(iter(formats)), table_format)[0][: 1 if is_list else None]
        return NodeTable(names, engine.read_columns(list(formats), table_format, names).map(_rows_of))
    names, files = list[str](), list[TextFile]()
    for entry in formats:
        sample = replace(sample_of(engine.storage, entry, options)[0], first_part=files[0].layout if files else None)
        refuse_if_binary(sample)
        own, layout = (
            json_lines.node_layout(sample, is_list)
            if json_lines.claims(sample)
            else node_dialect(sample, is_node, is_list)
        )
        if own and names and [name.lower() for name in own] != [name.lower() for name in names] and not is_list:
            raise InputError(f"{entry.path} does not have the columns of the other files: {', '.join(names)}.")
        names = names or own
        files += [text_file(sample, entry.size, layout)] * bool(own)

    def parse(seams: Seams) -> Parts[tuple[pa.Table, Report]]:
        return engine.read_text(files).map(_table_of_block, seams, len(names))

    with ExitStack() as cleanup:
        _, reports, seams = parsed_in_context(parse, {file.path: file.layout for file in files}, title, cleanup)
    if questions := judge(reports, options.skip_bad_rows)[1]:
        raise OpenQuestions(title, questions)
    return NodeTable(names, parse(seams).map(lambda parsed: parsed[0]))


def _table_of_block(block: Block[TextFile], seams: Seams, width: int) -> tuple[pa.Table, Report]:
    columns, report = read_block(block, seams, type(block.file.layout).table)
    table = pa.table(columns or [pa.array([], TEXT)] * width, list(map(str, range(width))))
    report.rows = len(table)
    return table, report


def _rows_of(batch: Batch) -> pa.Table:
    if batch.failure:
        raise InputError(batch.failure)
    return batch.table


def listed_nodes(engine: Engine, options: ReadOptions, edges: Settled, sides: Sequence[str]) -> Parts[Chunk]:
    """The labels in a list or an array, or in the first column of a table. `sides` are the names of any two sides."""

    def is_node(label: str) -> bool:
        labels = [side + label for side in SIDES] if edges.has_sides else [label]
        return any(edges.chunks.collect(lambda chunk: any(chunk.place_of(one) >= 0 for one in labels)))

    end_names = edges.sheet.end_names if edges.sheet else None
    own = ReadOptions(encoding=options.encoding, skip_bad_rows=options.skip_bad_rows, columns=end_names)
    given = options.node_list
    table = open_node_table(engine, given, _TITLE, own, is_node, is_list=True) or _as_table(engine, given)
    chunks = table.parts.map(_nodes_in)
    if not edges.has_sides:
        return with_label_type(chunks, options.labels, _TITLE)
    if all(chunks.collect(lambda chunk: name_their_sides(chunk.labels))):
        return chunks
    for side, name in zip(SIDES, sides, strict=False):
        if name.casefold() == table.names[0].casefold():
            return with_label_type(chunks, options.labels, _TITLE).map(_on_side, side)
    by_name = f", or call their column {' or '.join(map(repr, sides))}" if sides else ""
    raise InputError(f"The graph has two sides, so write the nodes of `node_list=` as left:1 and right:1{by_name}.")


def _as_table(engine: Engine, given: Any) -> NodeTable:
    if library_of(given) == "pandas":
        labels = arrow_column(given)
    elif library_of(given) == "pyarrow":
        labels = given
    elif isinstance(given, Iterable):
        try:
            labels = pa.array(listed := plain(list(given)))
        except (pa.ArrowException, OverflowError):
            labels = pa.array(map(str, listed), pa.string())
    else:
        raise InputError(f"node_list must be a path, or a list or table of labels, not a {type(given).__name__}.")
    parts = spread_tables(engine, [pa.table({"id": labels})]).map(lambda batch: batch.table)
    return NodeTable([str(getattr(given, "name", ""))], parts)


def _nodes_in(table: pa.Table) -> Chunk:
    chunk, report = parse_batch(Batch(_TITLE, (0, 0), table))
    if report.failure:
        raise InputError(report.failure)
    return chunk


def _on_side(chunk: Chunk, side: str) -> Chunk:
    return chunk._replace(labels=on_side(chunk.labels, side))

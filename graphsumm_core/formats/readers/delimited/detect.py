"""What the first lines of a table say about the rest: title, header, columns and declared direction."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from graphsumm_core.formats.ends.columns import (
    WEIGHT,
    by_evidence,
    choose_columns,
    is_a_guess,
    weight_column,
    weight_name,
)
from graphsumm_core.formats.ends.names import id_spaces_differ, known_columns
from graphsumm_core.formats.ends.profile import PROFILED_ROWS
from graphsumm_core.formats.layout import Declared, HeldRow, Sheet
from graphsumm_core.formats.readers.delimited.dialect import Dialect
from graphsumm_core.formats.readers.delimited.header import (
    commented_header,
    header_row,
    lacks_name_for_row_numbers,
    logged_header,
)
from graphsumm_core.formats.readers.delimited.opening import counts_above, suspicion_of, title_rows
from graphsumm_core.formats.readers.delimited.separator import detect_separator, split
from graphsumm_core.formats.sample import SAMPLE_ROWS, Sample
from graphsumm_core.formats.shapes import TextRows, share
from graphsumm_core.options.reading import SEPARATORS, WHITESPACE

_DIRECTIONS = [(r"#\s*Undirected graph|%\s*sym\b", False), (r"#\s*Directed graph|%\s*(asym|bip)\b", True)]
_EDGE_COUNTS = r"#\s*Nodes: \d+,? Edges: (\d{1,18})\b|(?s:%\s*(?:a?sym|bip)\b[^\n]*\n%\s*(\d{1,18}) \d+ \d+)"
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t]) *"(?:[^"]|"")*$')


class Row(NamedTuple):
    text: str
    start: int
    stop: int
    """Numbers of lines. A quoted field may take several."""


_ATTRIBUTES = re.compile(r"\{('.*)?\}\s*$")
"""As networkx writes them after an edge."""


def claims(sample: Sample) -> bool:
    return True


def layout_of(sample: Sample) -> Dialect:
    return detect_dialect(sample)


def detect_dialect(sample: Sample, usual_columns: tuple[int, int] = (0, 1)) -> Dialect:
    """`usual_columns` are the ends, unless names or options say otherwise."""
    options, first_part = sample.options, sample.first_part if isinstance(sample.first_part, Dialect) else None
    excel = re.fullmatch(r"sep=([ -~\t])", sample.lines[0]) if sample.lines else None
    unread = islice(_records(sample), bool(excel), PROFILED_ROWS)
    records = list(islice(unread, SAMPLE_ROWS))
    if not records:
        guess = next((mark for mark in "\t,;|" if mark in sample.text), WHITESPACE)
        if first_part:
            return Dialect(separator=first_part.separator, columns=first_part.columns, weights=first_part.weights)
        return Dialect(separator=guess, skip=int(bool(excel)))
    lines, preamble = [record.text for record in records], sample.lines[: records[0].start]
    separator = options.separator_character or (
        excel[1] if excel else _separator(lines, preamble, first_part, sample.path)
    )
    rows = [split(line, separator) for line in lines]
    comment = next((line for line in reversed(preamble) if sample.is_comment(line)), "")
    names = logged_header(preamble, separator, options) or commented_header(
        comment, rows, options, split(comment, separator)
    )
    first_header = None if first_part is None else split(first_part.header, separator)
    at = header_row(rows, replace(options, header=None) if names else options, sample.path, first_header)
    if at is not None:
        ends_in_weights = str(options.weights) in (str(len(rows[at]) + 1), WEIGHT) and WEIGHT not in rows[at]
        lacks_name = not ends_in_weights and lacks_name_for_row_numbers(lines[at], rows[at], rows[at + 1 :])
        names = ["", *rows[at]] if lacks_name else rows[at]
    columns = _columns(names, rows[0 if at is None else at + 1 :], sample, first_part, usual_columns)
    titles, held = (at or 0, []) if names or options.header is False else _opening(sample, records, rows, columns)
    above = titles + (at is not None) + len(held)
    # A line such as "#ai #ml" may be an edge, so the tokenizer must see it, to count it.
    plain_comments = next((n for n, line in enumerate(preamble) if re.match(r"\s*[#%][^\s#%]", line)), len(preamble))
    sheet = Sheet(rows[above - bool(held and held[0].edge) :], tuple(names or ()), columns)
    width = len(names) if names else max(map(len, sheet.rows))
    has_attributes = not names and share(lines, _ATTRIBUTES.search) > 0.5
    attribute = weight_name(options) if has_attributes else None
    sheet = sheet._replace(weights=2 if attribute else _weights(sheet, sample, first_part))
    if usual_columns != (0, 1) or has_attributes or _has_arrows(sheet.rows):
        sheet = sheet._replace(is_proved=True)
    elif first_part and first_part.sheet and names and first_part.sheet.names == sheet.names:
        sheet = sheet._replace(columns=first_part.columns)
    elif is_a_guess(sheet, options) and (names or not first_part):
        sheet = sheet._replace(rows=sheet.rows + [split(record.text, separator) for record in unread])
        sheet = by_evidence(sheet, options, sample.path) if names else sheet
    return Dialect(
        description=_description(separator, sheet, width, lines[0][:60] if titles else ""),
        skip=records[above - 1].stop if above else len(preamble) if names else plain_comments,
        declared=_declared("\n".join(preamble), sheet),
        first_row=held[0]._replace(counts=sum((row.counts for row in held), ())) if held else None,
        sheet=sheet._replace(rows=sheet.rows[1:], names=tuple(sheet.rows[0]))
        if held and held[0].suspicion == "header"
        else sheet,
        separator=separator,
        columns=sheet.columns,
        width=width,
        header=(first_part.header if first_part else "") if at is None else lines[at],
        comments=options.comments,
        has_node_rows={"_labels", "_start"} <= set(sheet.names),
        weights=sheet.weights,
        weight_attribute=attribute,
    )


def _records(sample: Sample) -> Iterator[Row]:
    lines, start = sample.lines, 0
    while start < len(lines):
        stop, line = start + 1, lines[start]
        if line.strip(" \t,;|") and not sample.is_comment(line):
            if line.count('"') % 2 and _OPEN_QUOTE.search(line[-2000:]):
                closing = (n + 1 for n in range(stop, min(len(lines), stop + 1000)) if lines[n].count('"') % 2)
                stop = next(closing, stop)
            yield Row("\n".join(lines[start:stop]), start, stop)
        start = stop


def _separator(lines: list[str], preamble: list[str], first_part: Dialect | None, name: str) -> str:
    if "#separator \\x09" in preamble:  # Zeek's
        return "\t"
    inherited = first_part.separator if first_part else WHITESPACE
    if inherited != WHITESPACE and all(inherited in line for line in lines):
        return inherited
    return detect_separator(lines, name)


def _columns(
    names: list[str] | None, rows: TextRows, sample: Sample, first_part: Dialect | None, usual: tuple[int, int]
) -> tuple[int, int]:
    if first_part and not names:
        return first_part.columns
    if sample.options.columns is None and not (names and known_columns(names)):
        if _has_arrows(rows):
            return 0, 2
        if usual != (0, 1):
            return usual
        if not names and (first := _empty_columns(rows)):
            return first, first + 1
    return choose_columns(names, len(names) if names else max(map(len, rows)), sample.options, sample.path)


def _has_arrows(rows: TextRows) -> bool:
    return bool(rows) and all(row[1:2] in (["->"], ["--"], ["-->"]) and len(row) > 2 for row in rows)


def _empty_columns(rows: TextRows) -> int:
    """How many a sheet has before its table starts."""
    empty = min((next((at for at, field in enumerate(row) if field), 0) for row in rows), default=0)
    return empty if len(rows) > 1 and all(len(row) > empty + 1 for row in rows) else 0


def _weights(sheet: Sheet, sample: Sample, first_part: Dialect | None) -> int | None:
    if first_part and not sheet.names:
        return first_part.weights
    width = max([len(sheet.names), *map(len, sheet.rows)])
    return weight_column(sheet.names, width, sheet.columns, sample.options, sample.path)


def _opening(sample: Sample, records: list[Row], rows: TextRows, columns: tuple[int, int]) -> tuple[int, list[HeldRow]]:
    """The number of title rows, and the rows below them that may be no edges."""
    if sample.first_part:
        earlier = sample.first_part.first_row
        return 0, [earlier] if earlier and earlier.text == records[0].text else []
    gaps = [not sample.lines[row.stop].strip(" \t,;|") if row.stop < len(sample.lines) else False for row in records]
    titles = title_rows(rows, gaps)
    lines, rows = [record.text for record in records[titles:]], rows[titles:]
    if sample.is_alone and columns == (0, 1) and (counts := counts_above(lines, rows)):
        return titles, counts
    suspicion = suspicion_of(rows, columns, gaps[titles:])
    return titles, [HeldRow(lines[0], (rows[0][columns[0]], rows[0][columns[1]]), suspicion)] if suspicion else []


def _declared(preamble: str, sheet: Sheet) -> Declared:
    directed = next((value for pattern, value in _DIRECTIONS if re.search(f"(?m)^(?:{pattern})", preamble)), None)
    counts = re.search(_EDGE_COUNTS, preamble)
    return Declared(
        _gephi_direction(sheet) if directed is None else directed,
        two_sides=bool(re.search(r"(?m)^%\s*bip\b", preamble)) or id_spaces_differ(sheet.names),
        edges=int(counts[1] or counts[2]) if counts else None,
        rows_per_edge=(1, 2, 0.5),
        is_comment=True,
    )


def _gephi_direction(sheet: Sheet) -> bool | None:
    column = next((k for k, name in enumerate(sheet.names) if name.lower() == "type"), None)
    types = {row[column].lower() for row in sheet.rows if column is not None and column < len(row)}
    return "directed" in types if types and types <= {"directed", "undirected"} else None


def _description(separator: str, sheet: Sheet, width: int, title: str) -> str:
    name = next((name for name, mark in SEPARATORS.items() if mark == separator), repr(separator))
    columns = " and ".join(repr(sheet.names[at]) if at < len(sheet.names) else str(at + 1) for at in sheet.columns)
    facts = [f"{name}-separated", "a header" if sheet.names else "no header", f"columns {columns}"]
    if (at := sheet.weights) is not None:
        facts.append(f"weights in {repr(sheet.names[at]) if at < len(sheet.names) else f'column {at + 1}'}")
    if width > (2 if sheet.weights is None else 3):
        facts.append("further columns ignored")
    if title:
        facts.append(f"title {title!r} skipped")
    return ", ".join(facts)

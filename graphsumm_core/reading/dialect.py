"""What the first lines of a text file say about the rest: title, header, columns and declared direction."""

import re
from dataclasses import dataclass

from graphsumm_core.errors import InputError
from graphsumm_core.reading.options import SEPARATORS, WHITESPACE, ReadOptions, choose_columns, known_columns
from graphsumm_core.reading.separator import (
    INTEGER,
    NUMBER,
    TITLE_LINES,
    Table,
    detect_separator,
    is_integer_edge,
    share,
    split,
)

SAMPLE_ROWS = 200
_MISSING_VALUES = {"na", "nan", "null", "none"}
_NODE_HEADERS = {"id", "node", "label", "name", "vertex", "node_id"}
_DECLARATIONS = [
    (r"#\s*Undirected graph|%\s*sym\b|%%MatrixMarket.*(symmetric|hermitian)", False),
    (r"#\s*Directed graph|%\s*(asym|bip)\b|%%MatrixMarket.*general", True),
]


@dataclass(frozen=True)
class Dialect:
    separator: str = "\t"
    columns: tuple[int, int] = (0, 1)
    width: int = 0
    """Fields in the first row; 0 if there is no row."""
    skip: int = 0
    """Lines before the first row."""
    header: str = ""
    title: str = ""
    comments: bool = True
    declared_directed: bool | None = None
    declared_rows: int | None = None
    possible_counts: tuple[int, int] | None = None
    """The first row, if it may be the numbers of nodes and edges. It is among the skipped lines."""

    def describe(self) -> str:
        name = next((name for name, mark in SEPARATORS.items() if mark == self.separator), repr(self.separator))
        names = split(self.header, self.separator) if self.header else []
        columns = " and ".join(repr(names[c]) if names else str(c + 1) for c in self.columns)
        facts = [f"{name}-separated", "a header" if names else "no header", f"columns {columns}"]
        facts += ["further columns ignored"] * (self.width > 2) + [f"title {self.title!r} skipped"] * bool(self.title)
        return ", ".join(facts)


def detect_dialect(lines: list[str], options: ReadOptions, name: str, first_part: Dialect | None = None) -> Dialect:
    numbers = [n for n, line in enumerate(lines) if line.strip(" \t,;|") and not _is_comment(line, options)]
    numbers = numbers[:SAMPLE_ROWS]
    if not numbers:
        guess = next((mark for mark in "\t,;|" if mark in "".join(lines)), WHITESPACE)
        return Dialect(first_part.separator, first_part.columns) if first_part else Dialect(guess)
    sample, preamble = [lines[n] for n in numbers], lines[: numbers[0]]
    directed = next((value for pattern, value in _DECLARATIONS for line in preamble if re.match(pattern, line)), None)
    if lines[0].startswith("%%MatrixMarket"):
        return _matrix_market(lines[0], sample[0], numbers[0], directed, name)
    separator = options.separator_character or _separator(sample, first_part, name)
    rows = [split(line, separator) for line in sample]
    at = _header_row(rows, options, separator, name, first_part)
    names, width = (None, max(map(len, rows))) if at is None else (rows[at], len(rows[at]))
    inherited = first_part.columns if first_part and at is None else None
    counts = _possible_counts(rows[0]) if at is None and first_part is None and options.header is None else None
    # A line such as "#ai #ml" may be an edge, so the tokenizer must see it, to count it.
    plain_comments = next((n for n, line in enumerate(preamble) if re.match(r"\s*[#%][^\s#%]", line)), numbers[0])
    return Dialect(
        separator,
        inherited or choose_columns(names, width, options, name),
        width,
        skip=(numbers[0] + 1 if counts else plain_comments) if at is None else numbers[at] + 1,
        header=(first_part.header if first_part else "") if at is None else sample[at],
        title=sample[0][:60] if at else "",
        comments=options.comments,
        declared_directed=directed,
        possible_counts=counts,
    )


def node_list_dialect(lines: list[str], options: ReadOptions, edges: Dialect | None) -> Dialect:
    """One node a row, in the first column."""
    separator = edges.separator if edges and edges.width else "\t"
    first = lines[0] if lines else ""
    separator = next((mark for mark in "\t,;|" if first.lower().split(mark)[0] in _NODE_HEADERS - {first}), separator)
    has_header = bool(first.strip()) and split(first, separator)[0].lower() in _NODE_HEADERS
    comments = options.comments and not has_header
    return Dialect(separator, (0, 0), 1, skip=int(has_header), comments=comments)


def _is_comment(line: str, options: ReadOptions) -> bool:
    return options.comments and line.lstrip(" \t").startswith(("#", "%"))


def _separator(sample: list[str], first_part: Dialect | None, name: str) -> str:
    inherited = first_part.separator if first_part else WHITESPACE
    if inherited != WHITESPACE and all(inherited in line for line in sample):
        return inherited
    return detect_separator(sample, name)


def _matrix_market(banner: str, size_line: str, line_number: int, directed: bool | None, name: str) -> Dialect:
    size = size_line.split()
    if "coordinate" not in banner.lower() or len(size) != 3 or not all(map(str.isdecimal, size)):
        raise InputError(f"{name}: of Matrix Market, only the coordinate format with its size line is an edge list.")
    width = 2 if "pattern" in banner.lower() else 3
    return Dialect(WHITESPACE, (0, 1), width, line_number + 1, declared_directed=directed, declared_rows=int(size[2]))


def _possible_counts(row: list[str]) -> tuple[int, int] | None:
    if len(row) == 2 and all(re.fullmatch(r"[1-9][0-9]{0,17}", field) for field in row):
        return int(row[0]), int(row[1])
    return None


def _header_row(rows: Table, options: ReadOptions, separator: str, name: str, first_part: Dialect | None) -> int | None:
    if options.header is False:
        return None
    wanted = {column.lower() for column in options.columns or () if isinstance(column, str) and not column.isdecimal()}
    repeated = split(first_part.header, separator) if first_part and first_part.header else None
    for at, row in enumerate(rows[:TITLE_LINES]):
        named = bool(wanted) and wanted <= {field.lower() for field in row}
        if named or known_columns(row) or row == repeated:
            if named or options.header or _is_title(rows[:at], rows[at:]):
                return at
            raise _ambiguous(name, row)
    if first_part and not options.header:
        return None
    for at, row in enumerate(rows[:TITLE_LINES]):
        if not _is_title(rows[:at], rows[at:], by_shape_only=True):
            break
        if len(list(filter(None, row))) >= 2 and _heads_numbers(row, rows[at + 1 :], name, options):
            return at
    if options.header:
        return next((at for at, row in enumerate(rows) if len(list(filter(None, row))) >= 2), 0)
    return None


def _is_title(above: Table, table: Table, by_shape_only: bool = False) -> bool:
    """Whether the rows above a header cannot be edges of the table below it."""
    if any(map(is_integer_edge, above)):
        return False
    if all(len(list(filter(None, row))) != len(list(filter(None, table[0]))) for row in above):
        return True
    return not by_shape_only and share(table[1:], is_integer_edge) >= 0.9


def _heads_numbers(row: list[str], below: Table, name: str, options: ReadOptions) -> bool:
    """Whether a row is all words where the rows below have numbers."""
    if any(NUMBER.fullmatch(field) or field.lower() in _MISSING_VALUES for field in row):
        return False

    def is_numeric(column: int) -> bool:
        pattern = INTEGER if column < 2 else NUMBER
        return share(below, lambda other: len(other) > column and pattern.fullmatch(other[column])) >= 0.9

    numeric = [is_numeric(column) for column in range(len(row))]
    if not below or (len(below[0]) != len(row) and not is_integer_edge(below[0])):
        return False
    if all(numeric[:2]) or any(numeric[2:]):
        return True
    if any(numeric) and len(below) >= 3 and not options.header:
        raise _ambiguous(name, row)
    return False


def _ambiguous(name: str, row: list[str]) -> InputError:
    return InputError(f"{name}: the row {' '.join(row)!r} could be a header or an edge. Pass --header or --no-header.")

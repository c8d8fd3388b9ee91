"""Tell a header from an edge. Where the first rows could be either, the user must say."""

import re

from graphsumm_core.errors import InputError
from graphsumm_core.formats.ends.names import are_roles, is_id, known_columns, twin_columns
from graphsumm_core.formats.ends.profile import MOST_COLUMNS, profile_of
from graphsumm_core.formats.readers.delimited.separator import TITLE_LINES, is_known_header, split
from graphsumm_core.formats.shapes import (
    NUMBER,
    WHOLE,
    TextRows,
    are_integers,
    column,
    counts_rows,
    is_distinct,
    is_fraction,
    is_increasing,
    is_integer_edge,
    is_tree_or_matching,
    overlap,
    share,
)
from graphsumm_core.options.reading import ReadOptions

_NOT_NAMES = {"na", "n/a", "nan", "null", "none", "inf", "-"}


def header_row(rows: TextRows, options: ReadOptions, name: str, first_header: list[str] | None) -> int | None:
    """`first_header` is that of the input's first part, empty if it has none, and None in the first part itself."""
    if options.header is False:
        return None
    wanted = {column.lower() for column in options.columns or () if isinstance(column, str) and not column.isdecimal()}
    for at, row in enumerate(rows[:TITLE_LINES]):
        named = (bool(wanted) and wanted <= {field.lower() for field in row}) or _names_weights(row, options)
        if named or row == first_header or (is_known_header(rows, at) and not _is_numbered_like(row, rows[at + 1 :])):
            if named or options.header or _is_title(rows[:at], row) or _is_integer_table(rows[at + 1 :]):
                return at
            raise _ambiguous(name, row)
    if first_header is not None:
        return 0 if first_header and _is_words(rows[0]) and _is_integer_table(rows[1:]) else None
    ids = [field for field in rows[0] if is_id(field)]
    if len(rows) == 1 and len(ids) > 1 and _is_words(rows[0]):  # an export without rows
        return 0
    if _numbers_the_columns(rows) or (
        rows[0][0] == "" and len(rows[0]) > 2 and is_increasing(column(rows[1:], 0) or [""])
    ):
        return 0
    for at, row in enumerate(rows[:TITLE_LINES]):
        if _filled(row) < 2 or not _is_words(row) or not all(map(_is_words, rows[:at])):
            continue
        if _is_title(rows[:at], row):
            if _heads_numbers(row, rows[at + 1 :], name, options):
                return at
        elif len(rows) - at > 3 and share(rows[at + 1 :], is_integer_edge) == 1:
            if options.header:
                return at
            raise _ambiguous(name, row)
    return next((at for at, row in enumerate(rows) if _filled(row) >= 2), 0) if options.header else None


def logged_header(comments: list[str], separator: str, options: ReadOptions) -> list[str] | None:
    """The names after `#fields`, in the logs of Zeek and of web servers."""
    for line in comments if options.header is not False else ():
        if fields := re.fullmatch(r"(?i)#fields:?[ \t,;|]+(.+)", line):
            return split(fields[1], separator) if separator in fields[1] else fields[1].split()
    return None


def commented_header(line: str, rows: TextRows, options: ReadOptions, split_line: list[str]) -> list[str] | None:
    """The names in the comment just above the rows, as numpy and SNAP write them. `split_line` is its fields."""
    stripped = [split_line[0].lstrip("#% "), *split_line[1:]] if split_line else []
    for names in (stripped, stripped[1:]):
        asked = options.header and any(map(NUMBER.fullmatch, rows[0][:2])) and not line.startswith("%%")
        if (
            options.header is not False
            and len(names) == len(rows[0])
            and (known_columns(names) or twin_columns(names) or asked or _names_weights(names, options))
        ):
            return names
    return None


def lacks_name_for_row_numbers(line: str, header: list[str], rows: TextRows) -> bool:
    """So R's write.table and pandas' to_string write. But a header may also leave a last column of weights unnamed."""
    if {len(row) for row in rows} != {len(header) + 1} or not any(row[-1] for row in rows):
        return False
    if line.startswith('"'):
        return True
    first, second, third = (column(rows, at) for at in range(3))
    if any(map(is_fraction, third)) or not is_distinct(first):
        return False
    if not is_increasing(first):
        return not overlap(first, second + third) and overlap(second, third) >= 0.3 and not are_integers(third)
    are_words = not any(map(NUMBER.fullmatch, second + third))
    return line.startswith("  ") or are_words or overlap(second, third) >= 0.3 or not is_tree_or_matching(rows)


def _names_weights(row: list[str], options: ReadOptions) -> bool:
    return bool(options.weights) and _is_words(row) and str(options.weights).lower() in map(str.lower, row)


def _numbers_the_columns(rows: TextRows) -> bool:
    """pandas calls columns without names 0, 1 and so on."""
    is_counted = len(rows) > 1 < len(rows[0]) and rows[0] == [str(at) for at in range(len(rows[0]))]
    below = [fields for at in range(len(rows[0])) if (fields := column(rows[1:], at))] if is_counted else []
    has_node_zero = any("0" in fields for fields in below[:2])
    has_fractions = len(rows) > 3 and not has_node_zero and any(all(map(is_fraction, fields)) for fields in below[2:])
    return has_fractions or any(not any(map(NUMBER.fullmatch, fields)) for fields in below)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_words(row: list[str]) -> bool:
    return not any(NUMBER.fullmatch(field) or field.lower() in _NOT_NAMES for field in row) or _filled(row) < 2


def _is_integer_table(rows: TextRows) -> bool:
    return share(rows, is_integer_edge) >= 0.9


def _is_title(above: TextRows, header: list[str]) -> bool:
    """Whether the rows above a header have the wrong shape for edges."""
    return all(_filled(row) != _filled(header) and not is_integer_edge(row) for row in above)


def _is_numbered_like(row: list[str], below: TextRows) -> bool:
    """`user1 user2` is a header above numbers, and an edge above `user2 user3`."""
    stem = row[0].rstrip("0123456789")
    labels = (label for other in below if other != row for label in other[:2])
    return stem != row[0] and (not below or any(re.fullmatch(re.escape(stem) + r"\d+", label) for label in labels))


def _heads_numbers(row: list[str], below: TextRows, name: str, options: ReadOptions) -> bool:
    """Whether a row of words stands above numbers or dates."""

    def is_numeric(at: int) -> bool:
        pattern = WHOLE if at < 2 else NUMBER
        return share(below, lambda other: len(other) > at and pattern.fullmatch(other[at])) >= 0.9

    recurs = any(label in other[:2] for other in below if other != row for label in row[:2])
    recurs &= not any(name.lower() == "weight" for name in row[2:])
    if below and not recurs and len(below[0]) == len(row) + 1 and len(below) > 1 and counts_rows(below):
        return True
    if not below or recurs or (len(below[0]) != len(row) and not is_integer_edge(below[0])):
        return False
    columns = profile_of((), below, min(len(row), MOST_COLUMNS)) if len(row) > 2 and len(below) > 1 else []
    if any(
        (one.is_date or one.has_fractions) and row[one.place] and not re.search("[0-9]{2}", row[one.place])
        for one in columns
    ):
        return True
    numeric = [is_numeric(at) and (at < 2 or bool(row[at])) for at in range(len(row))]
    if all(numeric[:2]) or any(numeric[2:]) or (any(numeric) and are_roles(row[:2]) and min(map(len, row[:2])) > 1):
        return True
    if any(numeric) and len(below) >= 3 and not options.header:
        raise _ambiguous(name, row)
    return False


def _ambiguous(name: str, row: list[str]) -> InputError:
    return InputError(
        f"{name}: the row {' '.join(row)!r} could be a header or an edge. Pass `header=True` or `header=False`."
    )

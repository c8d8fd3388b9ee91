"""Whether a row names the columns, and which row that is."""

import re
from collections.abc import Callable

from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.inputs.formats.delimited.separator import TITLE_LINES
from graphsumm_core.inputs.rules.names import WEIGHT, has_directed_pair, is_key, named_pairs
from graphsumm_core.inputs.rules.questions import shown
from graphsumm_core.inputs.rules.sheet import DATE, NUMBER, TextRows, column, is_fraction, is_increasing, shape_of
from graphsumm_core.inputs.rules.values import NULLS, PERHAPS_NULLS

LEAST_CODES = 5
"""A word stands out above so many labels that all have a digit, as it does above one number."""
Split = Callable[[str], list[str]]
_MISSING = {"", *NULLS, *PERHAPS_NULLS}


def header_question(row: list[str]) -> str:
    return f"Is the row {shown(', '.join(row))} a header or an edge? Pass `header=True` or `header=False`."


def find_header(rows: TextRows, options: ReadOptions) -> tuple[int, bool | None]:
    """The first row that is no title, and whether it is a header. That is None where it is not certain."""
    if options.header is False:
        return 0, False
    # `source,target` may be a header even if nodes have those names, so no later row is tried in its place.
    if has_directed_pair(rows[0]) and _labels_recur(rows[0], rows[1:], options):
        return 0, options.header or is_header(rows[0], rows[1:], options)
    for at, row in enumerate(rows[:TITLE_LINES]):
        if filled(row) > 1 and is_header(row, rows[at + 1 :], options):
            is_below_titles = all(
                filled(above) != filled(row) and not NUMBER.fullmatch(above[0]) for above in rows[:at]
            )
            if is_below_titles or _is_asked_for(row, options) or (options.header and _has_known_names(row)):
                return at, True
            if has_directed_pair(row) or not any(map(NUMBER.fullmatch, rows[0])):
                return at, options.header
    at = next((at for at, row in enumerate(rows[:TITLE_LINES]) if filled(row) > 1), 0) if options.header else 0
    return at, options.header or (filled(rows[0]) > 1 and is_header(rows[0], rows[1:], options))


def is_header(row: list[str], below: TextRows, options: ReadOptions) -> bool | None:
    """It is if it has known names, or words above numbers. It is not if it has values, or if its labels recur."""
    if _is_asked_for(row, options):
        return True
    below = [other for other in below if other != row]
    shift = int(bool(below) and all(len(other) == len(row) + 1 for other in below))  # R leaves out a first name
    columns = [[value for value in column(below, at + shift) if value not in _MISSING] for at in range(len(row))]
    if _numbers_the_columns(row, columns):
        return True
    shapes = {shape_of(value) for other in below for value in other}
    has_values = any(_is_value(field, shapes) for field in row)
    is_above_numbers = any(map(_stands_out, row, columns))
    if _labels_recur(row, below, options):
        return None if is_above_numbers or (_has_known_names(row) and not has_values) else False
    has_index = len(row) > 2 and row[0] == "" and is_increasing(columns[0] or [""])
    if is_above_numbers or has_index or _has_known_names(row):
        return None if has_values or _are_twins_among_labels(row, below) else True
    return False if has_values else None


def filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _is_asked_for(row: list[str], options: ReadOptions) -> bool:
    """Whether it has the names that the options give."""
    asked = (*(options.columns or ()), options.weights)
    names = {name.lower() for name in asked if isinstance(name, str) and not name.isdecimal()}
    return bool(names & {field.lower() for field in row})


def _has_known_names(row: list[str]) -> bool:
    """Single letters, as in `a,b` and `n1,n2`, are too usual among labels."""
    has_pair = any(pair.has_direction or len(pair.thing) > 1 for pair in named_pairs(row))
    ids = [field for field in row if is_key(field) and field.lower().endswith("id")]
    return has_pair or len(ids) > 1 or WEIGHT in map(str.lower, row[2:]) or row[:2] in (["V1", "V2"], ["_c0", "_c1"])


def _are_twins_among_labels(row: list[str], below: TextRows) -> bool:
    """`team_a,team_b` is no certain header above `team_b,team_c`."""
    stems = {row[pair.source][:-1] for pair in named_pairs(row) if not pair.has_direction and len(pair.thing) > 1}
    stems &= {row[pair.target][:-1] for pair in named_pairs(row)}
    return (
        any(value.startswith(tuple(stems)) for other in below for value in other)
        if below
        else any("id" not in stem for stem in stems)
    )


def _is_value(field: str, shapes_below: set[str]) -> bool:
    is_like_those_below = bool(re.search("[0-9]", field)) and shape_of(field) in shapes_below
    return is_like_those_below or bool(
        NUMBER.fullmatch(field) or DATE.fullmatch(field) or re.search(r"\w@\w|://|^--?>$|^--$|^\{", field)
    )


def _stands_out(field: str, values: list[str]) -> bool:
    """A word above numbers, dates or codes."""
    if field in _MISSING or not values or NUMBER.fullmatch(field) or DATE.fullmatch(field):
        return False
    if all(NUMBER.fullmatch(value) or DATE.fullmatch(value) for value in values):
        return True
    are_codes = all(re.search(r"[0-9@]|://", value) for value in values)
    return are_codes and len(values) >= LEAST_CODES and not re.search(r"[0-9@]|://", field)


def _labels_recur(row: list[str], below: TextRows, options: ReadOptions) -> bool:
    """Those of the ends, if the options number them. Otherwise all, since `user,group,type` may stand above types."""
    places = [int(at) - 1 for at in options.columns or () if str(at).isdecimal()] or range(len(row))
    labels = {row[at] for at in places if 0 <= at < len(row)} - {""}
    return len(below) > 0 and labels <= {value for at in places if at >= 0 for value in column(below, at)}


def _numbers_the_columns(row: list[str], columns: list[list[str]]) -> bool:
    """pandas calls columns without names 0, 1 and so on, and gives its index no name."""
    has_index = row[0] == "" and len(row) > 2 and len(columns[0]) > 1 and is_increasing(columns[0])
    if row[has_index:] != [str(at) for at in range(len(row) - has_index)]:
        return False
    are_no_integers = (
        all(not NUMBER.fullmatch(value) or is_fraction(value) for value in some) for some in columns if some
    )
    return has_index or (len(row) > 1 and any(are_no_integers) and "0" not in columns[0] + columns[1])


def names_in_comments(comments: list[str], rows: TextRows, options: ReadOptions, split: Split) -> list[str] | None:
    """The names after a log's `#fields`, or in the comment just above the rows, as numpy and SNAP write them."""
    if options.header is False or not comments:
        return None
    for line in comments:
        if fields := re.fullmatch(r"(?i)#fields:?[ \t,;|]+(.+)", line):
            return names if len(names := split(fields[1])) > 1 else fields[1].split()
    first, *others = split(comments[-1]) or [""]
    is_marked_off = re.match(r"\s*[#%]+\s", comments[-1])
    for names in ([first.lstrip("#% "), *others], others):
        if len(names) == len(rows[0]) and not comments[-1].startswith("%%"):
            is_certain = is_header(names, rows, options) and (not is_marked_off or bool(named_pairs(names)))
            is_meant = options.header and not is_marked_off and is_header(rows[0], rows[1:], options) is False
            if is_certain or is_meant or _is_asked_for(names, options):
                return names
    return None

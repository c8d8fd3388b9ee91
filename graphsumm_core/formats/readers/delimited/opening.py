"""What stands above the edges of a table without a known header: a title, counts, or names of its own."""

import re
from collections import Counter

from graphsumm_core.formats.ends.names import are_roles, plain_name, twin_columns
from graphsumm_core.formats.layout import HeldRow
from graphsumm_core.formats.readers.delimited.separator import TITLE_LINES
from graphsumm_core.formats.sample import SAMPLE_ROWS
from graphsumm_core.formats.shapes import NUMBER, TextRows, column, is_integer_edge, share

_COUNTS = re.compile(r"[0-9]{1,18}([ \t,;|]+[0-9]{1,18}){0,2}[ \t,;|]*")
SOME_ROWS = 3


def title_rows(rows: TextRows, gaps: list[bool]) -> int:
    """How many rows have the wrong shape for edges. `gaps` says which have a blank line below."""
    titles = 0
    while titles < min(TITLE_LINES, len(rows) - 1):
        fields, below = list(filter(None, rows[titles])), rows[TITLE_LINES:] or rows[-1:]
        is_above_numbers = share(below, is_integer_edge) == 1 and not is_integer_edge(rows[titles])
        if len(fields) == 1:
            is_title = not _COUNTS.fullmatch(fields[0]) and (" " in fields[0] or gaps[titles] or is_above_numbers)
        else:
            is_title = (
                is_above_numbers
                and len(fields) not in set(map(len, below))
                and not any(map(NUMBER.fullmatch, fields[:1]))
            )
        if not is_title:
            break
        titles += 1
    return titles


def counts_above(lines: list[str], rows: TextRows) -> list[HeldRow]:
    """The first rows, if they may be the numbers of nodes and edges."""
    held: list[HeldRow] = []
    for line, row in zip(lines[:2], rows, strict=False):
        counts = tuple(map(int, re.findall("[0-9]+", line))) if _COUNTS.fullmatch(line.strip()) else ()
        if counts and row[0] and not any(row[1:]) and len(rows) > len(held) + 1 and (not held or len(counts) == 1):
            held.append(HeldRow(line.strip(), None, "counts", counts))
        elif len(counts) == 3 and counts[0] != counts[1] and not held and set(map(len, rows[1:])) == {2}:
            return [HeldRow(line.strip(), (row[0], row[1]), "counts", counts[:2])]  # and a flag
        elif counts and not held and counts[0] and counts[-1] and (len(counts) == 2 or counts[1:2] == counts[:1]):
            return [HeldRow(line.strip(), (row[0], row[1]), "counts", counts)] if len(row) > 1 else []
        else:
            break
    return held


def suspicion_of(rows: TextRows, columns: tuple[int, int], gaps: list[bool]) -> str | None:
    """What the first row may be, if it is no edge."""
    if len(rows) <= SOME_ROWS - 1 or len(rows[0]) <= max(columns):
        return None
    ends, below = [rows[0][at] for at in columns], [column(rows[1:], at) for at in columns]
    mentions = Counter(below[0] + below[1])
    if not all(ends) or all(map(NUMBER.fullmatch, ends)):
        return None
    if len(rows) > SOME_ROWS and share(rows[1:], is_integer_edge) == 1 and not is_integer_edge(rows[0]):
        return "title"
    if any(end in mentions for end in ends):
        return None
    linked = share(list(zip(*below, strict=False)), lambda edge: max(mentions[end] for end in edge) > 1)
    is_unusual = len(rows) > SOME_ROWS + 2 and (linked > 0.5 or len(rows) == SAMPLE_ROWS)  # an edge that stands alone
    are_names = ends[0] != ends[1] and _are_names(rows[0], ends, rows[1:])
    if (are_names and (is_unusual or min(map(len, map(plain_name, ends))) > 1)) or (
        is_unusual and all(map(_stands_out, ends, below))
    ):
        return "header"
    if len(rows) > SOME_ROWS and (gaps[0] > any(gaps[1:-1]) or len(rows[0]) > max(map(len, rows[1:]))):
        return "title"
    return "stray" if len(rows) > SOME_ROWS and linked > 0.9 else None


def _are_names(row: list[str], ends: list[str], below: TextRows) -> bool:
    def stem(label: str) -> str:
        return re.sub(r"\d+|\b[a-z]$", "", plain_name(label))

    if {stem(end) for end in ends} & {stem(label) for other in below[:20] for label in other[:2]}:
        return False
    if twin_columns(row):
        return not any(map(twin_columns, below[:20]))
    return are_roles(ends) and share(below[:20], lambda other: len(other[0]) > 1 and are_roles(other[:1])) < 0.5


def _stands_out(name: str, labels: list[str]) -> bool:
    """A plain word above labels that all have a digit or a mark, or a capital or an underscore above none."""
    if not re.fullmatch(r"[^\W\d]+( [^\W\d]+)*", name):
        return False
    marks = "_" in name and not any("_" in label for label in labels)
    case = not name.islower() and all(map(str.islower, labels))
    return marks or case or all(re.search(r"[0-9@/:.]", label) for label in labels)

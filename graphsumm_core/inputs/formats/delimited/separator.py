"""Find the separator from a sample of rows."""

import csv
import re
from collections.abc import Callable

from graphsumm_core.basics.options.reading import WHITESPACE
from graphsumm_core.inputs.rules.names import has_directed_pair
from graphsumm_core.inputs.rules.questions import OpenQuestions
from graphsumm_core.inputs.rules.sheet import NUMBER, TextRows, is_integer_edge, share

TITLE_LINES = 5
CTRL_A = "\x01"
USUAL_SEPARATORS = ("\t", ",", ";", "|", WHITESPACE)


def split(line: str, separator: str, quote: str = '"', escape: str | None = None) -> list[str]:
    """The fields of a sample line. Only detection uses this; the tokenizer reads the file."""
    if separator == WHITESPACE:
        mark, escaped = re.escape(quote), f"{re.escape(escape)}.|" if escape else ""
        words = re.findall(rf"{mark}((?:[^{mark}]|{mark}{mark})*){mark}(?=[ \t]|$)|((?:{escaped}[^ \t])+)", line)
        return [plain or quoted for quoted, plain in words]
    if len(separator) > 1:
        line, separator = line.replace(separator, CTRL_A), CTRL_A
    escape = escape or ("\\" if f"\\{quote}" in line and f"\\{quote}{separator}" not in line + separator else None)
    try:
        fields = csv.reader([line], delimiter=separator, quotechar=quote, escapechar=escape, skipinitialspace=True)
        return [field.strip(" ") for field in next(fields)]
    except (csv.Error, ValueError):
        return line.split(separator)


def is_known_header(rows: TextRows, at: int) -> bool:
    """A sentence with "from" and "to" in it is wider than the rows below."""
    return has_directed_pair(rows[at]) and len(rows[at]) <= max(map(len, rows[at + 1 :]), default=len(rows[at]))


def detect_separator(lines: list[str], name: str, quote: str = '"', escape: str | None = None) -> str:
    if unusual := _unusual_separator(lines):
        return unusual
    tables = {separator: [split(line, separator, quote, escape) for line in lines] for separator in USUAL_SEPARATORS}
    for separator, rows in tables.items():
        for at, line in enumerate(lines[:TITLE_LINES]):
            if is_known_header(rows, at) and not (separator == WHITESPACE and re.search(r"[\t,;|]", line)):
                return separator
    # Where the rows fit two separators, a header may fit only one.
    even = [separator for separator, rows in tables.items() if len(_widths(rows)) == 1 and len(rows[0]) > 1]
    # The first lines may be a title and a header, which say little about the rows.
    tables = {separator: rows[min(TITLE_LINES, len(rows) // 3) :] for separator, rows in tables.items()}
    reach = {separator: share(rows, lambda row: len(row) >= 2) for separator, rows in tables.items()}
    integers = max(tables, key=lambda separator: share(tables[separator], is_integer_edge))
    if share(tables[integers], is_integer_edge) > 0.5 and not (integers == WHITESPACE and reach["\t"] == 1):
        return integers
    if reach["\t"] >= 0.5:
        return "\t"
    words, marks = tables[WHITESPACE], [mark for mark in ",;|" if reach[mark] >= 0.5]
    if share(words, _has_attributes) == 1 and not any(mark in row[0] + row[1] for row in words for mark in marks):
        return WHITESPACE
    if all(re.search(r"[^,;|] \{.*\}$", line) for line in lines):
        raise _spaces_in_labels(name)
    if marks and _widths(words) == {2}:
        if all(re.match(r"\w+://", word) for row in words for word in row):
            return WHITESPACE
        are_in_words = any(all(mark in word.strip(mark) for row in words for word in row) for mark in marks)
        if are_in_words and (WHITESPACE in even or not even):
            raise _ambiguous(name, marks[0], WHITESPACE)
    if len(_widths(words)) == 1 and reach[WHITESPACE] == 1 and all(_is_ragged(tables[mark]) for mark in marks):
        return WHITESPACE
    if marks:
        return _choose_mark({mark: tables[mark] for mark in marks}, reach, even, name)
    if len(_widths(words) - {1}) > 1 and share(words, lambda row: len(row) < 3 or _has_attributes(row)) < 1:
        raise _spaces_in_labels(name)
    return max([WHITESPACE, *tables], key=reach.__getitem__)


def _unusual_separator(lines: list[str]) -> str | None:
    """`::` and `->` are also found inside labels, so they count only where nothing else parts the first two."""
    for mark in "\x01\x1f":
        if share(lines, re.compile(f"[^{mark}\t,]+{mark}[^{mark}\t]").match) > 0.5:
            return mark
    for mark in ("::", "->"):
        numbers, words = rf"[0-9]+{mark}[0-9]+({mark}.*)?", rf"[^\s,;|]+{mark}[^\s,;|]+"
        if share(lines, re.compile(f"{numbers}|{words}").fullmatch) > 0.75:
            return mark
    has_phrases = any(len(line.split()) != 2 for line in lines) and not re.search("[\t,;|]", "".join(lines))
    counts = {line.count("::") for line in lines}
    return (
        "::"
        if has_phrases and len(counts) == 1 and 0 not in counts and not re.search(r"\s[\d.]+$", lines[-1])
        else None
    )


def _ambiguous(name: str, *marks: str) -> OpenQuestions:
    return OpenQuestions(name, [f"What separates its fields? Pass {' or '.join(f'`separator={m!r}`' for m in marks)}."])


def _spaces_in_labels(name: str) -> OpenQuestions:
    advice = "`separator='space'` splits at every blank. If a row lists neighbours, pass `format='adjacency-list'`."
    return OpenQuestions(name, [f"Do its labels hold spaces? The fields cannot be told apart. {advice}"])


def _widths(rows: TextRows) -> set[int]:
    return {len(row) for row in rows}


def _is_ragged(rows: TextRows) -> bool:
    return len(_widths(rows)) > 1


def _has_attributes(row: list[str]) -> bool:
    return len(row) > 2 and (row[2].startswith("{") or all(map(NUMBER.fullmatch, row[2:])))


def _choose_mark(tables: dict[str, TextRows], reach: dict[str, float], even: list[str], name: str) -> str:
    """Narrow comma, semicolon and pipe down to one."""

    def leaves_labels_clean(mark: str) -> bool:
        return not any(other in "".join(row[:2]) for row in tables[mark] for other in tables if other != mark)

    def leaves_only_prose(mark: str) -> bool:
        return not any(re.search(r"[,;|](?! )", field) for row in tables[mark] for field in row[:2])

    tests: list[Callable[[str], bool]] = [
        lambda mark: reach[mark] == max(reach[other] for other in tables),
        lambda mark: not _is_ragged(tables[mark]),
        leaves_labels_clean,
        leaves_only_prose,
        even.__contains__,
    ]
    marks = list(tables)
    for test in tests:
        marks = list(filter(test, marks)) or marks
    if len(marks) > 1:
        raise _ambiguous(name, marks[0], marks[1])
    return marks[0]

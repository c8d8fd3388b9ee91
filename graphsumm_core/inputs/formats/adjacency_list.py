"""A node, then all its neighbours: `1 2 3`, `1<tab>2,3`, `1: 2 3` or `(1, [2, 3])`."""

import re
from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.basics.options.reading import WHITESPACE
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.labels import TEXT, matching
from graphsumm_core.inputs.files.lines import BLANKS, COMMENT, LineLayout, Words, words_in
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.formats.delimited.header import is_header
from graphsumm_core.inputs.layout import Seam
from graphsumm_core.inputs.reports import Report
from graphsumm_core.inputs.rules.sheet import TextRows, are_integers, column, is_distinct, is_fraction, shape_of, share

LEAST_LENGTHS = 3
"""Rows of fewer different lengths may be edges with an optional field."""
ID_RANGE_FACTOR = 10
"""A number so many times the highest id is a time or an amount."""
_LISTS = (",", ";", r"\|", "\t", BLANKS)
_STYLES = [("", mark) for mark in _LISTS]
_STYLES += [(head, mark) for head in ("\t", ":", "->", ";", BLANKS) for mark in (",", BLANKS) if head != mark]
_STYLES += [(head, mark) for head in ("\t", ",") for mark in (";", r"\|")]
_NODE = r"""'[^',]*'|"[^",]*"|[^\s\[(,;|]+?"""
_BRACKETED = rf"""^\(?({_NODE})[ \t,:;]+"?(?:\[|\{{|(?:List|Set|\w*Buffer|\w*Array|Vector)\()(.*?)[\]}})]"?\)?$"""
_NEIGHBOURS = re.compile(r"(?i)\W(neighbou?rs|adj|adjacent|adjacency|targets|friends|links|followees)\W*$")


@dataclass(frozen=True, kw_only=True)
class Adjacency(LineLayout):
    description: str = "an adjacency list"
    after_node: str = ""
    """A pattern, if it differs from the separator."""
    separator: str = BLANKS
    is_bracketed: bool = False
    has_degrees: bool = False
    """Before the neighbours."""

    def read(self, rows: pa.Array, seam: Seam, report: Report) -> tuple[Chunk, Array]:
        is_bad = matching(rows, r"^[,;|:]|\x00") | (~matching(rows, _BRACKETED) if self.is_bracketed else False)
        words = self.words(rows.filter(~is_bad))
        return words.linked_to_first(words.place > self.has_degrees), is_bad

    def words(self, rows: pa.Array) -> Words:
        if self.is_bracketed:
            return words_in(pc.replace_substring_regex(rows, _BRACKETED, r"\1,\2"), self.separator, " \t\"'")
        if self.after_node:
            rows = pc.replace_substring_regex(rows, self.after_node, "\v", max_replacements=1)
        separator = self.separator if self.separator == BLANKS or not self.after_node else rf"\v|{self.separator}"
        return words_in(rows, separator, ' \t"')

    def lists(self, rows: list[str]) -> TextRows:
        words, table = self.words(pa.array(rows, TEXT)), [list[str]() for _ in rows]
        for row, word in zip(words.row, words.text.to_pylist(), strict=True):
            table[row].append(word)
        return list(filter(None, table))


def claims(sample: Sample) -> bool:
    """A weight or a time after an edge looks like one more neighbour, so the lists must show what they are."""
    if sample.options.columns or sample.options.separator or not sample.rows:
        return False
    if sample.ending in ("adjlist", "adjacency") or re.match(r"#.*\n# GMT .*\n# ", sample.text):
        return True
    if sample.options.weights:
        return False
    firsts = [re.split(r"[\t,;|]" if re.search(r"[\t,;|]", row) else " ", row)[0] for row in sample.rows[1:]]
    if not is_distinct(firsts) or all(
        len(re.findall(r"[^\s,;|]+", row)) <= 2 and "[" not in row for row in sample.rows
    ):
        return False
    layout = layout_of(sample)
    rows = layout.lists(sample.rows[bool(layout.skip) :])
    if not rows or not is_distinct(column(rows, 0)):
        return False
    if not layout.skip and len(rows[0]) > 1 and is_header(rows[0], rows[1:], sample.options):
        return False
    if any(is_fraction(word) or re.search(r"[\t,;|{}\[\]]", word) for row in rows for word in row):
        return False
    return layout.is_bracketed or layout.has_degrees or _is_symmetric(rows) or _is_ragged_with_nodes(rows, layout)


def layout_of(sample: Sample) -> Adjacency:
    style = sample.first_part if isinstance(sample.first_part, Adjacency) else _style(sample)
    rows = style.lists(sample.rows)
    has_header = sample.options.header if sample.options.header is not None else _has_header(sample.rows, rows)
    lists = rows[1:] if has_header else rows
    only_separators = r"^[,;|\s]*$"
    has_degrees = len(set(map(len, lists))) > 2 and all(row[1:2] == [str(len(row) - 2)] for row in lists)
    return replace(
        style,
        skip=sample.row_numbers[0] + bool(has_header) if rows else 0,
        has_degrees=style.has_degrees if style is sample.first_part else has_degrees,
        ignored=f"{only_separators}|{COMMENT}" if sample.options.comments is not False else only_separators,
        doubtful=r"^[#%][^\s#%]+[\s,;|:]" if sample.options.comments is None else "",
    )


def _style(sample: Sample) -> Adjacency:
    """The one under which most words are integers or recur."""
    rows, named = sample.rows, sample.options.separator_character
    if len(rows) > 2 and (_NEIGHBOURS.search(rows[0]) or rows[0][0].isalpha() > rows[1][0].isalpha()):  # a header
        rows = rows[1:]
    if rows and matching(pa.array(rows), _BRACKETED).all() and not any(re.search(r"\{.*:|\{\}$", row) for row in rows):
        return Adjacency(is_bracketed=True, separator="," if "," in "".join(rows) else r"[, ]")
    if named:
        return Adjacency(separator=BLANKS if named == WHITESPACE else re.escape(named))

    def merit(style: Adjacency) -> tuple[bool, int, int]:
        table = style.lists(rows)
        words = [word for row in table for word in row]
        is_clean = not any(word.endswith((",", ";", ":", "->")) for word in words)
        return are_integers(words), (len(words) - len(set(words))) * is_clean, sum(len(row) > 1 for row in table)

    def fits(head: str, mark: str) -> bool:
        nodes = [re.split(head, row)[0].strip() for row in rows] if head else []
        is_present = re.search(head, text) and re.search(mark, text)
        return bool(is_present) and not any(re.search(mark, node) for node in nodes)

    text = "\n".join(rows)
    present = [style for style in _STYLES if fits(*style)]
    return max((Adjacency(after_node=head, separator=mark) for head, mark in present), key=merit, default=Adjacency())


def _has_header(lines: list[str], rows: TextRows) -> bool:
    """Of names, or of counts."""
    if len(rows) < 3:
        return False
    first, nodes = rows[0], column(rows[1:], 0)
    if not are_integers(first):
        return len(first) <= 3 and bool(_NEIGHBOURS.search(lines[0]))
    is_counted = any(nodes == [str(k) for k in range(start, start + len(nodes))] for start in (0, 1))
    return len(first) <= 2 and is_counted and int(first[0]) >= len(nodes) > 2


def _is_symmetric(rows: TextRows) -> bool:
    lists = {row[0]: set(row[1:]) for row in rows}
    pairs = [(row[0], word) for row in rows for word in row[1:]]
    known = [node in lists[other] and node != other for node, other in pairs if other in lists]
    return len(rows) > 3 and len(pairs) > 1.5 * len(rows) and len(known) >= len(pairs) / 2 and all(known)


def _is_ragged_with_nodes(rows: TextRows, layout: Adjacency) -> bool:
    """The rows have many lengths, and their further fields are nodes, not a time or the rest of a phrase."""
    further, known = [word for row in rows for word in row[2:]], {word for row in rows for word in row[:2]}
    if not further or len(set(map(len, rows))) < LEAST_LENGTHS - bool(layout.after_node):
        return False
    if are_integers([*known, *further]):
        highest = max(map(int, known))
        return share(further, lambda word: 0 <= int(word) <= ID_RANGE_FACTOR * highest) > 0.9
    shapes = set(map(shape_of, column(rows, 1) + further))
    nodes = set(column(rows, 0)) if layout.separator == BLANKS else known
    return (len(shapes) == 1 and "0" in shapes.pop()) or share(further, nodes.__contains__) >= 0.5

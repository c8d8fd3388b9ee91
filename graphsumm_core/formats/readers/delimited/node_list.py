"""A list of nodes: one a row, in the first column."""

import re

from graphsumm_core.formats.layout import Layout
from graphsumm_core.formats.readers.delimited.dialect import Dialect
from graphsumm_core.formats.readers.delimited.separator import USUAL_SEPARATORS, split
from graphsumm_core.formats.sample import SAMPLE_ROWS
from graphsumm_core.formats.shapes import INTEGER, share
from graphsumm_core.options.reading import WHITESPACE

_NODE_HEADER = re.compile(r"(?i)(\w+[_ ])?id|node|label|name|vertex")


def node_list_dialect(lines: list[str], edges: Layout | None) -> Dialect:
    """Only opening lines such as "# text" are comments."""
    start = next((n for n, line in enumerate(lines) if line.strip() and not re.match(r"[#%]( |$)", line)), 0)
    sample = [line for line in lines[start : start + SAMPLE_ROWS] if line.strip(" \t,;|")] or ["?"]

    def has_header(separator: str) -> bool:
        first, *below = (split(line, separator) for line in sample)
        is_word_above_integers = not INTEGER.fullmatch(first[0]) and len(below) > 1 and is_integers(separator, 1)
        return bool(_NODE_HEADER.fullmatch(first[0])) or is_word_above_integers

    def is_integers(separator: str, skip: int = 0) -> bool:
        return share([split(line, separator) for line in sample[skip:]], lambda row: INTEGER.fullmatch(row[0])) == 1

    marks = [mark for mark in USUAL_SEPARATORS if mark in sample[0] and (has_header(mark) or is_integers(mark))]
    inherited = edges.separator if isinstance(edges, Dialect) and edges.separator != WHITESPACE else "\t"
    separator = marks[0] if marks else inherited
    return Dialect(separator=separator, columns=(0, 0), width=1, skip=start + has_header(separator), comments=False)

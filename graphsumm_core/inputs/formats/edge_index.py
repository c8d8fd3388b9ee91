"""Two rows, as PyTorch Geometric keeps a graph: all the sources, then all the targets."""

import re

from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.inputs.files.documents import Contents, Document, contents_of_rows
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.rules.sheet import WHOLE, Declared

LEAST_EDGES = 20
"""With fewer, they could be two edges with further columns."""


def claims(sample: Sample) -> bool:
    if not sample.is_open_to_guesses or sample.options.weights or sample.text.strip().count("\n") > 2:
        return False
    rows = _rows(sample.text)
    if not rows or not all(WHOLE.fullmatch(field) for row in rows for field in row[:-1][:100]):
        return False
    fewest = 1 if sample.text.startswith("tensor(") else LEAST_EDGES
    return len(rows) == 2 and len(rows[0]) == len(rows[1]) >= fewest if sample.is_complete else len(rows[0]) > 1000


def layout_of(sample: Sample) -> Document:
    return Document(description="a row of sources and a row of targets", read=_read, options=sample.options)


def _rows(text: str) -> list[list[str]]:
    """Without what torch prints around them, or the numbers that pandas puts above and before them."""
    lines = (line for line in re.sub(r"^\s*(tensor|array)\(", "", text).split("\n") if not line.startswith("#"))
    rows = [row for line in lines if (row := re.findall(r"[^\s,;\[\])]+", line))]
    if len(rows) == 3 and rows[0] == list(map(str, range(len(rows[0])))):
        return [row[len(row) > len(rows[0]) :] for row in rows[1:]]
    return rows


def _read(text: str, options: ReadOptions) -> Contents:
    rows = _rows(text)
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        raise ValueError("it does not have two rows of the same length.")
    return contents_of_rows(list(zip(*rows, strict=True)), (), Declared(is_matrix=True))

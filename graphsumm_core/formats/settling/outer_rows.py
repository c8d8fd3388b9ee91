"""Whether the outer rows are edges. The first may be a header or a count, and the last may mark the end."""

import numpy as np

from graphsumm_core.formats.layout import Report, Sheet
from graphsumm_core.formats.rules.questions import shown
from graphsumm_core.formats.shapes import are_integers
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.rounds import Parts

TOO_MANY_FOR_CHANCE = 100
"""Rows. An edge will not give their number by accident."""


def labels_recur(edge: tuple[str, str], chunks: Parts[Chunk]) -> bool:
    """Whether both stand in other edges too."""
    return bool(np.any([(False, False), *chunks.collect(_stand_in_other_edges, edge)], axis=0).all())


def _stand_in_other_edges(chunk: Chunk, edge: tuple[str, str]) -> list[bool]:
    source, target = map(chunk.place_of, edge)
    others = chunk.take((chunk.src != source) | (chunk.dst != target))
    return [place in others.src or place in others.dst for place in (source, target)]


def counts_questions(sheet: Sheet, rows: int) -> list[str]:
    """One, if the first row gives the number of the others, after a number that no label exceeds."""
    below = {label for edge in sheet.edges[1:] for label in edge}
    if any(sheet.names) or len(sheet.edges) < 3 or len(sheet.rows[0]) not in (2, 3):
        return []
    if not are_integers([*sheet.rows[0], *below]):
        return []
    nodes, *others = map(int, sheet.rows[0])
    edges = others[-1] if others[0] == nodes else others[0]  # a matrix counts its rows and its columns
    counts_nodes = nodes == len(below) or (
        max(map(int, below)) <= nodes and (edges > nodes or rows > TOO_MANY_FOR_CHANCE)
    )
    rows_below = rows - 1 - (sheet.edges[-1] == ("0", "0"))  # that may mark the end
    if not counts_nodes or not (edges == rows_below or (2 * edges == rows_below and edges > nodes)):
        return []
    row = shown(" ".join(sheet.rows[0]))
    return [f"Does the row {row} count the nodes and edges? `header=True` skips it, and `header=False` reads it."]


def end_mark_questions(reports: list[Report], chunks: Parts[Chunk]) -> list[str]:
    """One, if -1 is the lowest label and has no edge but a self-loop."""
    lowest = min((report.span[0] for report in reports if report.span), default=0)
    if lowest != -1 or labels_recur(("-1", "-1"), chunks):
        return []
    return ["Does the row -1 -1 only mark the end? Then delete it. `raw_labels=True` reads it as an edge."]

"""The counts that an input declares, and the outer rows: the first may be a header or a count, and the last a mark.

Declared nodes stay, and all the declared edges must be there.
"""

import numpy as np
import pyarrow as pa

from graphsumm_core.basics.errors import InputError
from graphsumm_core.engines.base import Engine
from graphsumm_core.graph.chunks import NO_EDGES, Chunk
from graphsumm_core.graph.labels import SIDES
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.inputs.files.documents import check_node_count
from graphsumm_core.inputs.reports import Report
from graphsumm_core.inputs.rules.questions import shown
from graphsumm_core.inputs.rules.sheet import Declared, Sheet, are_integers
from graphsumm_core.inputs.rules.sides import on_side

NODES_PER_CHUNK = 1 << 20

TOO_MANY_FOR_CHANCE = 100
"""Rows. An edge will not give their number by accident."""


def check_edge_count(declared: Declared, reports: list[Report], name: str) -> None:
    rows, bad_rows = sum(report.rows for report in reports), sum(report.bad_rows for report in reports)
    if declared.edges is None or rows + bad_rows in [declared.edges * factor for factor in declared.rows_per_edge]:
        return
    counts = f"{name} declares {declared.edges:,} edges or entries, and holds {rows:,}."
    if rows + bad_rows < declared.edges or not (declared.is_comment or bad_rows):
        remedy = " If it was cut on purpose, delete the line with that count." if declared.is_comment else ""
        raise InputError(f"{counts} Is it cut short?{remedy}")


def declared_nodes(
    engine: Engine, declared: Declared, reports: list[Report], has_sides: bool, name: str
) -> Parts[Chunk] | None:
    """None if it declares none, or if they stand in a comment that does not fit the labels."""
    spans = [report.span for report in reports if report.span]
    if not declared.nodes or (declared.is_comment and not spans):
        return None
    first = 0 if spans and min(spans)[0] == 0 else declared.first_id
    count, highest = max(declared.nodes), max((high for _, high in spans), default=0)
    if highest > count and declared.is_comment:
        return None
    if highest > count:
        raise InputError(f"{name} declares {count:,} nodes, and has a node {highest}.")
    if not declared.is_typed:
        check_node_count(count, sum(report.size for report in reports), name)
    sides = {SIDES[0]: declared.nodes[0], SIDES[1]: declared.nodes[-1]} if has_sides else {"": count}
    ranges = [
        (side, range(first, first + size)[at : at + NODES_PER_CHUNK])
        for side, size in sides.items()
        for at in range(0, size, NODES_PER_CHUNK)
    ]
    return engine.spread(ranges).map(_nodes_in) if ranges else None


def _nodes_in(part: tuple[str, range]) -> Chunk:
    side, ids = part
    labels = pa.array(np.arange(ids.start, ids.stop, dtype=np.int64))
    return NO_EDGES._replace(labels=on_side(labels, side) if side else labels)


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

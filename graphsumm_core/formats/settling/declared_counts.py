"""The nodes and edges that an input declares. The nodes stay, and all the edges must be there."""

import numpy as np
import pyarrow as pa

from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import InputError
from graphsumm_core.formats.documents import FREE_NODES
from graphsumm_core.formats.layout import Declared, Report
from graphsumm_core.formats.rules.sides import on_side
from graphsumm_core.graph.chunks import NO_EDGES, Chunk
from graphsumm_core.graph.labels import SIDES
from graphsumm_core.graph.rounds import Parts

NODES_PER_CHUNK = 1 << 20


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
    if count > FREE_NODES + sum(report.size for report in reports) and not declared.is_typed:
        raise InputError(f"{name} declares {count:,} nodes, far more than it names. Save its edges as a plain list.")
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

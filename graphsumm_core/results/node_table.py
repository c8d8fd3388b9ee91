"""The table of what a result says about each node, for export."""

import numpy as np

from graphsumm_core.algorithms.merging.grouping import members_of
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.graph.table import Table, column
from graphsumm_core.graph.vectors import by_id_range, id_ranges
from graphsumm_core.results.opened import OpenResult


def node_table(result: OpenResult, top: int | None) -> Table:
    """Ranks from the highest, supernodes from the largest, or positions from the first. Labels break ties."""
    name, values, place = _column(result)
    rows = result.node_table(**{name: values, "place": place})
    rows = rows.map(lambda part: part.filter(column(part, "place") < top)) if top else rows
    in_ranges = rows.regroup(lambda part: by_id_range(column(part, "place")), id_ranges(result.stored.nodes))
    return in_ranges.map(lambda part: part.sort_by("place").drop_columns("place"))


def _column(result: OpenResult) -> tuple[str, Array, Array]:
    """Its name, and each node's value and row."""
    stored = result.stored
    if stored.kind == "blocks":
        position = stored.node_vector(result.engine, "position")
        return "position", position, position
    if stored.kind == "ranks":
        rank = stored.node_vector(result.engine, "pagerank")
        return "pagerank", rank, inverse(np.argsort(-rank, kind="stable"))
    by_size = inverse(np.argsort(-result.sizes, kind="stable"))
    return "supernode", result.supernode, inverse(members_of(by_size[result.supernode]).nodes)

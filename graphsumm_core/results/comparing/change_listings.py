"""The whole tables of what changed between two results: every edge, and the nodes by how much they changed."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.sorting import ASCENDING, DESCENDING
from graphsumm_core.graph.table import ENDS, Table, column, table_of_vectors, with_column
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.results.comparing.matching import ADDED, CHANGE_WORDS, CHANGED, REMOVED, Matching, compares_weights
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.results.result import Result
from graphsumm_core.results.tables.listing import Listing


def change_listings(matching: Matching) -> dict[str, Callable[[], Listing]]:
    """By name, with the default first. The ids are those of `matching.labels`."""
    old, new, edges = matching.old, matching.new, matching.edge_changes
    if edges is not None:
        return {"edges": partial(_edges, matching, edges), "nodes": partial(_nodes_by_edges, matching, edges)}
    if new.HAS_SCORES:
        return {"nodes": partial(_nodes_by_score, matching, old, new)}
    assert isinstance(old, GroupResult) and isinstance(new, GroupResult)
    return {"nodes": partial(_nodes_by_key, matching, old, new)}


def _edges(matching: Matching, rows: Table) -> Listing:
    if not matching.new.directed:
        rows = rows.map(_in_label_order, matching.earlier_id)
    order = [(name, ASCENDING) for name in ("place", *ENDS)]
    return Listing(rows.map(_with_words), ENDS, order, hidden=("place",))


def _in_label_order(rows: pa.Table, earlier_id: Array) -> pa.Table:
    """A node that is gone has an id out of order, so a removed edge goes from the end that was smaller then."""
    src, dst = column(rows, "src"), column(rows, "dst")
    is_turned = (column(rows, "change") == REMOVED) & (earlier_id[src] > earlier_id[dst])
    return with_column(with_column(rows, "src", np.where(is_turned, dst, src)), "dst", np.where(is_turned, src, dst))


def _with_words(rows: pa.Table) -> pa.Table:
    rows = with_column(rows, "place", rows["change"])
    return with_column(rows, "change", pa.array(CHANGE_WORDS, TEXT).take(column(rows, "change")))


def _nodes_by_edges(matching: Matching, edges: Table) -> Listing:
    changes = (ADDED, REMOVED, CHANGED) if compares_weights(edges) else (ADDED, REMOVED)
    counts = {
        f"edges_{CHANGE_WORDS[change]}": fold(edges.parts.map(_ends_with, change), matching.labels.count)
        for change in changes
    }
    return _nodes(matching, np.sum(list(counts.values()), axis=0), counts)


def _ends_with(rows: pa.Table, change: int) -> Sparse:
    """A self-loop counts once."""
    src, dst = (column(rows, end)[column(rows, "change") == change] for end in ENDS)
    ends = np.concatenate([src, dst[src != dst]])
    return ends, np.ones(len(ends), np.int32)


def _nodes_by_score(matching: Matching, old: Result, new: Result) -> Listing:
    before, after = matching.aligned(old.scores(), new.scores(), 0.0)
    return _nodes(matching, np.abs(after - before), {"before": before, "after": after})


def _nodes_by_key(matching: Matching, old: GroupResult, new: GroupResult) -> Listing:
    """A node that is absent has the key -1."""
    before, after = matching.aligned(old.group_keys()[old.grouping], new.group_keys()[new.grouping], -1)
    return _nodes(matching, (before != after).astype(np.int8), {"old_key": before, "new_key": after})


def _nodes(matching: Matching, amount: Array, columns: dict[str, Array]) -> Listing:
    """Those that came, went or changed by some amount, the largest amount first."""
    change = np.where(matching.earlier_id < 0, np.int8(ADDED), np.int8(CHANGED))
    change[matching.new.nodes :] = REMOVED
    rows = table_of_vectors(matching.new.engine.spread, "label", change=change, **columns, amount=amount)
    rows = rows.map(lambda part: part.filter((column(part, "amount") > 0) | (column(part, "change") != CHANGED)))
    order = [("amount", DESCENDING), ("label", ASCENDING)]
    return Listing(rows.map(_with_words), ("label",), order, hidden=("amount", "place"))

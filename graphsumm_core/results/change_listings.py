"""The whole tables of what changed between two results: every edge, and the nodes by how much they changed."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.algorithms.updating.differences import changed_edges
from graphsumm_core.compiled.arrays import Array, unpack
from graphsumm_core.graph.counts import Counts, split_by_key, sums_by_key, united
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.rounds import meet
from graphsumm_core.graph.sorting import ASCENDING, DESCENDING
from graphsumm_core.graph.table import Table, column, table_of_vectors, with_column
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.graph.weights import WEIGHT_TYPES
from graphsumm_core.results.abilities import WithEdges, WithScores
from graphsumm_core.results.group_abilities import WithKeys
from graphsumm_core.results.listing import Listing
from graphsumm_core.results.matching import Matching
from graphsumm_core.results.weight_checks import weights_by_key

ADDED, REMOVED, CHANGED = range(3)
_CHANGES = ("added", "removed", "changed")


def change_listings(matching: Matching) -> dict[str, Callable[[], Listing]]:
    """By name, with the default first. The ids are those of `matching.labels`."""
    old, new = matching.old, matching.new
    if isinstance(old, WithEdges) and isinstance(new, WithEdges):
        return {"edges": partial(_edges, matching, old, new), "nodes": partial(_nodes_by_edges, matching, old, new)}
    if isinstance(old, WithScores) and isinstance(new, WithScores):
        return {"nodes": partial(_nodes_by_score, matching, old, new)}
    assert isinstance(old, WithKeys) and isinstance(new, WithKeys)
    return {"nodes": partial(_nodes_by_key, matching, old, new)}


def _changed_edges(matching: Matching, old: WithEdges, new: WithEdges) -> Table:
    """`src`, `dst` and the number of the `change`. If both have weights, also `old_weight` and `new_weight`."""
    later_id, directed, partitions = matching.later_id, new.directed, max(old.partitions, new.partitions)
    if not (old.weight_kind and new.weight_kind):
        changed = changed_edges(old.edge_parts(), new.edge_parts(), later_id, directed, partitions)
        return Table(changed.map(_signed_rows), _signed_rows(united([], np.int64)).schema)
    was = old.weights().edges.map(weights_by_key, later_id, directed)
    now = new.weights().edges.map(weights_by_key, None, directed)
    split = partial(split_by_key, count=partitions)
    compare = partial(_weighted_rows, old_type=WEIGHT_TYPES[old.weight_kind], new_type=WEIGHT_TYPES[new.weight_kind])
    return Table(meet(was, split, now, split, compare, partitions), compare([], []).schema)


def _signed_rows(changed: Counts) -> pa.Table:
    keys, signs = changed
    return pa.table([*unpack(keys), np.where(signs > 0, ADDED, REMOVED)], ["src", "dst", "change"])


def _weighted_rows(was: list[Counts], now: list[Counts], old_type: type, new_type: type) -> pa.Table:
    sides = sums_by_key(*united(was, old_type)), sums_by_key(*united(now, new_type))
    keys = np.union1d(sides[0][0], sides[1][0])
    before, after = (pa.array(weights).take(pc.index_in(keys, pa.array(own))) for own, weights in sides)
    change = np.select([np.asarray(before.is_null()), np.asarray(after.is_null())], [ADDED, REMOVED], CHANGED)
    differs = np.asarray(before.fill_null(0)) != np.asarray(after.fill_null(0))
    rows = pa.table([*unpack(keys), change, before, after], ["src", "dst", "change", "old_weight", "new_weight"])
    return rows.filter(differs | (change != CHANGED))


def _edges(matching: Matching, old: WithEdges, new: WithEdges) -> Listing:
    rows = _changed_edges(matching, old, new)
    if not new.directed:
        rows = rows.map(_in_label_order, matching.earlier_id)
    order = [(name, ASCENDING) for name in ("place", "src", "dst")]
    return Listing(rows.map(_with_words), ("src", "dst"), order, hidden=("place",))


def _in_label_order(rows: pa.Table, earlier_id: Array) -> pa.Table:
    """A node that is gone has an id out of order, so a removed edge goes from the end that was smaller then."""
    src, dst = column(rows, "src"), column(rows, "dst")
    is_turned = (column(rows, "change") == REMOVED) & (earlier_id[src] > earlier_id[dst])
    return with_column(with_column(rows, "src", np.where(is_turned, dst, src)), "dst", np.where(is_turned, src, dst))


def _with_words(rows: pa.Table) -> pa.Table:
    rows = with_column(rows, "place", rows["change"])
    return with_column(rows, "change", pa.array(_CHANGES, TEXT).take(column(rows, "change")))


def _nodes_by_edges(matching: Matching, old: WithEdges, new: WithEdges) -> Listing:
    changes = (ADDED, REMOVED, CHANGED) if old.weight_kind and new.weight_kind else (ADDED, REMOVED)
    with _changed_edges(matching, old, new).parts.kept() as edges:
        counts = {
            f"edges_{_CHANGES[change]}": fold(edges.map(_ends_with, change), matching.labels.count)
            for change in changes
        }
    return _nodes(matching, np.sum(list(counts.values()), axis=0), counts)


def _ends_with(rows: pa.Table, change: int) -> Sparse:
    """A self-loop counts once."""
    src, dst = (column(rows, end)[column(rows, "change") == change] for end in ("src", "dst"))
    ends = np.concatenate([src, dst[src != dst]])
    return ends, np.ones(len(ends), np.int32)


def _nodes_by_score(matching: Matching, old: WithScores, new: WithScores) -> Listing:
    before, after = matching.aligned(old.scores(), new.scores(), 0.0)
    return _nodes(matching, np.abs(after - before), {"before": before, "after": after})


def _nodes_by_key(matching: Matching, old: WithKeys, new: WithKeys) -> Listing:
    """A node that is absent has the key -1."""
    before, after = matching.aligned(old.group_keys()[old.supernode], new.group_keys()[new.supernode], -1)
    return _nodes(matching, (before != after).astype(np.int8), {"old_key": before, "new_key": after})


def _nodes(matching: Matching, amount: Array, columns: dict[str, Array]) -> Listing:
    """Those that came, went or changed by some amount, the largest amount first."""
    change = np.where(matching.earlier_id < 0, np.int8(ADDED), np.int8(CHANGED))
    change[matching.new.nodes :] = REMOVED
    rows = table_of_vectors(matching.new.engine.spread, "label", change=change, **columns, amount=amount)
    rows = rows.map(lambda part: part.filter((column(part, "amount") > 0) | (column(part, "change") != CHANGED)))
    order = [("amount", DESCENDING), ("label", ASCENDING)]
    return Listing(rows.map(_with_words), ("label",), order, hidden=("amount", "place"))

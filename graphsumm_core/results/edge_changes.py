"""The edges that came, went or got another weight between two results, found in the partitions."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.algorithms.updating.differences import changed_edges
from graphsumm_core.compiled.arrays import Array, unpack
from graphsumm_core.graph.counts import Counts, split_by_key, sums_by_key, united
from graphsumm_core.graph.rounds import meet
from graphsumm_core.graph.table import ENDS, Table
from graphsumm_core.graph.weights import WEIGHT_TYPES
from graphsumm_core.results.abilities import WithEdges
from graphsumm_core.results.weight_checks import weights_by_key

ADDED, REMOVED, CHANGED = range(3)
CHANGE_WORDS = ("added", "removed", "changed")


def edge_changes(old: WithEdges, new: WithEdges, later_id: Array) -> Table:
    """`src`, `dst` and the number of the `change`. If both have weights, also `old_weight` and `new_weight`.

    `later_id` renames the old result's nodes. Each part is sorted by `src` and then `dst`.
    """
    directed, partitions = new.directed, max(old.partitions, new.partitions)
    if not (old.weight_kind and new.weight_kind):
        changed = changed_edges(old.edge_parts(), new.edge_parts(), later_id, directed, partitions)
        return Table(changed.map(_signed_rows), _signed_rows(united([], np.int64)).schema)
    was = old.weights().edges.map(weights_by_key, later_id, directed)
    now = new.weights().edges.map(weights_by_key, None, directed)
    split = partial(split_by_key, count=partitions)
    compare = partial(_weighted_rows, old_type=WEIGHT_TYPES[old.weight_kind], new_type=WEIGHT_TYPES[new.weight_kind])
    return Table(meet(was, split, now, split, compare, partitions), compare([], []).schema)


def compares_weights(changes: Table) -> bool:
    return "new_weight" in changes.schema.names


def _signed_rows(changed: Counts) -> pa.Table:
    keys, signs = changed
    return pa.table([*unpack(keys), np.where(signs > 0, ADDED, REMOVED)], [*ENDS, "change"])


def _weighted_rows(was: list[Counts], now: list[Counts], old_type: type, new_type: type) -> pa.Table:
    sides = sums_by_key(*united(was, old_type)), sums_by_key(*united(now, new_type))
    keys = np.union1d(sides[0][0], sides[1][0])
    before, after = (pa.array(weights).take(pc.index_in(keys, pa.array(own))) for own, weights in sides)
    change = np.select([np.asarray(before.is_null()), np.asarray(after.is_null())], [ADDED, REMOVED], CHANGED)
    differs = np.asarray(before.fill_null(0)) != np.asarray(after.fill_null(0))
    rows = pa.table([*unpack(keys), change, before, after], [*ENDS, "change", "old_weight", "new_weight"])
    return rows.filter(differs | (change != CHANGED))

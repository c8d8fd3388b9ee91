"""From two results to their changes, in words."""

from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, joined, unpack
from graphsumm_core.graph.table import Table, column, pair_keys
from graphsumm_core.methods.lineage import NOBODY, overlaps_of
from graphsumm_core.methods.merging.grouping import members_of
from graphsumm_core.results.comparing.changes import Changes, GroupChange, KeyedGroup, Mover
from graphsumm_core.results.comparing.group_events import group_events
from graphsumm_core.results.comparing.matching import ADDED, CHANGED, REMOVED, Matching, compares_weights
from graphsumm_core.results.describing.description import Group
from graphsumm_core.results.describing.portraits import memberships_of, portraits
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.results.tables.directory import Directory


class _Naming:
    """Gives the labels of a few nodes, and remembers their names."""

    def __init__(self, directory: Directory) -> None:
        self._directory, self.names = directory, dict[str, str]()

    def labels_of(self, ids: Array) -> list[Any]:
        labels = list(self._directory.labels.take(ids).to_pylist())
        for label, name in zip(map(str, labels), self._directory.names_of(ids), strict=True):
            if name is not None and name != label:
                self.names[label] = name
        return labels


def compare(matching: Matching, directory: Directory, top: int) -> Changes:
    """It names the `top` changes of each sort. The directory is of the matching's labels."""
    old, new, naming = matching.old, matching.new, _Naming(directory)
    come, gone = np.flatnonzero(matching.earlier_id < 0), np.arange(new.nodes, matching.labels.count)
    examples = {"nodes_added": naming.labels_of(come[:top]), "nodes_removed": naming.labels_of(gone[:top])}
    changes = Changes(len(come), len(gone), examples=examples)
    if new.HAS_SCORES:
        changes = replace(changes, movers=_movers(*matching.aligned(old.scores(), new.scores(), 0.0), naming, top))
    if matching.edge_changes is not None:
        changes = _with_edges(changes, matching.edge_changes, naming, top)
    if isinstance(old, GroupResult) and isinstance(new, GroupResult) and old.HAS_KEYS and new.HAS_KEYS:
        changes = _with_groups(changes, old, new, matching, directory, top)
    return replace(changes, names=naming.names)


def _movers(before: Array, after: Array, naming: _Naming, top: int) -> list[Mover]:
    ids = np.argsort(-np.abs(after - before), kind="stable")[:top]
    ids = ids[before[ids] != after[ids]]
    rows = zip(naming.labels_of(ids), before[ids].tolist(), after[ids].tolist(), strict=True)
    return [Mover(label, was, now, name=naming.names.get(str(label))) for label, was, now in rows]


def _with_edges(changes: Changes, edges: Table, naming: _Naming, top: int) -> Changes:
    by_part = edges.parts.collect(_by_change, top)
    counts = {change: sum(part[change].total for part in by_part) for change in (ADDED, REMOVED, CHANGED)}
    examples = dict(changes.examples)
    for name, change in (("edges_added", ADDED), ("edges_removed", REMOVED)):
        keys = np.sort(joined((part[change].first_keys for part in by_part), np.int64))[:top]
        examples[name] = list(zip(*map(naming.labels_of, unpack(keys)), strict=True))
    return replace(
        changes,
        edges_added=counts[ADDED],
        edges_removed=counts[REMOVED],
        weights_changed=counts[CHANGED] if compares_weights(edges) else None,
        examples=examples,
    )


class _ChangedAlike(NamedTuple):
    """The edges of one part that have the same change."""

    total: int
    first_keys: Array


def _by_change(edges: pa.Table, top: int) -> dict[int, _ChangedAlike]:
    keys, found = pair_keys(edges), {}
    for change in (ADDED, REMOVED, CHANGED):
        alike = keys[column(edges, "change") == change]
        found[change] = _ChangedAlike(len(alike), alike[:top].copy())
    return found


def _with_groups(
    changes: Changes, old: GroupResult, new: GroupResult, matching: Matching, directory: Directory, top: int
) -> Changes:
    was, now = matching.aligned(old.grouping, new.grouping, NOBODY)
    overlaps = overlaps_of(was[: new.nodes], new.grouping, np.zeros(new.nodes, bool))
    counts, events = group_events(overlaps, old.sizes, new.sizes, top)
    old_links, new_links = matching.aligned(old.link_counts(), new.link_counts(), 0)
    earlier, later = [event.before for event in events], [event.after for event in events]
    before = _described(old, matching.later_id, earlier, later, now, old_links, directory)
    after = _described(new, np.arange(new.nodes, dtype=np.int32), later, earlier, was, new_links, directory)
    groups = [
        GroupChange(event.kind, earlier, later, *((joined_, left) if event.kind in ("grew", "shrank") else ()))
        for event, (earlier, left), (later, joined_) in zip(events, before, after, strict=True)
    ]
    groups.sort(key=lambda change: -max(group.size for group in change.before + change.after))
    return replace(changes, group_counts=counts, groups=groups)


def _described(
    result: GroupResult,
    matched_id: Array,
    own: list[list[int]],
    others: list[list[int]],
    other_group: Array,
    links: Array,
    directory: Directory,
) -> list[tuple[list[KeyedGroup], Group]]:
    """For each event, its groups in this result, and those of their members that its groups in the other one lack.

    `matched_id` is by the result's own ids, and the other vectors are by the matching's.
    """
    (nodes, starts), keys = members_of(result.grouping), result.group_keys()
    members = [[matched_id[nodes[starts[s] : starts[s + 1]]] for s in supernodes] for supernodes in own]
    apart = []
    for lists, theirs in zip(members, others, strict=True):
        ids = joined(lists, np.int32)
        apart.append(ids[~np.isin(other_group[ids], theirs)])
    shown = [*chain(*members), *apart]
    groups = iter(portraits(directory, memberships_of(shown, result.engine), len(shown), links))
    keyed = [[KeyedGroup(**vars(next(groups)), key=int(keys[s])) for s in supernodes] for supernodes in own]
    return list(zip(keyed, groups, strict=True))

"""From two results to their changes. Edges are compared in the partitions."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from graphsumm_core.algorithms.merging.grouping import members_of
from graphsumm_core.algorithms.updating.differences import changed_edges, with_ids_for_the_rest
from graphsumm_core.algorithms.updating.events import group_events
from graphsumm_core.algorithms.updating.lineage import NOBODY, overlaps_of
from graphsumm_core.compiled.arrays import Array, joined, unpack
from graphsumm_core.errors import InputError
from graphsumm_core.paths import redacted
from graphsumm_core.results.abilities import WithEdges, WithKeys, WithScores
from graphsumm_core.results.changes import Changes, GroupChange, KeyedGroup, Mover
from graphsumm_core.results.description import Group
from graphsumm_core.results.findings import groups_of
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.results.weight_checks import unequal, weights_by_key


def are_comparable(old: StoredResult, new: StoredResult) -> bool:
    if isinstance(old, WithKeys) and old.kind == new.kind:
        return True
    return any(isinstance(old, ability) and isinstance(new, ability) for ability in (WithEdges, WithScores))


def compare(old: StoredResult, new: StoredResult, top: int) -> Changes:
    """It names the `top` changes of each sort."""
    if not are_comparable(old, new):
        raise InputError(
            f"diff takes two results that hold their edges, or two of ranks or of components, and these are of kind "
            f"{old.kind} and {new.kind}. Run summarize, or pagerank, on both graphs."
        )
    if old.directed != new.directed:
        raise InputError(
            f"Only one of the two is directed. Run summarize on {redacted(old.path)} with the other's direction."
        )
    later_id, earlier_id = old.labels.ids_in(new.labels), np.full(new.nodes, NOBODY, np.int32)
    gone = np.flatnonzero(later_id < 0)
    earlier_id[later_id[later_id >= 0]] = np.flatnonzero(later_id >= 0)
    with_ids_for_the_rest(later_id, new.nodes)

    def named(ids: Array) -> list[Any]:
        """Nodes that are gone have the ids after the new result's."""
        is_gone = ids >= new.nodes
        here, there = (
            iter(new.labels.take(ids[~is_gone]).to_pylist()),
            iter(old.labels.take(gone[ids[is_gone] - new.nodes]).to_pylist()),
        )
        return [next(there if flag else here) for flag in is_gone]

    come = np.flatnonzero(earlier_id < 0)
    changes = Changes(
        len(come), len(gone), examples={"nodes_added": named(come[:top]), "nodes_removed": named(later_id[gone[:top]])}
    )
    if isinstance(old, WithScores) and isinstance(new, WithScores):
        changes = replace(changes, movers=_movers(old, new, later_id, named, top))
    if isinstance(old, WithEdges) and isinstance(new, WithEdges):
        changes = _with_edges(changes, old, new, later_id, named, top)
    if isinstance(old, WithKeys) and isinstance(new, WithKeys):
        changes = _with_groups(changes, old, new, later_id, earlier_id, top)
    return changes


Namer = Callable[[Array], list[Any]]


def _movers(old: WithScores, new: WithScores, later_id: Array, named: Namer, top: int) -> list[Mover]:
    before, after = np.zeros((2, max(new.nodes, int(later_id.max(initial=-1)) + 1)))
    before[later_id], after[: new.nodes] = old.scores(), new.scores()
    ids = np.argsort(-np.abs(after - before), kind="stable")[:top]
    ids = ids[before[ids] != after[ids]]
    return list(map(Mover, named(ids), before[ids].tolist(), after[ids].tolist()))


def _with_edges(changes: Changes, old: WithEdges, new: WithEdges, later_id: Array, named: Namer, top: int) -> Changes:
    directed, partitions = new.directed, max(old.partitions, new.partitions)
    found = changed_edges(old.edge_parts(), new.edge_parts(), later_id, directed, partitions).collect(
        lambda part: [(int((part[1] == sign).sum()), part[0][part[1] == sign][:top]) for sign in (1, -1)]
    )
    counts, examples = {}, dict(changes.examples)
    for name, parts in zip(("edges_added", "edges_removed"), zip(*found, strict=True), strict=True):
        counts[name], keys = (
            sum(count for count, _ in parts),
            np.sort(joined((keys for _, keys in parts), np.int64))[:top],
        )
        examples[name] = list(zip(*map(named, unpack(keys)), strict=True))
    reweighed = None
    if old.weight_kind and new.weight_kind:
        was, now = (
            old.weights().edges.map(weights_by_key, later_id, directed),
            new.weights().edges.map(weights_by_key, None, directed),
        )
        reweighed, _ = unequal(was, now, 0, partitions)
    return replace(
        changes,
        edges_added=counts["edges_added"],
        edges_removed=counts["edges_removed"],
        weights_changed=reweighed,
        examples=examples,
    )


def _with_groups(
    changes: Changes, old: WithKeys, new: WithKeys, later_id: Array, earlier_id: Array, top: int
) -> Changes:
    was = np.append(old.supernode, NOBODY).astype(np.int32)[earlier_id]
    overlaps = overlaps_of(was, new.supernode, np.zeros(len(was), bool))
    counts, events = group_events(overlaps, old.sizes, new.sizes, top)
    now = np.append(new.supernode, NOBODY)[np.minimum(later_id, new.nodes)]
    before = _described(old, [event.before for event in events], [event.after for event in events], now)
    after = _described(new, [event.after for event in events], [event.before for event in events], was)
    groups = [
        GroupChange(event.kind, earlier, later, *((joined_, left) if event.kind in ("grew", "shrank") else ()))
        for event, (earlier, left), (later, joined_) in zip(events, before, after, strict=True)
    ]
    groups.sort(key=lambda change: -max(group.size for group in change.before + change.after))
    return replace(changes, group_counts=counts, groups=groups)


def _described(
    result: WithKeys, own: list[list[int]], others: list[list[int]], other_group: Array
) -> list[tuple[list[KeyedGroup], Group]]:
    """For each event, its groups in this result, and those of their members that its groups in the other one lack."""
    (nodes, starts), keys = members_of(result.supernode), result.keys().by_supernode
    members = [[nodes[starts[s] : starts[s + 1]] for s in supernodes] for supernodes in own]
    apart = [
        ids[~np.isin(other_group[ids], theirs)]
        for lists, theirs in zip(members, others, strict=True)
        for ids in [joined(lists, np.int32)]
    ]
    groups = iter(groups_of([*chain(*members), *apart], result))
    keyed = [[KeyedGroup(**vars(next(groups)), key=int(keys[s])) for s in supernodes] for supernodes in own]
    return list(zip(keyed, groups, strict=True))

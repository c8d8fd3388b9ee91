"""Keys for the groups that the previous result has none for.

A counter would give one key two meanings as soon as two runs start from the same night, as a backfill and the night
after it do. So a run's new keys start at a number that follows from a hash of its new groups. No run needs to know of
another, and a retry gives the same keys. If two runs make n new keys in all, the chance that they share one is about
n / 10^15.
"""

import hashlib
from collections.abc import Iterable

import numpy as np

from graphsumm_core.basics.limits import MAX_NODES
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.sketches import values_digest
from graphsumm_core.methods.lineage import NOBODY, Overlaps, forebears, inherited, overlaps_of
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.results.result import Result
from graphsumm_core.storage.draft import Draft

LEAST_NEW_KEY = 10**12
"""The keys of a first night are the groups' numbers, which stay far below."""
KEY_LIMIT = 10**15
"""A float and a spreadsheet both keep 15 digits."""


def keys_from(other: GroupResult, labels: Labels, group: Array) -> Array:
    """By group, the key of the one that it continues in another result, or NOBODY."""
    return _passed_on(other.group_keys(), _overlaps_with(other, labels, group), group)


def _overlaps_with(other: GroupResult, labels: Labels, group: Array) -> Overlaps:
    was = np.append(other.grouping, np.int32(NOBODY))[labels.ids_in(other.label_parts)]  # a new node has the id -1
    return overlaps_of(was, group, is_steady=np.zeros(len(was), bool))


def _passed_on(keys: Array, overlaps: Overlaps, group: Array) -> Array:
    return inherited(keys, forebears(overlaps, int(group.max(initial=NOBODY)) + 1))


def _reconciled(keys: Array | None, relative: GroupResult, labels: Labels, group: Array) -> Array:
    """A group gives up a key that the relative has for wholly other nodes, as when two nights split a group apart."""
    theirs, overlaps = relative.group_keys(), _overlaps_with(relative, labels, group)
    offered = _passed_on(theirs, overlaps, group)
    if keys is None:
        return offered
    is_disputed = np.isin(keys, theirs)
    is_disputed[overlaps.later[keys[overlaps.later] == theirs[overlaps.earlier]]] = False
    keys = np.where(is_disputed, NOBODY, keys)
    return np.where((keys == NOBODY) & ~np.isin(offered, keys), offered, keys)


def complete_keys(draft: Draft, kind: type[GroupResult], relatives: Iterable[Result], period: str | None) -> None:
    """A group that a retried or a later night knows already takes its key from there. The others get new ones."""
    group, keys = draft.node_columns[kind.GROUP], draft.keys
    for relative in relatives:
        assert isinstance(relative, GroupResult)
        keys = _reconciled(keys, relative, draft.labels, group)
    if keys is None:
        return
    is_new = keys == NOBODY
    if is_new.any():
        number = np.where(is_new, np.cumsum(is_new), 0).astype(np.int32)
        facts = hashlib.sha256(repr((period, values_digest(draft.labels, number[group]))).encode() + keys.tobytes())
        first = LEAST_NEW_KEY + int(facts.hexdigest(), 16) % (KEY_LIMIT - LEAST_NEW_KEY - MAX_NODES)
        keys[is_new] = first + np.arange(is_new.sum())
    draft.keys = keys

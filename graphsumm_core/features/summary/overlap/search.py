"""The search in one task: greedy pairing, and then each row is taken apart and built again.

To shorten an item's row, look two hops out. An item that is met there c times has c keys in common with it, and a group
of the two saves c - 2 entries. A group all of whose children are met can take over their superedges. Hubs are only
sampled, so each candidate's gain is worked out exactly before its step is taken, the best first. This is Re-Pair
(Larsson and Moffat, 1999) on sets, with a falling threshold in place of one priority queue. Steps that gain nothing are
taken last, since they open up others.

Greedy choices are often poor in hindsight. So each item in turn leaves its parents, expands its superedges, and has its
row shortened afresh. The change is kept unless it made the summary larger. This is ruin and recreate (Schrimpf et al.,
2000).
"""

import heapq
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, below, high_half, low_half, mix, packed
from graphsumm_core.compiled.jit import as_index, as_int, helper, inlined, kernel
from graphsumm_core.features.summary.overlap.lists import (
    CHILD,
    KINDS,
    NOWHERE,
    PARENT,
    PLUS,
    Workspace,
    children,
    commit,
    half_at,
    item_in,
    key_at,
    key_to,
    kind_in,
    length,
    list_for,
    mirrored,
    roll_back,
    row,
    span,
)
from graphsumm_core.features.summary.overlap.steps import (
    IMPOSSIBLE,
    NEW_MEMBERSHIPS,
    clique_gain,
    dissolve_idle_groups,
    expand,
    form_clique,
    leave,
    lift,
    lift_gain,
    pair,
    pair_gain,
)
from graphsumm_core.methods.merging.tally import Tally, add, clear, new_tally

PIVOTS = 256
WINDOW = 128
"""The search follows at most PIVOTS of a row's keys, and reads at most WINDOW keys at the far end of each."""
MOST_MISSES = 4
"""It ends when so many candidates have fallen short."""
LONGEST_PARTNER_RATIO, SHORT_ROW = 16, 64
"""A much longer row costs too much to compare with. Its own search will find the shorter one."""
THRESHOLD_DECAY = 0.8
LONGEST_REBUILT_ROW = 128
LONGEST_COPIED_LIST = 32
TIE_BITS = 10
UNKNOWN = np.iinfo(np.int32).max
AS_PARTNER = CHILD
"""A candidate is a key. With this kind, its item is a partner. With any other, it is the key that a lift would add."""


class Scratch(NamedTuple):
    marks: Array
    met: Tally
    """By candidate."""
    stream: Array


def improve(space: Workspace, sweeps: int, stream: Array) -> None:
    keys = KINDS * len(space.items)
    scratch = Scratch(np.full(keys, NOWHERE, np.int32), new_tally(keys), stream)
    dissolve_idle_groups(space)
    commit(space)
    bound = np.full(len(space.items), UNKNOWN, np.int32)
    threshold = int(space.lists["length"][::2].max())
    while threshold >= 0:
        _pair_greedily(space, scratch, threshold, bound)
        threshold = min(int(threshold * THRESHOLD_DECAY), threshold - 1)
    for _ in range(sweeps):
        _rebuild_rows(space, scratch)


@kernel
def _pair_greedily(space: Workspace, scratch: Scratch, threshold: int, bound: Array) -> None:
    """`bound` is, by item, the most that it could still gain when it was last searched."""
    for item in range(len(bound)):
        if bound[item] >= threshold and length(space, row(item)) >= max(threshold, 1):
            bound[item] = _shorten_row(space, scratch, item, threshold, False)
            dissolve_idle_groups(space)
            commit(space)
            for key in space.keys[span(space, row(item))]:
                if kind_in(key) == PARENT and bound[item] >= threshold:
                    bound[item_in(key)] = UNKNOWN


@kernel
def _rebuild_rows(space: Workspace, scratch: Scratch) -> None:
    halves = np.empty(LONGEST_REBUILT_ROW, np.int32)
    for item in range(len(space.items)):
        if 0 < length(space, row(item)) <= LONGEST_REBUILT_ROW:
            before = space.totals[0].entries
            _take_apart(space, item, halves)
            dissolve_idle_groups(space)
            for threshold in (1, 0):
                _shorten_row(space, scratch, item, threshold, True)
            dissolve_idle_groups(space)
            if space.totals[0].entries <= before:
                commit(space)
            else:
                roll_back(space)


@helper
def _take_apart(space: Workspace, item: int, halves: Array) -> None:
    count = length(space, row(item))
    for place in range(count):
        halves[place] = half_at(space, row(item), place)
    for half in halves[:count]:
        key, is_cancelled = space.halves[half].key, space.halves[half].place == NOWHERE
        if is_cancelled or not space.items[item_in(key)].is_own:
            continue
        if kind_in(key) == PARENT:
            if length(space, row(item_in(key))) <= LONGEST_COPIED_LIST:
                leave(space, item, as_int(half))
        elif length(space, children(item_in(key))) <= LONGEST_COPIED_LIST:
            expand(space, item, as_int(half))


@kernel
def _shorten_row(space: Workspace, scratch: Scratch, item: int, threshold: int, breaks_ties_at_random: bool) -> int:
    """Take the steps that gain at least `threshold`. Returns the most that another search is likely to gain."""
    marks, best, misses = scratch.marks, IMPOSSIBLE, 0
    for place in range(length(space, row(item))):
        marks[key_at(space, row(item), place)] = half_at(space, row(item), place)
    _look_two_hops_out(space, scratch, item)
    queue = [0 for _ in range(0)]  # an empty list whose type numba can tell
    for k in range(scratch.met.used[0]):
        candidate = as_int(scratch.met.keys[k])
        gain = _estimated_gain(space, item, candidate, as_int(scratch.met.counts[candidate]))
        if gain >= 0:
            tie = mix(scratch.stream[0], candidate) if breaks_ties_at_random else length(space, row(item_in(candidate)))
            queue.append(_queued(gain, tie, candidate))
    clear(scratch.met)
    heapq.heapify(queue)
    while queue and misses < MOST_MISSES:
        head = heapq.heappop(queue)
        candidate, is_partner = low_half(head), kind_in(head) == AS_PARTNER
        gain = pair_gain(space, marks, item, item_in(candidate)) if is_partner else lift_gain(space, marks, candidate)
        best = max(best, min(gain, threshold))
        if gain < _gain_in(head) and gain >= threshold:
            heapq.heappush(queue, _queued(gain, high_half(head), candidate))
        elif gain < threshold:
            misses += _gain_in(head) < threshold
        elif is_partner:
            pair(space, marks, item, item_in(candidate))
        else:
            lift(space, marks, item, candidate)
    for key in space.keys[span(space, row(item))]:
        marks[key] = NOWHERE
    return best


@inlined
def _queued(gain: int, tie: int, candidate: int) -> int:
    """One number that sorts by falling gain, and then by the tie's low bits."""
    return packed(-min(gain, 1 << 20) << TIE_BITS | tie & ((1 << TIE_BITS) - 1), candidate)


@inlined
def _gain_in(queued: int) -> int:
    return -(high_half(queued) >> TIE_BITS)


@helper
def _look_two_hops_out(space: Workspace, scratch: Scratch, item: int) -> None:
    own = space.keys[span(space, row(item))]
    first = below(scratch.stream, len(own))
    for pivot in range(min(len(own), PIVOTS)):
        key = own[(first + pivot) % len(own)]
        other, kind, back = item_in(key), kind_in(key), mirrored(space, kind_in(key))
        if kind == PLUS and form_clique(space, scratch.marks, item, other):
            add(scratch.met, key_to(other, AS_PARTNER), 1 + clique_gain(space, item, other))
        far = space.keys[span(space, list_for(other, back))]
        skipped = below(scratch.stream, len(far) - WINDOW + 1) if len(far) > WINDOW else 0
        for far_key in far[skipped : skipped + WINDOW]:
            if kind_in(far_key) == back:
                add(scratch.met, as_index(key_to(item_in(far_key), AS_PARTNER)), 1)
            elif kind_in(far_key) == PARENT:
                add(scratch.met, as_index(key_to(item_in(far_key), kind)), 1)


@inlined
def _estimated_gain(space: Workspace, item: int, candidate: int, times_met: int) -> int:
    other = item_in(candidate)
    if times_met < NEW_MEMBERSHIPS or other == item:
        return IMPOSSIBLE
    if kind_in(candidate) != AS_PARTNER:
        has_all_children = space.items[other].is_own and times_met == length(space, children(other))
        return times_met - 1 if has_all_children else IMPOSSIBLE
    other_keys = length(space, row(other))
    if other_keys > LONGEST_PARTNER_RATIO * length(space, row(item)) + SHORT_ROW:
        return IMPOSSIBLE
    return times_met - NEW_MEMBERSHIPS + (space.items[other].is_own and times_met >= other_keys)

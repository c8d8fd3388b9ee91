"""One task's entries, in lists that take a change in constant time and can undo it.

Each item has two lists. Its row has its superedges and its parents, and the other list has its children. An entry is in
two lists, one at each end, so entry e has the halves 2e and 2e + 1. A half's key names the other end and the kind of
the entry. Two items therefore have an entry in common exactly where their rows have the same key.

The lists lie in one pool, and one that outgrows its place moves to the end. Every change goes into a journal, until
`commit` keeps the changes or `roll_back` undoes them.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, helper, inlined, kernel
from graphsumm_core.methods.encoding import Entries

MEMBERSHIP = 0
"""As the sign of an entry, beside +1 and -1 for superedges. Its `src` is the child, and its `dst` the parent."""
PLUS, MINUS, PARENT, CHILD = 0, 1, 4, 6
BACKWARD = 2
"""The kinds of half. This bit marks the target's half of a directed superedge, and tells CHILD from PARENT."""
KIND_BITS = 3
KINDS = 1 << KIND_BITS
NOWHERE = -1
ADDED, REMOVED, CLIQUE_CHANGED, GROUP_OPENED, GROUP_CLOSED = range(5)
"""What the journal records, each as a key whose item is the entry or the group."""
MOST_RECORDS_PER_ENTRY = 8
"""Between two commits, an entry is added once and removed once, each time with at most three other changes."""
SPARE_SHARE, LEAST_SPARE = 0.3, 4096
"""The room for new entries and groups, as a share of the entries. A step that would need more is not taken."""

_ITEM = np.dtype([("is_own", "?"), ("is_clique", "?"), ("is_touched", "?")])
_LIST = np.dtype([("start", "i4"), ("length", "i4"), ("capacity", "i4")])
_HALF = np.dtype([("list", "i4"), ("key", "i4"), ("place", "i4")])
_TOTALS = np.dtype([("entries", "i8"), ("pool_used", "i8")])


class Workspace(NamedTuple):
    nodes: int
    directed: bool
    items: Array
    """A group `is_own` if all its entries are here, so that its members may change. One that `is_clique` has a positive
    superedge to itself, which is in no list. A node counts as a clique without one."""
    lists: Array
    halves: Array
    keys: Array
    """The pool."""
    half_at: Array
    """Beside each key of the pool, its half."""
    totals: Array
    free_entries: Array
    """This and the rest are stacks, whose first element is their height."""
    free_groups: Array
    journal: Array
    touched: Array
    """The own groups that have lost an entry, and so may no longer pay."""


def open_workspace(entries: Entries, nodes: int, is_own: Array, directed: bool) -> Workspace:
    """The entries are in local numbers, and `is_own` is by item."""
    spare = int(SPARE_SHARE * len(entries.src)) + LEAST_SPARE
    most_entries, most_items = len(entries.src) + spare, len(is_own) + spare
    items = np.zeros(most_items, _ITEM)
    items["is_own"][: len(is_own)], items["is_own"][len(is_own) :], items["is_clique"][:nodes] = is_own, True, True
    pool_size = 5 * most_entries  # all the halves, and room for the longest list to move
    workspace = Workspace(
        nodes,
        directed,
        items,
        lists=np.zeros(2 * most_items, _LIST),
        halves=np.full(2 * most_entries, NOWHERE, _HALF),
        keys=np.empty(pool_size, np.int32),
        half_at=np.empty(pool_size, np.int32),
        totals=np.zeros(1, _TOTALS),
        free_entries=_stack(np.arange(most_entries)[::-1], most_entries),
        free_groups=_stack(np.arange(len(is_own), most_items)[::-1], most_items),
        journal=_stack(np.empty(0), MOST_RECORDS_PER_ENTRY * most_entries),
        touched=_stack(np.empty(0), most_items),
    )
    _fill(workspace, entries)
    return workspace


def _stack(values: Array, capacity: int) -> Array:
    stack = np.zeros(capacity + 1, np.int32)
    stack[0], stack[1 : len(values) + 1] = len(values), values
    return stack


@helper
def _fill(space: Workspace, entries: Entries) -> None:
    for k, sign in enumerate(entries.sign):
        src, dst = as_int(entries.src[k]), as_int(entries.dst[k])
        if src == dst:
            set_clique(space, src, True)
        else:
            add(space, src, key_to(dst, PARENT if sign == MEMBERSHIP else PLUS if sign > 0 else MINUS))
    commit(space)
    _repack(space)
    for item in range(len(space.items)):
        touch(space, item)


@kernel
def entries_in(space: Workspace) -> Entries:
    count = space.totals[0].entries
    entries, used = Entries(np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int8)), 0
    for item in range(len(space.items)):
        if has_own_superedge(space, item):
            entries.src[used], entries.dst[used], entries.sign[used] = item, item, 1
            used += 1
        for key in space.keys[span(space, row(item))]:
            kind = kind_in(key)
            if kind == PARENT or (kind & BACKWARD == 0 if space.directed else item < item_in(key)):
                entries.src[used], entries.dst[used] = item, item_in(key)
                entries.sign[used] = MEMBERSHIP if kind == PARENT else 1 if kind == PLUS else -1
                used += 1
    return entries


@inlined
def push(stack: Array, value: int) -> None:
    stack[0] += 1
    stack[stack[0]] = value


@inlined
def pop(stack: Array) -> int:
    stack[0] -= 1
    return as_int(stack[stack[0] + 1])


@inlined
def key_to(item: int, kind: int) -> int:
    return as_int(item) << KIND_BITS | kind


@inlined
def item_in(key: int) -> int:
    return as_int(key) >> KIND_BITS


@inlined
def kind_in(key: int) -> int:
    return as_int(key) & (KINDS - 1)


@inlined
def mirrored(space: Workspace, kind: int) -> int:
    """The kind of an entry's other half."""
    return kind ^ BACKWARD if space.directed or kind >= PARENT else kind


@inlined
def row(item: int) -> int:
    return 2 * item


@inlined
def children(item: int) -> int:
    return 2 * item + 1


@inlined
def list_for(item: int, kind: int) -> int:
    return children(item) if kind == CHILD else row(item)


@inlined
def length(space: Workspace, list_: int) -> int:
    return as_int(space.lists[list_].length)


@inlined
def span(space: Workspace, list_: int) -> slice:
    """Where a list lies in the pool. The next `add` may move any list, so a loop that adds uses `key_at`."""
    start = as_int(space.lists[list_].start)
    return slice(start, start + length(space, list_))


@inlined
def key_at(space: Workspace, list_: int, place: int) -> int:
    return as_int(space.keys[space.lists[list_].start + place])


@inlined
def half_at(space: Workspace, list_: int, place: int) -> int:
    return as_int(space.half_at[space.lists[list_].start + place])


@inlined
def has_own_superedge(space: Workspace, item: int) -> bool:
    return bool(item >= space.nodes and space.items[item].is_clique)


@inlined
def has_room(space: Workspace, new_entries: int) -> bool:
    return bool(space.free_entries[0] >= new_entries and space.free_groups[0] > 0)


@helper
def find(space: Workspace, item: int, key: int) -> int:
    """The item's half of a superedge, or NOWHERE. The search goes through the shorter of the two rows."""
    is_from_far_end = length(space, row(item_in(key))) < length(space, row(item))
    if is_from_far_end:
        item, key = item_in(key), key_to(item, mirrored(space, kind_in(key)))
    for place, found in enumerate(space.keys[span(space, row(item))]):
        if found == key:
            return half_at(space, row(item), place) ^ is_from_far_end
    return NOWHERE


@helper
def add(space: Workspace, item: int, key: int) -> int:
    """Returns the item's half of the new entry."""
    entry, back = pop(space.free_entries), mirrored(space, kind_in(key))
    near, far = space.halves[2 * entry], space.halves[2 * entry + 1]
    near.list, near.key = list_for(item, kind_in(key)), key
    far.list, far.key = list_for(item_in(key), back), key_to(item, back)
    _attach(space, entry)
    push(space.journal, key_to(entry, ADDED))
    return 2 * entry


@helper
def remove(space: Workspace, half: int) -> None:
    _detach(space, half // 2)
    push(space.journal, key_to(half // 2, REMOVED))
    touch(space, item_in(space.halves[half].key))
    touch(space, item_in(space.halves[half ^ 1].key))


@inlined
def touch(space: Workspace, item: int) -> None:
    if space.items[item].is_own and not space.items[item].is_touched:
        space.items[item].is_touched = True
        push(space.touched, item)


@inlined
def set_clique(space: Workspace, item: int, is_clique: bool) -> None:
    if item >= space.nodes and space.items[item].is_clique != is_clique:
        _toggle_clique(space, item)
        push(space.journal, key_to(item, CLIQUE_CHANGED))


@inlined
def open_group(space: Workspace) -> int:
    group = pop(space.free_groups)
    push(space.journal, key_to(group, GROUP_OPENED))
    return group


@inlined
def close_group(space: Workspace, group: int) -> None:
    push(space.journal, key_to(group, GROUP_CLOSED))


@helper
def commit(space: Workspace) -> None:
    """What was removed becomes free only now, since a rollback would have needed it."""
    while space.journal[0]:
        record = pop(space.journal)
        if kind_in(record) == REMOVED:
            push(space.free_entries, item_in(record))
        elif kind_in(record) == GROUP_CLOSED:
            push(space.free_groups, item_in(record))


@helper
def roll_back(space: Workspace) -> None:
    while space.journal[0]:
        record = pop(space.journal)
        change, subject = kind_in(record), item_in(record)
        if change == ADDED:
            _detach(space, subject)
            push(space.free_entries, subject)
        elif change == REMOVED:
            _attach(space, subject)
        elif change == CLIQUE_CHANGED:
            _toggle_clique(space, subject)
        elif change == GROUP_OPENED:
            push(space.free_groups, subject)


@inlined
def _toggle_clique(space: Workspace, group: int) -> None:
    space.items[group].is_clique = not space.items[group].is_clique
    space.totals[0].entries += 1 if space.items[group].is_clique else -1


@helper
def _attach(space: Workspace, entry: int) -> None:
    for number in range(2 * entry, 2 * entry + 2):
        half = space.halves[number]
        own = space.lists[half.list]
        if own.length == own.capacity:
            _grow(space, as_int(half.list))
        half.place = own.length
        space.keys[own.start + own.length], space.half_at[own.start + own.length] = half.key, number
        own.length += 1
    space.totals[0].entries += 1


@inlined
def _detach(space: Workspace, entry: int) -> None:
    """The last half of each list fills the gap."""
    for number in range(2 * entry, 2 * entry + 2):
        half = space.halves[number]
        own = space.lists[half.list]
        own.length -= 1
        gap, last = own.start + half.place, own.start + own.length
        space.keys[gap], space.half_at[gap] = space.keys[last], space.half_at[last]
        space.halves[space.half_at[gap]].place = half.place
        half.place = NOWHERE
    space.totals[0].entries -= 1


@helper
def _grow(space: Workspace, list_: int) -> None:
    own, totals = space.lists[list_], space.totals[0]
    capacity = own.length + own.length // 2 + 2
    if totals.pool_used + capacity > len(space.keys):
        _repack(space)
    for place in range(own.length):
        space.keys[totals.pool_used + place] = space.keys[own.start + place]
        space.half_at[totals.pool_used + place] = space.half_at[own.start + place]
    own.start, own.capacity = totals.pool_used, capacity
    totals.pool_used += capacity


@helper
def _repack(space: Workspace) -> None:
    """Lay the lists end to end. The halves know their places, so the old pool is not needed."""
    used = 0
    for list_ in range(len(space.lists)):
        own = space.lists[list_]
        own.start, own.capacity = used, own.length
        used += own.length
    space.totals[0].pool_used = used
    for number in range(len(space.halves)):
        half = space.halves[number]
        if half.place != NOWHERE:
            at = space.lists[half.list].start + half.place
            space.keys[at], space.half_at[at] = half.key, number

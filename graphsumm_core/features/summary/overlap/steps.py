"""The five steps that rewrite a summary without changing its graph, and the entries that each would save.

`pair` and `lift` shorten a row. `leave`, `expand` and `dissolve` go the other way, and open up better choices.

No step makes two superedges of one sign cover the same pair of nodes, and a flat summary has none that do. So two items
with a key in common share no node, and they can form a group without a check. The two ends of a superedge share no
node either, unless they are the same group.

`marks` describes the row of the item that is being shortened: by key, its half, or NOWHERE.
"""

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.features.summary.overlap.lists import (
    BACKWARD,
    MINUS,
    NOWHERE,
    PARENT,
    PLUS,
    Workspace,
    add,
    children,
    close_group,
    find,
    half_at,
    has_own_superedge,
    has_room,
    item_in,
    key_at,
    key_to,
    kind_in,
    length,
    open_group,
    pop,
    remove,
    row,
    set_clique,
    span,
    touch,
)

NEW_MEMBERSHIPS = 2
"""What a pair costs."""
IMPOSSIBLE = -NEW_MEMBERSHIPS - 1
"""As a gain, below that of any step."""


@inlined
def _ways(space: Workspace) -> int:
    """The superedges that it takes to link two items to each other."""
    return 2 if space.directed else 1


@inlined
def _common_keys(space: Workspace, marks: Array, other: int) -> int:
    common = 0
    for key in space.keys[span(space, row(other))]:
        common += marks[key] != NOWHERE
    return common


@inlined
def form_clique(space: Workspace, marks: Array, item: int, other: int) -> bool:
    """Whether the two are cliques that link to each other."""
    if not (space.items[item].is_clique and space.items[other].is_clique) or marks[key_to(other, PLUS)] == NOWHERE:
        return False
    return not space.directed or marks[key_to(other, PLUS | BACKWARD)] != NOWHERE


@inlined
def clique_gain(space: Workspace, item: int, other: int) -> int:
    """One superedge from the pair to itself replaces those within it."""
    return _ways(space) + has_own_superedge(space, item) + has_own_superedge(space, other) - 1


@inlined
def _is_absorbed(space: Workspace, group: int, common: int, is_clique: bool) -> bool:
    """Whether the pair would take over all that this group is for."""
    if not space.items[group].is_own:
        return False
    if is_clique:
        return length(space, row(group)) == common + _ways(space)
    return length(space, row(group)) == common and not space.items[group].is_clique


@helper
def pair_gain(space: Workspace, marks: Array, item: int, other: int) -> int:
    common, is_clique = _common_keys(space, marks, other), form_clique(space, marks, item, other)
    absorbed = _is_absorbed(space, item, common, is_clique) + _is_absorbed(space, other, common, is_clique)
    return common - NEW_MEMBERSHIPS + absorbed + (clique_gain(space, item, other) if is_clique else 0)


@helper
def pair(space: Workspace, marks: Array, item: int, other: int) -> None:
    """Move two items' common keys to a group of both. If `other` would be absorbed, it is that group."""
    common, is_clique = _common_keys(space, marks, other), form_clique(space, marks, item, other)
    if not has_room(space, common + NEW_MEMBERSHIPS):
        return
    group = other if _is_absorbed(space, other, common, is_clique) else open_group(space)
    if is_clique:
        for way in range(_ways(space)):
            _remove_marked(space, marks, key_to(other, PLUS | way * BACKWARD))
        set_clique(space, item, False)
        set_clique(space, other, False)
        set_clique(space, group, True)
    for place in range(length(space, row(other)) - 1, -1, -1):  # a removal moves only the last key
        key = key_at(space, row(other), place)
        if marks[key] != NOWHERE:
            _remove_marked(space, marks, key)
            if group != other:
                remove(space, half_at(space, row(other), place))
                add(space, group, key)
    if group != other:
        add(space, other, key_to(group, PARENT))
        touch(space, group)
    marks[key_to(group, PARENT)] = add(space, item, key_to(group, PARENT))


@helper
def lift_gain(space: Workspace, marks: Array, key: int) -> int:
    for child in space.keys[span(space, children(item_in(key)))]:
        if marks[key_to(item_in(child), kind_in(key))] == NOWHERE:
            return IMPOSSIBLE
    return length(space, children(item_in(key))) - 1


@helper
def lift(space: Workspace, marks: Array, item: int, key: int) -> None:
    """Replace the item's superedges to all the children of a group by one to that group, which has this key."""
    if has_room(space, 1):
        for child in space.keys[span(space, children(item_in(key)))]:
            _remove_marked(space, marks, key_to(item_in(child), kind_in(key)))
        marks[key] = add(space, item, key)


@inlined
def _remove_marked(space: Workspace, marks: Array, key: int) -> None:
    remove(space, as_int(marks[key]))
    marks[key] = NOWHERE


@helper
def expand(space: Workspace, item: int, half: int) -> None:
    """Replace a superedge to a group by one to each of its children."""
    key = space.halves[half].key
    members = children(item_in(key))
    if has_room(space, length(space, members)):
        remove(space, half)
        for place in range(length(space, members)):
            _add_or_cancel(space, item, key_to(item_in(key_at(space, members, place)), kind_in(key)))


@helper
def leave(space: Workspace, item: int, half: int) -> None:
    """Take the item out of a parent, and give it a copy of that parent's row. The last child stays."""
    group = item_in(space.halves[half].key)
    if length(space, children(group)) > 1 and has_room(space, length(space, row(group)) + _ways(space)):
        remove(space, half)
        _inherit(space, item, group)
        if space.items[group].is_clique:
            _link_both_ways(space, item, group)


@helper
def dissolve_idle_groups(space: Workspace) -> None:
    """Dissolve each touched group that costs more entries than it saves."""
    while space.touched[0]:
        group = pop(space.touched)
        count = length(space, children(group))
        if count:
            after, before = _entries_without(space, group), count + length(space, row(group))
            if after < before + space.items[group].is_clique and has_room(space, after):
                _dissolve(space, group)
        space.items[group].is_touched = False


@inlined
def _entries_without(space: Workspace, group: int) -> int:
    """How many entries it takes to replace a group's own. For a large clique, this is too low, but high enough."""
    count = length(space, children(group))
    entries = count * length(space, row(group))
    if space.items[group].is_clique:
        entries += _ways(space) * count * (count - 1) // 2
        if entries <= count + length(space, row(group)):
            for child in space.keys[span(space, children(group))]:
                entries += item_in(child) >= space.nodes
    return entries


@helper
def _dissolve(space: Workspace, group: int) -> None:
    for last in range(length(space, children(group)) - 1, -1, -1):
        child = item_in(key_at(space, children(group), last))
        remove(space, half_at(space, children(group), last))
        _inherit(space, child, group)
        if space.items[group].is_clique:
            for place in range(last):
                _link_both_ways(space, child, item_in(key_at(space, children(group), place)))
    for last in range(length(space, row(group)) - 1, -1, -1):
        remove(space, half_at(space, row(group), last))
    set_clique(space, group, False)
    close_group(space, group)


@helper
def _inherit(space: Workspace, child: int, group: int) -> None:
    for place in range(length(space, row(group))):
        _add_or_cancel(space, child, key_at(space, row(group), place))
    if space.items[group].is_clique:
        set_clique(space, child, True)


@inlined
def _link_both_ways(space: Workspace, item: int, other: int) -> None:
    for way in range(_ways(space)):
        _add_or_cancel(space, item, key_to(other, PLUS | way * BACKWARD))


@helper
def _add_or_cancel(space: Workspace, item: int, key: int) -> None:
    opposite = NOWHERE if kind_in(key) == PARENT else find(space, item, key ^ MINUS)
    if opposite == NOWHERE:
        add(space, item, key)
    else:
        remove(space, opposite)

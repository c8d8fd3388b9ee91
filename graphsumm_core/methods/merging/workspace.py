"""One partition's supernodes while they are being merged and their members moved.

Ids are local. The partition's own nodes come first. Each supernode of another partition that they link to follows as
one frozen node. A supernode's id is one of the own ids, and an id that no supernode has is free.

Each node and each supernode has a list of (link, edges), with links as in `graph/rows.py`. Lists name nodes, not
supernodes, so a change to one supernode never touches the lists of its neighbours. To see a supernode's neighbours,
`load` reads its list, looks up the supernode at each link, and sums the edges in a tally. The tally's key is `supernode
<< shift | side`: the neighbouring supernode, and in a directed graph also the direction.

The members of a supernode form a doubly linked ring, so a node joins or leaves in constant time.
"""

from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.compact import compacted
from graphsumm_core.compiled.jit import helper, inlined
from graphsumm_core.compiled.prefetch import CACHED_ITEMS, prefetch, prefetch_all
from graphsumm_core.graph.rows import Rows, renamed
from graphsumm_core.methods.merging.grouping import look_up
from graphsumm_core.methods.merging.tally import Tally, add, clear, new_tally

NONE = -1
ROOM_PER_LINK = 2.25
"""For the rows, for their sums by supernode, and some to spare for the lists that changes append."""


class LinkLists(NamedTuple):
    """List x is node x's row, and list `own + s` is supernode s's. Rewritten lists are appended at `top`."""

    start: Array
    """By list, its first place in `links` and `edges`."""
    end: Array
    links: Array
    edges: Array
    """How many edges each link stands for."""
    top: Array
    """One element: the first place that is not in use."""


class Workspace(NamedTuple):
    own: int
    """The number of own nodes."""
    shift: int
    """1 if the graph is directed, and else 0."""
    name: Array
    """The global id of each local node."""
    group: Array
    """By local node, its supernode."""
    size: Array
    """By supernode, its number of members. A free id has 0."""
    lists: LinkLists
    ring_next: Array
    """By own node, the next member of its supernode."""
    ring_previous: Array
    member: Array
    """One member of each own supernode, or NONE for an id that is free."""
    first: Tally
    """With `second`, scratch space for the two supernodes of a merge that is being priced."""
    second: Tally


def open_workspace(rows: Rows, directory: Array, shift: int) -> Workspace:
    """`rows` must hold whole supernodes."""
    own = len(rows.ids)
    name, links, group = _localize(rows, directory, shift)
    room = int(ROOM_PER_LINK * len(links))
    start, end = np.zeros((2, 2 * own), np.int64)
    tallies = [new_tally(len(name) << shift, rows.multiplicities.sum()) for _ in range(2)]
    lists = LinkLists(
        start, end, np.empty(room, np.uint32), np.empty(room, tallies[0].counts.dtype), np.zeros(1, np.int64)
    )
    rings = np.arange(own, dtype=np.int32), np.arange(own, dtype=np.int32), np.full(own, NONE, np.int32)
    size = np.maximum(-directory[name], 0)
    workspace = Workspace(own, shift, name, group, size, lists, *rings, *tallies)
    _fill(workspace, rows, links)
    return workspace


def grouping_of(workspace: Workspace) -> tuple[Array, Array]:
    """The own nodes and their supernodes, in global ids."""
    ids = workspace.name[: workspace.own]
    group, leader = workspace.group[: workspace.own], np.full(workspace.own, np.iinfo(np.int32).max, np.int32)
    np.minimum.at(leader, group, ids)
    return ids, leader[group]


def _localize(rows: Rows, directory: Array, shift: int) -> tuple[Array, Array, Array]:
    """The global id of each local node, the links in local ids, and each local node's supernode."""
    own = len(rows.ids)
    mentioned, place = compacted(np.concatenate([rows.ids << shift, look_up(directory, rows.ids) << shift, rows.links]))
    nodes, node_place = compacted(mentioned >> shift)
    local = np.full(len(nodes), NONE, np.int32)
    local[node_place.take(place[:own])] = np.arange(own)
    is_foreign = local == NONE
    frozen, number = compacted(look_up(directory, nodes[is_foreign]))
    local[is_foreign] = own + number
    local_link = local.take(node_place) << shift | mentioned & shift
    group = np.arange(own + len(frozen), dtype=np.uint32)
    group[:own] = local_link.take(place[own : 2 * own]) >> shift
    return np.concatenate([rows.ids, frozen]), renamed(place[2 * own :], local_link, 0), group


@helper
def _fill(workspace: Workspace, rows: Rows, links: Array) -> None:
    for node in range(workspace.own):
        prefetch_all(workspace.first.counts, links[rows.starts[node] : rows.starts[node + 1]], 0)
        for k in range(rows.starts[node], rows.starts[node + 1]):
            add(workspace.first, links[k], rows.multiplicities[k] if len(rows.multiplicities) else 1)
        _append(workspace.lists, node, workspace.first)
        _enter_ring(workspace, node, workspace.group[node])
    _rewrite_supernode_lists(workspace)


@helper
def _append(lists: LinkLists, which: int, tally: Tally) -> None:
    """Make the tally the content of a list, and clear it."""
    top = lists.start[which] = lists.top[0]
    for k in range(tally.used[0]):
        link = tally.keys[k]
        lists.links[top], lists.edges[top] = link, tally.counts[link]
        top += tally.counts[link] != 0
    lists.end[which] = lists.top[0] = top
    clear(tally)


@helper
def _add_list(lists: LinkLists, which: int, sign: int, tally: Tally) -> None:
    for k in range(lists.start[which], lists.end[which]):
        add(tally, lists.links[k], sign * lists.edges[k])


@helper
def _rewrite_supernode_lists(workspace: Workspace) -> None:
    """Sum every supernode's list afresh, which frees the room of the lists that were replaced."""
    lists, own = workspace.lists, workspace.own
    lists.top[0] = lists.end[own - 1] if own else 0
    for supernode in range(own):
        node = head = workspace.member[supernode]
        if head == NONE:
            lists.start[own + supernode] = lists.end[own + supernode] = 0
        elif workspace.ring_next[head] == head:
            lists.start[own + supernode], lists.end[own + supernode] = lists.start[head], lists.end[head]
        else:
            while True:
                _add_list(lists, node, 1, workspace.first)
                node = workspace.ring_next[node]
                if node == head:
                    break
            _append(lists, own + supernode, workspace.first)


@helper
def _add_to_supernode_list(workspace: Workspace, supernode: int, which: int, sign: int) -> None:
    _add_list(workspace.lists, workspace.own + supernode, 1, workspace.first)
    _add_list(workspace.lists, which, sign, workspace.first)
    _append(workspace.lists, workspace.own + supernode, workspace.first)


@inlined
def length(workspace: Workspace, which: int) -> int:
    return workspace.lists.end[which] - workspace.lists.start[which]


@inlined
def _has_room(workspace: Workspace, entries: int) -> bool:
    return workspace.lists.top[0] + entries < len(workspace.lists.links)


@helper
def _enter_ring(workspace: Workspace, node: int, supernode: int) -> None:
    head = workspace.member[supernode]
    if head == NONE:
        workspace.member[supernode] = workspace.ring_next[node] = workspace.ring_previous[node] = node
    else:
        after = workspace.ring_next[head]
        workspace.ring_next[head] = workspace.ring_previous[after] = node
        workspace.ring_previous[node], workspace.ring_next[node] = head, after
    workspace.group[node] = supernode


@helper
def _leave_ring(workspace: Workspace, node: int, supernode: int) -> None:
    before, after = workspace.ring_previous[node], workspace.ring_next[node]
    workspace.ring_next[before], workspace.ring_previous[after] = after, before
    workspace.member[supernode] = NONE if after == node else after


@helper
def count_list(lists: LinkLists, which: int, group: Array, shift: Any, sign: int, tally: Tally) -> None:
    """Add a list's edges to the tally, keyed by `supernode << shift | side`."""
    used, shift = tally.used[0], np.uint64(shift)
    if len(group) > CACHED_ITEMS:
        for link in lists.links[lists.start[which] : lists.end[which]]:
            prefetch(tally.counts, np.int64(group[link >> shift] << shift))
    # Unsigned indexes spare the check for negative ones, in the hottest loop of the package.
    for k in range(np.uint64(lists.start[which]), np.uint64(lists.end[which])):
        key = (group[lists.links[k] >> shift] << shift) | (lists.links[k] & shift)
        tally.keys[np.uint64(used)] = key
        used += tally.counts[key] == 0
        tally.counts[key] += sign * lists.edges[k]
    tally.used[0] = used


@inlined
def load(workspace: Workspace, supernode: int, tally: Tally) -> None:
    """Make the tally hold a supernode's edges, by key."""
    clear(tally)
    count_list(workspace.lists, workspace.own + supernode, workspace.group, workspace.shift, 1, tally)
    prefetch_all(workspace.size, tally.keys[: tally.used[0]], workspace.shift)


@inlined
def load_node(workspace: Workspace, node: int, tally: Tally) -> None:
    clear(tally)
    count_list(workspace.lists, node, workspace.group, workspace.shift, 1, tally)


@helper
def compact(workspace: Workspace) -> None:
    """Rewrite each supernode's list with one link for each neighbouring supernode. No node may move afterwards."""
    lists, tally = workspace.lists, workspace.first
    for supernode in range(workspace.own):
        load(workspace, supernode, tally)
        start = lists.start[workspace.own + supernode]
        for k in range(tally.used[0]):
            lists.links[start + k], lists.edges[start + k] = tally.keys[k], tally.counts[tally.keys[k]]
        lists.end[workspace.own + supernode] = start + tally.used[0]
        if workspace.size[supernode] and workspace.ring_next[supernode] == supernode:
            lists.end[supernode] = start + tally.used[0]


@helper
def merge(workspace: Workspace, a: int, b: int) -> int:
    """Merge two supernodes, and return the id that lives on. Clears the first tally."""
    kept, gone = (a, b) if workspace.size[a] >= workspace.size[b] else (b, a)
    while workspace.member[gone] != NONE:
        node = workspace.member[gone]
        _leave_ring(workspace, node, gone)
        _enter_ring(workspace, node, kept)
    workspace.size[kept] += workspace.size[gone]
    workspace.size[gone] = 0
    clear(workspace.first)
    own = workspace.own
    if _has_room(workspace, length(workspace, own + kept) + length(workspace, own + gone)):
        _add_to_supernode_list(workspace, kept, own + gone, 1)
        workspace.lists.end[own + gone] = workspace.lists.start[own + gone]
    else:
        _rewrite_supernode_lists(workspace)
    return kept


@inlined
def reassign(workspace: Workspace, node: int, source: int, target: int) -> None:
    """Count a node as another supernode's member, without rewriting any ring or list. That is enough to price it."""
    workspace.group[node] = target
    workspace.size[source] -= 1
    workspace.size[target] += 1


@inlined
def _change_ring(workspace: Workspace, node: int, source: int, target: int) -> None:
    _leave_ring(workspace, node, source)
    _enter_ring(workspace, node, target)
    reassign(workspace, node, source, target)


@helper
def move(workspace: Workspace, node: int, source: int, target: int) -> None:
    """Move one node to another supernode, or to a free id. Clears the first tally."""
    _change_ring(workspace, node, source, target)
    clear(workspace.first)
    own = workspace.own
    if _has_room(
        workspace, length(workspace, own + source) + length(workspace, own + target) + length(workspace, node)
    ):
        _add_to_supernode_list(workspace, source, node, -1)
        _add_to_supernode_list(workspace, target, node, 1)
    else:
        _rewrite_supernode_lists(workspace)


@helper
def split(workspace: Workspace, nodes: Array, source: int, free: int) -> None:
    """Make some members a supernode of their own, under a free id. Clears the first tally."""
    for node in nodes:
        _change_ring(workspace, node, source, free)
    clear(workspace.first)
    own = workspace.own
    if _has_room(workspace, 2 * length(workspace, own + source)):
        for node in nodes:
            _add_list(workspace.lists, node, 1, workspace.first)
        _append(workspace.lists, own + free, workspace.first)
        _add_to_supernode_list(workspace, source, own + free, -1)
    else:
        _rewrite_supernode_lists(workspace)

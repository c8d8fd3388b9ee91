"""The supernodes as they were when a pass began, each with one entry for each key that it links to.

Scoring a candidate against the live workspace means adding up its list first. Against a snapshot it is one read of a
short array, so the search screens its candidates here, and checks only the winners against the workspace.

The entries of supernode s are the places `starts[s]` up to `starts[s + 1]` of `keys` and `edges`. Keys are those of
`workspace.py`. All prices here are in ENTRIES, and are worked out as the edges less what superedges save on them, since
most pairs of supernodes save nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.compiled.prefetch import prefetch_all
from graphsumm_core.methods.merging.costs.entries import inner_entries, pair_entries, saved_entries
from graphsumm_core.methods.merging.costs.sums import MergeCosts
from graphsumm_core.methods.merging.tally import Tally, clear
from graphsumm_core.methods.merging.workspace import Workspace, load


class Snapshot(NamedTuple):
    shift: int
    group: Array
    """With `size` and `member`, a copy of the workspace's."""
    size: Array
    member: Array
    starts: Array
    keys: Array
    edges: Array
    links: Array
    """By supernode: the sum of its edges to other supernodes."""
    cost: Array
    """By supernode, in ENTRIES."""


def take_snapshot(workspace: Workspace, for_moves: bool = False) -> Snapshot:
    """`for_moves` leaves out the pairs that one member more or less cannot make a superedge."""
    lists, own = workspace.lists, workspace.own
    room = int(lists.end[own:].sum() - lists.start[own:].sum()) + 1
    entries = np.zeros(own + 1, np.int64), np.empty(room, np.uint32), np.empty(room, lists.edges.dtype)
    state = workspace.group.copy(), workspace.size.copy(), workspace.member.copy()
    snapshot = Snapshot(workspace.shift, *state, *entries, np.empty(own, np.int64), np.empty(own))
    _fill(snapshot, workspace, for_moves)
    return snapshot


@helper
def _fill(snapshot: Snapshot, workspace: Workspace, for_moves: bool) -> None:
    tally, shift, used = workspace.first, np.uint64(workspace.shift), np.uint64(0)
    for supernode in range(workspace.own):
        load(workspace, supernode, tally)
        size, links, saved = as_int(snapshot.size[supernode]), 0, 0
        for k in range(tally.used[0]):
            key = tally.keys[k]
            edges, others = tally.counts[key], workspace.size[key >> shift]
            is_own = key >> shift == np.uint64(supernode)
            snapshot.keys[used], snapshot.edges[used] = key, edges
            used += np.uint64((not for_moves) | is_own | (2 * edges > (size - 1) * others))
            if not is_own:
                links += edges
                saved += saved_entries(edges, size * others)
        snapshot.starts[supernode + 1], snapshot.links[supernode] = used, links
        inside = float(tally.counts[supernode << workspace.shift])
        snapshot.cost[supernode] = links - saved + inner_entries(workspace.shift, inside, float(size))


@inlined
def entries(snapshot: Snapshot, supernode: int) -> range:
    return range(np.uint64(snapshot.starts[supernode]), np.uint64(snapshot.starts[supernode + 1]))


@inlined
def prefetch_by_entry(array: Array, snapshot: Snapshot, supernode: int, shift: Any) -> None:
    prefetch_all(array, snapshot.keys[snapshot.starts[supernode] : snapshot.starts[supernode + 1]], shift)


@inlined
def entry_count(snapshot: Snapshot, supernode: int) -> int:
    return snapshot.starts[supernode + 1] - snapshot.starts[supernode]


@helper
def recall(snapshot: Snapshot, supernode: int, tally: Tally) -> None:
    """As `load` would have done."""
    clear(tally)
    start = np.uint64(snapshot.starts[supernode])
    for k in entries(snapshot, supernode):
        tally.keys[k - start], tally.counts[snapshot.keys[k]] = snapshot.keys[k], snapshot.edges[k]
    tally.used[0] = entry_count(snapshot, supernode)


@helper
def merge_costs_then(snapshot: Snapshot, recalled: Tally, a: int, b: int) -> MergeCosts:
    """As `merge_costs` would have given under ENTRIES, with `a` recalled."""
    shift, size, counts = np.uint64(snapshot.shift), snapshot.size, recalled.counts
    size_a, size_b = as_int(size[a]), as_int(size[b])
    saved = inside_b = 0
    prefetch_by_entry(counts, snapshot, b, 0)
    for k in entries(snapshot, b):
        key, edges = snapshot.keys[k], snapshot.edges[k]
        if key >> shift == np.uint64(b):
            inside_b = edges  # both sides of a supernode with itself are the same edges
        elif key >> shift != np.uint64(a):
            # Too few edges save nothing at any size, so one that is at hand will do.
            other = key >> shift if 2 * (edges + counts[key]) > size_a + size_b + 1 else np.uint64(a)
            pairs = (size_a + size_b) * size[other]
            saved += saved_entries(edges + counts[key], pairs) - saved_entries(counts[key], pairs)
    if size_a > size_b:  # or else a's edges alone are under half of any pair
        for k in entries(snapshot, a):
            other = snapshot.keys[k] >> shift
            if other != np.uint64(a) and other != np.uint64(b):
                saved += saved_entries(snapshot.edges[k], (size_a + size_b) * size[other])
    across, between = 0, 0.0
    for side in range(snapshot.shift + 1):
        across += counts[b << snapshot.shift | side]
        between += pair_entries(float(counts[b << snapshot.shift | side]), float(size_a * size_b))
    # Undirected rows list an inner edge twice.
    inside = counts[a << snapshot.shift] + inside_b + (across if snapshot.shift else 2 * across)
    outer = snapshot.links[a] + snapshot.links[b] - 2 * across - saved
    merged = outer + inner_entries(snapshot.shift, float(inside), float(size_a + size_b))
    return MergeCosts(snapshot.cost[a] + snapshot.cost[b], merged, between)


@helper
def saved_by_joining(snapshot: Snapshot, node_links: Tally, home: int, target: int) -> int:
    """How many entries fewer than its edges a node adds, if it is taken out of `home` and then put into `target`."""
    shift, counts, is_home = np.uint64(snapshot.shift), node_links.counts, target == home
    size = snapshot.size[target] - is_home  # without the node
    own_key = np.uint64(target) << shift
    saved = inside = 0
    prefetch_by_entry(counts, snapshot, target, 0)
    prefetch_by_entry(snapshot.size, snapshot, target, shift)
    for k in entries(snapshot, target):
        key, edges = snapshot.keys[k], as_int(snapshot.edges[k])
        others = as_int(snapshot.size[key >> shift])
        if key >> shift == np.uint64(target):
            inside = edges
            continue
        if key >> shift == np.uint64(home):
            # The node has left `home`, and takes the target's edges to it along. It sees those from the other side.
            other_side = ~key & shift
            edges, others = edges - counts[own_key | other_side], others - 1
        edges -= counts[key] * is_home
        saved += saved_entries(edges + counts[key], (size + 1) * others) - saved_entries(edges, size * others)
    # Undirected rows list an inner edge twice. There `across` counts the same key twice too, and both are halved.
    across, halve = counts[own_key] + counts[own_key | shift], 1 - snapshot.shift
    if is_home:
        inside -= across
    saved += saved_entries((inside + across) >> halve, ((size + 1) * size) >> halve)
    return saved - saved_entries(inside >> halve, (size * (size - 1)) >> halve)


@helper
def saved_alone(snapshot: Snapshot, node_links: Tally, home: int) -> int:
    """The same for a supernode of its own."""
    saved = 0
    for k in range(node_links.used[0]):
        other = node_links.keys[k] >> np.uint64(snapshot.shift)
        saved += saved_entries(node_links.counts[node_links.keys[k]], snapshot.size[other] - (other == np.uint64(home)))
    return saved


@inlined
def most_saved(snapshot: Snapshot, node_links: Tally, home: int) -> int:
    """The same at best, for any supernode: as if it had a superedge wherever that suits the node."""
    saved = 0
    for k in range(node_links.used[0]):
        other = node_links.keys[k] >> np.uint64(snapshot.shift)
        others = snapshot.size[other] - (other == np.uint64(home))
        saved += max(2 * node_links.counts[node_links.keys[k]] - others, 0)
    return saved

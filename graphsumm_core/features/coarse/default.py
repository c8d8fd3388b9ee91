"""The default algorithm: partitions price likely merges exactly, and the driver takes the cheapest of them all.

Each supernode prices its shortlist from `merging/candidates.py`, its closest neighbour, and the supernode with the next
larger number of edges. It offers the cheapest few, each with the error that the merge would add. The driver goes
through all offers from the cheapest, and takes those whose supernodes are still untouched, up to the round's quota. The
error is that of Beg et al., 2018.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, random_stream
from graphsumm_core.compiled.jit import as_int, helper, kernel
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Rows
from graphsumm_core.graph.vectors import fetch_whole
from graphsumm_core.methods.merging.candidates import SHORT_LIST_ALLOWANCE, PartnerIndex, Search, build_index, shortlist
from graphsumm_core.methods.merging.costs.model import ERROR, Model, merge_costs
from graphsumm_core.methods.merging.costs.sums import gain
from graphsumm_core.methods.merging.schedule import Objective, SharedState, open_partition, shared_state
from graphsumm_core.methods.merging.snapshot import take_snapshot
from graphsumm_core.methods.merging.workspace import NONE, Workspace, length, load

PRICING = Search(pivots=48, window=48, shortlist=8)
COARSEST_SHARE, FINEST_SHARE = 0.15, 0.02
"""Of the supernodes, merged in a round. Rounds get finer near the target, where the choice matters most."""
ROUNDS_FOR_THE_REST = 6
"""Between those bounds, a round makes one part in this many of the merges that are left."""
LONGEST_PARTNER_RATIO = 16
OFFERS_PER_SUPERNODE = 3
BYTES_PER_OFFER = 12


def merge_cheapest(
    placed: Parts[Rows], supernode: Array, shift: int, excess: int, count: int, seeds: tuple[int, int]
) -> Array:
    """One round. Prices hold only for merges that share no supernode, so the driver takes a matching."""
    state = shared_state(supernode, shift, Objective(ERROR))
    a, b, loss = fetch_whole(placed, BYTES_PER_OFFER * OFFERS_PER_SUPERNODE * count, _offers, state, seeds)
    wanted = int(np.clip(excess / ROUNDS_FOR_THE_REST, FINEST_SHARE * count, COARSEST_SHARE * count))
    quota = min(excess, max(wanted, 1))
    return _match(a, b, np.argsort(loss, kind="stable"), quota, len(supernode))[supernode]


def _offers(rows: Rows, state: SharedState, seeds: tuple[int, int]) -> tuple[Array, Array, Array]:
    workspace, model = open_partition(rows, state)
    stream = random_stream(*seeds, *rows.ids[:1])
    # Two light supernodes merge cheaply even with nothing in common, so each is also offered the next heavier one.
    by_weight = np.argsort(np.add.reduceat(rows.multiplicities, rows.starts[:-1]), kind="stable")
    next_heavier = np.full(workspace.own, NONE)
    next_heavier[by_weight[:-1]] = by_weight[1:]
    partners, losses = _price(
        workspace, model, build_index(take_snapshot(workspace), PRICING, False, stream), PRICING, next_heavier, stream
    )
    offered = partners != NONE
    return workspace.name[np.nonzero(offered)[0]], workspace.name[partners[offered]], losses[offered].astype(np.float32)


@kernel
def _price(
    workspace: Workspace, model: Model, index: PartnerIndex, search: Search, next_heavier: Array, stream: Array
) -> tuple[Array, Array]:
    """Each supernode's cheapest partners, and the error that each merge would add."""
    shape = workspace.own, OFFERS_PER_SUPERNODE
    partners, losses = np.full(shape, NONE), np.full(shape, np.inf)
    for a in range(workspace.own):
        load(workspace, a, workspace.first)
        found = shortlist(workspace.first, index, search, a, stream)
        for k in range(found + 2):
            if k < found:
                b = index.best[k]
            elif k == found:
                b = next_heavier[a]
            else:
                b = _closest_neighbour(workspace, a)
            longest = LONGEST_PARTNER_RATIO * (length(workspace, a) + SHORT_LIST_ALLOWANCE)
            if b != NONE and (k == found or length(workspace, b) <= longest):  # a longer list is priced on its own turn
                load(workspace, b, workspace.second)
                loss, worst = -gain(merge_costs(workspace, model, a, b)), losses[a].argmax()
                if loss < losses[a, worst] and b not in partners[a]:
                    partners[a, worst], losses[a, worst] = b, loss
    return partners, losses


@helper
def _closest_neighbour(workspace: Workspace, a: int) -> int:
    """The own neighbour that sends the largest share of its list to `a`, which is in the first tally."""
    tally, closest, best = workspace.first, NONE, 0.0
    for key in tally.keys[: tally.used[0]]:
        b = as_int(key) >> workspace.shift
        if b != a and b < workspace.own and tally.counts[key] > best * length(workspace, b):
            closest, best = b, tally.counts[key] / length(workspace, b)
    return closest


@kernel
def _match(a: Array, b: Array, order: Array, quota: int, nodes: int) -> Array:
    rename, taken = np.arange(nodes).astype(np.int32), np.zeros(nodes, np.bool_)
    for offer in order:
        if quota and not taken[a[offer]] and not taken[b[offer]]:
            taken[a[offer]] = taken[b[offer]] = True
            rename[max(a[offer], b[offer])] = min(a[offer], b[offer])
            quota -= 1
    return rename

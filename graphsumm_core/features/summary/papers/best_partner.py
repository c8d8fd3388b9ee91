"""The supernode two hops from u with the highest s(u, v), as the paper's own algorithms need.

A merge saves at most one entry at each common neighbour with which u has over half the possible edges, and none at any
other. It loses entries at each of u's superedges whose other end the partner has no edge to. So the search starts every
candidate at all those losses, adds what is at stake in each list that names it, and scores only candidates whose sum
could beat the best so far. It reads the shortest lists first, and stops when all the unread ones could not make a
winner: hubs are rarely read.

s(u, v) is the share of their cost that a merge saves: equation 2 of Navlakha et al., SIGMOD 2008. The pruning is ours,
and never changes the best score. `TwoHops` has the arrays, and u's own keys are in the workspace's first tally.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.features.summary.papers.ledger import Ledger, cost_and_spare, open_ledger
from graphsumm_core.methods.merging.candidates import PartnerIndex, Search, build_index
from graphsumm_core.methods.merging.costs.entries import inner_entries, pair_entries, saved_entries
from graphsumm_core.methods.merging.costs.model import Model, merge_costs
from graphsumm_core.methods.merging.costs.sums import paper_score
from graphsumm_core.methods.merging.snapshot import take_snapshot
from graphsumm_core.methods.merging.workspace import NONE, Workspace, length, load

SCORED = -np.inf
"""In place of a candidate's sum."""
FIRST_LENGTH_LIMIT = 8
"""The lists are read in batches by length, with a limit that doubles from this."""


class TwoHops(NamedTuple):
    ledger: Ledger
    starts: Array
    linkers: Array
    """By key, the own nodes that link to it. Other partitions' supernodes have no list here."""
    finished: Array
    """Supernodes that are no longer candidates."""
    candidates: Array
    """Those that the present search has met."""
    shared: Array
    """By candidate: the stakes of the lists that have named it so far."""
    seen: Array
    """By candidate: the `clock` when a list last added to its sum."""
    clock: Array
    """One element, which rises with every search and every list. So `seen` never needs clearing."""


def prepare_two_hops(workspace: Workspace, stream: Array) -> TwoHops:
    index: PartnerIndex = build_index(take_snapshot(workspace), Search(0, 0, 0), False, stream)
    own, linkers = workspace.own, index.supernode_at[index.list_ranks[:-1]]
    by_supernode = np.zeros(own, bool), np.empty(own, np.int64), np.zeros(own), np.zeros(own, np.int64)
    return TwoHops(open_ledger(workspace), index.list_starts, linkers, *by_supernode, np.zeros(1, np.int64))


@helper
def best_partner(workspace: Workspace, model: Model, hops: TwoHops, u: int, floor: float) -> tuple[int, float]:
    """The partner and its score, or NONE and the floor if no score is above that."""
    first, partner, best = workspace.first, as_int(NONE), floor
    load(workspace, u, first)
    hops.clock[0] += 1
    began, found, unread, losses, longest = hops.clock[0], 0, 0.0, 0.0, 0
    for key in first.keys[: first.used[0]]:
        unread, losses = unread + _stake(workspace, u, key), losses + _least_loss(workspace, u, key)
        longest = max(longest, _reach(workspace, hops, key))
        if key >> workspace.shift < workspace.own:  # a neighbour may gain from their own pair alone
            found = _meet(hops, u, as_int(key) >> workspace.shift, began, found)
    shortest, limit = 0, FIRST_LENGTH_LIMIT
    while shortest <= longest:
        for key in first.keys[: first.used[0]]:
            reach, stake = _reach(workspace, hops, key), _stake(workspace, u, key)
            if not shortest <= reach < limit:
                continue
            most = max(unread - losses, 0.0)
            stranger_may_win = most > best * (hops.ledger.entries[u] + most)
            # A stranger's spare error budget might make up for anything. A short list costs less than a loose bound.
            if len(model.budget) or (stake and (reach < found or stranger_may_win)):
                found, unread = _read_list(workspace, hops, u, as_int(key), began, found), unread - stake
        shortest, limit = limit, 2 * limit
        if limit > found or shortest > longest:  # a good score early spares the longer lists
            leader = _most_promising(workspace, model, hops, u, found, losses)
            partner, best = _try(workspace, model, hops, u, leader, unread - losses, partner, best)
    for k in range(found):
        partner, best = _try(workspace, model, hops, u, hops.candidates[k], unread - losses, partner, best)
    return partner, best


@inlined
def _key_cost(workspace: Workspace, u: int, key: int) -> float:
    pairs = float(workspace.size[u]) * workspace.size[key >> workspace.shift]
    return pair_entries(float(workspace.first.counts[key]), pairs)


@inlined
def _least_loss(workspace: Workspace, u: int, key: int) -> float:
    """What a partner without this key costs: corrections for its own missing edges, or the superedge's saving."""
    other = as_int(key) >> workspace.shift
    size = as_int(workspace.size[other])
    saved = saved_entries(as_int(workspace.first.counts[key]), workspace.size[u] * size)
    return 0.0 if other == u else float(min(saved, size))


@inlined
def _stake(workspace: Workspace, u: int, key: int) -> float:
    """By how much a partner with this key can do better than the bound of one without."""
    other = as_int(key) >> workspace.shift
    is_dense = other != u and 2 * workspace.first.counts[key] > as_int(workspace.size[u]) * workspace.size[other]
    return is_dense + _least_loss(workspace, u, key)


@inlined
def _reach(workspace: Workspace, hops: TwoHops, key: int) -> int:
    """The length of the list behind a key."""
    middle = as_int(key) >> workspace.shift
    return (
        length(workspace, workspace.own + middle) if middle < workspace.own else hops.starts[key + 1] - hops.starts[key]
    )


@inlined
def _meet(hops: TwoHops, u: int, v: int, began: int, found: int) -> int:
    """Make v a candidate, unless the search that `began` then has met it. Returns the number of candidates."""
    if hops.seen[v] >= began:
        return found
    hops.seen[v], hops.candidates[found] = began, v
    hops.shared[v] = SCORED if v == u or hops.finished[v] else 0.0
    return found + 1


@helper
def _read_list(workspace: Workspace, hops: TwoHops, u: int, key: int, began: int, found: int) -> int:
    """Meet the supernodes behind one of u's keys. Only those that have the same key gain from it."""
    hops.clock[0] += 1
    shift, lists, now, stake = workspace.shift, workspace.lists, hops.clock[0], _stake(workspace, u, key)
    middle, is_own = key >> shift, key >> shift < workspace.own
    low, high = hops.starts[middle << shift], hops.starts[(middle + 1) << shift]
    if is_own:
        low, high = lists.start[workspace.own + middle], lists.end[workspace.own + middle]
    for k in range(np.uint64(low), np.uint64(high)):
        node = lists.links[k] >> shift if is_own else as_int(hops.linkers[k])
        if node < workspace.own:
            v = as_int(workspace.group[np.uint64(node)])
            found = _meet(hops, u, v, began, found)
            if hops.seen[v] != now and (not is_own or (lists.links[k] ^ key) & shift == shift):
                hops.seen[v] = now
                hops.shared[v] += stake
    return found


@inlined
def _highest_score(workspace: Workspace, model: Model, hops: TwoHops, u: int, v: int, rest: float) -> float:
    """`rest` is the stakes of the unread lists, less all of u's losses."""
    shift, counts, size = workspace.shift, workspace.first.counts, float(workspace.size[u])
    gain = min(hops.shared[v] + rest, hops.ledger.entries[v])
    if counts[v << shift] or counts[v << shift | shift]:
        between = 0.0
        for key in range(v << shift, (v + 1) << shift):
            between += _key_cost(workspace, u, key)
            gain += _least_loss(workspace, u, key)  # v is no third party, so that loss does not apply
        # Their own pair counts twice, and joining it with the two inner ones saves at most an entry for each join.
        gain += between + min(2 + shift, between + inner_entries(shift, float(counts[u << shift]), size))
    (cost_u, spare_u), (cost_v, spare_v) = cost_and_spare(hops.ledger, model, u), cost_and_spare(hops.ledger, model, v)
    return (gain + spare_u + spare_v) / max(cost_u + cost_v, 1.0)


@helper
def _most_promising(workspace: Workspace, model: Model, hops: TwoHops, u: int, found: int, losses: float) -> int:
    leader, highest = as_int(NONE), 0.0
    for v in hops.candidates[:found]:
        score = _highest_score(workspace, model, hops, u, v, -losses)
        if score > highest:
            leader, highest = v, score
    return leader


@inlined
def _try(
    workspace: Workspace, model: Model, hops: TwoHops, u: int, v: int, rest: float, partner: int, best: float
) -> tuple[int, float]:
    if v == NONE or _highest_score(workspace, model, hops, u, v, rest) <= best:
        return partner, best
    hops.shared[v] = SCORED
    score = _score(workspace, model, u, v)
    return (v, score) if score > best else (partner, best)


@helper
def _score(workspace: Workspace, model: Model, u: int, v: int) -> float:
    """0 for neighbours that are not also two hops apart."""
    first, second, shift = workspace.first, workspace.second, workspace.shift
    load(workspace, v, second)
    for key in second.keys[: second.used[0]]:
        if first.counts[key] or first.counts[key ^ shift]:
            return paper_score(merge_costs(workspace, model, u, v))
    return 0.0

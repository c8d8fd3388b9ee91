"""A sweep that moves single nodes between supernodes.

Merging cannot undo an early mistake, and a move can. Each node in turn gets a shortlist of supernodes from
`candidates.py`, which the snapshot screens. The node is then set apart as a supernode of its own, so that joining a
candidate and going back home are both priced as merges, in the workspace. Equal prices are settled at random. The ids
that no supernode has are kept on a stack, `free`, for nodes that do best alone. MoSSo (Ko, Kook and Shin, KDD 2020)
makes such moves too.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, uniform
from graphsumm_core.compiled.jit import as_int, helper, kernel
from graphsumm_core.methods.merging.candidates import PartnerIndex, Search, affordable, shortlist
from graphsumm_core.methods.merging.costs.model import ENTRIES, ERROR, Model, merge_costs
from graphsumm_core.methods.merging.costs.sums import gain
from graphsumm_core.methods.merging.snapshot import entry_count, most_saved, saved_alone, saved_by_joining
from graphsumm_core.methods.merging.tally import clear
from graphsumm_core.methods.merging.workspace import (
    NONE,
    Workspace,
    count_list,
    length,
    load,
    load_node,
    move,
    reassign,
)

TIE = 1e-6
"""Too small to outweigh a real gain, so it only settles ties."""
SMALL_SUPERNODE = 16
"""One member fewer hardly changes a larger one, so its members get fewer of the moves that can only tie."""
ALONE = -2
"""As a candidate: a supernode of the node's own."""


@kernel
def move_sweep(
    workspace: Workspace, model: Model, index: PartnerIndex, search: Search, nodes: Array, stream: Array
) -> None:
    """Offer each of the own `nodes` a move. Under the ERROR model the number of supernodes stays as it is."""
    free, free_count = np.empty(workspace.own, np.int64), 0
    for supernode in range(workspace.own):
        free[free_count] = supernode
        free_count += workspace.size[supernode] == 0
    for node in nodes:
        home = as_int(workspace.group[node])
        is_alone = workspace.size[home] == 1
        if is_alone and model.measure == ERROR:
            continue
        found = _candidates(workspace, model, index, search, node, home, stream)
        if not found or not affordable(length(workspace, node), length(workspace, workspace.own + home), stream):
            continue
        alone = home if is_alone else free[free_count - 1]
        reassign(workspace, node, home, alone)
        target = _best_home(workspace, model, index.best[:found], node, alone, home, stream)
        reassign(workspace, node, alone, home)
        if target == home:
            continue
        move(workspace, node, home, target)
        if target == alone:
            free_count -= 1
        elif is_alone:
            free[free_count] = home
            free_count += 1


@helper
def _candidates(
    workspace: Workspace, model: Model, index: PartnerIndex, search: Search, node: int, home: int, stream: Array
) -> int:
    """Put in `index.best` the supernodes that the node might join, and return their number.

    Under ENTRIES the snapshot picks one at most. On a tie the node leaves `home`, which explores plateaus.
    """
    snapshot, links = index.snapshot, workspace.first
    if not affordable(length(workspace, node), entry_count(snapshot, home), stream):
        return 0
    clear(links)
    count_list(workspace.lists, node, snapshot.group, workspace.shift, 1, links)
    if model.measure != ENTRIES:
        return shortlist(links, index, search, home, stream)
    choice, best = NONE, saved_by_joining(snapshot, links, home, home) - TIE
    if best + 1 > length(workspace, node):
        return 0  # it costs nothing where it is
    can_only_tie = search.plateau_share < 1 and best + 1 > most_saved(snapshot, links, home)
    if can_only_tie and uniform(stream) * max(snapshot.size[home] / SMALL_SUPERNODE, 1) >= search.plateau_share:
        return 0
    # Others have moved since the snapshot, and where one went the next may gain too.
    best -= abs(workspace.size[home] - snapshot.size[home])
    if snapshot.size[home] > 1:
        score = saved_alone(snapshot, links, home) + TIE * uniform(stream)
        if score > best:
            choice, best = ALONE, score
    for k in range(shortlist(links, index, search, home, stream)):
        target = index.best[k]
        if workspace.size[target] and affordable(length(workspace, node), entry_count(snapshot, target), stream):
            score = saved_by_joining(snapshot, links, home, target) + TIE * uniform(stream)
            score += max(workspace.size[target] - snapshot.size[target], 0)
            if score > best:
                choice, best = target, score
    index.best[0] = choice
    return as_int(choice != NONE)


@helper
def _best_home(
    workspace: Workspace, model: Model, candidates: Array, node: int, alone: int, home: int, stream: Array
) -> int:
    """Where a node, set apart as supernode `alone`, does best in the workspace as it is now."""
    first, second, lists = workspace.first, workspace.second, workspace.lists
    load_node(workspace, node, first)
    choice, best = home, -TIE
    if alone != home:
        load(workspace, home, second)
        count_list(lists, node, workspace.group, workspace.shift, -1, second)
        best += gain(merge_costs(workspace, model, alone, home))
        if model.measure != ERROR and best < 0:
            choice, best = alone, TIE * uniform(stream)
    for target in candidates:
        if target in (ALONE, alone) or workspace.size[target] == 0:
            continue
        if affordable(length(workspace, node), length(workspace, workspace.own + target), stream):
            load(workspace, target, second)
            score = gain(merge_costs(workspace, model, alone, target)) + TIE * uniform(stream)
            if score > best:
                choice, best = target, score
    return choice

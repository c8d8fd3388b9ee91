"""Passes that take supernodes apart, under ENTRIES.

Members that differ from the rest in the same way gain by leaving together, since they share their new superedges. None
gains by leaving first, so moves never find this.

A split takes one neighbouring key as its pivot, and parts the members that link to most of that neighbour from those
that do not. The tally `savings` estimates, by key, what such a split would save. The best few are priced exactly, and
the first that gains is made.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array, uniform
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.methods.merging.costs.entries import saved_entries
from graphsumm_core.methods.merging.costs.model import Model, merge_costs
from graphsumm_core.methods.merging.costs.sums import gain
from graphsumm_core.methods.merging.tally import Tally, add, clear, new_tally
from graphsumm_core.methods.merging.workspace import NONE, Workspace, count_list, load, load_node, move, reassign, split

SMALLEST = 4
"""A smaller supernode can only split off one member, which is a move."""
PIVOTS = 3
"""How many ways to split a supernode are priced."""
MISSING_PER_SUPEREDGE = 4
"""A member that lacks more links than this, for each superedge that it shares, is a misfit."""


def split_pass(workspace: Workspace, model: Model, supernodes: Array, stream: Array) -> None:
    """Divide each of the supernodes by whether its members link to one neighbour, the pivot, if that saves entries."""
    supernodes = supernodes[workspace.size[supernodes] >= SMALLEST]
    members = np.empty(workspace.size[supernodes].max(initial=0), np.int64)
    savings = new_tally(len(workspace.first.counts))
    _split_each(workspace, model, supernodes, _free_ids(workspace), members, savings, stream)


def set_misfits_apart(workspace: Workspace, nodes: Array) -> None:
    """Give each misfit among the nodes a supernode of its own, so that a later pass can take it as a pivot.

    That costs entries, which the later splits may win back many times over. If they do not, the node can move back.
    """
    _set_apart(workspace, nodes, _free_ids(workspace))


def _free_ids(workspace: Workspace) -> Array:
    return np.flatnonzero(workspace.size[: workspace.own] == 0)


@helper
def _set_apart(workspace: Workspace, nodes: Array, free: Array) -> None:
    links, taken = workspace.first, 0
    for node in nodes:
        home, superedges, missing = as_int(workspace.group[node]), 0, 0
        if workspace.size[home] == 1:
            continue
        load_node(workspace, node, links)
        for key in links.keys[: links.used[0]]:
            if _lead(workspace, links, key) > 0 and key >> workspace.shift != home:
                superedges += 1
                missing += workspace.size[key >> workspace.shift] - links.counts[key]
        if missing > MISSING_PER_SUPEREDGE * superedges:
            move(workspace, node, home, free[taken])
            taken += 1


@helper
def _split_each(
    workspace: Workspace,
    model: Model,
    supernodes: Array,
    free: Array,
    member_space: Array,
    savings: Tally,
    stream: Array,
) -> None:
    taken = 0
    for supernode in supernodes:
        members, node = member_space[: workspace.size[supernode]], workspace.member[supernode]
        for k in range(len(members)):
            members[k], node = node, workspace.ring_next[node]
        _score_pivots(workspace, supernode, members, savings)
        for _ in range(PIVOTS):
            pivot = _pop_best(savings, stream)
            if pivot == NONE:
                break
            linked = _sort_by_pivot(workspace, members, pivot)
            leaving = members[:linked] if 2 * linked < len(members) else members[linked:]
            if len(leaving) and _loss(workspace, model, leaving, supernode, free[taken]) < 0:
                split(workspace, leaving, supernode, free[taken])
                taken += 1
                break


@helper
def _score_pivots(workspace: Workspace, supernode: int, members: Array, savings: Tally) -> None:
    """By key, the entries that a split by it would save in that one pair of supernodes."""
    links = workspace.first
    clear(savings)
    for node in members:
        load_node(workspace, node, links)
        for key in links.keys[: links.used[0]]:
            lead = _lead(workspace, links, key)
            if lead > 0:
                add(savings, key, lead)
    load(workspace, supernode, links)
    for key in savings.keys[: savings.used[0]]:
        pairs = len(members) * workspace.size[key >> workspace.shift]
        savings.counts[key] -= 1 + saved_entries(links.counts[key], pairs)


@inlined
def _lead(workspace: Workspace, links: Tally, key: int) -> int:
    """How many more members of the key's supernode one node links to than not."""
    return 2 * links.counts[key] - workspace.size[key >> workspace.shift]


@helper
def _pop_best(savings: Tally, stream: Array) -> int:
    """The key that saves most, which then saves nothing, or NONE if none saves anything."""
    choice, best = NONE, 0.0
    for key in savings.keys[: savings.used[0]]:
        score = savings.counts[key] + uniform(stream)
        if savings.counts[key] > 0 and score > best:
            choice, best = as_int(key), score
    if choice != NONE:
        savings.counts[choice] = 0
    return choice


@helper
def _sort_by_pivot(workspace: Workspace, members: Array, pivot: int) -> int:
    """Put first the members that link to most of the pivot, and return their number."""
    linked = 0
    for k in range(len(members)):
        load_node(workspace, members[k], workspace.first)
        if _lead(workspace, workspace.first, pivot) > 0:
            members[linked], members[k] = members[k], members[linked]
            linked += 1
    return linked


@helper
def _loss(workspace: Workspace, model: Model, leaving: Array, home: int, apart: int) -> float:
    """What the cost would rise by if these members became the supernode `apart`: the gain of merging them back."""
    for node in leaving:
        reassign(workspace, node, home, apart)
    clear(workspace.first)
    load(workspace, home, workspace.second)
    for node in leaving:
        count_list(workspace.lists, node, workspace.group, workspace.shift, 1, workspace.first)
        count_list(workspace.lists, node, workspace.group, workspace.shift, -1, workspace.second)
    loss = gain(merge_costs(workspace, model, apart, home))
    for node in leaving:
        reassign(workspace, node, apart, home)
    return loss

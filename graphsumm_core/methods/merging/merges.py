"""A pass that merges supernodes, while a merge saves more than a threshold's share of their cost.

Each supernode in turn gets a shortlist from `candidates.py`. The candidates are priced in the snapshot, which is cheap
but may be out of date. The promising ones are priced again in the workspace, the best first, and merged if they still
pass. A round runs several passes under falling thresholds. Between them, `SavingBounds` remembers how much each
supernode could save at best, so that a pass skips those that cannot reach its threshold. The merge and its saving are
those of Navlakha et al., "Graph Summarization with Bounded Error", SIGMOD 2008, section 3.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.methods.merging.candidates import PartnerIndex, Search, affordable, shortlist
from graphsumm_core.methods.merging.costs.model import ENTRIES, Model, merge_costs
from graphsumm_core.methods.merging.costs.sums import relative_gain
from graphsumm_core.methods.merging.snapshot import entry_count, merge_costs_then, recall
from graphsumm_core.methods.merging.workspace import NONE, Workspace, length, load, merge

UNKNOWN_SAVING = 1.0
"""As a bound, this passes any threshold."""
TRIED = -1.0
"""In place of a candidate's saving."""


class SavingBounds(NamedTuple):
    """By supernode."""

    saving: Array
    """The best saving that its last search found, plus the margin for what a new search might find."""
    partner: Array
    """A member of the supernode that offered that saving, or NONE. It joins the next shortlist."""


def unknown_bounds(supernodes: int) -> SavingBounds:
    return SavingBounds(np.full(supernodes, UNKNOWN_SAVING, np.float32), np.full(supernodes, NONE, np.int32))


@helper
def merge_pass(
    workspace: Workspace,
    model: Model,
    index: PartnerIndex,
    search: Search,
    threshold: float,
    bounds: SavingBounds,
    stream: Array,
) -> None:
    """Merge each supernode with its candidates, best first, while that saves more than `threshold` of their cost."""
    snapshot, savings = index.snapshot, index.best_score
    for seeker in range(workspace.own):
        if workspace.size[seeker] == 0 or bounds.saving[seeker] <= threshold:
            continue
        found = _score_candidates(workspace, model, index, search, seeker, as_int(bounds.partner[seeker]), stream)
        bounds.saving[seeker] = search.margin
        merged, is_loaded = seeker, False  # a merge may give the seeker its partner's id
        for _ in range(found):
            k = as_int(savings[:found].argmax())
            member, saving = snapshot.member[index.best[k]], savings[k]
            savings[k] = TRIED
            if saving <= threshold:
                _remember(bounds, seeker, member, saving + search.margin)
                break
            partner = as_int(workspace.group[member])  # the candidate may have merged since the snapshot
            if partner == merged or not affordable(_length(workspace, merged), _length(workspace, partner), stream):
                continue
            if not is_loaded:
                load(workspace, merged, workspace.first)
                is_loaded = True
            saving = _saving(workspace, model, merged, partner)
            if saving > threshold:
                merged, is_loaded = merge(workspace, merged, partner), False
                bounds.saving[merged] = UNKNOWN_SAVING
            else:
                _remember(bounds, seeker, member, saving + search.margin)


@inlined
def _remember(bounds: SavingBounds, supernode: int, partner: int, bound: float) -> None:
    if bound > bounds.saving[supernode]:
        bounds.saving[supernode], bounds.partner[supernode] = bound, partner


@helper
def _score_candidates(
    workspace: Workspace,
    model: Model,
    index: PartnerIndex,
    search: Search,
    seeker: int,
    last_partner: int,
    stream: Array,
) -> int:
    """Shortlist partners, and put their savings in `index.best_score`. Returns their number.

    The snapshot can price only ENTRIES. The other models are priced in the workspace.
    """
    snapshot, links = index.snapshot, workspace.first
    recall(snapshot, seeker, links)
    found = shortlist(links, index, search, seeker, stream)
    if last_partner != NONE and snapshot.group[last_partner] != seeker:
        index.best[found] = snapshot.group[last_partner]
        found += 1
    if model.measure != ENTRIES:
        load(workspace, seeker, links)
    for k in range(found):
        candidate, saving = index.best[k], 0.0
        if affordable(entry_count(snapshot, seeker), entry_count(snapshot, candidate), stream):
            if model.measure == ENTRIES:
                saving = relative_gain(merge_costs_then(snapshot, links, seeker, candidate))
            elif workspace.size[candidate]:
                saving = _saving(workspace, model, seeker, candidate)
        index.best_score[k] = saving
    return found


@inlined
def _length(workspace: Workspace, supernode: int) -> int:
    return length(workspace, workspace.own + supernode)


@helper
def _saving(workspace: Workspace, model: Model, loaded: int, other: int) -> float:
    """`loaded` is in the first tally already."""
    load(workspace, other, workspace.second)
    return relative_gain(merge_costs(workspace, model, loaded, other))

"""The choice of a cost model. It is a number, so that each kernel of the search is compiled only once."""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, helper
from graphsumm_core.methods.merging.costs.budgets import budgeted_entries
from graphsumm_core.methods.merging.costs.entries import pair_entries
from graphsumm_core.methods.merging.costs.error import pair_error
from graphsumm_core.methods.merging.costs.sums import MergeCosts, relative_gain, summed_costs, summed_share
from graphsumm_core.methods.merging.costs.words import new_segments, row_words
from graphsumm_core.methods.merging.tally import Tally
from graphsumm_core.methods.merging.workspace import NONE, Workspace, load

ENTRIES, BUDGETED_ENTRIES, WORDS, ERROR = range(4)


class Model(NamedTuple):
    measure: int
    budget: Array
    """For BUDGETED_ENTRIES: the sum of the members' budgets, by local supernode."""
    segments: Tally
    """For WORDS."""
    threshold: float
    """For WORDS: a merge must also save more than this share of its ENTRIES (Seo et al., Algorithm 1, line 10)."""


def model_for(measure: int, workspace: Workspace, budget: Array | None = None, threshold: float = 0.0) -> Model:
    sums = np.zeros(0) if budget is None else budget[workspace.name[: workspace.own]].astype(np.float64)
    return Model(measure, sums, new_segments(int(workspace.name.max(initial=0)) if measure == WORDS else 0), threshold)


@helper
def merge_costs(workspace: Workspace, model: Model, a: int, b: int) -> MergeCosts:
    if model.measure == ERROR:
        return summed_costs(workspace, pair_error, a, b)
    entries = summed_costs(workspace, pair_entries, a, b)
    if model.measure == ENTRIES:
        return entries
    if model.measure == WORDS and relative_gain(entries) <= model.threshold:
        return MergeCosts(entries.apart, entries.apart, entries.between)
    absent = as_int(NONE)  # as a literal it would compile `_row_cost` twice more
    apart = _row_cost(workspace, model, a, absent) + _row_cost(workspace, model, absent, b)
    return MergeCosts(apart, _row_cost(workspace, model, a, b), entries.between)


@helper
def partition_cost(workspace: Workspace, model: Model) -> float:
    """This partition's share of the whole cost."""
    total = 0.0
    for supernode in range(workspace.own):
        load(workspace, supernode, workspace.first)
        if model.measure == ENTRIES:
            total += summed_share(workspace, pair_entries, supernode)
        elif model.measure == ERROR:
            total += summed_share(workspace, pair_error, supernode)
        elif workspace.size[supernode]:
            total += _row_cost(workspace, model, supernode, as_int(NONE)) / 2
    return total


@helper
def _row_cost(workspace: Workspace, model: Model, a: int, b: int) -> float:
    """For the two models that are no plain sum over pairs."""
    if model.measure == WORDS:
        return row_words(workspace, model.segments, a, b)
    return budgeted_entries(workspace, model.budget, a, b)

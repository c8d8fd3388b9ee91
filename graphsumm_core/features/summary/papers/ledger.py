"""Each supernode's cost c_u, kept up to date through merges without reading any neighbour's list.

c_u is the number of superedges and corrections at u (Navlakha et al., SIGMOD 2008, section 3.1). A merge changes only
the pairs that its two supernodes are in. So the ledger takes those pairs' costs off each neighbour before the merge,
and adds the merged supernode's pairs afterwards. Its arrays are by own supernode.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.methods.merging.costs.entries import inner_entries, is_superedge, pair_entries
from graphsumm_core.methods.merging.costs.model import Model
from graphsumm_core.methods.merging.workspace import Workspace, load, merge


class Ledger(NamedTuple):
    entries: Array
    fixed: Array
    """The entries that no error budget can drop."""


def open_ledger(workspace: Workspace) -> Ledger:
    ledger = Ledger(np.zeros(workspace.own), np.zeros(workspace.own))
    _book_all(workspace, ledger)
    return ledger


@helper
def _book_all(workspace: Workspace, ledger: Ledger) -> None:
    for supernode in range(workspace.own):
        _book(workspace, ledger, supernode, 0.0)


@helper
def _book(workspace: Workspace, ledger: Ledger, supernode: int, sign: float) -> None:
    """Count a supernode's cost afresh, and add `sign` times each pair's to the neighbour at its other end."""
    tally, shift, size = workspace.first, workspace.shift, float(workspace.size[supernode])
    load(workspace, supernode, tally)
    entries = fixed = inner_entries(shift, float(tally.counts[supernode << shift]), size)
    for key in tally.keys[: tally.used[0]]:
        other = as_int(key) >> shift
        if other != supernode:
            edges, pairs = float(tally.counts[key]), size * workspace.size[other]
            entries, fixed = entries + pair_entries(edges, pairs), fixed + is_superedge(edges, pairs)
            if other < workspace.own:
                ledger.entries[other] += sign * pair_entries(edges, pairs)
                ledger.fixed[other] += sign * is_superedge(edges, pairs)
    ledger.entries[supernode], ledger.fixed[supernode] = entries, fixed


@helper
def merge_and_book(workspace: Workspace, model: Model, ledger: Ledger, a: int, b: int) -> int:
    """Returns the id that lives on, and leaves it loaded in the first tally."""
    _book(workspace, ledger, a, -1.0)
    _book(workspace, ledger, b, -1.0)
    merged = merge(workspace, a, b)
    if len(model.budget):
        model.budget[merged] = model.budget[a] + model.budget[b]
    _book(workspace, ledger, merged, 1.0)
    return merged


@inlined
def cost_and_spare(ledger: Ledger, model: Model, supernode: int) -> tuple[float, float]:
    """The cost under the model, and the part of the error budget that finds no correction to drop."""
    reduced = ledger.entries[supernode] - (model.budget[supernode] if len(model.budget) else 0.0)
    cost = max(reduced, ledger.fixed[supernode])
    return cost, cost - reduced

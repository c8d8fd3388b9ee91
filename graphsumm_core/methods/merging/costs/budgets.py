"""Entries, less the corrections that the members' error budgets can drop (Navlakha et al., ApxGreedy, section 4.2)."""

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import helper
from graphsumm_core.methods.merging.costs.entries import inner_entries, is_superedge, pair_entries
from graphsumm_core.methods.merging.costs.sums import joint_entry, joint_row
from graphsumm_core.methods.merging.workspace import NONE, Workspace


@helper
def budgeted_entries(workspace: Workspace, budgets: Array, a: int, b: int) -> float:
    """Of the row of `a`, of `b`, or of both merged. `budgets` has the sum of the members' budgets, by supernode."""
    start, stop, size = joint_row(workspace, a, b)
    shift, entries, superedges, inside = workspace.shift, 0.0, 0.0, 0.0
    for place in range(start, stop):
        key, edges = joint_entry(workspace, a, b, place)
        other = key >> shift
        if other == a or other == b:  # noqa: SIM109 (numba is slower on tuples)
            inside += edges * (key & shift == 0)
        elif edges:
            pairs = size * workspace.size[other]
            entries += pair_entries(edges, pairs)
            superedges += is_superedge(edges, pairs)
    budget = (0.0 if a == NONE else budgets[a]) + (0.0 if b == NONE else budgets[b])
    return inner_entries(shift, inside, size) + entries - min(budget, entries - superedges)

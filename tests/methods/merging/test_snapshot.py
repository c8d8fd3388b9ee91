import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from graphsumm_core.graph.rows import Rows
from graphsumm_core.methods.merging.grouping import contract
from graphsumm_core.methods.merging.schedule import Objective
from graphsumm_core.methods.merging.snapshot import merge_costs_then, recall, saved_by_joining, take_snapshot
from graphsumm_core.methods.merging.tally import clear
from graphsumm_core.methods.merging.workspace import count_list
from tests.methods.merging import reference
from tests.methods.merging.test_costs import costs_of
from tests.support import graphs, matrix_of


@given(graphs(most_nodes=16).map(reference.linked), st.integers(0, 99))
def test_a_fresh_snapshot_prices_a_merge_as_the_workspace_does(graph, seed):
    supernode = reference.random_grouping(len(graph), seed)
    names = np.unique(supernode).tolist()
    assume(len(names) >= 2)
    workspace, model, _ = reference.workspace_of(graph, supernode, Objective())
    snapshot = take_snapshot(workspace)
    for a, b in [pair for other in names[1:] for pair in ((names[0], other), (other, names[0]))]:
        recall(snapshot, a, workspace.first)
        assert merge_costs_then(snapshot, workspace.first, a, b) == pytest.approx(costs_of(workspace, model, a, b))


@given(graphs(most_nodes=16).map(reference.linked), st.integers(0, 99))
def test_a_snapshot_prices_a_move_as_brute_force_does(graph, seed):
    supernode, matrix, directed = reference.random_grouping(len(graph), seed), matrix_of(graph), graph.is_directed()
    groups = reference.groups_of(supernode)
    crowded = [group for group in groups if len(group) > 1]
    assume(crowded and len(groups) >= 2)
    workspace, _, _ = reference.workspace_of(graph, supernode, Objective())
    snapshot, home, node = take_snapshot(workspace), crowded[0][0], crowded[0][-1]
    clear(workspace.first)
    count_list(workspace.lists, node, snapshot.group, workspace.shift, 1, workspace.first)
    staying = saved_by_joining(snapshot, workspace.first, home, home)
    for target in {group[0] for group in groups} - {home}:
        moved = supernode.copy()
        moved[node] = target
        before, after = (reference.total_cost(matrix, g, directed) for g in (groups, reference.groups_of(moved)))
        assert saved_by_joining(snapshot, workspace.first, home, target) - staying == before - after


def test_edges_between_two_supernodes_may_outgrow_32_bits():
    heavy = np.full(2, 2**31 - 1, np.int32)
    rows = Rows(np.arange(2, dtype=np.int32), np.arange(3), np.full(2, 2, np.int32), heavy)
    assert contract(rows, np.array([0, 0, 2], np.int32), 0).multiplicities.tolist() == [2**32 - 2]

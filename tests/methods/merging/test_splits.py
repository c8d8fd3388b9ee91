import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphsumm_core.methods.merging.costs.model import partition_cost
from graphsumm_core.methods.merging.grouping import named_by_first
from graphsumm_core.methods.merging.schedule import Objective
from graphsumm_core.methods.merging.splits import set_misfits_apart, split_pass
from graphsumm_core.methods.merging.workspace import grouping_of
from tests.methods.merging import reference
from tests.support import graphs, matrix_of


def groups_after_splits(graph, supernode, offered):
    workspace, model, stream = reference.workspace_of(graph, named_by_first(np.int32(supernode)), Objective())
    split_pass(workspace, model, np.array(offered), stream)
    return reference.groups_of(grouping_of(workspace)[1])


@given(graphs(most_nodes=24).map(reference.linked).filter(len), st.integers(1, 4), st.integers(0, 99))
def test_splits_never_cost_more_by_brute_force_and_leave_the_lists_right(graph, count, seed):
    supernode = named_by_first(np.random.default_rng(seed).integers(count, size=len(graph)).astype(np.int32))
    matrix, directed, groups = matrix_of(graph), graph.is_directed(), reference.groups_of(supernode)
    workspace, model, stream = reference.workspace_of(graph, supernode, Objective())
    for _ in range(4):
        split_pass(workspace, model, np.arange(len(graph)), stream)
        before, groups = groups, reference.groups_of(grouping_of(workspace)[1])
        cost = reference.total_cost(matrix, groups, directed)
        assert partition_cost(workspace, model) == cost <= reference.total_cost(matrix, before, directed)
        assert all(any(set(group) <= set(parent) for parent in before) for group in groups)


def fans(kind, drifted):
    """0 to 11 link to the hubs 12 to 15, and the first few to 16 too. A split takes five new superedges."""
    return kind([(fan, hub) for fan in range(12) for hub in range(12, 16 + (fan < drifted))])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, lambda edges: nx.DiGraph(edges).reverse()])
@pytest.mark.parametrize(("drifted", "is_worth_it"), [(5, False), (6, True), (7, True), (8, False)])
def test_a_split_must_save_more_than_its_new_superedges(kind, drifted, is_worth_it):
    expected = [list(range(drifted)), list(range(drifted, 12))] if is_worth_it else [list(range(12))]
    assert groups_after_splits(fans(kind, drifted), [0] * 12 + [1, 2, 3, 4, 5], [0])[:-5] == expected


def test_only_the_offered_supernodes_are_split():
    assert len(groups_after_splits(fans(nx.Graph, 6), [0] * 12 + [1, 2, 3, 4, 5], [12])) == 6


@pytest.mark.parametrize(("missing", "expected"), [(4, [[0, 1, 2]]), (5, [[0], [1, 2]])])
def test_a_member_that_lacks_many_links_is_set_apart(missing, expected):
    graph = nx.complete_bipartite_graph(3, 20)
    graph.remove_edges_from((0, 3 + k) for k in range(missing))
    workspace, *_ = reference.workspace_of(graph, np.int32([0] * 3 + [3] * 20), Objective())
    set_misfits_apart(workspace, np.arange(3))
    assert reference.groups_of(grouping_of(workspace)[1])[:-1] == expected

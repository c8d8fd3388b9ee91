import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from graphsumm_core.methods.merging.costs.model import (
    BUDGETED_ENTRIES,
    ENTRIES,
    ERROR,
    WORDS,
    merge_costs,
    partition_cost,
)
from graphsumm_core.methods.merging.costs.sums import gain
from graphsumm_core.methods.merging.grouping import singletons
from graphsumm_core.methods.merging.schedule import Objective
from graphsumm_core.methods.merging.workspace import load
from tests.methods.merging import reference
from tests.support import graphs, matrix_of


def costs_of(workspace, model, a, b):
    load(workspace, a, workspace.first)
    load(workspace, b, workspace.second)
    return merge_costs(workspace, model, a, b)


@pytest.mark.parametrize(("kind", "cost"), [(ENTRIES, reference.entries), (ERROR, reference.error)])
@given(graphs(most_nodes=16).map(reference.linked), st.integers(0, 99))
def test_costs_and_gains_agree_with_brute_force(kind, cost, graph, seed):
    supernode, matrix, directed = reference.random_grouping(len(graph), seed), matrix_of(graph), graph.is_directed()
    groups = reference.groups_of(supernode)
    assume(len(groups) >= 2)
    workspace, model, _ = reference.workspace_of(graph, supernode, Objective(kind))
    before = reference.total_cost(matrix, groups, directed, cost)
    assert partition_cost(workspace, model) == pytest.approx(before)
    for other in groups[1:]:
        after = reference.total_cost(matrix, reference.merged(groups, groups[0], other), directed, cost)
        assert gain(costs_of(workspace, model, groups[0][0], other[0])) == pytest.approx(before - after)


@pytest.mark.parametrize(
    ("neighbours", "words"),
    [(range(2, 31), 1), (range(2, 62), 2), ([2, 3, 4, 93, 94], 3), ([2, 93], 2), ([30, 31, 32, 62, 63], 3)],
)
def test_a_row_costs_its_list_or_its_bitmap(neighbours, words):
    """Equations 2 and 3 of GreedyCS, for the twins 0 and 1."""
    graph = nx.Graph([(twin, other) for twin in (0, 1) for other in neighbours] + [(99, k) for k in range(2, 99)])
    workspace, model, _ = reference.workspace_of(graph, singletons(100), Objective(WORDS))
    assert costs_of(workspace, model, 0, 1)[:2] == (2 * words, words)


def test_the_threshold_vetoes_a_merge_that_the_bitmap_favours():
    graph = nx.Graph([(0, k) for k in range(2, 8)] + [(1, k) for k in range(3, 9)])
    gains = [
        gain(costs_of(*reference.workspace_of(graph, singletons(9), Objective(WORDS, threshold=threshold))[:2], 0, 1))
        for threshold in (0.1, 0.45)
    ]
    assert gains == [-1, 0]


def test_budgets_discount_corrections_only():
    graph = nx.complete_bipartite_graph(2, 4)
    objective = Objective(BUDGETED_ENTRIES, np.array([1, 3, 0, 0, 0, 0]))
    workspace, model, _ = reference.workspace_of(graph, singletons(6), objective)
    assert costs_of(workspace, model, 0, 1)[:2] == ((4 - 1) + (4 - 3), 4)

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphsumm_core.compiled.arrays import random_stream
from graphsumm_core.features.summary.papers.best_partner import best_partner, prepare_two_hops
from graphsumm_core.features.summary.papers.greedy import THRESHOLDS, Greedy
from graphsumm_core.features.summary.papers.ledger import merge_and_book
from graphsumm_core.features.summary.papers.randomized import Randomized
from graphsumm_core.methods.merging.costs.model import BUDGETED_ENTRIES, merge_costs
from graphsumm_core.methods.merging.costs.sums import paper_score
from graphsumm_core.methods.merging.grouping import singletons
from graphsumm_core.methods.merging.schedule import Objective, open_partition, shared_state
from graphsumm_core.methods.merging.workspace import NONE, grouping_of, load
from tests.methods.merging import reference
from tests.support import FIGURE_1, SHAPES, graphs, internal_graph, matrix_of


def scores(matrix, groups, directed):
    """s(u, v) of every pair with a common neighbour."""
    weak, found = matrix | matrix.T, {}
    for a, b in combinations(groups, 2):
        if any(weak[a][:, middle].any() and weak[b][:, middle].any() for middle in groups):
            after = reference.merged(groups, a, b)
            apart = sum(reference.group_cost(matrix, groups, group, directed) for group in (a, b))
            found[frozenset(a + b)] = (apart - reference.group_cost(matrix, after, after[-1], directed)) / apart
    return found


def greedy_merges(graph):
    greedy = Greedy(*reference.workspace_of(graph, singletons(len(graph)), Objective()))
    return [merge for _ in THRESHOLDS for merge in greedy.step()]


def test_example_3():
    names = sorted(FIGURE_1)
    merges = [(names[u] + names[v], score) for u, v, score in greedy_merges(FIGURE_1)]
    assert merges[:3] == [("bc", 1 / 2), ("gh", 3 / 7), ("ef", 1 / 3)]
    # The paper goes on to (d, ef), whose score is 0. Algorithm 1 takes (a, bc), which gains nothing either.
    assert merges[3:] == [("ab", 1 / 5)]


@given(graphs(most_nodes=13).map(reference.linked))
def test_greedy_always_takes_a_best_pair_and_stops_when_none_is_positive(graph):
    matrix, groups = matrix_of(graph), [[node] for node in range(len(graph))]
    for u, v, score in greedy_merges(graph):
        a, b = (next(group for group in groups if node in group) for node in (u, v))
        expected = scores(matrix, groups, graph.is_directed())
        assert score == pytest.approx(expected[frozenset(a + b)]) == max(expected.values())
        groups = reference.merged(groups, a, b)
    assert max(scores(matrix, groups, graph.is_directed()).values(), default=0) <= 0


@pytest.mark.parametrize(("shape", "sizes"), [("bipartite", [7, 9]), ("clique", [12]), ("star", [1, 40])])
def test_randomized_finds_the_plain_shapes(shape, sizes):
    workspace, model, stream = reference.workspace_of(SHAPES[shape], singletons(len(SHAPES[shape])), Objective())
    search = Randomized(workspace, model, stream)
    while search.share < 1:
        search.step()
    assert sorted(map(len, reference.groups_of(grouping_of(workspace)[1]))) == sizes


def unpruned_scores(workspace, model, u, live):
    """s(u, v) of every v that shares a neighbour with u."""

    def neighbours(supernode, tally):
        load(workspace, supernode, tally)
        return set(tally.keys[: tally.used[0]] >> workspace.shift)

    near = neighbours(u, workspace.first)
    return {
        v: paper_score(merge_costs(workspace, model, u, v))
        for v in live
        if v != u and near & neighbours(v, workspace.second)
    }


@given(graphs(most_nodes=40).map(reference.linked), st.integers(1, 2), st.booleans(), st.integers(0, 99))
def test_the_pruned_search_finds_the_best_partner_of_the_unpruned_one(graph, partitions, has_budgets, seed):
    random = np.random.default_rng(seed)
    objective = Objective(BUDGETED_ENTRIES, random.integers(3, size=len(graph))) if has_budgets else Objective()
    with internal_graph(graph, partitions=partitions) as (built, _):
        rows = built.rows.collect(lambda rows: rows)[0]
    workspace, model = open_partition(rows, shared_state(singletons(len(graph)), built.shift, objective))
    hops = prepare_two_hops(workspace, random_stream(0))
    while len(live := np.flatnonzero(workspace.size[: workspace.own]).tolist()) > 1:
        for u in random.permutation(live)[:4].tolist():
            floor, expected = random.choice([0.0, 0.2]), unpruned_scores(workspace, model, u, live)
            partner, score = best_partner(workspace, model, hops, u, floor)
            assert score == max([floor, *expected.values()])
            assert score == (floor if partner == NONE else expected[partner])
        merge_and_book(workspace, model, hops.ledger, u, max(set(live) - {u}, key=lambda v: expected.get(v, -1)))

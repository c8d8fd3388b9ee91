from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from graphsumm_core import InputError, coarsen, verify
from graphsumm_core.compiled.arrays import random_stream
from graphsumm_core.features.coarse.sampled import Sampling, merge_and_update, merge_loss, new_sums
from graphsumm_core.features.coarse.sum_tree import draw, new_tree, set_weight
from graphsumm_core.methods.merging.costs.model import ERROR
from graphsumm_core.methods.merging.grouping import singletons
from graphsumm_core.methods.merging.schedule import Objective
from tests.methods.merging import reference
from tests.support import EXAMPLE, cli, columns, graphs, matrix_of, partition_counts, planted

ALGORITHMS = [{}, {"algorithm": "sampled"}, {"algorithm": "sampled", "samples": "log2", "sketch_width": 4}]


def expected_matrix(matrix, supernode):
    expected, distinct = np.zeros(matrix.shape), ~np.eye(len(matrix), dtype=bool)
    for a, b in product(set(supernode), repeat=2):
        cells = np.outer(supernode == a, supernode == b) & distinct
        expected[cells] = matrix[cells].sum() / max(cells.sum(), 1)
    return expected


@given(graphs(most_nodes=18), st.data(), st.sampled_from(ALGORITHMS), partition_counts)
def test_errors_and_estimates_agree_with_the_dense_expected_matrix(graph, data, options, partitions):
    k = data.draw(st.integers(1, len(graph)))
    coarse = coarsen(graph, supernodes=k, partitions=partitions, **options)
    supernode, labels, matrix = columns(coarse, "nodes")["supernode"], sorted(graph), matrix_of(graph)
    np.fill_diagonal(matrix, 0)
    expected = expected_matrix(matrix, supernode)
    assert sorted(set(supernode)) == list(range(k))
    assert coarse.metrics["l1_error"] == pytest.approx(np.abs(matrix - expected).sum())
    assert coarse.metrics["l2_error"] == pytest.approx(np.linalg.norm(matrix - expected))
    assert np.allclose([[coarse.edge(u, v) for v in labels] for u in labels], expected)
    assert np.allclose([coarse.degree(u) for u in labels], expected.sum(1))
    assert np.allclose([coarse.centrality(u) for u in labels], expected.sum(1) / max(matrix.sum(), 1))
    if not graph.is_directed():
        assert coarse.triangles() == pytest.approx(np.trace(expected @ expected @ expected) / 6)
    assert verify(coarse, graph)


@pytest.mark.parametrize("sketch_width", [0, 5000])
@given(graphs(most_nodes=14).map(reference.linked), st.randoms())
def test_the_closed_form_score_stays_right_through_merges(sketch_width, graph, random):
    """A sketch this wide has no collisions, so it is exact too."""
    assume(len(graph) >= 2)
    workspace, _, _ = reference.workspace_of(graph, singletons(len(graph)), Objective(ERROR))
    sums, matrix = new_sums(workspace, Sampling(1, 1, sketch_width, 2), 7), matrix_of(graph)
    while len(groups := reference.groups_of(workspace.group)) > 1:
        a, b = random.sample(groups, 2)
        before, after = (
            reference.total_cost(matrix, state, graph.is_directed(), reference.error)
            for state in (groups, reference.merged(groups, a, b))
        )
        ids = int(workspace.group[a[0]]), int(workspace.group[b[0]])
        assert merge_loss(workspace, sums, *ids) == pytest.approx(after - before, abs=1e-3)
        merge_and_update(workspace, sums, *ids)


def test_the_tree_draws_in_proportion_to_the_current_weights():
    tree, stream = new_tree(5), random_stream(1)
    for item, weight in [(0, 9.0), (1, 2.0), (2, 3.0), (3, 1.0), (4, 4.0), (0, 0.0)]:
        set_weight(tree, item, weight)
    frequency = np.bincount([draw(tree, stream) for _ in range(40_000)]) / 40_000
    assert frequency[0] == 0
    assert frequency == pytest.approx([0, 0.2, 0.3, 0.1, 0.4], abs=0.01)


@pytest.mark.parametrize("options", ALGORITHMS[:2])
@pytest.mark.parametrize("k", [1, 3, 700])
def test_exactly_k_with_more_components_and_partitions_than_k(k, options):
    graph = nx.disjoint_union_all([nx.path_graph(4 + n % 5) for n in range(400)] + [nx.empty_graph(9)])
    assert len(set(columns(coarsen(graph, supernodes=k, partitions=8, **options), "nodes")["supernode"])) == k


def test_the_default_finds_planted_groups_and_beats_sampling():
    assert coarsen(planted(200, 12, 0, True, 3), supernodes=12).metrics["l1_error"] == 0
    default, sampled = (coarsen(EXAMPLE, supernodes="25%", **options) for options in ALGORITHMS[:2])
    assert default.metrics["supernodes"] == 205
    assert default.metrics["l1_error"] < 0.8 * sampled.metrics["l1_error"]


def test_verify_finds_a_wrong_count():
    graph = nx.karate_club_graph()
    coarse = coarsen(graph, supernodes=5)
    graph.remove_edge(0, 1)
    assert verify(coarse, graph).message == "The counts lack 0 edge(s) and have 1 too many."


@pytest.mark.parametrize("k", [0, -1, 2.5, "many", "150%", 10**6])
def test_an_impossible_k_is_refused(k):
    with pytest.raises(InputError, match="supernodes"):
        coarsen(EXAMPLE, supernodes=k)


def test_queries_are_marked_as_estimates_or_refused():
    path = coarsen(EXAMPLE, supernodes=20).path
    assert "estimate" in cli("query", path, "degree", "os").err
    assert "--undirected" in cli("query", path, "triangles").err
    assert cli("query", path, "neighbors", "os").code == 2

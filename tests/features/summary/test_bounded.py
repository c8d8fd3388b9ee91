from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from graphsumm_core import InputError, pagerank, summarize, verify
from graphsumm_core.features.summary.bounded.apx_mdl import apx_mdl
from graphsumm_core.features.summary.bounded.matching import corrections_of, drop_corrections
from graphsumm_core.methods.encoding import concatenate_entries, encode, entries_of, error_budgets
from graphsumm_core.methods.merging.grouping import singletons
from graphsumm_core.methods.merging.placement import place_in_order
from tests.support import (
    EXAMPLE,
    FIGURE_1,
    cli,
    decoded_summary,
    graphs,
    internal_graph,
    matrix_of,
    partition_counts,
    rows,
)


@settings(max_examples=150)
@given(graphs(), st.integers(0, 100), st.sampled_from(["default", "apx-greedy"]), partition_counts)
def test_every_node_keeps_its_bound(graph, percent, algorithm, partitions):
    summary = summarize(graph, epsilon=percent / 100, algorithm=algorithm, partitions=partitions, effort="low")
    decoded, matrix = decoded_summary(summary), matrix_of(graph)
    assert set(decoded.flat) <= {0, 1}
    for axis in (0, 1):
        assert (100 * (decoded != matrix).sum(axis) <= percent * matrix.sum(axis)).all()
    assert summary.metrics["cost"] == len(rows(summary, "superedges")) + len(rows(summary, "corrections"))
    assert verify(summary, graph)


def test_budgets_are_exact():
    assert error_budgets(np.array([[100, 99, 3, 0]]), 0.29).tolist() == [[29, 28, 0, 0]]


def after_apx_mdl(graph, supernode, budgets):
    supernode = np.array(supernode, np.int32)
    with internal_graph(graph) as (built, context):
        encoded = encode(built, supernode, np.zeros(built.nodes, np.int32))
        kept = apx_mdl(encoded, supernode, budgets(built.degrees()), 1, context).collect(entries_of, 0)
    return list(zip(*(column.tolist() for column in concatenate_entries(kept)), strict=True))


def test_example_2():
    """At 1/3, +(a, e) goes and -(d, g) stays, since d has no budget."""
    supernodes = [0, 1, 1, 2, 2, 2, 3, 3]
    exact, approximate = (
        after_apx_mdl(FIGURE_1, supernodes, lambda d, e=e: error_budgets(d, e)) for e in (0, Fraction(1, 3))
    )
    assert set(exact) - set(approximate) == {(0, 4, 1)}
    assert (len(exact), len(approximate)) == (6, 5)
    assert (3, 6, -1) in approximate


def test_a_dropped_superedge_is_charged_only_for_true_edges():
    graph = nx.complete_bipartite_graph(2, 3)
    graph.remove_edge(0, 2)
    assert after_apx_mdl(graph, [0, 0, 1, 1, 1], lambda degrees: degrees) == []
    assert after_apx_mdl(graph, [0, 0, 1, 1, 1], lambda degrees: degrees - [0, 1, 0, 0, 0]) == [(0, 1, 0)]


@pytest.mark.parametrize(("partitions", "share"), [(1, 0.99), (4, 0.96)])
@pytest.mark.parametrize(("seed", "epsilon"), [(0, 0.1), (1, 0.3), (2, 0.5)])
def test_the_matching_is_close_to_the_optimum(seed, epsilon, partitions, share):
    graph = nx.powerlaw_cluster_graph(600, 6, 0.4, seed)
    with internal_graph(graph, partitions=partitions) as (built, context):
        alone, budget = singletons(built.nodes), error_budgets(built.degrees(), epsilon)[0]
        corrections = encode(built, alone, place_in_order(built, alone)).map(corrections_of, 0)
        spare = drop_corrections(corrections, budget, context)[1]
    ends = np.array(graph.edges)
    incidence = csr_array((np.ones(ends.size), (ends.ravel(), np.repeat(np.arange(len(ends)), 2))))
    best = milp(
        -np.ones(len(ends)), constraints=LinearConstraint(incidence, ub=budget), integrality=1, bounds=Bounds(0, 1)
    )
    assert spare.min() >= 0
    assert (budget - spare).sum() / 2 >= share * -best.fun


def test_a_stored_summary_stands_in_for_the_edges():
    lossless = summarize(EXAMPLE)
    again = summarize(lossless, epsilon=0.2)
    assert "merge" not in again.manifest["seconds"]
    assert rows(again, "corrections") == rows(summarize(EXAMPLE, epsilon=0.2), "corrections")
    assert again.metrics["cost"] < lossless.metrics["cost"]
    with pytest.raises(InputError, match="approximate already"):
        summarize(again, epsilon=0.3)


def test_verify_names_a_node_over_its_budget():
    graph = nx.complete_graph(11)
    summary = summarize(graph, epsilon=0.2)
    graph.remove_edges_from([(0, 1), (0, 2)])
    verdict = verify(summary, graph)
    assert (verdict.ok, verdict.examples, verdict.figures["worst_error"]) == (False, ["over its budget: 0"], 2 / 8)


def test_approximate_answers_say_so(tmp_path):
    path = summarize(EXAMPLE, epsilon=0.3).path
    commands = [
        ["info"],
        ["query", "degree", "os"],
        ["reconstruct", "-o", tmp_path / "a.csv"],
        ["pagerank", "-o", tmp_path / "b"],
    ]
    for command, *rest in commands:
        assert "Approximate" in cli(command, path, *rest, "--quiet").err
    assert "worst error is 0.3000" in cli("verify", path, EXAMPLE).out
    assert pagerank(path).epsilon == 0.3


@pytest.mark.parametrize("epsilon", ["-0.1", "1.5", "nan"])
def test_an_epsilon_outside_0_to_1_is_refused(tmp_path, epsilon):
    outcome = cli("summarize", EXAMPLE, "-o", tmp_path / "out", "--epsilon", epsilon)
    assert (outcome.code, "from 0 to 1" in outcome.err, list(tmp_path.iterdir())) == (2, True, [])

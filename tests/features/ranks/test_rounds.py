"""The rounds between the shards: their bound, their number, their mail, and a rerun."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.features.ranks import iteration, pagerank
from graphsumm_core.features.ranks.loading import shards_of_graph
from tests.support import EXAMPLE, columns, graphs, internal_graph, partition_counts, python, rows


def exact_ranks(graph, damping, chances, dangling):
    matrix = nx.to_numpy_array(graph, sorted(graph))
    restart = np.array([chances.get(node, 0) for node in sorted(graph)] if chances else np.ones(len(graph)), float)
    restart /= restart.sum()
    matrix[matrix.sum(axis=1) == 0] = 1 if dangling == "uniform" else restart
    walk = matrix / matrix.sum(axis=1, keepdims=True)
    return np.linalg.solve(np.eye(len(graph)) - damping * walk.T, (1 - damping) * restart)


def with_weights(graph, seed):
    graph, random = graph.copy(), np.random.default_rng(seed)
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = float(random.choice([0, 1e-3, 0.7, 1, 5, 1e6]))
    return graph


@given(
    graphs(),
    st.sampled_from([lambda graph: graph, gs.reorder]),
    st.sampled_from([0.3, 0.85, 0.99]),
    st.sampled_from([1e-2, 1e-6, 1e-11]),
    st.sampled_from(["uniform", "personalized"]),
    st.none() | st.integers(0, 9),
    partition_counts,
    st.data(),
)
def test_the_ranks_are_within_their_bound_of_an_exact_solve(
    graph, form, damping, tolerance, dangling, weight_seed, partitions, data
):
    graph = graph if weight_seed is None else with_weights(graph, weight_seed)
    chances = data.draw(st.dictionaries(st.sampled_from(list(graph)), st.integers(1, 9), max_size=3))
    seeded = {"personalization": chances, "dangling": dangling} if chances else {}
    ranks = gs.pagerank(form(graph), damping=damping, tolerance=tolerance, partitions=partitions, **seeded)
    found, bound = columns(ranks, "nodes")["pagerank"], ranks.metrics["error_bound"]
    assert bound <= tolerance
    assert found.min() >= 0
    assert np.abs(found - exact_ranks(graph, damping, chances, dangling)).sum() <= bound + 1e-13


@pytest.mark.parametrize("form", [lambda graph: graph, gs.reorder], ids=["edges", "blocks"])
def test_fixed_iterations_are_plain_steps_in_any_partitions_and_stretches(monkeypatch, form):
    monkeypatch.setattr(pagerank, "ROUNDS_PER_STRETCH", 2)
    graph = nx.gnm_random_graph(60, 150, seed=2, directed=True)
    google, rank = nx.google_matrix(graph), np.full(60, 1 / 60)
    found = columns(gs.pagerank(form(graph), iterations=5, partitions=7), "nodes")["pagerank"]
    assert np.abs(found - rank @ np.linalg.matrix_power(google, 5)).sum() < 1e-14


def test_the_tolerance_takes_far_fewer_rounds_than_plain_steps_do():
    graph = nx.barabasi_albert_graph(2000, 1, seed=1)
    from_edges, from_blocks = (gs.pagerank(one, partitions=16) for one in (graph, gs.reorder(graph)))
    assert from_blocks.metrics["iterations"] < from_edges.metrics["iterations"]
    assert not gs.pagerank(graph, iterations=2 * from_edges.metrics["iterations"]).metrics["converged"]


def test_a_hub_takes_one_slot_each_way_for_all_the_spokes_of_a_shard():
    with internal_graph(nx.star_graph(900), partitions=6) as (graph, context):
        slots = shards_of_graph(graph, context).collect(lambda shard: np.diff(shard.slot_cuts).tolist())
    assert np.max(slots) == 1
    assert np.sum(slots) == 2 * np.count_nonzero(np.diff(graph.cuts)[1:])


def test_plain_steps_take_over_from_a_mix_that_gains_nothing(monkeypatch):
    monkeypatch.setattr(iteration, "mix_of", lambda overlaps: np.array([3, *[0] * (len(overlaps) - 2), -2]))
    assert gs.verify(gs.pagerank(nx.path_graph(50), partitions=5), nx.path_graph(50))


def test_a_stopped_run_goes_on_to_the_same_bits(tmp_path, monkeypatch):
    def stopping(bound, tolerance):
        if bound < 1e-4:
            raise KeyboardInterrupt
        return 0.5

    monkeypatch.setattr(pagerank, "ROUNDS_PER_STRETCH", 3)
    expected = gs.pagerank(EXAMPLE, partitions=4)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(pagerank, "_share_converged", stopping)
        gs.pagerank(EXAMPLE, tmp_path / "out", partitions=4)
    resumed = gs.pagerank(EXAMPLE, tmp_path / "out", partitions=4)
    assert any(note.startswith("Resuming") for note in resumed.manifest["notes"])
    assert (rows(resumed, "nodes"), resumed.metrics) == (rows(expected, "nodes"), expected.metrics)


@pytest.mark.spark
@pytest.mark.parametrize("form", [lambda graph: graph, gs.reorder], ids=["edges", "blocks"])
def test_both_engines_give_the_same_bits(spark, monkeypatch, form):
    monkeypatch.setattr(pagerank, "ROUNDS_PER_STRETCH", 7)
    edges = form(with_weights(nx.gnm_random_graph(60, 150, seed=2), seed=1))
    options = {"partitions": 3, "personalization": [1, 59], "damping": 0.6}
    there, here = (gs.pagerank(edges, engine=engine, **options) for engine in ("spark", "embedded"))
    assert here.metrics["iterations"] > 7
    assert (rows(there, "nodes"), there.metrics) == (rows(here, "nodes"), here.metrics)


@pytest.mark.spark
def test_more_than_a_whole_stretch_on_spark(spark):
    blocks, options = gs.reorder(nx.path_graph(200)), {"partitions": 5, "damping": 0.99}
    there, here = (gs.pagerank(blocks, engine=engine, **options) for engine in ("spark", "embedded"))
    assert here.metrics["iterations"] > pagerank.ROUNDS_PER_STRETCH
    assert rows(there, "nodes") == rows(here, "nodes")


def test_no_nodes_have_converged():
    assert gs.pagerank(nx.Graph(), iterations=3).metrics["converged"]


def test_the_bits_do_not_depend_on_the_threads_of_the_math_library(monkeypatch):
    """spark-submit limits those to one."""
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    there = python("-c", f"import graphsumm_core as gs; print(gs.pagerank({str(EXAMPLE)!r}, partitions=2).top(None))")
    assert there.stdout.strip() == str(gs.pagerank(EXAMPLE, partitions=2).top(None))

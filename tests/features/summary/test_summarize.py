import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.generated import overlapping_cliques
from graphsumm_core import summarize
from graphsumm_core.features.summary import search
from graphsumm_core.methods.merging import efforts
from tests.support import (
    EXAMPLE,
    FIGURE_1,
    SHAPES,
    assert_holds,
    cli,
    decoded_summary,
    graphs,
    matrix_of,
    partition_counts,
    planted,
    rows,
)

ALGORITHMS = ["default", "randomized", "greedy", "apx-greedy"]


@pytest.mark.parametrize("algorithm", ["default", "greedy"])
def test_figure_1_goes_from_11_to_6(algorithm):
    summary = summarize(FIGURE_1, algorithm=algorithm)
    assert (summary.edges, summary.metrics["cost"]) == (11, 6)


@given(graphs(), st.sampled_from(ALGORITHMS), partition_counts)
def test_the_tables_decode_to_the_graph(tmp_path, graph, algorithm, partitions):
    summary = summarize(graph, algorithm=algorithm, partitions=partitions)
    assert np.array_equal(decoded_summary(summary), matrix_of(graph))
    assert summary.metrics["cost"] == len(rows(summary, "superedges")) + len(rows(summary, "corrections"))
    assert summary.metrics["cost"] <= graph.number_of_edges()
    assert_holds(summary, graph, tmp_path)


@pytest.mark.parametrize("partitions", [1, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_special_shapes_round_trip(tmp_path, shape, partitions):
    assert_holds(summarize(SHAPES[shape], partitions=partitions), SHAPES[shape], tmp_path)


@pytest.mark.parametrize("shape", ["star", "clique", "bipartite", "directed clique"])
def test_a_pure_shape_costs_one_superedge(shape):
    assert summarize(SHAPES[shape], effort="low").metrics["cost"] == 1


def test_more_effort_gives_a_smaller_summary():
    low, normal, high = (summarize(EXAMPLE, effort=effort).metrics["cost"] for effort in ("low", "normal", "high"))
    assert high < normal < low < summarize(EXAMPLE, algorithm="randomized").metrics["cost"]


def test_many_partitions_lose_little():
    graph = planted(1500, 150, 0.002, directed=False, seed=1)
    one, many = (summarize(graph, partitions=count).metrics["cost"] for count in (1, 16))
    assert many <= 1.02 * one < 0.2 * graph.number_of_edges()


@pytest.mark.parametrize(
    "edges", [pa.table(list(overlapping_cliques(3000, 4).T), ["a", "b"]), EXAMPLE], ids=["large cliques", "example"]
)
def test_the_partitions_of_a_cluster_keep_within_their_limits(edges):
    directed = edges is EXAMPLE
    one, sixteen, sixty_four = (summarize(edges, partitions=n, directed=directed).metrics["cost"] for n in (1, 16, 64))
    assert sixteen <= 1.015 * one
    assert sixty_four <= 1.025 * one


def test_a_graph_without_alike_nodes_loses_a_little_more():
    """Its partners share one neighbour, which min-hashing seldom finds."""
    graph = nx.barabasi_albert_graph(3000, 2, seed=1)
    one, sixteen, sixty_four = (summarize(graph, partitions=count).metrics["cost"] for count in (1, 16, 64))
    assert sixteen <= 1.03 * one
    assert sixty_four <= 1.04 * one


def test_large_partitions_lose_little_to_their_brisk_search(monkeypatch):
    thorough = summarize(EXAMPLE, partitions=1).metrics["cost"]
    monkeypatch.setattr(efforts, "BRISK_EDGES_PER_PARTITION", 1)
    assert all(thorough < summarize(EXAMPLE, partitions=count).metrics["cost"] < 1.05 * thorough for count in (2, 8))


def test_row_order_does_not_matter(tmp_path):
    header, *lines = EXAMPLE.read_text().splitlines()
    (tmp_path / "reversed.csv").write_text("\n".join([header, *reversed(lines)]))
    first, second = (summarize(path, partitions=3, seed=5) for path in (EXAMPLE, tmp_path / "reversed.csv"))
    assert rows(first, "nodes") == rows(second, "nodes") != rows(summarize(EXAMPLE, partitions=3, seed=6), "nodes")


def test_queries():
    summary = summarize(nx.DiGraph([(1, 2), (1, 3), (2, 1), (3, 3)]))
    assert (summary.degree(1), summary.edge(1, 3), summary.edge(3, 1), summary.edge(3, 3)) == (2, True, False, True)
    assert summary.centrality(1) == 0.5


def test_a_long_run_is_announced(tmp_path, monkeypatch):
    monkeypatch.setitem(search.LONG_RUN_PATHS, "randomized", 1000)
    assert "Expect minutes" in cli("summarize", EXAMPLE, "-o", tmp_path / "a", "--algorithm", "randomized", "-q").err
    assert cli("summarize", EXAMPLE, "-o", tmp_path / "b", "-q").err == ""

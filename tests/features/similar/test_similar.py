import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.graph import waves
from graphsumm_core.methods.similarity import hubs, meetings
from tests.support import SHAPES, cli, graphs, links_of, partition_counts, planted, rows, tuples


@pytest.fixture
def small_hubs(monkeypatch):
    for module in (hubs, meetings):
        monkeypatch.setattr(module, "MOST_LINKS_OF_A_PLAIN_NODE", 20)
    monkeypatch.setattr(meetings, "LEAST_WINDOW", 16)


def true_lists(graph):
    links = links_of(graph)
    found = {node: [] for node in graph}
    for u in graph:
        for v in graph:
            if u != v and (common := len(links[u] & links[v])):
                found[u].append((v, common, common / len(links[u] | links[v])))
    return {node: sorted(alike, key=lambda row: (-row[2], row[0])) for node, alike in found.items()}


@given(graphs(most_nodes=40), partition_counts, st.sampled_from([1, 3, 100]))
def test_without_hubs_the_lists_are_those_of_brute_force(graph, partitions, top):
    result = gs.similar(graph, top=top, partitions=partitions)
    assert {node: result.similar(node) for node in graph} == {n: alike[:top] for n, alike in true_lists(graph).items()}
    assert gs.verify(result, graph, partitions=partitions)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_around_hubs_the_scores_are_exact_and_few_are_missed(small_hubs, directed, seed):
    graph = (
        nx.DiGraph(nx.barabasi_albert_graph(400, 2, seed).edges) if directed else nx.barabasi_albert_graph(400, 2, seed)
    )
    graph.add_edges_from((hub, node) for hub in range(3) for node in range(3, 400) if (node >> hub) % 2)
    result, hits, wanted = gs.similar(graph, top=5, partitions=3), 0, 0
    for node, alike in true_lists(graph).items():
        assert set(result.similar(node)) <= set(alike)
        hits += sum(score >= alike[:5][-1][2] for *_, score in result.similar(node))
        wanted += len(alike[:5])
    assert hits >= 0.95 * wanted


def test_partitions_and_waves_change_nothing(small_hubs, monkeypatch):
    graph = nx.barabasi_albert_graph(300, 4, 0)
    expected = rows(gs.similar(graph, partitions=1), "pairs")
    monkeypatch.setattr(waves, "LEAST_LOAD_PER_TASK", 1)
    result = gs.similar(graph, partitions=3)
    assert len([name for name in result.manifest["files"] if name.startswith("pairs/")]) > 3
    assert (rows(result, "pairs"), gs.verify(result, graph, partitions=3).ok) == (expected, True)


def test_the_leaves_of_a_large_star_meet_few_others():
    result = gs.similar(nx.star_graph(30_000), top=3)
    pairs = result.table("pairs")
    assert (len(pairs), set(pairs["jaccard"].to_pylist()), result.metrics["hubs"]) == (90_000, {1.0}, 1)
    assert np.all(pairs["src"].to_numpy() != pairs["dst"].to_numpy())


@pytest.mark.parametrize("shape", SHAPES)
def test_plain_shapes(shape):
    assert gs.verify(gs.similar(SHAPES[shape], partitions=2), SHAPES[shape])


def test_the_commands(tmp_path):
    graph = nx.Graph([("ann", "tea"), ("ann", "jam"), ("zed", "tea"), ("zed", "jam"), ("bob", "tea")])
    assert cli("similar", gs.compress(graph).path, "-o", tmp_path / "out", "--top", 2).code == 0
    assert cli("query", tmp_path / "out", "similar", "ann").out == "zed\t2\t1\nbob\t1\t0.5\n"
    batch = cli("query", tmp_path / "out", "similar", "--nodes", "-", stdin=b"tea\nann\n").out
    assert batch == "tea\tjam\t2\t0.6666666667\nann\tzed\t2\t1\nann\tbob\t1\t0.5\n"
    gs.export(tmp_path / "out", tmp_path / "s.csv", top=2)
    assert (tmp_path / "s.csv").read_text().split() == ["label,other,common,jaccard", "ann,zed,2,1.0", "ann,bob,1,0.5"]
    assert "Run similar on the graph" in cli("query", gs.summarize(graph).path, "similar", "ann").err


def test_verify_sees_another_graph_of_the_same_size():
    verdict = gs.verify(gs.similar(nx.path_graph(5)), nx.path_graph([0, 2, 1, 3, 4]))
    assert (verdict.ok, verdict.examples[0]) == (False, "with another score: 0 and 2")


@pytest.mark.spark
def test_both_engines_agree(spark):
    graph = planted(40, 5, 0.05, True, seed=2)
    graph.add_edges_from((0, leaf) for leaf in range(40, 1100))
    here, there = (gs.similar(graph, top=3, partitions=2, engine=name) for name in ("embedded", "spark"))
    assert rows(there, "pairs") == rows(here, "pairs")
    assert tuples(there.query("similar", [3])) == [(3, *row) for row in here.similar(3)]

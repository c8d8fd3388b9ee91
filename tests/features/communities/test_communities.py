import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.methods.leiden import levels, search
from tests.support import SHAPES, cli, graphs, partition_counts, planted, rows, tuples, weighed


@pytest.fixture(scope="module", autouse=True)
def levels_stay_in_partitions():
    """A small graph would move into one task after its first level."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(levels, "LIGHT_TASK_LOAD", 30)
        yield


def without_direction(graph):
    """Without self-loops too. Two edges between the same nodes become one, with the sum of their weights."""
    simple = nx.Graph()
    simple.add_nodes_from(graph)
    for u, v, weight in graph.edges(data="weight"):
        if u != v:
            earlier = simple.get_edge_data(u, v, {"weight": 0})["weight"]
            simple.add_edge(u, v, weight=1 if weight is None else earlier + weight)
    return simple


def groups_of(result):
    return [result.members(number) for number in range(result.metrics["communities"])]


@given(graphs(most_nodes=50), partition_counts, st.sampled_from([None, "small", "cents"]), st.sampled_from([0.3, 1, 2]))
def test_each_is_connected_and_the_modularity_is_that_of_networkx(graph, partitions, weights, resolution):
    if weights and graph.size():
        graph = weighed(graph, weights)
    reading = {"weights": "weight"} if weights and graph.size() else {}
    result = gs.communities(graph, resolution=resolution, partitions=partitions, **reading)
    groups, simple = groups_of(result), without_direction(graph)
    assert sorted(node for group in groups for node in group) == sorted(graph)
    assert [len(group) for group in groups] == sorted(map(len, groups), reverse=True)
    assert all(nx.is_connected(simple.subgraph(group)) for group in groups)
    if simple.size("weight"):
        expected = nx.community.modularity(simple, groups, resolution=resolution)
        assert result.metrics["modularity"] == pytest.approx(expected, abs=2e-6)
    assert gs.verify(result, graph, partitions=partitions, **reading)


@pytest.mark.parametrize("partitions", [1, 4, 32])
@pytest.mark.parametrize(
    "graph",
    [nx.karate_club_graph(), nx.powerlaw_cluster_graph(1500, 3, 0.5, 1), nx.grid_graph([30, 30]), nx.path_graph(1000)],
    ids=["karate", "power law", "grid", "path"],
)
def test_the_modularity_is_as_high_as_louvains(graph, partitions):
    graph = nx.Graph(nx.convert_node_labels_to_integers(graph).edges)
    louvain = nx.community.modularity(graph, nx.community.louvain_communities(graph, seed=0))
    assert gs.communities(graph, partitions=partitions).metrics["modularity"] >= 0.985 * louvain


@pytest.mark.parametrize("partitions", [1, 5])
def test_planted_communities_are_found_and_the_resolution_sets_their_size(partitions):
    graph = nx.planted_partition_graph(8, 25, 0.5, 0.01, seed=1)
    assert sorted(groups_of(gs.communities(graph, partitions=partitions))) == sorted(
        map(sorted, graph.graph["partition"])
    )
    counts = [gs.communities(graph, resolution=r, partitions=partitions).metrics["communities"] for r in (0, 1000)]
    assert counts == [1, 200]


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_weights_decide(unit):
    graph = nx.complete_graph(8)
    nx.set_edge_attributes(graph, {(u, v): unit * (50 if u % 2 == v % 2 else 1) for u, v in graph.edges}, "weight")
    assert groups_of(gs.communities(graph, weights="weight")) == [[0, 2, 4, 6], [1, 3, 5, 7]]
    graph[0][1]["weight"] = -unit
    with pytest.raises(gs.InputError, match="negative weight"):
        gs.communities(graph, weights="weight")


@pytest.mark.parametrize("shape", SHAPES)
def test_plain_shapes(shape):
    assert gs.verify(gs.communities(SHAPES[shape], partitions=2), SHAPES[shape])


def test_a_star_over_many_partitions_is_one_community():
    assert gs.communities(nx.star_graph(2000), partitions=16).metrics["communities"] == 1


def test_the_graph_of_the_communities_and_the_commands(tmp_path):
    result = gs.communities(gs.summarize(nx.ring_of_cliques(3, 5)))
    assert rows(result, "superedges") == [(0, 0, 10), (0, 1, 1), (0, 2, 1), (1, 1, 10), (1, 2, 1), (2, 2, 10)]
    assert cli("export", result.path, "-o", tmp_path / "c.csv", "--top", 6).code == 0
    assert (tmp_path / "c.csv").read_text().split() == ["label,community", "0,0", "1,0", "2,0", "3,0", "4,0", "5,1"]
    gs.export(result, tmp_path / "c.graphml")
    assert nx.read_graphml(tmp_path / "c.graphml").size("weight") == 33
    assert (cli("query", result.path, "community", 7).out, tuples(result.query("community", [14]))) == (
        "1\n",
        [(14, 2)],
    )
    assert "There is no community 3" in cli("query", result.path, "members", 3).err


def test_verify_sees_a_community_that_has_come_apart():
    """The counts of edges stay the same."""
    result = gs.communities(nx.cycle_graph(6), resolution=0)
    verdict = gs.verify(result, nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3)))
    assert (verdict.ok, "fall into 2 connected pieces" in verdict.message) == (False, True)
    assert not gs.verify(result, nx.path_graph(6))


def test_a_stopped_run_goes_on_from_its_last_climb(tmp_path, monkeypatch):
    edges = tmp_path / "edges.txt"
    nx.write_edgelist(nx.powerlaw_cluster_graph(300, 3, 0.5, 1), edges, data=False)
    expected, reseeded = rows(gs.communities(edges, partitions=3), "nodes"), search.Search.reseeded

    def stopping(search, number):
        if search.seeds == (0,) and number == 1:
            raise KeyboardInterrupt
        return reseeded(search, number)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(search.Search, "reseeded", stopping)
        gs.communities(edges, tmp_path / "out", partitions=3)
    resumed = gs.communities(edges, tmp_path / "out", partitions=3)
    assert (rows(resumed, "nodes"), "Resuming after round 1." in resumed.manifest["notes"]) == (expected, True)


@pytest.mark.spark
def test_both_engines_agree(spark, monkeypatch):
    monkeypatch.setattr(levels, "LIGHT_TASK_LOAD", 200)
    graph = weighed(planted(60, 6, 0.03, True, seed=1), "cents")
    here, there = (gs.communities(graph, weights="weight", partitions=2, engine=name) for name in ("embedded", "spark"))
    assert [rows(there, table) for table in ("nodes", "superedges")] == [rows(here, t) for t in ("nodes", "superedges")]
    assert there.metrics == here.metrics

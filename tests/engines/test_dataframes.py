import networkx as nx
import pytest
from chispa import assert_df_equality
from graphframes import GraphFrame

import graphsumm_core as gs
from graphsumm_core.engines.spark import classic
from graphsumm_core.methods.components import connectivity_of_partitions
from tests.support import internal_graph, rows

pytestmark = [pytest.mark.spark, pytest.mark.classic]


def frame_of(spark, graph):
    return GraphFrame(
        spark.createDataFrame([(node,) for node in graph], "id long"),
        spark.createDataFrame(list(graph.edges), "src long, dst long"),
    )


def test_a_dataframe_gives_dataframes_and_the_session_is_left_as_it_was(spark):
    edges = spark.createDataFrame([(a, b) for a in "ab" for b in "xyz"], "`from` string, `to` string")
    spark.sparkContext.setJobDescription("the caller's")
    before = spark.sql("SET").collect()
    summary = gs.summarize(edges, directed=True)
    nodes = [(0, "a", 0), (1, "b", 0), (2, "x", 1), (3, "y", 1), (4, "z", 1)]
    schema = "id int, label string, supernode int, supernode_key long"
    expected = spark.createDataFrame([(*node, node[2]) for node in nodes], schema)
    assert_df_equality(summary.table("nodes"), expected, ignore_row_order=True)
    assert_df_equality(summary.table("superedges"), spark.createDataFrame([(0, 1)], "src int, dst int"))
    assert summary.table("corrections").count() == 0
    assert gs.pagerank(summary, iterations=1).table("nodes").count() == 5
    assert spark.sql("SET").collect() == before
    assert spark.sparkContext.getLocalProperty("spark.job.description") == "the caller's"


def test_an_empty_dataframe(spark, tmp_path):
    summary = gs.summarize(spark.createDataFrame([], "src long, dst long"))
    gs.reconstruct(summary, tmp_path / "edges.txt", engine="spark")
    assert (summary.nodes, (tmp_path / "edges.txt").read_text()) == (0, "")


def test_a_graphframe_goes_in_and_comes_out(spark, monkeypatch):
    graph = nx.DiGraph((a, b) for a in (1, 2) for b in (3, 4, 5))
    graph.add_node(9)
    summary = gs.summarize(frame_of(spark, graph), effort="low")
    frame = summary.to_graphframe()
    assert sorted(map(tuple, frame.vertices.collect())) == [(0, 2, [1, 2]), (1, 3, [3, 4, 5]), (2, 1, [9])]
    assert list(map(tuple, frame.inDegrees.collect())) == [(1, 1)]
    monkeypatch.setattr(classic, "has_class", lambda session, name: False)
    with pytest.raises(gs.GraphsummError, match=r"--packages io\.graphframes:graphframes-spark\d_2\.1\d:\d"):
        summary.to_graphframe()


@pytest.mark.parametrize("directed", [True, False])
def test_ranks_agree_with_graphframes(spark, directed):
    graph = nx.gnm_random_graph(40, 120, seed=2, directed=directed)
    graph.add_edges_from([(node, (node + 1) % 40) for node in range(40)] + [(5, 5)])
    theirs = frame_of(spark, graph.to_directed()).pageRank(resetProbability=0.15, maxIter=8).vertices
    expected = [row.pagerank / 40 for row in theirs.orderBy("id").collect()]
    for stored in (gs.reorder(graph), gs.summarize(graph)):
        assert [rank for _, _, rank in rows(gs.pagerank(stored, iterations=8), "nodes")] == pytest.approx(expected)


def test_components_agree_with_graphframes(spark):
    graph = nx.gnm_random_graph(80, 50, seed=1, directed=True)
    theirs = frame_of(spark, graph).connectedComponents(algorithm="graphx").orderBy("id").collect()
    with internal_graph(graph, engine="spark", partitions=3) as (built, _):
        ours = connectivity_of_partitions(built, built.links >= 0).component
    assert ours.tolist() == [row.component for row in theirs]


def test_the_edges_of_a_result_as_a_dataframe_and_a_graphframe(spark):
    graph = nx.Graph([("b", "a", {"weight": 2}), ("b", "c", {"weight": 3}), ("c", "a", {"weight": 4})])
    graph.add_node("alone")
    frame = gs.compress(graph, weights="weight", engine="embedded").to_full_graphframe()
    expected = spark.createDataFrame(
        [("a", "b", 2), ("a", "c", 4), ("b", "c", 3)], "src string, dst string, weight long"
    )
    assert_df_equality(frame.edges, expected, ignore_row_order=True, ignore_metadata=True)
    assert dict(frame.degrees.collect()) == {"a": 2, "b": 2, "c": 2}
    assert sorted(label for (label,) in frame.vertices.collect()) == sorted(graph)

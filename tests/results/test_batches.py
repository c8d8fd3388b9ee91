import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphsumm_core as gs
from tests.support import EXAMPLE, LOSSLESS_JOBS, SHAPES, graphs, partition_counts, planted, tuples


def assert_answers_as_networkx(result, graph, asked):
    before = graph.pred if graph.is_directed() else graph.adj
    pairs = list(zip(asked, asked[1:] + asked[:1], strict=True)) + list(graph.edges)[:20]
    expected = {
        "neighbors": [(node, other) for node in asked for other in sorted(graph[node])],
        "predecessors": [(node, other) for node in asked for other in sorted(before[node])],
        "degree": [(node, len(graph[node])) for node in asked],
        "in_degree": [(node, len(before[node])) for node in asked],
        "edge": [(u, v, graph.has_edge(u, v)) for u, v in pairs],
    }
    for question, rows in expected.items():
        assert tuples(result.query(question, pairs if question == "edge" else asked)) == rows


@given(graphs(), st.sampled_from(LOSSLESS_JOBS), partition_counts, st.data())
def test_batches_and_predecessors_equal_networkx(graph, job, partitions, data):
    result, asked = job(graph, partitions=partitions), data.draw(st.lists(st.sampled_from(list(graph)), max_size=12))
    assert_answers_as_networkx(result, graph, asked)
    before = graph.pred if graph.is_directed() else graph.adj
    assert [result.predecessors(node) for node in graph] == [sorted(before[node]) for node in graph]
    assert tuples(result.query("centrality", asked)) == [(node, result.centrality(node)) for node in asked]


@pytest.mark.parametrize("shape", SHAPES)
def test_plain_shapes(shape):
    for job in LOSSLESS_JOBS:
        assert_answers_as_networkx(job(SHAPES[shape]), SHAPES[shape], list(SHAPES[shape]))


@settings(max_examples=15)
@given(graphs(), partition_counts)
def test_a_batch_of_estimates_equals_single_ones(graph, partitions):
    coarse, nodes = gs.coarsen(graph, supernodes=min(4, len(graph)), partitions=partitions), list(graph)
    for question in ("degree", "centrality", "supernode"):
        expected = [getattr(coarse, question)(node) for node in nodes]
        assert coarse.query(question, nodes)["answer"].to_pylist() == pytest.approx(expected)
    pairs = [(u, v) for u in nodes[:6] for v in nodes[:6]]
    assert coarse.query("edge", pairs)["answer"].to_pylist() == pytest.approx([coarse.edge(*pair) for pair in pairs])
    numbers = range(coarse.metrics["supernodes"])
    assert tuples(coarse.query("members", numbers)) == [(s, node) for s in numbers for node in coarse.members(s)]


@pytest.mark.parametrize(
    "nodes",
    [
        ["2", 0],
        np.array([2, 0]),
        pd.Series([2, 0]),
        pd.DataFrame({"n": [2, 0]}),
        pa.array([2, 0]),
        pa.table({"n": ["2", "0"]}),
    ],
)
def test_what_a_batch_may_be(nodes):
    assert gs.summarize(nx.path_graph(4)).query("degree", nodes).to_pydict() == {"node": [2, 0], "answer": [2, 1]}


def test_an_unknown_label_gets_close_matches():
    summary = gs.summarize(EXAMPLE)
    for ask in (summary.neighbors, summary.distances, lambda name: summary.query("degree", ["os", name, "?"])):
        with pytest.raises(gs.InputError, match=r"no node 'Asyncio\.evnts'\. Did you mean 'asyncio\.events'"):
            ask("Asyncio.evnts")
    with pytest.raises(gs.InputError, match=r"no node '\?\?\?'\.$"):
        summary.degree("???")
    with pytest.warns(UserWarning, match="Left out 1 unknown"):
        assert tuples(summary.query("degree", ["?", "json"], skip_unknown=True)) == [("json", 3)]


@pytest.mark.parametrize(("typed", "meant"), [("cafe ole", "Café Olé, Inc."), ("Anna Nguyen", "Nguyen, Anna")])
def test_accents_and_word_order_do_not_hide_a_match(typed, meant):
    with pytest.raises(gs.InputError, match=f"Did you mean '{meant}'"):
        gs.summarize(nx.path_graph(["Café Olé, Inc.", "Nguyen, Anna", "Hana Nguyen"])).degree(typed)


@pytest.mark.parametrize(
    ("question", "nodes", "message"),
    [
        ("degree", "json", "A batch is a list"),
        ("edge", ["ab"], "pairs"),
        ("top", [], "must be one of"),
        ("members", ["os"], "no supernode 'os'"),
    ],
)
def test_a_bad_batch(question, nodes, message):
    with pytest.raises(gs.InputError, match=message):
        gs.summarize(EXAMPLE).query(question, nodes)


@pytest.mark.spark
def test_on_spark_a_dataframe_goes_in_and_out(spark, tmp_path):
    from chispa import assert_df_equality

    graph = nx.relabel_nodes(planted(40, 5, 0.05, True, seed=1), lambda node: f"n{node}")
    asked, embedded = list(graph)[::3], gs.compress(graph, tmp_path / "packed")
    frame, result = (
        spark.createDataFrame([(node,) for node in asked], "who string"),
        gs.load(embedded.path, engine="spark", partitions=3),
    )
    expected = spark.createDataFrame([(v, u) for u, v in graph.in_edges(asked)], "node string, answer string")
    assert_df_equality(result.query("predecessors", frame), expected, ignore_row_order=True)
    pairs = [(asked[0], other) for other in graph]
    found = embedded.query("edge", spark.createDataFrame(pairs, "a string, b string"))
    assert sorted(map(tuple, found.collect())) == sorted((*pair, graph.has_edge(*pair)) for pair in pairs)
    with pytest.raises(gs.InputError, match=r"no node 'm12'\. Did you mean 'n12'"):
        result.query("degree", ["m12"])

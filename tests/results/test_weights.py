import json
import math
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.methods import weight_chunks
from tests.support import (
    LOSSLESS_JOBS,
    SHAPES,
    cli,
    columns,
    graphs,
    internal_graph,
    partition_counts,
    planted,
    rows,
    tuples,
    weighed,
    weight_bits,
)

KINDS = st.sampled_from(["small", "long", "cents", "any float"])
SEEDS = st.integers(0, 999)


def assert_round_trips(result, graph, folder, **options):
    directed = graph.is_directed()
    gs.reconstruct(result, folder / "back.parquet", overwrite=True, **options)
    back = tuples(pq.read_table(folder / "back.parquet"))
    assert len(back) == graph.number_of_edges()
    assert weight_bits(back, directed) == weight_bits(graph.edges(data="weight"), directed)


@given(graphs(), KINDS, SEEDS, st.sampled_from(LOSSLESS_JOBS), partition_counts)
def test_weights_round_trip_bit_for_bit(tmp_path_factory, graph, kind, seed, job, partitions):
    graph, folder, directed = weighed(graph, kind, seed), tmp_path_factory.mktemp("back"), graph.is_directed()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(weight_chunks, "EDGES_PER_CHUNK", 16)
        result = job(graph, weights="weight", partitions=partitions)
    expected = weight_bits(graph.edges(data="weight"), directed)
    assert_round_trips(result, graph, folder, partitions=partitions)
    assert (
        weight_bits([(v, u, result.weight(v, u)) for u, v in graph.edges if graph.has_edge(v, u)], directed).items()
        <= expected.items()
    )
    assert weight_bits([(u, v, result.weight(u, v)) for u, v in graph.edges], directed) == expected
    assert weight_bits(tuples(result.query("weight", list(graph.edges))), directed) == expected
    assert weight_bits(result.to_full_networkx().edges(data="weight"), directed) == expected
    assert gs.verify(result, graph)
    gs.reconstruct(result, folder / "back.csv")
    again = gs.compress(folder / "back.csv", weights="weight", directed=directed)
    assert weight_bits(again.to_full_networkx().edges(data="weight"), directed) == expected


@pytest.mark.slow
@pytest.mark.spark
@pytest.mark.parametrize("job", LOSSLESS_JOBS)
@settings(max_examples=2)
@given(st.integers(1, 999))
def test_and_so_they_do_on_spark(spark, tmp_path_factory, job, seed):
    kind = ["small", "long", "cents", "any float"][(seed + LOSSLESS_JOBS.index(job)) % 4]
    graph, effort = (
        weighed(planted(30, 4, 0.05, seed % 2 == 0, seed), kind, seed),
        {gs.summarize: {"effort": "low"}, gs.compress: {"method": "wah"}},
    )
    on_spark, embedded = (
        job(graph, weights="weight", partitions=2, engine=name, **effort.get(job, {})) for name in ("spark", "embedded")
    )
    assert_round_trips(on_spark, graph, tmp_path_factory.mktemp("back"), engine="spark")
    for table in ["weights", *["superedges"] * (job is gs.summarize)]:
        assert rows(on_spark, table) == rows(embedded, table)


@pytest.mark.spark
def test_a_dataframe_is_weighed_ranked_described_and_verified(spark):
    graph = weighed(nx.complete_bipartite_graph(4, 5), "cents")
    frame = spark.createDataFrame(list(graph.edges(data="weight")), "a long, b long, amount double")
    summary = gs.summarize(frame, weights="amount", directed=False, effort="low")
    assert gs.verify(summary, frame)
    assert summary.describe().structures[0].weight == pytest.approx(graph.size("weight"))
    assert dict(tuples(summary.query("strength", [0, 8]))) == pytest.approx(dict(graph.degree([0, 8], "weight")))
    expected = gs.pagerank(graph, weights="weight", iterations=3, engine="embedded")
    assert dict(gs.pagerank(summary, iterations=3).top()) == pytest.approx(dict(expected.top()))


@pytest.mark.parametrize("shape", SHAPES)
def test_plain_shapes(tmp_path, shape):
    for job in LOSSLESS_JOBS:
        graph = weighed(SHAPES[shape], "cents")
        assert_round_trips(job(job(graph, weights="weight")), graph, tmp_path)


@given(
    graphs(), st.sampled_from(["small", "cents"]), st.sampled_from([lambda g, **_: g, *LOSSLESS_JOBS]), partition_counts
)
def test_weighted_ranks_agree_with_networkx(graph, kind, form, partitions):
    graph = weighed(graph, kind)
    ranks = gs.pagerank(form(graph, weights="weight"), weights="weight", partitions=partitions)
    expected = nx.pagerank(graph, tol=1e-13, max_iter=1000)
    assert np.abs(columns(ranks, "nodes")["pagerank"] - [expected[node] for node in sorted(graph)]).sum() < 1e-6
    assert gs.verify(ranks, graph)


@given(graphs(), st.sampled_from(["small", "cents"]), partition_counts)
def test_strengths_and_sums(graph, kind, partitions):
    graph = weighed(graph, kind)
    summary, nodes = gs.summarize(graph, weights="weight", partitions=partitions), list(graph)
    strengths = [sum(edge["weight"] for edge in graph[node].values()) for node in nodes]
    assert [summary.strength(node) for node in nodes] == pytest.approx(strengths)
    assert summary.query("strength", nodes)["answer"].to_pylist() == pytest.approx(strengths)
    assert summary.to_scipy().toarray() == pytest.approx(nx.to_numpy_array(graph, sorted(graph)))
    coarse = gs.coarsen(graph, weights="weight", supernodes=min(4, len(graph)), partitions=partitions)
    for result in (summary, coarse):
        for a, b, weight in result.to_networkx().edges(data="weight"):
            assert weight == pytest.approx(weight_between(graph, result.members(a), result.members(b)))
        for found in result.describe(100).structures:
            first, last = found.sides[0].labels, found.sides[-1].labels
            touching = sum(w for u, v, w in graph.edges(data="weight") if u != v and {u, v} & set(first))
            assert found.weight == pytest.approx(
                touching if found.kind == "twins" else weight_between(graph, first, last)
            )
    assert gs.verify(coarse, graph)
    pairs = [(u, v) for u in nodes for v in nodes]
    expected = coarse.query("weight", pairs)["answer"].to_numpy()
    assert expected == pytest.approx([coarse.weight(*pair) for pair in pairs])
    assert expected.reshape(len(nodes), -1).sum(axis=1) == pytest.approx([coarse.strength(node) for node in nodes])
    assert coarse.query("strength", nodes)["answer"].to_pylist() == pytest.approx(list(map(coarse.strength, nodes)))


def weight_between(graph, one, other):
    def leads(u, v):
        return u != v and u in one and v in other

    return sum(w for u, v, w in graph.edges(data="weight") if leads(u, v) or (not graph.is_directed() and leads(v, u)))


def weights_of(edges, **options):
    result = gs.summarize(pd.DataFrame(edges, columns=["src", "dst", "w"]), **({"weights": "w"} | options))
    return result.directed, list(result.to_full_networkx().edges(data="weight"))


def test_repeats_add_up_to_the_same_bits_in_any_order():
    amounts = [0.1, 1e16, -1e16, 0.7]
    assert len({sum(order) for order in permutations(amounts)}) > 1
    assert len({repr(weights_of([(1, 2, amount) for amount in order])) for order in permutations(amounts)}) == 1


def test_an_edge_listed_both_ways():
    mirrored = [(1, 2, 5), (2, 1, 2), (2, 1, 3), (3, 3, 1), (3, 3, 1)]
    assert weights_of(mirrored, directed=False) == (False, [(1, 2, 5), (3, 3, 2)])
    assert weights_of(mirrored) == (True, [(1, 2, 5), (2, 1, 5), (3, 3, 2)])
    assert weights_of([(1, 2, 5), (2, 1, 4)], directed=False) == (False, [(1, 2, 9)])


def test_one_rule_holds_for_all_undirected_edges(engine):
    def counted(edges):
        options = {"count_repeats": True, "directed": False, "engine": engine, "partitions": 2}
        with internal_graph(pd.DataFrame(edges), **options) as (graph, _):
            return [weight for part in graph.weights.edges.collect(lambda part: part.weight) for weight in part]

    mirrored = [(1, 2), (2, 1), (8, 9), (9, 8)]
    assert counted(mirrored) == [1, 1]
    assert counted([*mirrored, (8, 9)]) == [2, 3]
    assert counted([*mirrored[:2], (8, 9)]) == [2, 1]


def test_count_repeats():
    edges = [(1, 2, 9), (1, 3, 9), (1, 2, 9), (1, 2, 9)]
    assert weights_of(edges, weights=None, count_repeats=True) == (True, [(1, 2, 3), (1, 3, 1)])


@pytest.mark.parametrize("amount", [2**62, 1e308])
def test_a_sum_that_overflows_is_refused(amount):
    with pytest.raises(gs.InputError, match="add up to more than"):
        weights_of([(1, 2, amount)] * 2)


def test_a_sum_over_a_superedge_becomes_a_float_before_it_overflows():
    star = gs.summarize(pa.table({"src": [0] * 4, "dst": [1, 2, 3, 4], "w": [2**62 + 1] * 4}), weights="w")
    assert (rows(star, "superedges"), star.weight(0, 1), star.metrics["total_weight"]) == (
        [(0, 1, 2.0**64)],
        2**62 + 1,
        2**64 + 4,
    )


def test_verify_names_a_wrong_weight():
    graph = weighed(nx.path_graph("abcd"), "cents")
    results = [gs.compress(graph, weights="weight"), gs.coarsen(graph, weights="weight", supernodes=2)]
    was = graph["b"]["c"]["weight"]
    graph["b"]["c"]["weight"] = math.nextafter(was, 0)
    assert gs.verify(results[0], graph).examples == [
        f"'b' -- 'c' weighs {was}, and in the input {math.nextafter(was, 0)}"
    ]
    graph["b"]["c"]["weight"] = was + 0.01
    assert "another weight" in gs.verify(results[1], graph).message
    assert "the result has none" in gs.verify(gs.compress(graph, weights=False), graph, weights="weight").message


def test_the_commands(tmp_path):
    (tmp_path / "e.csv").write_text("payer,payee,day,amount\nann,bob,mon,0.1\nann,bob,tue,0.2\nann,cy,mon,-7\n")
    assert cli("summarize", tmp_path / "e.csv", "-o", tmp_path / "s", "--weights", "amount", "--directed").code == 0
    assert cli("query", tmp_path / "s", "weight", "ann", "bob").out == "0.30000000000000004\n"
    assert cli("query", tmp_path / "s", "strength", "--nodes", "-", stdin="bob\n").out == "bob\t0.0\n"
    cli("reconstruct", tmp_path / "s", "-o", tmp_path / "back.tsv")
    assert (tmp_path / "back.tsv").read_text() == "ann\tbob\t0.30000000000000004\nann\tcy\t-7.0\n"
    assert [cli("verify", tmp_path / "s", tmp_path / name).code for name in ("e.csv", "back.tsv")] == [0, 0]
    assert json.loads(cli("inspect", tmp_path / "e.csv", "--weights", 4, "--json").out)["weights"] == [0.1, 0.2, -7]
    refusals = {
        "negative weight": ["pagerank", tmp_path / "s"],
        "does not go with weights": ["summarize", tmp_path / "s", "--epsilon", 0.1],
        "not both": ["summarize", tmp_path / "e.csv", "--weights", 4, "--count-repeats"],
        "has no weights": ["reorder", gs.summarize(nx.path_graph(3)).path, "--count-repeats"],
    }
    for message, command in refusals.items():
        outcome = cli(*command, "-o", tmp_path / "no")
        assert (outcome.code, message in outcome.err, (tmp_path / "no").exists()) == (2, True, False)


def test_a_result_without_weights_leaves_none_of_the_one_that_it_replaces(tmp_path):
    graph = weighed(nx.path_graph(3), "small")
    for job in (*LOSSLESS_JOBS, gs.pagerank):
        assert job(graph, tmp_path / "r", weights="weight", overwrite=True).weighted
        assert not job(graph, tmp_path / "r", weights=False, overwrite=True).weighted
        assert not (tmp_path / "r" / "weights").exists()
    with pytest.raises(gs.InputError, match="has no weights"):
        gs.summarize(graph, weights=False).strength(0)


def test_in_a_pipeline(tmp_path):
    (tmp_path / "e.txt").write_text("1 2\n1 2\n2 3\n")
    reading = 'edges = "${here}/e.txt", count_repeats = true, directed = false'
    plan = 'output = "${here}/out"\ninput = { ' + reading + " }\nstages = [%s]"
    (tmp_path / "p.toml").write_text(
        plan % '{ job = "compress" }, { job = "pagerank", from = "compress" }, { job = "verify" }'
    )
    assert cli("run", tmp_path / "p.toml").code == 0
    assert (gs.load(tmp_path / "out/compress").weight(2, 1), gs.load(tmp_path / "out/pagerank").weighted) == (2, True)
    (tmp_path / "p.toml").write_text(plan % '{ job = "reorder" }, { job = "summarize", epsilon = 0.1 }')
    assert "stage 2: `epsilon` does not go" in cli("run", tmp_path / "p.toml").err


def test_counted_repeats_verify_against_their_reconstruction(tmp_path):
    (tmp_path / "e.csv").write_text("1,2\n1,2\n2,3\n")
    result = gs.summarize(tmp_path / "e.csv", count_repeats=True, directed=False)
    gs.reconstruct(result, tmp_path / "back.csv")
    assert gs.verify(result, tmp_path / "e.csv")
    assert gs.verify(result, tmp_path / "back.csv")
    (tmp_path / "back.csv").write_text("src,dst,weight\n1,2,3\n2,3,1\n")
    assert not gs.verify(result, tmp_path / "back.csv")

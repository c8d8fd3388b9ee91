"""Arguments of the wrong type get an error that names them, and numpy's and pandas' types work as Python's do."""

from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import graphsumm_core as gs
from tests.support import files_in, rows

GRAPH = nx.path_graph(["a", "b", "c", "d"])


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda out: gs.compress(GRAPH, out, overwrite="no"), "overwrite"),
        (lambda out: gs.compress(GRAPH).save(out, "no"), "overwrite"),
        (lambda out: gs.load(out).to_graphml(out.with_suffix(".graphml"), "no"), "overwrite"),
        (lambda out: gs.export(out, out.with_suffix(".csv"), parts="no"), "parts"),
        (lambda out: gs.export(out, out.with_suffix(".csv"), for_excel="no"), "for_excel"),
        (lambda out: gs.reconstruct(out, out.with_suffix(".csv"), escape_formulas="no"), "escape_formulas"),
        (lambda out: gs.load(out).query("degree", ["a"], skip_unknown="no"), "skip_unknown"),
        (lambda out: gs.load(out, quiet="no"), "quiet"),
        (lambda out: gs.summarize(GRAPH, previous=out, require_previous="no"), "require_previous"),
        (lambda out: gs.summarize(GRAPH, 5), "output"),
        (lambda out: gs.export(out, None), "output"),
        (lambda out: gs.generate(5, nodes=2, edges=1), "output"),
        (lambda out: gs.load(out).save(None), "path"),
        (lambda out: gs.load(None), "result"),
        (lambda out: gs.diff(out, 5), "result"),
        (lambda out: gs.report(5, "r.html"), "result"),
        (lambda out: gs.summarize(None), "NoneType"),
        (lambda out: gs.summarize(GRAPH, previous=5), "previous"),
        (lambda out: gs.summarize(pd.Series([1, 2])), "Series"),
        (lambda out: gs.summarize(pa.array([1, 2])), "Array"),
        (lambda out: gs.summarize(GRAPH, conf="a=b"), "conf"),
        (lambda out: gs.summarize(GRAPH, master=4), "master"),
        (lambda out: gs.summarize(GRAPH, seed=np.arange(2)), "seed"),
        (lambda out: gs.summarize(GRAPH, effort=np.array(["low", "high"])), "effort"),
        (lambda out: gs.summarize(GRAPH, columns=[None, 2]), "columns"),
        (lambda out: gs.summarize(GRAPH, node_list=5), "node_list"),
        (lambda out: gs.summarize(GRAPH, epsilon=Decimal("NaN")), "epsilon"),
        (lambda out: gs.summarize(GRAPH, encoding="undefined"), "encoding"),
        (lambda out: gs.summarize(GRAPH, encoding="a\0"), "encoding"),
        (lambda out: gs.pagerank(GRAPH).top(-1), "top"),
        (lambda out: gs.pagerank(GRAPH, personalization="a"), "personalization"),
        (lambda out: gs.pagerank(GRAPH, personalization=pd.DataFrame([["a", 1, 2]])), "3 columns"),
        (lambda out: gs.pagerank(GRAPH, personalization=pa.table({"n": ["a"], "w": [None]})), "weight"),
    ],
)
def test_a_wrong_type_is_named_and_changes_nothing(tmp_path, call, name):
    gs.summarize(GRAPH, tmp_path / "out")
    before = files_in(tmp_path)
    with pytest.raises(gs.InputError, match=name):
        call(tmp_path / "out")
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(
    ("job", "options"),
    [
        (gs.summarize, {"seed": 3, "partitions": 2, "epsilon": 0.5, "overwrite": True, "min_edges": 1}),
        (gs.coarsen, {"supernodes": 2, "algorithm": "sampled", "sketch_width": 4, "directed": True}),
        (gs.reorder, {"hubs": 1, "block_width": 2}),
        (gs.pagerank, {"iterations": 3, "damping": 0.5}),
    ],
)
def test_numpy_scalars_are_plain_values(job, options):
    ours, plain = job(GRAPH, **{name: np.array([value])[0] for name, value in options.items()}), job(GRAPH, **options)
    assert (ours.manifest["parameters"], rows(ours, "nodes")) == (plain.manifest["parameters"], rows(plain, "nodes"))


def test_decimals_are_numbers():
    ranks = gs.pagerank(GRAPH, damping=Decimal("0.5"), tolerance=Decimal("0.001"))
    assert rows(ranks, "nodes") == rows(gs.pagerank(GRAPH, damping=0.5, tolerance=0.001), "nodes")


def test_none_leaves_a_switch_at_its_default(tmp_path):
    (tmp_path / "edges").write_text("# a\n1 2\n")
    assert gs.summarize(tmp_path / "edges", comments=None, quiet=None, directed=True).labels.to_pylist() == [1, 2]


def test_numpy_counts(tmp_path):
    gs.generate(tmp_path / "e.txt", nodes=np.int32(50_000), edges=np.int64(9), seed=np.uint8(1))
    ranks = gs.pagerank(tmp_path / "e.txt", columns=[np.int64(2), np.int64(1)], directed=True)
    gs.export(ranks, tmp_path / "top.csv", top=np.int64(2))
    assert (ranks.edges, len(ranks.top(np.int8(3))), (tmp_path / "top.csv").read_text().count("\n")) == (9, 3, 3)


@pytest.mark.parametrize(
    ("given", "weights"),
    [
        (pd.DataFrame({"node": ["a", "c", "a"], "weight": [1, 1, 2]}), {"a": 3, "c": 1}),
        (pa.table({"node": ["a", "c"], "weight": [0.75, 0.25]}), {"a": 3, "c": 1}),
        (pd.Series({"a": 3, "c": 1}), {"a": 3, "c": 1}),
        *((labels(["a", "c"]), {"a": 1, "c": 1}) for labels in (pd.Series, pd.DataFrame, pd.Index, np.array, pa.array)),
    ],
)
def test_personalization_from_tables_and_arrays(given, weights):
    expected = nx.pagerank(GRAPH, personalization=weights, tol=1e-12, max_iter=500)
    assert dict(gs.pagerank(GRAPH, personalization=given).top()) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "nodes",
    [
        pd.DataFrame({"id": ["x", "a"], "age": [1, 2]}),
        pd.Series(["x"]),
        pa.table({"id": ["x"]}),
        ["x"],
        np.array(["x"]),
    ],
)
def test_a_node_list_from_tables_and_arrays(nodes):
    assert gs.summarize(GRAPH, node_list=nodes).labels.to_pylist() == ["a", "b", "c", "d", "x"]


@pytest.mark.spark
def test_dataframes_of_nodes_and_of_weights(spark):
    nodes = spark.createDataFrame([("x", 3.0), ("a", 1.0)], "id string, weight double")
    ranks = gs.pagerank(GRAPH, node_list=nodes, personalization=nodes, iterations=0, partitions=np.int64(1))
    assert [(label, restart) for _, label, _, restart in rows(ranks, "nodes") if restart] == [("a", 0.25), ("x", 0.75)]

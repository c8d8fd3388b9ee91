import json
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse

import graphsumm_core as gs
from tests.inputs.weighted_forms import WEIGHTED
from tests.support import cli, weighed, weight_bits

GRAPH = weighed(nx.gnm_random_graph(12, 30, seed=1, directed=True), "cents")


def read(edges, **options):
    result = gs.reorder(edges, order="natural", **({"weights": "weight", "directed": True} | options))
    return weight_bits(result.to_full_networkx().edges(data="weight"), True)


def frame(graph):
    return nx.to_pandas_edgelist(graph)


def matrix(graph):
    return nx.to_scipy_sparse_array(graph, range(len(graph)))


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


WRITERS = {
    "dicts.txt": nx.write_edgelist,
    "plain.txt": nx.write_weighted_edgelist,
    "lines.adj": nx.write_multiline_adjlist,
    "g.graphml": nx.write_graphml_xml,
    "g.gexf": nx.write_gexf,
    "g.gml": nx.write_gml,
    "g.net": nx.write_pajek,
    "links.json": as_json(nx.node_link_data),
    "adjacency.json": as_json(nx.adjacency_data),
    "cytoscape.json": as_json(nx.cytoscape_data),
    "records.json": lambda graph, path: frame(graph).to_json(path, orient="records"),
    "columns.json": lambda graph, path: frame(graph).to_json(path),
    "e.jsonl": lambda graph, path: frame(graph).to_json(path, orient="records", lines=True),
    "e.csv": lambda graph, path: frame(graph).to_csv(path),
    "german.csv": lambda graph, path: frame(graph).to_csv(path, sep=";", decimal=",", index=False),
    "e.parquet": lambda graph, path: frame(graph).to_parquet(path),
    "e.orc": lambda graph, path: frame(graph).to_orc(path),
    "e.feather": lambda graph, path: frame(graph).to_feather(path),
    "tuples.txt": lambda graph, path: path.write_text("\n".join(map(str, graph.edges(data="weight")))),
    "m.npz": lambda graph, path: scipy.sparse.save_npz(path, matrix(graph)),
    "matrix.csv": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "m.mtx": lambda graph, path: scipy.io.mmwrite(path, matrix(graph), precision=17),
    "dense.mtx": lambda graph, path: scipy.io.mmwrite(path, matrix(graph).toarray(), precision=17),
}


@pytest.mark.parametrize("name", WRITERS)
def test_what_the_libraries_write(tmp_path, name):
    WRITERS[name](GRAPH, tmp_path / name)
    first = int(name.endswith(".mtx"))
    expected = weight_bits([(u + first, v + first, w) for u, v, w in GRAPH.edges(data="weight")], True)
    assert read(tmp_path / name) == expected
    is_nameless = name in ("plain.txt", "tuples.txt")
    assert read(tmp_path / name, weights=3 if is_nameless else None) == expected
    assert not gs.reorder(tmp_path / name, weights=False, directed=True).weighted


@pytest.mark.parametrize("convert", [lambda graph: graph, frame, matrix, lambda graph: pa.table(frame(graph))])
def test_objects(convert):
    assert read(convert(GRAPH)) == read(convert(GRAPH), weights=None) == weight_bits(GRAPH.edges(data="weight"), True)


@pytest.mark.parametrize("name", WEIGHTED)
def test_forms(tmp_path, name):
    content, option, expected = WEIGHTED[name]
    (tmp_path / "edges").write_text(content)
    assert read(tmp_path / "edges", weights=option, bipartite=False) == weight_bits(expected, True)


@pytest.mark.spark
@pytest.mark.parametrize("name", ["german.csv", "e.parquet"])
def test_files_on_spark(spark, tmp_path, name):
    WRITERS[name](GRAPH, tmp_path / name)
    assert read(tmp_path / name, engine="spark") == weight_bits(GRAPH.edges(data="weight"), True)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (pa.array([Decimal("1.10"), Decimal("2.00")]), [1.1, 2.0]),
        (pa.array([1, 2**63 - 1], pa.uint64()), [1, 2**63 - 1]),
        (pa.array([0.1, 2], pa.float32()), [float(np.float32(0.1)), 2.0]),
        (pa.array(["+1", " 02"]).dictionary_encode(), [1, 2]),
    ],
)
def test_column_types(values, expected):
    assert read(pa.table({"src": [1, 1], "dst": [2, 3], "weight": values})) == weight_bits(
        zip([1, 1], [2, 3], expected, strict=True), True
    )


@pytest.mark.parametrize("field", ["", "heavy", "NaN", "inf", "-Infinity", "1e999", '"1,5,0"', "0x10", "1_000"])
def test_a_bad_weight_is_a_bad_row(tmp_path, field):
    (tmp_path / "e.csv").write_text(f"src,dst,weight\na,b,1\nx,y,{field}\nb,c,2\n")
    with pytest.raises(gs.InputError, match=r"line 3 has a weight that is empty, no number, or not finite: 'x,y"):
        read(tmp_path / "e.csv")
    result = gs.summarize(tmp_path / "e.csv", weights=3, skip_bad_rows=True)
    assert (result.labels.to_pylist(), repr(result.weight("b", "c"))) == (["a", "b", "c"], "2")


@pytest.mark.parametrize("value", [None, float("nan"), float("inf")])
def test_so_it_is_in_tables_graphs_and_documents(tmp_path, value):
    graph = nx.DiGraph([(1, 2, {"weight": 0.5}), (2, 3, {} if value is None else {"weight": value})])
    nx.write_graphml_xml(graph, tmp_path / "g.graphml")
    for edges in (graph, frame(graph), tmp_path / "g.graphml"):
        with pytest.raises(gs.InputError, match=r"(row|edge) 2 has a weight that|1 of the networkx graph's 2 edges"):
            read(edges)
        assert read(edges, skip_bad_rows=True) == {(1, 2): "0.5"}


@pytest.mark.parametrize(
    ("content", "option", "message"),
    [
        ("src,dst,w\n1,2,3\n", "amount", "no column 'amount' .`weights=`.. Its columns are src, dst, w"),
        ("src,dst,w\n1,2,3\n", "dst", "names an end"),
        ("1 2\n2 3\n", 3, "no column 3"),
        ("a;b;1,5\nb;c;1.500\n", 3, "`decimal='point'`"),
        (f"a b 0.5\nb c {2**53 + 1}\n", 3, "no one type keeps"),
        ("3 2\n2\n1 3\n2\n", "weight", "has no weights"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", "weight", "pattern matrix"),
    ],
)
def test_refusals(tmp_path, content, option, message):
    (tmp_path / "edges").write_text(content)
    with pytest.raises(gs.InputError, match=message):
        read(tmp_path / "edges", weights=option)


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("src,dst,day,bytes\n1,2,7,30\n", "bytes"),
        ("a b 0.5\nb c 2\n", "3"),
        ("1 2 1700000000\n2 3 1700000001\n", None),
        ("src,dst,kind\n1,2,7\n", None),
        ("1 2\n2 3\n", None),
    ],
)
def test_ignored_weights_get_a_note(tmp_path, content, option):
    (tmp_path / "edges").write_text(content)
    notes = [
        note for note in json.loads(cli("inspect", tmp_path / "edges", "--json").out)["notes"] if "weights" in note
    ]
    assert notes == [f"It may have weights, which were left out. --weights {option} reads them."] * bool(option)


def test_one_fraction_in_another_part_makes_all_weights_floats(tmp_path):
    (tmp_path / "part-0.csv").write_text("src,dst,weight\n1,2,3\n")
    (tmp_path / "part-1.csv").write_text("1,2,4\n2,3,0.5\n")
    assert read(tmp_path) == {(1, 2): "7.0", (2, 3): "0.5"}


def test_sides_and_respelled_labels_keep_their_weights(tmp_path):
    pd.DataFrame({"src": [1.0, 2.0], "dst": [1, 1], "weight": [4, 5]}).to_csv(tmp_path / "e.csv", index=False)
    assert read(tmp_path / "e.csv", bipartite=True) == {("left:1", "right:1"): "4", ("left:2", "right:1"): "5"}

"""Whatever networkx, scipy and pandas write reads back as the same graph."""

import json
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy import io, sparse

from graphsumm_core import summarize
from tests.support import edge_set, graphs, matrix_of


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


WITH_NODES_AND_DIRECTION = {
    "g.graphml": nx.write_graphml,
    "g.gexf": nx.write_gexf,
    "g.gml": nx.write_gml,
    "g.net": nx.write_pajek,
    "links.json": as_json(partial(nx.node_link_data, edges="links")),
    "adjacency.json": as_json(nx.adjacency_data),
    "g.cyjs": as_json(nx.cytoscape_data),
}
WITH_NODES = {"adjacency": nx.write_adjlist, "multiline": nx.write_multiline_adjlist}
OF_EDGES = {
    "attributes.txt.gz": nx.write_edgelist,
    "plain": partial(nx.write_edgelist, data=False, delimiter=","),
    "weighted": nx.write_weighted_edgelist,
}
OF_FRAMES = {
    "index.csv": lambda frame, path: frame.to_csv(path),
    "e.csv.zip": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=","),
    "e.tsv.xz": lambda frame, path: frame.to_csv(path, index=False, header=False, sep="\t"),
    "e.tar.gz": lambda frame, path: frame.to_csv(path, index=False, quoting=1, encoding="utf-16"),
    "printed": lambda frame, path: frame.to_string(path),
    "e.jsonl": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "e.parquet": lambda frame, path: frame.to_parquet(path),
    "e.orc": lambda frame, path: frame.to_orc(path),
    "e.feather": lambda frame, path: frame.to_feather(path),
} | {
    f"{orient}.json": lambda frame, path, orient=orient: frame.to_json(path, orient=orient)
    for orient in ("records", "columns", "index", "split", "table", "values")
}


def assert_reads_as(path, graph, has_nodes=True, **options):
    summary = summarize(path, effort="low", **options)
    labels = summary.labels.to_pylist()
    assert summary.directed == graph.is_directed()
    assert set(labels) == {node for node in graph if has_nodes or graph.degree(node)}
    found = ((node, other) for node in labels for other in summary.neighbors(node))
    assert edge_set(found, summary.directed) == edge_set(graph.edges, summary.directed)


def weighted(graph):
    assume(graph.number_of_edges())
    nx.set_edge_attributes(graph, {edge: at % 5 + 0.5 for at, edge in enumerate(graph.edges)}, "weight")
    return graph


@pytest.mark.parametrize("name", WITH_NODES_AND_DIRECTION | WITH_NODES | OF_EDGES)
@settings(max_examples=20)
@given(graph=graphs(12))
def test_networkx(tmp_path, name, graph):
    (WITH_NODES_AND_DIRECTION | WITH_NODES | OF_EDGES)[name](weighted(graph), tmp_path / name)
    direction = None if name in WITH_NODES_AND_DIRECTION else graph.is_directed()
    header = {"header": False} if name == "plain" else {}
    assert_reads_as(tmp_path / name, graph, name not in OF_EDGES, directed=direction, **header)


@pytest.mark.parametrize("write", [nx.write_graph6, nx.write_sparse6])
@settings(max_examples=20)
@given(graph=graphs(70, directed=False, loops=False, names=False))
def test_nauty(tmp_path, write, graph):
    write(graph, tmp_path / "graph")
    assert_reads_as(tmp_path / "graph", graph)


@pytest.mark.parametrize("name", OF_FRAMES)
@settings(max_examples=20)
@given(graph=graphs(12))
def test_pandas(tmp_path, name, graph):
    OF_FRAMES[name](nx.to_pandas_edgelist(weighted(graph)), tmp_path / name)
    assert_reads_as(tmp_path / name, graph, has_nodes=False, directed=graph.is_directed())


@settings(max_examples=20)
@given(graphs(12))
def test_a_matrix_from_pandas(tmp_path, graph):
    assume(len(graph) > 1)
    nx.to_pandas_adjacency(graph).to_csv(tmp_path / "matrix.csv")
    assert_reads_as(tmp_path / "matrix.csv", graph, directed=graph.is_directed())


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
@settings(max_examples=20)
@given(graph=graphs(12, names=False))
def test_scipy_npz(tmp_path, layout, graph):
    sparse.save_npz(tmp_path / "m.npz", sparse.coo_array(matrix_of(graph)).asformat(layout))
    assert_reads_as(tmp_path / "m.npz", graph, directed=graph.is_directed())


@pytest.mark.parametrize("kind", [sparse.coo_array, np.array])
@settings(max_examples=20)
@given(graph=graphs(12, names=False))
def test_scipy_matrix_market(tmp_path, kind, graph):
    io.mmwrite(
        tmp_path / "m.mtx", kind(matrix_of(graph) / 2), symmetry="general" if graph.is_directed() else "symmetric"
    )
    from_one = nx.relabel_nodes(graph, lambda node: node + 1)
    assert_reads_as(tmp_path / "m.mtx", from_one, directed=graph.is_directed())

import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest
from scipy.sparse import coo_array

import graphsumm_core as gs
from tests.support import EXAMPLE, python

EDGES = {"source": [0, 0, 1], "target": [1, 2, 0]}


@pytest.mark.parametrize(
    "edges",
    [
        pa.table(EDGES),
        pd.DataFrame(EDGES),
        pd.DataFrame({0: pd.Categorical(EDGES["source"]), 1: pd.Series([1, "2", 0], dtype=object)}),
        coo_array(([1, 1, 1], tuple(EDGES.values())), shape=(3, 3)),
        nx.MultiDiGraph([(0, 1), (0, 1), (0, 2), (1, 0)]),
    ],
)
def test_graphs_in_memory(edges):
    summary = gs.summarize(edges)
    assert (summary.directed, [summary.neighbors(node) for node in range(3)]) == (True, [[1, 2], [0], []])


@pytest.mark.parametrize("edges", [42, coo_array((3,)), nx.Graph([(1, "1")]), pd.DataFrame({"a": [1]})])
def test_what_is_no_graph_is_refused(edges):
    with pytest.raises(gs.InputError):
        gs.summarize(edges)


def test_a_misspelt_option_gets_the_nearest():
    with pytest.raises(gs.InputError, match="Did you mean 'partitions'"):
        gs.summarize(EXAMPLE, partition=2)


def test_save_and_load(tmp_path):
    saved = gs.summarize(EXAMPLE).save(tmp_path / "<b>")
    loaded = gs.load(tmp_path / "<b>")
    assert isinstance(loaded, gs.Summary)
    assert loaded.manifest["files"] == saved.manifest["files"]
    assert loaded.neighbors("json") == ["codecs", "json.decoder", "json.encoder"]
    assert "json" in loaded.members(loaded.supernode("json"))
    assert "<th>nodes</th><td>817</td>" in loaded._repr_html_()


def test_export(tmp_path):
    graph = nx.Graph((a, b) for a in ("<a>", "b&\x01") for b in "xyz")
    expected = {0: {"size": 2, "members": ["<a>", "b&\x01"]}, 1: {"size": 3, "members": ["x", "y", "z"]}}
    assert dict(gs.summarize(graph).to_networkx().nodes(data=True)) == expected
    gs.coarsen(graph, supernodes=2).to_graphml(tmp_path / "g.graphml")
    exported = nx.read_graphml(tmp_path / "g.graphml")
    assert exported.nodes["0"] == {"size": 2, "members": "<a>\nb&\ufffd", "label": "<a> +1"}
    assert list(exported.edges(data="weight")) == [("0", "1", 6)]


def test_importing_and_help_load_nothing_heavy():
    script = "import sys, graphsumm_core.cli.main as m; m.graphsumm(['summarize', '--help'], standalone_mode=False)"
    loaded = python("-c", f"{script}; print(*sys.modules)").stdout.split()
    assert "--epsilon" in loaded
    assert not {"numpy", "numba", "pyarrow", "pyspark"} & set(loaded)

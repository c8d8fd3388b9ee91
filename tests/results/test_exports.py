import csv

import networkx as nx
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphsumm_core as gs
from graphsumm_core.graph import sorting
from tests.support import EXAMPLE, LOSSLESS_JOBS, SHAPES, cli, columns, edge_set, graphs, matrix_of

AWKWARD = nx.DiGraph((label, "hub") for label in ["=1+1", "a,b", 'say "x"', "tab\tbed", "-5"])


def read(path, separator=","):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file, delimiter=separator))


def test_ranks_fall_and_have_a_header(tmp_path, engine):
    ranks = gs.pagerank(EXAMPLE)
    assert cli("export", ranks.path, "-o", tmp_path / "r.csv", "--engine", engine).code == 0
    header, *rows = read(tmp_path / "r.csv")
    assert header == ["label", "pagerank"]
    assert [(label, float(rank)) for label, rank in rows] == ranks.top(ranks.nodes)


def test_the_order_holds_across_parts(tmp_path, monkeypatch):
    ranks = gs.pagerank(EXAMPLE)
    monkeypatch.setattr(sorting, "ROWS_PER_PART", 100)
    gs.export(ranks, tmp_path / "r.tsv", parts=True)
    parts = [read(path, "\t") for path in sorted((tmp_path / "r.tsv").glob("part-*"))]
    assert len(parts) == 9
    assert [label for _, *rows in parts for label, _ in rows] == [label for label, _ in ranks.top(ranks.nodes)]


@pytest.mark.parametrize(
    ("job", "name"),
    [
        (gs.summarize, "supernode"),
        (lambda edges: gs.coarsen(edges, supernodes=9), "supernode"),
        (gs.reorder, "position"),
    ],
)
def test_the_node_table(tmp_path, job, name):
    result = job(EXAMPLE)
    gs.export(result, tmp_path / "n.parquet")
    table, stored = pq.read_table(tmp_path / "n.parquet").to_pydict(), columns(result, "nodes")
    assert list(table) == ["label", name]
    assert sorted(zip(*table.values(), strict=True)) == list(zip(stored["label"], stored[name], strict=True))


def test_the_largest_supernode_of_a_packed_graph_comes_first(tmp_path):
    gs.export(gs.compress(SHAPES["bipartite"], method="summary"), tmp_path / "n.tsv")
    rows = read(tmp_path / "n.tsv", "\t")[1:]
    assert [int(label) for label, _ in rows] == [*range(7, 16), *range(7)]
    assert [supernode == rows[0][1] for _, supernode in rows] == [True] * 9 + [False] * 7


@pytest.mark.parametrize(("name", "separator"), [("n.csv", ","), ("n.tsv", "\t")])
def test_labels_stay_text(tmp_path, name, separator):
    command = ["export", gs.pagerank(AWKWARD).path, "-o", tmp_path / name, "--overwrite"]
    cli(*command, "--no-escape-formulas")
    assert {label for label, _ in read(tmp_path / name, separator)[1:]} == set(AWKWARD)
    cli(*command, "--escape-formulas")
    assert {label for label, _ in read(tmp_path / name, separator)[1:]} == set(AWKWARD) - {"=1+1"} | {"'=1+1"}


def test_the_top_for_excel(tmp_path):
    ranks = gs.pagerank(nx.DiGraph([("x", "=é"), ("y", "=é")]))
    assert cli("export", ranks.path, "-o", tmp_path / "r.csv", "--top", 2, "--for-excel").code == 0
    assert [label for label, _ in read(tmp_path / "r.csv")] == ["\ufefflabel", "'=é", "x"]


def test_what_cannot_be_exported(tmp_path):
    ranks = gs.pagerank(SHAPES["empty"])
    for output, message in [
        ("r.xls", ".xlsx, .graphml, or .parquet"),
        ("r.graphml", "Export it to .csv"),
        (f"{ranks.path}/r.csv", "overlaps"),
    ]:
        outcome = cli("export", ranks.path, "-o", tmp_path / output)
        assert (outcome.code, message in outcome.err) == (2, True)
    gs.export(ranks, tmp_path / "r.csv")
    assert read(tmp_path / "r.csv") == [["label", "pagerank"]]


def assert_comes_back(result, graph):
    back, frame = result.to_full_networkx(), result.to_pandas()
    expected = edge_set(graph.edges, graph.is_directed())
    assert (type(back), list(back), edge_set(back.edges, graph.is_directed())) == (type(graph), sorted(graph), expected)
    assert list(zip(frame.src, frame.dst, strict=True)) == sorted(expected)
    assert result.to_scipy().toarray().tolist() == matrix_of(graph).tolist()


@given(graphs(), st.sampled_from(LOSSLESS_JOBS))
def test_the_whole_graph_comes_back(graph, job):
    assert_comes_back(job(graph), graph)


@pytest.mark.parametrize("shape", ["empty", "directed names"])
def test_the_whole_graph_comes_back_from_either_engine(engine, shape):
    assert_comes_back(gs.load(gs.summarize(SHAPES[shape]).path, engine=engine), SHAPES[shape])

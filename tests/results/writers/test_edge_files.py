import gzip

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphsumm_core import GraphsummError, InputError, reconstruct, summarize, verify
from graphsumm_core.engines.files.storage import LocalStorage
from tests.support import cli

AWKWARD = [
    "src",
    "dst",
    "from",
    "to",
    "#a",
    "%b",
    " c",
    "d ",
    '"',
    'e"f',
    '"g"',
    "h,i",
    "j\tk",
    "l;m|n",
    "1",
    "007",
    "NA",
    "\ufeffo",
    "a b",
]
labels = st.sampled_from(AWKWARD) | st.text(max_size=6)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.lists(st.tuples(labels, labels), min_size=1, max_size=6), st.sampled_from(["tsv", "csv", "csv.gz", "parquet"])
)
def test_any_label_survives_or_is_refused(tmp_path, edges, ending):
    summary, path = summarize(nx.DiGraph(edges), effort="low"), tmp_path / f"edges.{ending}"
    path.unlink(missing_ok=True)
    try:
        reconstruct(summary, path, escape_formulas=False)
    except InputError as error:
        unwritable = any(label == "" or set(label) & set("\r\n\0") for edge in edges for label in edge)
        has_controls = any(character < " " for edge in edges for character in "".join(edge).replace("\t", ""))
        assert ending == "tsv" or (ending != "parquet" and (unwritable or has_controls))
        assert (".parquet" in str(error), path.exists()) == (True, False)
    else:
        assert verify(summary, path)


def test_the_forms_of_output(tmp_path, engine):
    summary = summarize(nx.DiGraph([("b", "New York"), ("a", "x,y"), ("#c", "a")]))
    for name in ("e.tsv", "e.csv.gz"):
        reconstruct(summary, tmp_path / name, engine=engine, partitions=2)
    assert (tmp_path / "e.tsv").read_text() == '"#c"\ta\na\tx,y\nb\tNew York\n'
    assert gzip.decompress((tmp_path / "e.csv.gz").read_bytes()) == b'src,dst\n"#c",a\na,"x,y"\nb,New York\n'
    assert sorted(path.name for path in tmp_path.iterdir()) == ["e.csv.gz", "e.tsv"]


def test_labels_that_imitate_a_header_are_refused_as_text(tmp_path):
    with pytest.raises(InputError, match="would be misread"):
        reconstruct(summarize(nx.DiGraph([("from", "to"), ("to", "be")])), tmp_path / "e.txt")


def test_a_first_edge_that_imitates_the_counts_is_asked_about(tmp_path):
    summary = summarize(nx.DiGraph([(3, 2), (4, 5), (5, 6)]))
    reconstruct(summary, tmp_path / "a.txt")
    assert "--no-header" in cli("summarize", tmp_path / "a.txt", "-o", tmp_path / "out", "--directed").err
    assert verify(summary, tmp_path / "a.txt")


def test_formulas_are_exact_or_made_inert(tmp_path):
    path = summarize(nx.DiGraph([("=1+1", "-5"), ("@a", "b")])).path
    cli("reconstruct", path, "-o", tmp_path / "raw.csv", "--no-escape-formulas")
    cli("reconstruct", path, "-o", tmp_path / "inert.csv", "--escape-formulas")
    assert (tmp_path / "raw.csv").read_text() == "src,dst\n=1+1,-5\n@a,b\n"
    assert (tmp_path / "inert.csv").read_text() == "src,dst\n'=1+1,-5\n'@a,b\n"


@pytest.mark.parametrize(("name", "message"), [("old.txt", "overwrite=True"), ("e.xlsx", "must end in")])
def test_bad_outputs_are_refused(tmp_path, name, message):
    (tmp_path / "old.txt").write_text("mine")
    with pytest.raises(InputError, match=message):
        reconstruct(summarize(nx.path_graph(3)), tmp_path / name)
    assert (tmp_path / "old.txt").read_text() == "mine"


def test_a_folder_of_parts(tmp_path, engine):
    graph = nx.relabel_nodes(nx.path_graph(30, nx.DiGraph), "n,{:02}".format)
    summary, folder = summarize(graph), tmp_path / "e.csv.gz"
    for partitions in (1, 3):
        reconstruct(summary, folder, parts=True, engine=engine, partitions=partitions, overwrite=True)
    parts = [gzip.decompress(path.read_bytes()).decode().splitlines() for path in sorted(folder.glob("part-*"))]
    assert [lines[0] for lines in parts] == ["src,dst"] * 3
    assert [line for lines in parts for line in lines[1:]] == [f'"{a}","{b}"' for a, b in graph.edges]
    assert (list(tmp_path.iterdir()), (folder / "_SUCCESS").exists()) == ([folder], True)
    assert verify(summary, folder, engine="embedded")


@pytest.mark.parametrize("name", ["edges/", "edges.parquet/", "edges.tsv/", "edges.csv/"])
@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.Graph()])
def test_a_final_slash_asks_for_parts(tmp_path, name, graph):
    summary = summarize(graph)
    assert cli("reconstruct", summary.path, "-o", f"{tmp_path}/{name}", "--partitions", 4).code == 0
    assert verify(summary, tmp_path / name)


def test_parts_replace_only_parts(tmp_path):
    summary = summarize(nx.path_graph(3))
    reconstruct(summary, tmp_path / "edges", parts=True)
    with pytest.raises(InputError, match="overwrite=True"):
        reconstruct(summary, tmp_path / "edges", parts=True)
    (tmp_path / "edges/notes.txt").write_text("mine")
    with pytest.raises(InputError, match="left alone"):
        reconstruct(summary, tmp_path / "edges", parts=True, overwrite=True)
    assert (tmp_path / "edges/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("failing", [1, 2])
def test_a_move_that_fails_halfway_leaves_the_old_parts(tmp_path, monkeypatch, failing):
    """Folders move file by file, as on S3."""
    old, new, move, moves = summarize(nx.path_graph(30)), summarize(nx.cycle_graph(9)), LocalStorage.move, []
    reconstruct(old, tmp_path / "edges", parts=True, partitions=3)

    def failing_move(storage, source, target):
        moves.append(source)
        if len(moves) == failing:
            first = storage.walk(source)[0]
            move(storage, first.path, f"{target}/{first.name}")
            raise OSError("connection reset")
        move(storage, source, target)

    monkeypatch.setattr(LocalStorage, "move", failing_move)
    with pytest.raises(GraphsummError, match="connection reset"):
        reconstruct(new, tmp_path / "edges", parts=True, partitions=2, overwrite=True)
    assert verify(old, tmp_path / "edges")
    assert ([path.name for path in tmp_path.iterdir()], (tmp_path / "edges/_SUCCESS").exists()) == (["edges"], True)


@pytest.mark.parametrize("edges", [[("dst", "src")], [("src", "a"), ("a", "dst"), ("b", "a")]])
def test_nodes_that_are_named_as_the_columns_do_not_make_the_header_an_edge(tmp_path, edges):
    summary, path = summarize(nx.DiGraph(edges)), tmp_path / "edges.csv"
    reconstruct(summary, path)
    assert verify(summary, path)
    with pytest.raises(InputError, match="Is the row 'src, dst' a header"):
        summarize(path, directed=True)

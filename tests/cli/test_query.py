import json

import networkx as nx
import pytest

import graphsumm_core as gs
from tests.support import cli


@pytest.fixture(scope="module")
def summary():
    return gs.summarize(nx.DiGraph([(-1, 2), (-1, 3), (2, -1), (8, 9)])).path


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        ("neighbors -1", "2\n3\n"),
        ("neighbors 3", ""),
        ("predecessors 3", "-1\n"),
        ("degree -1", "2\n"),
        ("in-degree 3", "1\n"),
        ("edge 2 -1", "true\n"),
        ("edge 3 -1", "false\n"),
        ("supernode -1", "0\n"),
        ("members 0", "-1\n"),
        ("components", "-1\t0\n2\t0\n3\t0\n8\t1\n9\t1\n"),
        ("distances 2", "-1\t1\n2\t0\n3\t2\n"),
    ],
)
def test_one_question(summary, question, answer):
    assert cli("query", summary, *question.split()) == (0, answer, "")


@pytest.mark.parametrize(
    ("question", "lines", "answer"),
    [
        ("neighbors", b"2\n3\n-1\n", "2\t-1\n-1\t2\n-1\t3\n"),
        ("degree", b"\xef\xbb\xbf3\r\n\r\n-1\r\n3", "3\t0\n-1\t2\n3\t0\n"),
        ("predecessors", "9\r\n".encode("utf-16"), "9\t8\n"),
        ("edge", b"2\t-1\n3 2\n8,9\n", "2\t-1\ttrue\n3\t2\tfalse\n8\t9\ttrue\n"),
        ("centrality", b"8\n", "8\t0.25\n"),
        ("neighbors", b"", ""),
    ],
)
def test_a_batch_from_stdin(summary, question, lines, answer):
    assert cli("query", summary, question, "--nodes", "-", stdin=lines) == (0, answer, "")


def test_a_batch_from_a_file(summary, tmp_path, engine):
    (tmp_path / "nodes.txt").write_text("-1\n77\n")
    command = ["query", summary, "neighbors", "--nodes", tmp_path / "nodes.txt", "--engine", engine]
    _, out, err = cli(*command, "--skip-unknown", "--json")
    assert json.loads(out)["neighbors"] == [[-1, 2], [-1, 3]]
    assert "Left out 1 unknown label(s), such as '77'." in err


def test_top_and_labels_that_would_break_a_row():
    ranks = gs.pagerank(nx.DiGraph([("x", "a\tb"), ("y", "a\tb")]))
    assert cli("query", ranks.path, "top", 1).out == f'"a\tb"\t{ranks.top(1)[0][1]:.10g}\n'
    assert cli("query", ranks.path, "top").out.count("\n") == 3
    assert "whole number" in cli("query", ranks.path, "top", "few").err


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ("degree 02", "no node '02'. Did you mean '2'?"),
        ("degree x", "no node 'x'"),
        ("edge 2", "takes 2"),
        ("triangles", "cannot answer"),
        ("top", "Run pagerank"),
        ("top 2 -o top.csv", "export writes a file"),
        ("members 99", "no supernode 99"),
        ("degree --nodes -", "no node '7'. 1 more are unknown"),
        ("edge --nodes -", "two labels a line"),
        ("degree 2 --nodes -", "not both"),
        ("components --nodes -", "--nodes goes with"),
    ],
)
def test_a_bad_query(summary, question, message):
    outcome = cli("query", summary, *question.split(), stdin=b"2\n7\n6\n")
    assert (outcome.code, outcome.out, message in outcome.err) == (2, "", True)

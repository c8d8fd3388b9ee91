import networkx as nx
import pytest

from graphsumm_core import load, summarize
from tests.support import cli


@pytest.fixture
def old(tmp_path):
    return summarize(nx.path_graph(9), tmp_path / "out").path


def test_too_few_edges_replace_nothing(tmp_path, old, engine):
    (tmp_path / "edges").write_text("src dst\n1 2\n1 2\n2 3\n")
    outcome = cli("reorder", tmp_path / "edges", "-o", old, "--overwrite", "--min-edges", 3, "--engine", engine)
    assert (outcome.code, "Found 2 edge(s)" in outcome.err, load(old).edges) == (2, True, 8)
    assert cli("reorder", tmp_path / "edges", "-o", old, "--overwrite", "--min-edges", 2).code == 0


@pytest.mark.parametrize("job", ["summarize", "compress", "reorder", "pagerank"])
@pytest.mark.parametrize("content", ["", "src,dst\n"])
def test_no_edges_replace_some_only_on_request(tmp_path, old, job, content):
    (tmp_path / "edges").write_text(content)
    outcome = cli(job, tmp_path / "edges", "-o", old, "--overwrite")
    assert (outcome.code, "--min-edges 0" in outcome.err, load(old).edges) == (2, True, 8)
    assert (cli(job, tmp_path / "edges", "-o", old, "--overwrite", "--min-edges", 0).code, load(old).edges) == (0, 0)


def test_a_pipeline_takes_it_as_a_key(tmp_path):
    (tmp_path / "p.toml").write_text(
        'output = "${here}/out"\ninput = { edges = "${here}/edges", min_edges = 2 }\nstages = [{ job = "summarize" }]'
    )
    for content, code in [("1 2\n2 3\n", 0), ("1 2\n", 2)]:
        (tmp_path / "edges").write_text("src dst\n" + content)
        assert (cli("run", tmp_path / "p.toml").code, load(tmp_path / "out/summarize").edges) == (code, 2)

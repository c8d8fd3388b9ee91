"""`previous` as a glob, `require_previous` and `max_change`."""

import shutil
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphsumm_core as gs
from tests.support import cli, edge_set, graphs

GRAPH = nx.cycle_graph(20)


def started_from(result):
    return Path(result.manifest["previous"]).name


def test_a_glob_means_the_latest_whole_result_but_the_output(tmp_path, engine, capsys):
    for name in ("b-old", "a-latest", "c-damaged", "d-output"):
        gs.summarize(GRAPH, tmp_path / name)
    gs.pagerank(GRAPH, tmp_path / "e-ranks")
    (tmp_path / "f-killed/_graphsumm").mkdir(parents=True)
    (tmp_path / "g.txt").touch()
    (tmp_path / "b-old/manifest.json").touch()  # as a copy would
    (part,) = (tmp_path / "c-damaged/nodes").iterdir()
    part.write_bytes(part.read_bytes()[::-1])
    result = gs.summarize(GRAPH, tmp_path / "d-output", previous=tmp_path / "*", overwrite=True, engine=engine)
    assert (started_from(result), "c-damaged" in capsys.readouterr().err) == ("a-latest", True)
    assert started_from(gs.pagerank(GRAPH, previous=f"{tmp_path}/*")) == "e-ranks"


def test_a_folder_whose_name_looks_like_a_glob_means_itself(tmp_path):
    for name in ("day[1]", "day1"):
        gs.summarize(GRAPH, tmp_path / name)
    assert started_from(gs.summarize(GRAPH, previous=tmp_path / "day[1]")) == "day[1]"


@pytest.mark.parametrize("job", ["summarize", "pagerank"])
def test_a_first_night_is_a_warning_or_an_error(tmp_path, job):
    (tmp_path / "e.txt").write_text("src dst\n1 2\n")
    command = [job, tmp_path / "e.txt", "-o", tmp_path / "out", "--quiet", "--previous"]
    assert cli(*command, tmp_path / "missing").code == 2
    assert cli(*command, tmp_path / "days/*", "--require-previous").code == 2
    assert not (tmp_path / "out").exists()
    outcome = cli(*command, tmp_path / "days/*")
    assert (outcome.code, "first night" in outcome.err) == (0, True)
    assert "first night" in gs.load(tmp_path / "out").manifest["notes"][0]


def test_a_report_compares_with_the_latest_earlier_result(tmp_path):
    for day, nodes in enumerate((3, 5, 6, 9)):
        gs.summarize(nx.path_graph(nodes), tmp_path / f"days/{day}")
    gs.report(tmp_path / "days/2", tmp_path / "r.html", previous=tmp_path / "days/*")
    assert "Edges: 1 added, 0 removed." in (tmp_path / "r.html").read_text()
    with pytest.raises(gs.InputError, match="no previous result"):
        gs.report(tmp_path / "days/0", tmp_path / "s.html", previous=tmp_path / "days/*", require_previous=True)


@given(st.booleans().flatmap(lambda directed: st.tuples(*[graphs(12, directed, names=False)] * 2)))
def test_the_limit_counts_exactly_the_edges_that_came_or_went(pair):
    old, new = pair
    before, after = (edge_set(graph.edges, graph.is_directed()) for graph in pair)
    if not before or not after or before == after:
        return
    previous, changed = gs.summarize(old), len(before ^ after)
    lists = {"add": type(old)(list(after - before)), "remove": type(old)(list(before - after))}
    for job in (
        lambda share: gs.summarize(new, previous=previous, max_change=share),
        lambda share: gs.update(previous, **lists, max_change=share),
        lambda share: gs.compress(
            new, previous.save(f"{previous.path}-copy", True).path, overwrite=True, max_change=share
        ),
    ):
        with pytest.raises(gs.InputError, match="came or went"):
            job(f"{100 * changed - 1}/{len(before)}%")
        assert job(f"{100 * changed}/{len(before)}%").edges == len(after)


def test_as_many_other_edges_are_a_change_too(tmp_path, engine):
    out, other = tmp_path / "out", nx.relabel_nodes(GRAPH, {0: 1, 1: 0})
    manifest = gs.summarize(GRAPH, out).manifest
    for more in ({}, {"previous": out}):
        with pytest.raises(gs.InputError, match=r"4 edge\(s\) came or went .* has 20"):
            gs.summarize(other, out, overwrite=True, max_change=0.15, engine=engine, **more)
    assert (gs.load(out).manifest, cli("status", out).code) == (manifest, 0)


def test_ranks_know_only_how_many_edges_they_had():
    with pytest.raises(gs.InputError, match="At least 10 edge"):
        gs.pagerank(gs.summarize(nx.cycle_graph(10)), previous=gs.pagerank(GRAPH), max_change="20%")


def test_a_damaged_result_does_not_block_its_repair(tmp_path):
    shutil.rmtree(Path(gs.summarize(GRAPH, tmp_path / "out").path, "nodes"))
    assert gs.summarize(nx.path_graph(3), tmp_path / "out", overwrite=True, max_change=0).edges == 2


@pytest.mark.parametrize("share", [-0.1, 20, "much", float("nan"), True])
def test_what_is_no_share_is_refused(share):
    with pytest.raises(gs.InputError, match="share such as"):
        gs.summarize(GRAPH, max_change=share)

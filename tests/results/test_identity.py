"""A result object is tied to the result that it opened."""

import copy
import pickle
import shutil
import threading
from pathlib import Path

import networkx as nx
import pytest

import graphsumm_core as gs
from graphsumm_core.engines.files.storage import LocalStorage
from graphsumm_core.results.stored_result import StoredResult
from tests.support import cli, tuples

OLD, NEW = nx.path_graph(5), nx.cycle_graph(7)


@pytest.mark.parametrize(
    "use",
    [
        lambda old, folder: gs.diff(old, folder / "out"),
        lambda old, folder: gs.pagerank(old),
        lambda old, folder: gs.summarize(NEW, previous=old),
        lambda old, folder: gs.update(old, add=NEW),
        lambda old, folder: gs.verify(old, OLD),
        lambda old, folder: gs.verify(folder / "out", old),
        lambda old, folder: gs.export(old, folder / "nodes.csv"),
        lambda old, folder: gs.reconstruct(old, folder / "edges.csv"),
        lambda old, folder: gs.report(old, folder / "report.html"),
        lambda old, folder: old.neighbors(0),
        lambda old, folder: old.query("degree", [0]),
        lambda old, folder: old.describe(),
        lambda old, folder: old.table("nodes"),
        lambda old, folder: old.check(),
        lambda old, folder: old.save(folder / "copy"),
        lambda old, folder: pickle.loads(pickle.dumps(old)).labels,
    ],
)
def test_after_a_replacement_it_says_so(tmp_path, use):
    old = gs.summarize(OLD, tmp_path / "out")
    gs.update(old, old.path, add=NEW, overwrite=True)
    with pytest.raises(gs.GraphsummError, match="has been replaced"):
        use(old, tmp_path)


def test_what_it_has_loaded_stays_the_old_results(tmp_path):
    old = gs.summarize(OLD, tmp_path / "out")
    assert old.neighbors(0) == [1]
    gs.summarize(NEW, tmp_path / "out", overwrite=True)
    assert (old.neighbors(4), old.edges) == ([3], 4)


def test_a_change_of_folder_does_not_change_the_result(tmp_path, monkeypatch, engine):
    results = []
    for name, graph in (("first", OLD), ("second", NEW)):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        results.append(gs.summarize(graph, "out"))
    assert [result.path for result in results] == [str(tmp_path / "first/out"), "out"]
    assert (gs.pagerank(results[0], iterations=1, engine=engine).nodes, results[0].neighbors(0)) == (5, [1])


def test_a_link_that_is_moved_on_does_not_change_the_result(tmp_path):
    (tmp_path / "latest").symlink_to(gs.summarize(OLD).path)
    old = gs.load(tmp_path / "latest")
    (tmp_path / "latest").unlink()
    (tmp_path / "latest").symlink_to(gs.summarize(NEW).path)
    assert gs.verify(old, OLD)


def test_a_deleted_result_says_so(tmp_path):
    shutil.rmtree((old := gs.summarize(OLD, tmp_path / "out")).path)
    with pytest.raises(gs.DamagedResultError, match="deleted"):
        gs.pagerank(old)


def test_a_replacement_while_the_tasks_read(tmp_path, monkeypatch, engine):
    gs.summarize(OLD, tmp_path / "out")
    parts = StoredResult.parts

    def replaced_meanwhile(*arguments):
        monkeypatch.undo()
        planned = parts(*arguments)
        gs.summarize(NEW, tmp_path / "out", overwrite=True, engine="embedded")
        return planned

    monkeypatch.setattr(StoredResult, "parts", replaced_meanwhile)
    outcome = cli("info", tmp_path / "out", "--engine", engine)
    assert (outcome.code, "has been replaced" in outcome.err) == (1, True), outcome.err


@pytest.mark.parametrize("reader", ["load", "status"])
def test_a_whole_replacement_between_any_two_steps_of_a_reader(tmp_path, monkeypatch, reader):
    out, new, stat = tmp_path / "out", gs.summarize(NEW), LocalStorage.stat
    old, steps = gs.summarize(OLD), []

    def interrupted(storage, path):
        entry = stat(storage, path)
        steps.append(path)
        if len(steps) == moment:
            new.save(out, overwrite=True)
        return entry

    for moment in range(1, 12):  # noqa: B007 (read by `interrupted`)
        old.save(out, overwrite=True)
        steps.clear()
        with monkeypatch.context() as patch:
            patch.setattr(LocalStorage, "stat", interrupted)
            if reader == "status":
                assert cli("status", out).out.startswith(("done", "unfinished"))
            else:
                assert neighbors_or_replaced(out) in ([1], [1, 6], "replaced")


def neighbors_or_replaced(path):
    try:
        return gs.load(path).neighbors(0)
    except gs.GraphsummError as error:
        return "replaced" if "replaced" in str(error) and error.exit_code == 1 else error


def test_a_reader_beside_a_busy_writer(tmp_path):
    out, both, answers = tmp_path / "out", [gs.summarize(OLD), gs.summarize(NEW)], []
    both[0].save(out)
    writer = threading.Thread(target=lambda: [both[turn % 2].save(out, overwrite=True) for turn in range(60)])
    writer.start()
    while writer.is_alive():
        answers.append(neighbors_or_replaced(out))
    assert answers
    assert [answer for answer in answers if answer not in ([1], [1, 6], "replaced")] == []


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))])
def test_a_result_can_be_copied_and_pickled(engine, clone):
    result = gs.load(gs.compress(OLD).path, engine=engine)
    assert result.neighbors(1) == [0, 2]
    other = clone(result)
    assert (type(other), other.manifest, Path(other.path)) == (gs.Packed, result.manifest, Path(result.path))
    assert (other.neighbors(1), type(other.table("nodes"))) == ([0, 2], type(result.table("nodes")))
    assert len(tuples(other.table("nodes"))) == 5

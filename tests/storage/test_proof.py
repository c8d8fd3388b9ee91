"""A commit proves what it commits, and a stored result that lacks its rows is damaged."""

import json
import os
import shutil
from pathlib import Path

import networkx as nx
import pytest

import graphsumm_core as gs
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.engines.files.storage import LocalStorage
from graphsumm_core.engines.spark import engine as spark_engine
from tests.support import EXAMPLE, as_released, cli, files_in

OLD, NEW = nx.path_graph(5), nx.karate_club_graph()


def lose_all(parts):
    for part in parts:
        part.unlink()


def lose_one(parts):
    parts[-1].unlink()


def repeat_one(parts):
    shutil.copy(parts[-1], parts[-1].with_name(f"part-99999-{parts[-1].name}"))


@pytest.fixture
def after_each_write(monkeypatch):
    """Lets a function meddle with the parts that the tasks wrote, as a disk that the driver does not see would."""

    def meddle(change):
        def wrapped(write, place):
            def meddling(*arguments):
                rows = write(*arguments)
                change(sorted(Path(arguments[place].removeprefix("file:")).glob("part-*")))
                return rows

            return meddling

        monkeypatch.setattr(EmbeddedEngine, "write_unproved", wrapped(EmbeddedEngine.write_unproved, 3))
        monkeypatch.setattr(spark_engine, "save_files", wrapped(spark_engine.save_files, 1))
        monkeypatch.setattr(spark_engine, "write_parquet", wrapped(spark_engine.write_parquet, 2))

    return meddle


@pytest.mark.parametrize("change", [lose_all, lose_one, repeat_one])
def test_other_rows_than_the_tasks_wrote_are_not_committed(tmp_path, engine, after_each_write, change):
    new = gs.summarize(NEW, partitions=2)
    gs.summarize(OLD, tmp_path / "result")
    gs.export(new, tmp_path / "nodes.csv.gz", parts=True)
    gs.reconstruct(new, tmp_path / "edges.parquet")
    before, options = files_in(tmp_path), {"overwrite": True, "engine": engine, "partitions": 2}
    after_each_write(change)
    writes = [
        lambda: gs.pagerank(new, tmp_path / "result", iterations=0, **options),
        lambda: gs.export(new, tmp_path / "nodes.csv.gz", parts=True, **options),
    ]
    if engine == "spark":  # there, a single file starts as a folder too
        writes.append(lambda: gs.reconstruct(new, tmp_path / "edges.parquet", **options))
    for write in writes:
        with pytest.raises(gs.GraphsummError, match="nothing was committed") as failure:
            write()
        assert (failure.value.exit_code, files_in(tmp_path)) == (1, before)


def test_a_copy_that_lacks_a_file_is_not_committed(tmp_path, monkeypatch):
    result = gs.summarize(OLD)
    monkeypatch.setattr(LocalStorage, "copy", lambda *_: None)
    with pytest.raises(gs.GraphsummError, match="not committed"):
        result.save(tmp_path / "copy")
    assert not (tmp_path / "copy").exists()


@pytest.mark.parametrize("lost", ["part-", "superedges/", "corrections/part-00001"])
def test_a_released_result_whose_parts_stayed_on_the_workers_is_damaged(tmp_path, lost):
    out = tmp_path / "out"
    files = gs.summarize(EXAMPLE, out, partitions=2, effort="low").manifest["files"]
    as_released(out, engine="spark", files={name: seal for name, seal in files.items() if lost not in name})
    assert cli("status", out).out.startswith("damaged")
    for command in (["info", out], ["query", out, "degree", "os"], ["pagerank", out, "-o", tmp_path / "ranks"]):
        outcome = cli(*command)
        assert (outcome.code, "damaged" in outcome.err) == (2, True)
    assert gs.verify(gs.summarize(OLD, out, overwrite=True), OLD)


@pytest.mark.parametrize("job", [gs.summarize, gs.reorder, gs.compress, gs.pagerank])
def test_a_released_result_with_all_its_rows_opens(job):
    assert gs.verify(as_released(job(NEW, partitions=2).path, engine="spark"), NEW)


def test_every_key_of_a_manifest_is_under_a_checksum(tmp_path):
    path = Path(gs.summarize(OLD, tmp_path / "out").path, "manifest.json")
    whole = json.loads(path.read_text())
    for key in whole.keys() - {"whole_checksum", "format_version"}:
        for damaged in ({other: whole[other] for other in whole if other != key}, whole | {key: {"other": 1}}):
            path.write_text(json.dumps(damaged))
            with pytest.raises(gs.DamagedResultError):
                gs.load(path.parent)


@pytest.mark.parametrize("key", ["input", "name", "seconds", "graphsumm"])
def test_a_released_manifest_that_lost_a_key_is_damaged(tmp_path, key):
    path = Path(as_released(gs.summarize(OLD, tmp_path / "out").path), "manifest.json")
    path.write_text(path.read_text().replace(f'"{key}":', '"garbled":'))
    assert cli("info", path.parent).err.startswith(f"Error: {path} is damaged")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="This system has no /dev/full.")
def test_a_full_disk_is_named(tmp_path):
    storage, engine = LocalStorage(), EmbeddedEngine()
    table = gs.summarize(EXAMPLE, effort="low").table("corrections")
    for write in (
        lambda: storage.write("/dev/full", b"data"),
        lambda: storage.copy(str(EXAMPLE), "/dev/full"),
        lambda: engine.write_file(engine.spread([table]), table.schema, "/dev/full", "parquet"),
    ):
        with pytest.raises(OSError, match=r"No space left on device.*/dev/full"):
            write()

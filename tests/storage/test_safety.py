import errno
import json
import os
import shutil
from pathlib import Path

import networkx as nx
import pytest

from graphsumm_core import DamagedResultError, GraphsummError, InputError, compress, load, summarize, update, verify
from graphsumm_core.engines.files.storage import LocalStorage
from graphsumm_core.storage.commit import writing
from tests.support import EXAMPLE, TABLES, cli, files_in

OLD, NEW = nx.path_graph(5), nx.cycle_graph(7)


def as_killed(job, out, monkeypatch):
    """Copy the folder in the middle of every write and move, and after every delete. Moves copy, as on S3."""
    write, delete, moments = LocalStorage.write, LocalStorage.delete, []

    def remember():
        moments.append(shutil.copytree(out, out.parent / str(len(moments)), ignore=shutil.ignore_patterns("*.claim")))

    def slow_write(storage, path, data):
        for part in (data[: len(data) // 2], data):
            write(storage, path, part)
            remember()

    def slow_move(storage, source, target):
        slow_write(storage, target, storage.read(source))
        storage.delete(source)

    with monkeypatch.context() as patch:
        patch.setattr(LocalStorage, "write", slow_write)
        patch.setattr(LocalStorage, "move", slow_move)
        patch.setattr(LocalStorage, "delete", lambda storage, path: (delete(storage, path), remember()))
        job()
    return moments


def test_a_kill_at_any_moment_leaves_one_whole_result(tmp_path, monkeypatch):
    out = tmp_path / "out"
    summarize(OLD, out)
    moments = as_killed(lambda: compress(NEW, out, overwrite=True), out, monkeypatch)
    kinds = [load(moment).kind for moment in moments]
    assert kinds == sorted(kinds, reverse=True)
    assert min(kinds.count("summary"), kinds.count("packed")) > 5
    for moment, kind in zip(moments, kinds, strict=True):
        assert verify(moment, OLD if kind == "summary" else NEW)
        again = summarize(NEW, moment, overwrite=True)
        assert set(files_in(moment)) == {"manifest.json", *again.manifest["files"]}


def test_an_update_in_place_that_is_killed_and_run_again_applies_once(tmp_path, monkeypatch):
    out, added = tmp_path / "out", tmp_path / "add.txt"
    summarize(OLD, out, count_repeats=True)
    added.write_text("0 1\n1 9\n")
    moments = as_killed(lambda: update(out, out, add=added, overwrite=True), out, monkeypatch)
    assert {(result.edges, result.weight(0, 1)) for result in map(load, moments)} == {(4, 1), (5, 2)}
    for moment in moments:
        again = update(moment, moment, add=added, overwrite=True)
        assert (again.edges, again.weight(0, 1)) == (5, 2)
        assert set(files_in(moment)) == {"manifest.json", *again.manifest["files"]}


def test_a_full_disk_leaves_the_old_result(tmp_path, monkeypatch):
    before, write = files_in(summarize(OLD, tmp_path / "out").path), LocalStorage.write

    def filling_up(storage, path, data):
        write(storage, path, data[:10])
        if "corrections" in path:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(storage, path, data)

    monkeypatch.setattr(LocalStorage, "write", filling_up)
    with pytest.raises(GraphsummError, match="No space left"):
        summarize(NEW, tmp_path / "out", overwrite=True)
    assert files_in(tmp_path / "out") == before


def test_only_our_own_files_are_ever_replaced(tmp_path):
    (tmp_path / "mine/nodes").mkdir(parents=True)
    (tmp_path / "mine/manifest.json").write_text("{}")
    shutil.copy(EXAMPLE, tmp_path / "mine/nodes/edges.csv")
    summarize(OLD, tmp_path / "ours")
    shutil.copy(EXAMPLE, tmp_path / "ours/edges.csv")
    before = files_in(tmp_path)
    for edges, output, flags, message in [
        (EXAMPLE, "mine", ["--overwrite"], "left alone"),
        (EXAMPLE, "mine/manifest.json", ["--overwrite"], "is a file"),
        (EXAMPLE, "ours", [], "--overwrite replaces it"),
        (tmp_path / "ours/edges.csv", "ours", ["--overwrite"], "overlaps the input"),
        (tmp_path / "ours", "ours", ["--overwrite"], "overlaps the input"),
    ]:
        outcome = cli("summarize", edges, "-o", tmp_path / output, *flags)
        assert (outcome.code, message in outcome.err) == (2, True)
    assert files_in(tmp_path) == before
    summarize(NEW, tmp_path / "ours", overwrite=True)
    assert (tmp_path / "ours/edges.csv").exists()


def test_a_second_writer_is_turned_away(tmp_path):
    with writing(LocalStorage(), str(tmp_path / "out"), False, TABLES) as first:
        with pytest.raises(GraphsummError, match="Another run"):
            summarize(NEW, tmp_path / "out")
        first.lease.confirm()


def test_a_claim_that_could_not_be_removed_does_not_block_its_own_program(tmp_path, monkeypatch):
    def down(*_):
        raise OSError("connection reset")

    with writing(LocalStorage(), str(tmp_path / "out"), False, TABLES):
        monkeypatch.setattr(LocalStorage, "delete", down)
    monkeypatch.undo()
    assert len(list(tmp_path.rglob("*.claim"))) == 1
    assert verify(summarize(NEW, tmp_path / "out"), NEW)


def test_a_claim_from_another_machine_lapses(tmp_path):
    claim = tmp_path / "out/_graphsumm/other.claim"
    claim.parent.mkdir(parents=True)
    claim.write_text(json.dumps(["elsewhere", 1, 0]))
    with pytest.raises(GraphsummError, match="Another run"):
        summarize(NEW, tmp_path / "out")
    os.utime(claim, (0, 0))
    assert verify(summarize(NEW, tmp_path / "out"), NEW)


def test_a_restarted_yarn_driver_takes_over_only_from_its_own_application(tmp_path, monkeypatch):
    claim = tmp_path / "out/_graphsumm/first-elsewhere-1-0-application_17_0004-2.claim"
    claim.parent.mkdir(parents=True)
    claim.touch()
    for container in ("container_17_0005_03_000001", "container_17_0004_01_000001"):
        monkeypatch.setenv("CONTAINER_ID", container)
        with pytest.raises(GraphsummError, match="Another run"):
            summarize(NEW, tmp_path / "out")
    for attempt in (3, 4):  # the third may have died between its commit and its end
        monkeypatch.setenv("CONTAINER_ID", f"container_e09_17_0004_0{attempt}_000001")
        assert verify(summarize(NEW, tmp_path / "out"), NEW)
    with pytest.raises(InputError, match="overwrite=True"):
        summarize(NEW, tmp_path / "out")


def test_a_writer_that_lost_its_claim_cannot_commit(tmp_path):
    with writing(LocalStorage(), str(tmp_path / "out"), False, TABLES) as stalled:
        next((tmp_path / "out/_graphsumm").glob("*.claim")).unlink()
        with pytest.raises(GraphsummError, match="taken over"):
            stalled.commit({})


def flip_a_byte(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("damage", [flip_a_byte, Path.unlink])
@pytest.mark.parametrize("table", ["nodes", "chunks"])
def test_damage_is_named(tmp_path, table, damage):
    path = compress(EXAMPLE, tmp_path / "out").path
    (part,) = Path(path, table).iterdir()
    damage(part)
    for command, *rest in [
        ["info"],
        ["query", "neighbors", "os"],
        ["reconstruct", "-o", tmp_path / "e.txt"],
        ["verify", EXAMPLE],
    ]:
        outcome = cli(command, path, *rest)
        assert (outcome.code, outcome.out, str(part) in outcome.err) == (1 if command == "verify" else 2, "", True)
    assert not (tmp_path / "e.txt").exists()


@pytest.mark.spark
def test_executors_name_damage_too(spark, tmp_path):
    (part,) = Path(summarize(NEW, tmp_path / "out").path, "corrections").iterdir()
    flip_a_byte(part)
    with pytest.raises(DamagedResultError, match=part.name):
        verify(tmp_path / "out", NEW, engine="spark")


@pytest.mark.parametrize(("change", "message"), [({"format_version": 99}, "newer"), ({"directed": True}, "altered")])
def test_a_changed_manifest_is_refused(tmp_path, change, message):
    manifest = Path(summarize(OLD, tmp_path / "out").path, "manifest.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load(tmp_path / "out")

import json
import shutil

import pytest

from tests.support import cli


@pytest.fixture
def out(pipeline, undisturbed, tmp_path):
    return shutil.copytree(pipeline.parent / "out", tmp_path / "out")


def state(*arguments):
    outcome = cli("status", *arguments, "--json")
    found = json.loads(outcome.out)["status"]
    assert outcome.code == (found != "done")
    return found


def test_only_a_finished_run_is_done(out, tmp_path):
    assert (state(out), state(out / "summarize"), state(tmp_path / "nothing")) == ("done", "done", "missing")
    assert (state(out, "--since", "2020-01-01"), state(out, "--since", "2999-01-01T00:00Z")) == ("done", "stale")
    (out / "summarize/_graphsumm").mkdir()
    (out / "summarize/_graphsumm/run.claim").touch()
    assert (state(out), state(out / "summarize")) == ("unfinished", "unfinished")


def test_a_failure_is_not_hidden_by_the_run_before(pipeline, out):
    assert cli("run", pipeline, "--set", f"out={out}", "--set", "edges=gone").code == 2
    assert (state(out), "gone does not exist" in cli("status", out).out) == ("failed", True)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("compress/chunks/*", "damaged"),
        ("coarsen/manifest.json", "damaged"),
        ("report.html", "damaged"),
        ("runs/*.json", "unfinished"),
    ],
)
def test_a_file_that_was_cut_short(out, pattern, expected):
    path = next(out.glob(pattern))
    path.write_bytes(path.read_bytes()[:-20])
    assert state(out) == expected


@pytest.mark.parametrize("key", ["stages", "finished"])
def test_a_record_that_lacks_a_key(out, key):
    (path,) = out.glob("runs/*.json")
    path.write_text(path.read_text().replace(f'"{key}"', '"garbled"'))
    assert state(out) == "damaged"

import shutil

import pytest

import graphsumm_core as gs
from graphsumm_core.running.pipeline.plan import read_plan
from tests.running.pipeline.support import PIPELINE, STAGES, contents, killed_run, records, statuses
from tests.support import EXAMPLE, ROOT, cli


def test_the_shipped_pipelines(tmp_path):
    outcome = cli("run", ROOT / "conf/local.toml", "--set", f"out={tmp_path}")
    assert (outcome.code, outcome.err.count("Read ")) == (0, 1)
    assert statuses(tmp_path) == dict.fromkeys(STAGES, "done")
    assert read_plan(ROOT / "conf/nightly.toml", {"date": "2026-01-31"}, {}).edges.endswith("date=2026-01-31")


def test_a_rerun_redoes_only_what_changed(pipeline, tmp_path):
    out, edges = tmp_path / "out", shutil.copy(EXAMPLE, tmp_path)

    def redone(*more):
        assert cli("run", pipeline, "--set", f"out={out}", "--set", f"edges={edges}", *more).code == 0
        return [name for name, status in statuses(out).items() if status == "done"]

    assert (redone(), redone()) == (STAGES, [])
    next((out / "reorder/blocks").iterdir()).unlink()
    assert redone() == ["reorder", "pagerank", "report"]
    assert redone("--set", "epsilon=0.1") == ["summarize", "verify", "report"]
    with open(edges, "a") as file:
        file.write("os,this\n")
    assert redone("--set", "epsilon=0.1") == STAGES


@pytest.mark.parametrize(
    ("stage", "marker", "count", "resumed"),
    [
        ("summarize", "summarize/_graphsumm/rounds.*json", 4, "after round 3"),
        ("summarize", "summarize/_graphsumm/rounds.*best", 4, "after round 3"),
        ("coarsen", "coarsen/_graphsumm/rounds.*json", 2, "after round 1"),
        ("compress", "/chunks/", 1, "after round 3"),
        ("reorder", "/blocks/", 1, ""),
        ("pagerank", "pagerank/manifest.json", 1, ""),
        ("verify", "_verify.stamp", 1, ""),
        ("report", "report.html", 1, ""),
    ],
)
def test_a_driver_killed_in_any_stage_is_resumed(pipeline, undisturbed, tmp_path, stage, marker, count, resumed):
    arguments = ["run", pipeline, "--set", f"out={tmp_path}"]
    killed_run("write", marker, count, *arguments)
    assert records(tmp_path)[0]["status"] == "running"
    assert cli("status", tmp_path).code == 1
    rerun = cli(*arguments)
    finished = STAGES.index(stage) + (stage == "pagerank")  # that kill came after the commit
    assert list(statuses(tmp_path).values()) == ["skipped"] * finished + ["done"] * (len(STAGES) - finished)
    assert resumed in rerun.err
    assert contents(tmp_path) == undisturbed
    assert not [*tmp_path.rglob("_graphsumm"), *tmp_path.glob("*.partial")]
    assert cli("status", tmp_path).code == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("supernodes =", "supernode =", "stage 2: Unknown key for coarsen 'supernode'. Did you mean 'supernodes'?"),
        ('"compress"', '"compres"', "Did you mean 'compress'?"),
        ("partitions", "partition", "Did you mean 'partitions'?"),
        ("stages", "stage", "Did you mean 'stages'?"),
        (", supernodes = 560", "", "`supernodes` is missing"),
        ("iterations = 12", 'iterations = "12"', "stage 5: `iterations` must be a whole number"),
        ('from = "reorder"', 'from = "coarsen"', "does not keep the edges"),
        ('from = "reorder"', 'from = "report"', "Unknown earlier stage"),
        ('"${epsilon}" },', '0.1 }, { job = "summarize", name = "b", from = "summarize" },', "approximate already"),
        ('"compress"', '"reorder"', "is taken"),
        ('"compress"', '"compress", name = "../up"', "no plain folder name"),
        ('"${edges}"', '"${edges}", directed = "yes"', "`directed` must be true or false"),
        ("${edges}", "${date}", "--set date=VALUE"),
        ("stages = [", "stages = [[", "pipeline.toml: "),
    ],
)
def test_the_file_is_checked_before_any_work(tmp_path, old, new, message):
    (tmp_path / "pipeline.toml").write_text(PIPELINE.replace(old, new))
    outcome = cli("run", tmp_path / "pipeline.toml", "--set", f"out={tmp_path / 'out'}")
    assert (outcome.code, message in outcome.err, (tmp_path / "out").exists()) == (2, True, False)


def test_a_failure_is_recorded_without_secrets(pipeline, tmp_path):
    outcome = cli("run", pipeline, "--set", f"out={tmp_path}", "--set", "edges=gone?token=hush", "--conf", "a.key=hush")
    (record,) = records(tmp_path)
    assert (outcome.code, record["status"], "does not exist" in record["error"]) == (2, "failed", True)
    assert "hush" not in f"{record} {outcome}"


def test_the_shipped_watch(tmp_path):
    for day in (1, 2):
        assert cli("run", ROOT / "conf/watch.toml", "--set", f"out={tmp_path}", "--set", f"day={day}").code == 0
    assert set(statuses(tmp_path / "day2").values()) == {"done"}
    assert gs.load(tmp_path / "day2/anomalies").metrics["new_unexpected_edges"] == 2

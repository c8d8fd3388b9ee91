import json
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from graphsumm_core.basics.paths import redacted
from graphsumm_core.engines.spark import session
from graphsumm_core.running import runtime
from tests.support import EXAMPLE, ROOT, cli, python

WITHOUT_JAVA = {**os.environ, "PATH": "", "JAVA_HOME": ""}


@pytest.fixture
def summary(tmp_path):
    (tmp_path / "edges.txt").write_text("-1 2\n-1 3\n2 -1\n")
    assert cli("summarize", tmp_path / "edges.txt", "-o", tmp_path / "summary").code == 0
    return tmp_path / "summary"


def test_the_closing_summary_goes_to_stdout_and_notes_to_stderr(tmp_path):
    outcome = cli("summarize", EXAMPLE, "-o", tmp_path / "out")
    names = [line.strip().split("  ")[0] for line in outcome.out.splitlines()[1:]]
    assert names == [
        "nodes",
        "edges",
        "supernodes",
        "superedges",
        "corrections",
        "cost",
        "entries with memberships",
        "relative size",
        "bytes in",
        "bytes out",
        "seconds",
    ]
    assert all(line[:4].isdigit() and line[10] == "T" for line in outcome.err.splitlines())
    assert "Directed: the names of its columns have a direction" in outcome.err
    assert json.loads(cli("info", tmp_path / "out", "--json").out)["edges"] == 3923


def test_an_empty_or_overlapping_output_is_refused(summary, tmp_path):
    assert "is empty" in cli("summarize", EXAMPLE, "-o", "").err
    assert "overlaps" in cli("summarize", tmp_path / "e*", "-o", tmp_path / "e2").err


def test_verify_names_the_differences(summary, tmp_path):
    (tmp_path / "other.txt").write_text("-1 2\n2 -1\n2 x\n")
    assert cli("verify", summary, tmp_path / "edges.txt").code == 0
    code, out, _ = cli("verify", summary, tmp_path / "other.txt")
    assert (code, out.splitlines()[1:]) == (
        1,
        ["  only in the result: '-1' -> '3'", "  missing from the result: '2' -> 'x'"],
    )


def test_a_query_needs_no_jvm_and_spark_says_that_it_does(summary, tmp_path):
    assert python("-m", "graphsumm_core", "query", summary, "degree", 2, env=WITHOUT_JAVA).stdout == "1\n"
    run = python(
        "-m", "graphsumm_core", "summarize", EXAMPLE, "-o", tmp_path / "o", "--engine", "spark", env=WITHOUT_JAVA
    )
    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert "Spark needs Java 17" in run.stderr


@pytest.mark.spark
@pytest.mark.parametrize(("installer", "is_ready"), [("touch {}", True), ("exit 1", False)])
def test_pyspark_is_installed_when_a_run_first_needs_it(tmp_path, monkeypatch, installer, is_ready):
    script, installed = tmp_path / "install", tmp_path / "pyspark"
    script.write_text(f"#!/bin/sh\n{installer.format(installed)}\n")
    script.chmod(0o700)
    monkeypatch.setenv("GRAPHSUMM_INSTALL_SPARK", str(script))
    monkeypatch.setattr(session, "running_session", lambda: None)
    monkeypatch.setattr(session.importlib.util, "find_spec", lambda name: installed.exists())
    assert session.missing_for_spark() == (None if is_ready else "Spark needs pyspark: pip install 'graphsumm[spark]'.")


def test_a_graph_too_large_for_memory_is_sent_to_spark(tmp_path, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=1000, available=1000))
    monkeypatch.setattr(runtime, "missing_for_spark", lambda: "Spark needs Java.")
    outcome = cli("summarize", EXAMPLE, "-o", tmp_path / "out")
    assert (outcome.code, "so it needs Spark" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("s3a://KEY:se/cr+et@bucket/x", "s3a://bucket/x"),
        ("abfss://container@account.example/x", "abfss://container@account.example/x"),
        ("wasbs://h/x?sv=1&sig=abc", "wasbs://h/x?sv=1&sig=***"),
    ],
)
def test_secrets_are_left_out(text, shown):
    assert redacted(text) == shown


@pytest.mark.slow
def test_a_wheel_runs_outside_the_checkout(tmp_path):
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "tests", "build", "out"))
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", tmp_path / "site", source]
    subprocess.run(install, check=True)
    script = "import graphsumm_core as g, sys; g.report(g.summarize(sys.argv[1]), 'r.html'); print(g.__file__)"
    run = python("-c", script, EXAMPLE, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(tmp_path / "site")})
    assert run.stdout.startswith(str(tmp_path / "site")), run.stderr
    assert (tmp_path / "r.html").stat().st_size > 100_000

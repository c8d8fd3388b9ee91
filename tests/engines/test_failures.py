"""A scheduler retries exit code 1 and not 2, so a failure must get the right one, and lose nothing."""

from pathlib import Path

import networkx as nx
import pytest
from py4j.protocol import Py4JError

from graphsumm_core import GraphsummError, InputError
from graphsumm_core.engines.files.storage import StorageError
from graphsumm_core.engines.spark import classic, cluster
from graphsumm_core.engines.spark.engine import SparkEngine
from graphsumm_core.engines.spark.errors import explained, writing_to
from graphsumm_core.engines.spark.hadoop import HadoopStorage
from graphsumm_core.inputs.files import edge_list as files
from tests.support import EXAMPLE, cli

WRAPPED = "SparkException: [FAILED_READ_FILE.NO_HINT] Encountered error while reading file s3a://b/e.gz.\nCaused by: "


@pytest.mark.parametrize(
    ("cause", "code"),
    [
        ("java.net.SocketTimeoutException: Read timed out", 1),
        ("java.io.IOException: Connection reset by peer", 1),
        ("org.apache.hadoop.hdfs.BlockMissingException: Could not obtain block", 1),
        ("org.apache.hadoop.fs.s3a.AWSServiceThrottledException: Slow Down", 1),
        ("java.lang.OutOfMemoryError: Java heap space", 1),
        ("java.io.EOFException: Unexpected end of input stream", 2),
        ("java.io.IOException: incorrect data check", 2),
        ("java.lang.RuntimeException: s3a://b/e.gz is not a Parquet file. Expected magic number at tail", 2),
    ],
)
def test_only_bad_content_is_bad_input(cause, code):
    error = explained(Exception(WRAPPED + cause))
    assert str(error).startswith("s3a://b/e.gz cannot be read")
    assert (error.exit_code, cause.partition(": ")[2] in str(error)) == (code, True)


def test_a_rerun_rebuilds_a_damaged_stage(tmp_path, engine):
    pipeline = tmp_path / "pipeline.toml"
    pipeline.write_text(f'output = "{tmp_path}/out"\ninput.edges = "{EXAMPLE}"\nstages = [{{ job = "reorder" }}]')
    assert cli("run", pipeline).code == 0
    (part,) = Path(tmp_path, "out/reorder/blocks").iterdir()
    part.write_bytes(part.read_bytes()[::-1])
    assert cli("status", tmp_path / "out", "--engine", engine).out.startswith("damaged")
    assert cli("run", pipeline, "--engine", engine).code == 0
    assert (part.exists(), cli("status", tmp_path / "out").code) == (False, 0)


@pytest.mark.spark
@pytest.mark.classic
def test_a_rename_that_fails_keeps_the_old_file(spark, tmp_path, monkeypatch):
    spark.sparkContext._jsc.hadoopConfiguration().set("fs.viewfs.mounttable.moves.link./data", tmp_path.as_uri())
    storage, rename = SparkEngine(spark).storage, HadoopStorage._rename
    for name in ("old", "new"):
        (tmp_path / name).write_text(name)

    def failing(storage, source, target):
        if source.endswith("new"):
            raise StorageError("connection reset")
        rename(storage, source, target)

    with monkeypatch.context() as patch, pytest.raises(StorageError):
        patch.setattr(HadoopStorage, "_rename", failing)
        storage.move("viewfs://moves/data/new", "viewfs://moves/data/old")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "old", "new": "new"}
    storage.move("viewfs://moves/data/new", "viewfs://moves/data/old")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "new"}


@pytest.mark.parametrize(
    ("text", "message", "code"),
    [
        (
            "[PATH_NOT_FOUND] Path does not exist: file:/gone.\n\nJVM stacktrace:\n"
            "org.apache.spark.sql.AnalysisException\n\tat org.apache.spark.sql.errors.Errors$.notFound(Errors.scala:1)",
            "Spark failed: [PATH_NOT_FOUND] Path does not exist: file:/gone.",
            1,
        ),
        (
            "An error occurred while calling o1.count.\n: org.apache.spark.SparkException: Job aborted\n"
            "Caused by: java.io.IOException: The cause\nCaused by: java.io.EOFException\n\tat a.B.c(B.java:1)",
            "Spark failed: IOException: The cause",
            1,
        ),
        ("Traceback:\nModuleNotFoundError: No module named 'pyarrow'", "The executors' Python lacks pyarrow.", 2),
    ],
)
def test_a_failure_keeps_its_words(text, message, code):
    error = explained(Exception(text))
    assert (str(error).startswith(message), error.exit_code) == (True, code), error


@pytest.mark.spark
def test_a_real_failure_keeps_its_words(spark):
    with pytest.raises(GraphsummError, match=r"no_such_column"), SparkEngine(spark).working():
        spark.range(1).select("no_such_column").collect()


def test_a_full_disk_on_spark_is_named():
    with pytest.raises(GraphsummError, match=r"writing file:/out: .*No space left"), writing_to("file:/out"):
        raise Py4JError("Job aborted\nCaused by: java.io.IOException: No space left on device")


@pytest.mark.spark
def test_executors_without_networkx_are_named(spark, tmp_path, monkeypatch):
    def parse_without_networkx(*arguments):
        import sys
        from unittest.mock import patch

        from graphsumm_core.inputs.files.text import parse_block

        with patch.dict(sys.modules), patch.object(sys, "path", []):
            sys.modules.pop("networkx", None)
            return parse_block(*arguments)

    nx.write_graph6(nx.path_graph(3), tmp_path / "graph.g6")
    monkeypatch.setattr(files, "parse_block", parse_without_networkx)
    outcome = cli("summarize", tmp_path / "graph.g6", "-o", tmp_path / "out", "--engine", "spark")
    assert (outcome.code, "executors' Python lacks networkx" in outcome.err) == (2, True), outcome.err


@pytest.mark.spark
def test_executors_with_another_version_are_refused(spark, monkeypatch):
    monkeypatch.setattr(cluster, "VERSION", "9.9")
    monkeypatch.setattr(classic, "_equipped", {})  # as in a new session
    with pytest.raises(InputError, match=r"the driver has 9\.9"):
        SparkEngine(spark)

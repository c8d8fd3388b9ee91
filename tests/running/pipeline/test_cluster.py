"""Pipelines on Hadoop's file layer, and on a real standalone cluster on loopback."""

import os
import shutil
import subprocess
import sysconfig

import pytest

from graphsumm_core.compiled.code_cache import cache_root
from tests.processes import bare_python, children_running, free_port, running, spark_home, wait_for_port
from tests.running.pipeline.support import PIPELINE, STAGES, contents, statuses
from tests.support import EXAMPLE, ROOT, cli, python

pytestmark = [pytest.mark.spark, pytest.mark.classic]


@pytest.mark.slow
def test_a_scheme_other_than_file(spark, undisturbed, tmp_path):
    spark.sparkContext._jsc.hadoopConfiguration().set("fs.viewfs.mounttable.test.link./data", tmp_path.as_uri())
    shutil.copy(EXAMPLE, tmp_path / "edges.csv")
    short = [
        line for line in PIPELINE.splitlines() if not any(job in line for job in ("coarsen", "compress", "reorder"))
    ]
    (tmp_path / "short.toml").write_text("\n".join(short))
    arguments = ["--set", "out=viewfs://test/data/out", "--set", "edges=viewfs://test/data/edges.csv"]
    for status in ("done", "skipped"):
        outcome = cli("run", tmp_path / "short.toml", *arguments)
        assert outcome.code == 0, outcome.err
        assert statuses(tmp_path / "out") == dict.fromkeys(["summarize", "verify", "report"], status)
    assert contents(tmp_path / "out", ["summarize"]) == undisturbed[:3]


@pytest.fixture
def environment(java, tmp_path):
    """A Python that has our libraries but not our package, and a home folder that cannot be written."""
    bare = bare_python(tmp_path, sysconfig.get_path("purelib"))
    settings = {"PYSPARK_PYTHON": str(bare), "SPARK_HOME": str(spark_home()), "HOME": "/dev/null"}
    inherited = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "XDG_CACHE_HOME")}
    environment = inherited | settings | {"SPARK_DAEMON_MEMORY": "512m", "TMPDIR": str(tmp_path)}
    # Kernels then fall back to the temporary folder. Finding them compiled there saves two minutes.
    (tmp_path / cache_root().name).symlink_to(cache_root())
    assert subprocess.run([bare, "-c", "import graphsumm_core"], env=environment, cwd=tmp_path).returncode == 1
    return environment


@pytest.fixture
def cluster(environment, tmp_path):
    """The master's URL, and the two workers' process ids."""
    port, launcher = free_port(), [f"{environment['SPARK_HOME']}/bin/spark-class"]
    url, local = f"spark://127.0.0.1:{port}", ["--host", "127.0.0.1", "--webui-port", 0]
    master = [*launcher, "org.apache.spark.deploy.master.Master", *local, "--port", port]
    worker = [*launcher, "org.apache.spark.deploy.worker.Worker", *local, "--cores", 1, "--memory", "1g", url]
    settings = {"cwd": tmp_path, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with running(
        master, env=environment | {"SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false"}, **settings
    ) as leader:
        wait_for_port(port, leader)
        with (
            running(worker, env=environment | {"SPARK_WORKER_DIR": str(tmp_path / "w1")}, **settings) as first,
            running(worker, env=environment | {"SPARK_WORKER_DIR": str(tmp_path / "w2")}, **settings) as second,
        ):
            yield url, [first.pid, second.pid]


@pytest.mark.slow
def test_a_standalone_cluster_survives_a_killed_executor(cluster, environment, pipeline, undisturbed, tmp_path):
    (url, workers), log, killed = cluster, [], []
    assert python(ROOT / "scripts/package", "-o", tmp_path).returncode == 0
    submit = [f"{environment['SPARK_HOME']}/bin/spark-submit", "--master", url, "--conf", "spark.ui.enabled=false"]
    job = [
        "--py-files",
        "graphsumm.zip",
        shutil.copy(ROOT / "jobs/pipeline.py", tmp_path),
        pipeline,
        "--set",
        f"out={tmp_path}/out",
    ]
    with running(
        [*submit, *job], env=environment, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as driver:
        for line in driver.stdout:
            log.append(line)
            if "merge ..." in line and not killed:
                killed = children_running(workers[0], "ExecutorBackend")
                for executor in killed:
                    executor.kill()
        assert driver.wait() == 0, "".join(log)
    assert len(killed) == 1
    assert "Lost executor" in "".join(log)
    assert statuses(tmp_path / "out") == dict.fromkeys(STAGES, "done")
    assert contents(tmp_path / "out") == undisturbed

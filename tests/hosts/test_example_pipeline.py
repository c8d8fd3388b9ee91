"""The example pipeline gives the embedded engine's tables, whatever happens to a worker."""

import re

import pytest

from tests.hosts.conftest import WORKERS
from tests.running.pipeline.support import STAGES, contents, statuses
from tests.support import ROOT, cli

PARTITIONS = ["--partitions", 2]
FIRST_CHECKPOINT = "rounds-*/*.json"
IDLE = "40s"
"""Long enough that no executor is removed before it has had work."""
PAUSING_DRIVER = """
import os, runpy, time
from graphsumm_core.storage.checkpoint import StoredCheckpoint

def save_and_pause(self, stage, save=StoredCheckpoint.save, **state):
    save(self, stage, **state)
    while not os.path.exists("go-on"):
        time.sleep(0.1)

StoredCheckpoint.save = save_and_pause
runpy.run_path("jobs/pipeline.py")
"""
"""The executors fall idle between two of Spark's jobs, as they do while the driver of a large graph reconciles."""


@pytest.fixture(scope="module")
def embedded_tables(site, tmp_path_factory):
    out = tmp_path_factory.mktemp("embedded")
    assert cli("run", ROOT / "conf/local.toml", "--set", f"out={out}", "--engine", "embedded", *PARTITIONS).code == 0
    return contents(out)


def pipeline_to(site, out):
    return ["jobs/pipeline.py", "conf/local.toml", "--set", f"edges={site.edges}", "--set", f"out={out}", *PARTITIONS]


def assert_whole(job, out, embedded_tables):
    assert job.wait() == 0, job.log[-5000:]
    assert statuses(out) == dict.fromkeys(STAGES, "done")
    assert contents(out) == embedded_tables
    assert cli("status", out).code == 0


class TestUndisturbed:
    def test_the_hosts_are_apart(self, site):
        for name in WORKERS:
            site.hosts[name].run(
                f'test $(hostname) = {name}; test ! -e {site.own}/jobs; test -z "$(ip route show default)"'
            )

    def test_the_tables_are_the_embedded_engines(self, cluster, embedded_tables):
        out = cluster.shared / "undisturbed"
        with cluster.submit(*pipeline_to(cluster, out)) as job:
            assert_whole(job, out, embedded_tables)
        for name in WORKERS:  # the zip reached both, and both had work
            assert any("Finished task" in log.read_text() for log in cluster.hosts[name].disk.glob("work/*/*/stderr"))
        assert cluster.compiled_files() == []


@pytest.mark.parametrize("moment", ["search", "write"], scope="class")
class TestACutLink:
    @pytest.fixture
    def worker(self, site):
        with site.standalone_cluster():
            yield site.hosts[WORKERS[0]]
        site.hosts[WORKERS[0]].set_link("up")

    def test_the_other_worker_finishes(self, site, worker, embedded_tables, moment):
        out = site.shared / f"cut-in-{moment}"
        # A write shows by a task's own file within the table.
        sign = {"search": FIRST_CHECKPOINT, "write": "*/*/_attempts/*"}[moment]
        with site.submit(*pipeline_to(site, out)) as job:
            job.wait_until(lambda: has_match(out / "summarize/_graphsumm", sign))
            worker.set_link("down")
            assert not (out / "summarize/manifest.json").exists()
            assert_whole(job, out, embedded_tables)
        assert re.search(rf"Lost executor \d+ on {worker.address}", job.log)
        assert site.compiled_files() == []


def has_match(folder, pattern):
    try:
        return any(folder.glob(pattern))
    except FileNotFoundError:  # Spark has just moved a folder
        return False


class TestDynamicAllocation:
    def test_an_executor_that_holds_cached_parts_is_removed(self, cluster, embedded_tables):
        out = cluster.shared / "dynamic"
        settings = {
            "spark.log.level": "INFO",
            "spark.dynamicAllocation.enabled": "true",
            "spark.dynamicAllocation.initialExecutors": "2",
            "spark.dynamicAllocation.minExecutors": "0",  # so that whichever holds the parts goes
            "spark.dynamicAllocation.executorIdleTimeout": IDLE,
            "spark.dynamicAllocation.cachedExecutorIdleTimeout": IDLE,
            "spark.dynamicAllocation.shuffleTracking.enabled": "true",
            "spark.dynamicAllocation.shuffleTracking.timeout": IDLE,
        }
        (cluster.driver_disk / "pausing.py").write_text(PAUSING_DRIVER)
        with cluster.submit("pausing.py", *pipeline_to(cluster, out)[1:], **settings) as job:
            job.wait_until(lambda: "No more replicas available for rdd_" in job.log)
            assert has_match(out / "summarize/_graphsumm", FIRST_CHECKPOINT)
            (cluster.driver_disk / "go-on").touch()
            assert_whole(job, out, embedded_tables)
        assert "removed due to idle timeout" in job.log

import sysconfig
import time

import psutil
import pytest

from tests.processes import bare_python, kill_tree
from tests.running.pipeline.support import STAGES, contents, records
from tests.support import ROOT, cli, python


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    assert python(ROOT / "scripts/package", "--environment", "-o", folder).returncode == 0
    return folder


@pytest.fixture
def cluster_python(dist, tmp_path):
    """It has none of our libraries, so they must come from the packed environment."""
    (tmp_path / "dist").symlink_to(dist)
    return str(bare_python(tmp_path))


def stages_of(record):
    return {stage["name"]: stage["status"] for stage in record["stages"]}


def test_client_mode(hdfs, documented, cluster_python, example_tables, tmp_path, tmp_path_factory):
    driver = bare_python(tmp_path_factory.mktemp("driver"), sysconfig.get_path("purelib"))
    with documented("yarn --deploy-mode client", PYSPARK_PYTHON=cluster_python, PYSPARK_DRIVER_PYTHON=str(driver)):
        pass
    out = hdfs.get("/graphs/client", tmp_path / "out")
    assert [stages_of(record) for record in records(out)] == [dict.fromkeys(STAGES, "done")]
    assert contents(out) == example_tables


def test_cluster_mode_with_a_driver_that_dies(hdfs, documented, cluster_python, example_tables, tmp_path):
    with documented("yarn --deploy-mode cluster", PYSPARK_PYTHON=cluster_python) as submit:
        while not hdfs.glob("/graphs/cluster/coarsen/_graphsumm/rounds*"):
            assert submit.poll() is None, (tmp_path / "log").read_text()[-5000:]
            time.sleep(0.2)
        (claim,) = hdfs.glob("/graphs/cluster/coarsen/_graphsumm/*.claim")
        folder, _, name = claim.rpartition("/")
        run, _, pid, rest = name.split("-", 3)
        kill_tree(psutil.Process(int(pid)).ppid())
        # On this one machine, the next driver would see that the process is gone.
        foreign = hdfs.path(f"{folder}/{run}-elsewhere-{pid}-{rest}")
        assert hdfs.system.rename(hdfs.path(claim), foreign)
        hdfs.system.setTimes(foreign, int(time.time() + 3600) * 1000, -1)
    out = hdfs.get("/graphs/cluster", tmp_path / "out")
    first, second = records(out)
    assert (first["status"], stages_of(second)) == ("running", dict.fromkeys(STAGES, "done") | {"summarize": "skipped"})
    assert contents(out) == example_tables
    assert cli("status", "hdfs:///graphs/cluster").code == 0

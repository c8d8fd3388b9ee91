"""A standalone master and two workers, each on a host of its own. The driver runs beside the master, from the zip."""

import os
import re
import shutil
import subprocess
import sysconfig
import time
from contextlib import ExitStack, contextmanager

import pytest

from graphsumm_core.compiled.code_cache import cache_root
from tests.hosts.network import running_hosts, why_not_allowed
from tests.processes import bare_python, running, spark_home
from tests.support import EXAMPLE, ROOT, python

MASTER, WORKERS = "master", ["worker1", "worker2"]
URL = f"spark://{MASTER}:7077"
PATIENT_SECONDS = 900
SETTINGS = {
    "spark.ui.enabled": "false",
    "spark.network.timeout": "30s",
    "spark.network.timeoutInterval": "10s",
    "spark.executor.heartbeatInterval": "5s",
    "spark.scheduler.minRegisteredResourcesRatio": "1",
    "spark.cores.max": "2",
}


class Job:
    def __init__(self, process, log):
        self.process, self._log = process, log

    @property
    def log(self):
        return self._log.read_text()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENT_SECONDS
        while not condition():
            assert self.process.poll() is None and time.monotonic() < deadline, self.log[-5000:]
            time.sleep(0.05)

    def wait(self):
        return self.process.wait(PATIENT_SECONDS)


class Site:
    def __init__(self, folder, hosts):
        self.hosts, self.shared, self.own = hosts, folder / "shared", folder / "own"
        self.driver_disk, self._folder, self._jobs = hosts[MASTER].disk, folder, 0
        self.shared.mkdir()
        self.edges = shutil.copy(EXAMPLE, self.shared)
        self._python = bare_python(folder, sysconfig.get_path("purelib"))
        assert python(ROOT / "scripts/package", "--kernels", "-o", self.driver_disk).returncode == 0
        for name in ("conf", "jobs"):
            shutil.copytree(ROOT / name, self.driver_disk / name)

    def start(self, host, log, program, *arguments):
        """Its Python has our libraries but not our package, and its cache of kernels starts empty."""
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": f"{self.own}/home",
            "TMPDIR": f"{self.own}/tmp",
            "JAVA_TOOL_OPTIONS": f"-Djava.io.tmpdir={self.own}/tmp",
            "PYSPARK_PYTHON": str(self._python),
            "SPARK_HOME": str(spark_home()),
            "SPARK_LOCAL_IP": self.hosts[host].address,
            "SPARK_DAEMON_MEMORY": "512m",
            "SPARK_WORKER_DIR": f"{self.own}/work",
            "SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false",
        } | {name: os.environ[name] for name in ("JAVA_HOME",) if name in os.environ}
        command = self.hosts[host].command(spark_home() / "bin" / program, *arguments, cwd=self.own)
        return running(command, env=environment, stdout=log, stderr=subprocess.STDOUT)

    @contextmanager
    def submit(self, *job, **settings):
        self._jobs += 1
        conf = SETTINGS | {"spark.hadoop.hadoop.tmp.dir": f"{self.own}/tmp/hadoop"} | settings
        options = [word for key, value in conf.items() for word in ("--conf", f"{key}={value}")]
        path = self._folder / f"job-{self._jobs}.log"
        with (
            open(path, "w") as log,
            self.start(
                MASTER, log, "spark-submit", "--master", URL, "--py-files", "graphsumm.zip", *options, *job
            ) as p,
        ):
            yield Job(p, path)

    def run(self, *job, **settings):
        with self.submit(*job, **settings) as submitted:
            return submitted.wait(), submitted.log

    def compiled_files(self):
        """Whatever a host compiles lands in its cache."""
        return [path.name for host in self.hosts.values() for path in host.disk.glob(f"**/{cache_root().name}/*")]

    @contextmanager
    def standalone_cluster(self):
        path = self._folder / "cluster.log"
        with ExitStack() as servers:
            log = servers.enter_context(open(path, "a"))
            path.write_text("")
            master = servers.enter_context(
                self.start(MASTER, log, "spark-class", "org.apache.spark.deploy.master.Master", "--host", MASTER)
            )
            for name in WORKERS:
                worker = ["org.apache.spark.deploy.worker.Worker", "--cores", 1, "--memory", "1g", URL]
                servers.enter_context(self.start(name, log, "spark-class", *worker))
            watched = Job(master, path)
            watched.wait_until(lambda: len(re.findall("Registering worker", watched.log)) >= len(WORKERS))
            yield


@pytest.fixture(scope="session")
def site(java, tmp_path_factory):
    if reason := why_not_allowed():
        pytest.skip(reason)
    folder = tmp_path_factory.mktemp("site")
    with running_hosts(folder, [MASTER, *WORKERS]) as hosts:
        yield Site(folder, hosts)


@pytest.fixture(scope="class")
def cluster(site):
    """A class that disturbs the cluster leaves none of that to the next."""
    with site.standalone_cluster():
        yield site

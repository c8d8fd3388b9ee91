import os
import re
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.processes import running
from tests.running.pipeline.support import contents
from tests.support import EXAMPLE, ROOT, cli


class Hdfs:
    """Hadoop's own client, with none of our code."""

    def __init__(self, spark):
        self.path = spark._jvm.org.apache.hadoop.fs.Path
        self.system = self.path("hdfs:///").getFileSystem(spark._jsc.hadoopConfiguration())

    def put(self, local, remote):
        self.system.copyFromLocalFile(self.path(str(local)), self.path(remote))

    def get(self, remote, local):
        self.system.copyToLocalFile(False, self.path(remote), self.path(str(local)), True)
        return local

    def glob(self, pattern):
        return [status.getPath().toString() for status in self.system.globStatus(self.path(pattern)) or ()]


@pytest.fixture(scope="session")
def hdfs(spark):
    client = Hdfs(spark)
    client.put(EXAMPLE, "/graphs/imports.csv")
    return client


@pytest.fixture(scope="session")
def example_tables(tmp_path_factory):
    """Of conf/local.toml, on the embedded engine."""
    out = tmp_path_factory.mktemp("embedded")
    assert cli("run", ROOT / "conf/local.toml", "--set", f"out={out}", "--engine", "embedded").code == 0
    return contents(out)


@pytest.fixture
def documented(tmp_path):
    """Starts the block of docs/clusters.md that holds some words, away from the checkout."""
    blocks = re.findall(r"```bash\n(.*?)```", (ROOT / "docs/clusters.md").read_text(), re.DOTALL)
    for folder in ("conf", "jobs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)

    @contextmanager
    def start(words, **variables):
        (block,) = [block for block in blocks if words in block]
        with (
            open(tmp_path / "log", "w") as log,
            running(
                ["bash", "-ec", block], cwd=tmp_path, env=os.environ | variables, stdout=log, stderr=subprocess.STDOUT
            ) as shell,
        ):
            yield shell
            assert shell.wait(1200) == 0, (tmp_path / "log").read_text()[-5000:]

    return start

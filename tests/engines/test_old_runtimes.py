"""Clusters lag behind their clients: executors with numpy 1, and Spark 3.5 on Java 8."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import graphsumm_core as gs
from graphsumm_core.engines.spark.shipping import Shipper
from tests.support import EXAMPLE, python, unavailable

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"))


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 13), reason="numpy 1 has no build for this Python.")
def test_a_task_with_numpy_1_opens_what_numpy_2_packed(tmp_path):
    old = ["numpy==1.26.4", "pyarrow==17.0.0"]
    assert python("-m", "pip", "install", "--quiet", "--no-compile", "--target", tmp_path / "old", *old).returncode == 0
    (tmp_path / "parcel").write_bytes(pickle.dumps(Shipper(None).pack([np.arange(4), np.float32(2), np.eye(2)[:, 0]])))
    task = "import numpy, pickle; print(numpy.__version__, *pickle.load(open('parcel', 'rb')).open())"
    run = python("-c", task, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "old")})
    assert run.stdout == "1.26.4 [0 1 2 3] 2.0 [1. 0.]\n", run.stderr


@pytest.fixture
def java_8():
    """JAVA_8_HOME, or else conda-forge's build."""
    home = Path(os.environ.get("JAVA_8_HOME", CACHE / "graphsumm-test-java-8"))
    if not home.exists():
        if not shutil.which("micromamba"):
            pytest.skip("This needs Java 8: set JAVA_8_HOME, or install micromamba.")
        install = ["micromamba", "create", "--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
        if subprocess.run([*install, "--prefix", home, "openjdk=8"]).returncode:
            unavailable("micromamba could not install Java 8.")
    assert "1.8." in subprocess.run([home / "bin/java", "-version"], capture_output=True, text=True).stderr
    return home


@pytest.mark.spark3
def test_spark_3_on_java_8(java_8, tmp_path):
    hidden = shutil.copy(EXAMPLE, tmp_path / "_edges.csv")  # Spark reads a copy of such a file
    job = ["summarize", hidden, "-o", tmp_path / "out", "--effort", "low", "--master", "local[1]"]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYSPARK_GATEWAY")}
    run = python("-m", "graphsumm_core", *job, env=environment | {"JAVA_HOME": str(java_8)})
    assert run.returncode == 0, run.stderr
    assert gs.verify(tmp_path / "out", EXAMPLE)

"""A Spark Connect server on loopback, and a client that is refused what a serverless service refuses."""

import os
import subprocess
import sysconfig
from contextlib import contextmanager

import pytest

from tests.processes import bare_python, free_port, running, spark_home, wait_for_port


@contextmanager
def connect_server(folder, conf):
    """Yields its URL. It has its own working folder, and its Python has our libraries but not our package."""
    port, python = free_port(), bare_python(folder, sysconfig.get_path("purelib"))
    conf = conf | {"spark.connect.grpc.binding.address": "127.0.0.1", "spark.connect.grpc.binding.port": port}
    command = [spark_home() / "bin/spark-submit", "--master", "local[2]"]
    command += [word for key, value in conf.items() for word in ("--conf", f"{key}={value}")]
    command += ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "spark-internal"]
    environment = os.environ | {"PYSPARK_PYTHON": str(python), "SPARK_HOME": str(spark_home()), "PYTHONPATH": ""}
    with (
        open(folder / "server.log", "w") as log,
        running(command, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT) as server,
    ):
        wait_for_port(port, server)
        yield f"sc://127.0.0.1:{port}"


@contextmanager
def connect_session(folder, conf):
    from pyspark.sql import SparkSession

    # A local path that reached the server without its scheme would lead to this empty file system.
    elsewhere = {"spark.hadoop.fs.defaultFS": "viewfs://elsewhere/"}
    elsewhere["spark.hadoop.fs.viewfs.mounttable.elsewhere.link./unused"] = folder.as_uri()
    with connect_server(folder, conf | elsewhere) as url:
        session = SparkSession.builder.remote(url).getOrCreate()
        with pytest.MonkeyPatch.context() as patch:
            for name in ("persist", "cache", "checkpoint", "localCheckpoint"):
                patch.setattr(type(session.range(1)), name, refuse)
            patch.setattr(type(session.conf), "set", refuse)
            yield session
        session.stop()


def refuse(*_, **__):
    raise AssertionError("A serverless service refuses this.")

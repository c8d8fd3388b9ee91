"""Start a Spark session, or join the one that is there."""

import importlib.metadata
import importlib.util
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from graphsumm_core.basics.errors import GraphsummError, InputError
from graphsumm_core.engines.machine import usable_memory

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

OLDEST_JAVA = {3: 8, 4: 17}
"""By Spark's major version."""
NEWEST_JAVA_OF_SPARK_3 = 17
"""Its Arrow cannot allocate memory on Java 21."""
CONNECT_PORT = 15002
ONE_MACHINE_SETTINGS = {
    "spark.broadcast.compress": "false",
    "spark.buffer.size": str(1 << 20),
    "spark.task.maxDirectResultSize": "64m",
}
"""Without a network, large arrays go fastest as they are, and in few steps."""
_STARTING = threading.Lock()
"""A start redirects the whole process's stderr, and a second thread must find the first one's session."""


def under_spark_submit() -> bool:
    return "PYSPARK_GATEWAY_PORT" in os.environ


def is_connect(session: "SparkSession") -> bool:
    return ".connect." in type(session).__module__


def running_session() -> "SparkSession | None":
    """This thread's, or else the process's."""
    if "pyspark.sql" not in sys.modules:
        return None
    from pyspark.errors import PySparkRuntimeError
    from pyspark.sql import SparkSession

    with suppress(PySparkRuntimeError):
        return SparkSession.active()
    return None


def missing_for_spark() -> str | None:
    """Why Spark cannot start here, in one sentence."""
    if under_spark_submit() or running_session():
        return None
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=os.path.join(home, "bin") if home else None)
    banner = subprocess.run([java, "-version"], capture_output=True, text=True).stderr if java else ""
    version, oldest = re.search(r'version "(?:1\.)?(\d+)', banner), _oldest_java()  # Java 8 calls itself 1.8
    if not version or int(version[1]) < oldest:
        return f"Spark needs Java {oldest} or later: install it, and put it on PATH or set JAVA_HOME."
    if not importlib.util.find_spec("pyspark") and (installer := os.environ.get("GRAPHSUMM_INSTALL_SPARK")):
        subprocess.run([installer], check=False)  # scripts/graphsumm leaves pyspark out until now
        importlib.invalidate_caches()
    if not importlib.util.find_spec("pyspark"):
        return "Spark needs pyspark: pip install 'graphsumm[spark]'."
    return None


def check_java_suits(spark_version: str, java_version: str) -> None:
    if spark_version.startswith("3.") and int(java_version.removeprefix("1.")) > NEWEST_JAVA_OF_SPARK_3:
        raise InputError(
            f"Spark {spark_version} cannot hand Arrow data to Python on Java {java_version}. Set JAVA_HOME to Java "
            f"{NEWEST_JAVA_OF_SPARK_3} or an older one, or use Spark 4."
        )


def _oldest_java() -> int:
    """For the pyspark that is installed, or else for the newest, which would be installed."""
    try:
        return OLDEST_JAVA[int(importlib.metadata.version("pyspark").partition(".")[0])]
    except (importlib.metadata.PackageNotFoundError, KeyError):
        return max(OLDEST_JAVA.values())


def spark_session(master: str | None, conf: Mapping[str, str], verbose: bool = False) -> "SparkSession":
    with _STARTING:
        return running_session() or _new_session(master, conf, verbose)


def _new_session(master: str | None, conf: Mapping[str, str], verbose: bool) -> "SparkSession":
    if (url := master or os.environ.get("SPARK_REMOTE", "")).startswith("sc://"):
        return _connect(url, conf)
    if problem := missing_for_spark():
        raise GraphsummError(problem)
    from pyspark.sql import SparkSession

    from graphsumm_core.engines.spark.classic import was_submitted

    builder, defaults = SparkSession.builder, {} if under_spark_submit() else _own_settings(master)
    if not verbose and not (under_spark_submit() and was_submitted("spark.log.level")):
        defaults["spark.log.level"] = "ERROR"
    for key, value in {**defaults, **conf}.items():
        builder = builder.config(key, value)
    builder = builder.master(master) if master else builder
    with tempfile.TemporaryFile() as log:
        try:
            with _stderr_to(2 if verbose or under_spark_submit() else log.fileno()), _keeping_own_ctrl_c():
                return builder.getOrCreate()
        except Exception as error:
            log.seek(0)
            causes = re.findall(r"(?:Exception|Error): .*", f"{log.read().decode(errors='replace')}\n{error}")
            raise GraphsummError(f"Spark did not start. {causes[0] if causes else error}") from error


def _connect(url: str, conf: Mapping[str, str]) -> "SparkSession":
    try:
        from pyspark.sql import SparkSession
        from pyspark.sql.connect.client import SparkConnectClient  # noqa: F401 (fails without gRPC)
    except ImportError as error:
        raise GraphsummError(f"Spark Connect needs pip install 'graphsumm[connect]'. {error}") from None
    _check_reachable(url)
    settings: dict[str, Any] = {key: value for key, value in conf.items() if not key.startswith("spark.graphsumm.")}
    try:
        return SparkSession.builder.remote(url).config(map=settings).getOrCreate()
    except Exception as error:
        raise GraphsummError(f"Spark Connect did not start. {str(error).partition(chr(10))[0]}") from error


def _check_reachable(url: str) -> None:
    """The client itself would try in silence for ten minutes. Behind a proxy, only it can tell."""
    if any(name.lower() in ("grpc_proxy", "https_proxy", "http_proxy") for name in os.environ):
        return
    try:
        address = urlsplit(url)
        socket.create_connection((address.hostname, address.port or CONNECT_PORT), timeout=30).close()
    except (OSError, ValueError) as error:
        raise GraphsummError(f"No Spark Connect server answers at {url.partition(';')[0]}: {error}") from None


def _own_settings(master: str | None) -> dict[str, str]:
    """Defaults for a session that we start ourselves. Under spark-submit the user's settings stand alone."""
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    settings = {"spark.app.name": "graphsumm", "spark.ui.showConsoleProgress": "false"}
    if master is None or master.startswith("local"):
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        settings["spark.driver.memory"] = f"{max(usable_memory().total >> 22, 1024)}m"
        # A JVM that carries on without memory leaves the job hanging.
        settings["spark.driver.defaultJavaOptions"] = "-XX:+ExitOnOutOfMemoryError"
        settings |= ONE_MACHINE_SETTINGS
    return settings


@contextmanager
def _keeping_own_ctrl_c() -> Iterator[None]:
    """pyspark puts its handler in the place of the program's."""
    handler = signal.getsignal(signal.SIGINT)
    yield
    if handler not in (None, signal.default_int_handler) and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)


@contextmanager
def _stderr_to(log: int) -> Iterator[None]:
    """The JVM keeps the stderr that it starts with, so its banner and stack traces stay out of the user's way."""
    saved = os.dup(2)
    os.dup2(log, 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def graphframes_coordinates() -> str:
    """The Maven coordinates of the JAR that matches graphframes-py and the Spark in use."""
    import pyspark

    try:
        version = importlib.metadata.version("graphframes-py")
    except importlib.metadata.PackageNotFoundError:
        version = "<the version of graphframes-py>"
    artifact = "graphframes-spark3_2.12" if pyspark.__version__.startswith("3.") else "graphframes-spark4_2.13"
    return f"io.graphframes:{artifact}:{version}"

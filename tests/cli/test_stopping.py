import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial

import networkx as nx
import psutil
import pytest

import graphsumm_core as gs
from tests.processes import children_running, running, spark_home
from tests.support import EXAMPLE, ROOT, write_undirected

GENEROUS_SECONDS = 20
"""The job would take many minutes. `python -m benchmarks DATA stopping` measures the wait."""
STUCK_IN_A_KERNEL = """
import numba
from graphsumm_core.cli.stopping import stopping_on_signals

@numba.njit("float64(float64)", nogil=True)
def forever(x):
    while x < 2:
        x = 3.9 * x * (1 - x)
    return x

with stopping_on_signals():
    print(flush=True)
    forever(0.3)
"""


@pytest.mark.parametrize("engine", ["embedded", pytest.param("spark", marks=pytest.mark.slow)], indirect=True)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_long_kernel_and_leaves_the_old_result(tmp_path, engine, number):
    write_undirected(nx.barabasi_albert_graph(20_000, 10, seed=0), tmp_path / "edges.txt")
    old = gs.summarize(EXAMPLE, tmp_path / "out", algorithm="apx-greedy", epsilon=0.1)
    before = sorted((tmp_path / "out").rglob("*"))
    job = ["summarize", tmp_path / "edges.txt", "-o", old.path, "--overwrite", "--algorithm", "apx-greedy"]
    command = [sys.executable, "-m", "graphsumm_core", *job, "--epsilon", 0.3, "--engine", engine]
    with running(command, stderr=subprocess.PIPE, text=True) as process:
        assert any("Expect minutes" in line for line in process.stderr)
        time.sleep(3)
        helpers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        assert process.wait(GENEROUS_SECONDS) == 128 + number
        assert process.stderr.read().splitlines() == [
            f"Stopped by {number.name}. Nothing is lost, and the command can be run again."
        ]
    assert_all_end(helpers)
    assert sorted((tmp_path / "out").rglob("*")) == before
    assert gs.verify(old.path, EXAMPLE)


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_spark_submit_gives_one_line_and_frees_the_output(tmp_path, java, number):
    write_undirected(nx.barabasi_albert_graph(20_000, 10, seed=0), tmp_path / "edges.txt")
    job = [ROOT / "jobs/summarize.py", tmp_path / "edges.txt", "-o", tmp_path / "out", "--algorithm", "apx-greedy"]
    command = [spark_home() / "bin/spark-submit", "--master", "local[2]", *job, "--epsilon", 0.3]
    # A shell starts background jobs with SIGINT ignored, and a JVM that inherits that never hears it.
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with running(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, preexec_fn=hearing) as process:
        assert any("Expect minutes" in line for line in process.stdout)
        time.sleep(5)
        helpers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        assert process.wait(GENEROUS_SECONDS) == 128 + number
        assert process.stdout.read().splitlines() == [
            f"Stopped by {number.name}. Nothing is lost, and the command can be run again."
        ]
    assert_all_end(helpers)
    assert not (tmp_path / "out").exists()


def assert_all_end(processes):
    deadline = time.monotonic() + GENEROUS_SECONDS
    while any(map(is_working, processes)):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def is_working(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_main_thread_that_cannot_hear_is_stopped_too():
    with running([sys.executable, "-c", STUCK_IN_A_KERNEL], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        time.sleep(0.3)
        process.terminate()
        assert (process.wait(GENEROUS_SECONDS), process.stderr.read().count(b"\n")) == (143, 1)


def test_a_program_that_the_job_started_ends_with_it():
    started = STUCK_IN_A_KERNEL.replace("print(", "import subprocess; print(subprocess.Popen(['sleep', '600']).pid, ")
    with running([sys.executable, "-c", started], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        child = psutil.Process(int(process.stdout.readline()))
        process.terminate()
        process.wait(GENEROUS_SECONDS)
        assert_all_end([child])


@pytest.mark.spark
@pytest.mark.classic
def test_a_signal_while_the_jvm_starts_is_named(tmp_path):
    job = ["summarize", EXAMPLE, "-o", tmp_path / "out", "--master", "local[1]", "--quiet"]
    with running([sys.executable, "-m", "graphsumm_core", *job], stderr=subprocess.PIPE, text=True) as process:
        while not is_starting_spark(process):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.wait(GENEROUS_SECONDS) == 130
        assert process.stderr.read() == "Stopped by SIGINT. Nothing is lost, and the command can be run again.\n"


def is_starting_spark(process):
    with suppress(psutil.Error):
        return children_running(process.pid, "pyspark-shell")
    return False

"""Servers and drivers that the tests start, and end by their ids."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil


def spark_home():
    import pyspark

    return Path(pyspark.__file__).parent


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for_port(port, server):
    while True:
        assert server.poll() is None, "The server has ended."
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.5)


def children_running(pid, program):
    """A launcher script leaves ended children behind, whose command cannot be read."""
    found = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.NoSuchProcess):
            if program in " ".join(child.cmdline()):
                found.append(child)
    return found


def kill_tree(pid):
    with suppress(psutil.NoSuchProcess):
        top = psutil.Process(pid)
        for process in [top, *top.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


@contextmanager
def running(command, **settings):
    process = subprocess.Popen(list(map(str, command)), **settings)
    try:
        yield process
    finally:
        if process.poll() is None:
            kill_tree(process.pid)
        process.wait()


def bare_python(folder, libraries=""):
    """This Python without our package, and without the libraries unless their folder is given."""
    path = folder / "python"
    search = f'PYTHONPATH="${{PYTHONPATH:+$PYTHONPATH:}}{libraries}" ' if libraries else ""
    path.write_text(f'#!/bin/sh\n{search}exec "{sys.executable}" -S "$@"\n')
    path.chmod(0o755)
    return path

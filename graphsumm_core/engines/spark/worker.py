"""What a Python worker of Spark does around each of our tasks, so that a short task stays short."""

import ctypes
import gc
import socket
import stat
from contextlib import suppress
from functools import cache
from pathlib import Path

from graphsumm_core.engines.memory import C_LIBRARY, return_free_memory

_ON = ctypes.c_int(1)


def start_task() -> None:
    """The JVM holds a small part back until its last message is acknowledged, which Linux would put off for 40 ms."""
    for descriptor in _sockets():  # on any other kind than TCP, the call fails and changes nothing
        assert C_LIBRARY
        C_LIBRARY.setsockopt(descriptor, socket.IPPROTO_TCP, socket.TCP_QUICKACK, ctypes.byref(_ON), ctypes.sizeof(_ON))


def end_task() -> None:
    _freeze_imports()
    return_free_memory(always=True)


@cache
def _freeze_imports() -> None:
    """Spark collects garbage after every task, and walking all of numba's objects takes longer than a short task."""
    gc.freeze()


@cache
def _sockets() -> list[int]:
    """Their descriptors. Spark does not say which leads to the JVM, and an early acknowledgement harms no other."""
    found = []
    if C_LIBRARY:
        for link in Path("/proc/self/fd").glob("*"):
            with suppress(OSError):
                if stat.S_ISSOCK(link.stat().st_mode):
                    found.append(int(link.name))
    return found

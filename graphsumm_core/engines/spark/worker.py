"""What a Python worker of Spark does around each of our tasks, so that a short task stays short."""

import ctypes
import gc
import socket
import stat
from contextlib import suppress
from functools import cache
from pathlib import Path

from graphsumm_core.engines.memory import C_LIBRARY, return_free_memory

MOST_OBJECTS_TO_WALK = 5000
_ON = ctypes.c_int(1)


def start_task() -> None:
    """The JVM holds a small part back until its last message is acknowledged, which Linux would put off for 40 ms.

    The worker would hold its own last message back in the same way.
    """
    for descriptor in _sockets():  # on any other kind than TCP, the call fails and changes nothing
        assert C_LIBRARY
        for option in (socket.TCP_QUICKACK, socket.TCP_NODELAY):
            C_LIBRARY.setsockopt(descriptor, socket.IPPROTO_TCP, option, ctypes.byref(_ON), ctypes.sizeof(_ON))


def end_task() -> None:
    _freeze_imports()
    return_free_memory(always=True)


def _freeze_imports() -> None:
    """Spark collects garbage after every task, and walking all of numba's objects takes longer than a short task."""
    if len(gc.get_objects()) > MOST_OBJECTS_TO_WALK:
        gc.collect()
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

"""Allocators keep what a stage has freed, and the next stage would add its own peak to that."""

import ctypes
import sys

import psutil
import pyarrow as pa

MEMORY_WORTH_RETURNING = 500 << 20
_M_ARENA_MAX = -8
C_LIBRARY = ctypes.CDLL(None) if sys.platform == "linux" else None


def return_free_memory(always: bool = False) -> None:
    if always or psutil.Process().memory_info().rss > MEMORY_WORTH_RETURNING:
        pa.default_memory_pool().release_unused()
        if C_LIBRARY and hasattr(C_LIBRARY, "malloc_trim"):
            C_LIBRARY.malloc_trim(0)


def share_one_heap() -> None:
    """For a process of our own. What one thread or library has freed then serves the next."""
    pa.set_memory_pool(pa.system_memory_pool())
    if C_LIBRARY and hasattr(C_LIBRARY, "mallopt"):
        C_LIBRARY.mallopt(_M_ARENA_MAX, 1)

"""graphsumm makes big graphs small, understandable and fast to compute on. See docs/python.md.

The names in `__all__` are the public API. They load on first use, so that importing the package is instant.
"""

import atexit
from importlib import import_module
from typing import TYPE_CHECKING, Any

from graphsumm_core.errors import DamagedResultError, GraphsummError, InputError
from graphsumm_core.settings import VERSION
from graphsumm_core.temporary import delete_workers_folders

if TYPE_CHECKING:
    from graphsumm_core.api import (
        Blocks,
        Coarse,
        Packed,
        Ranks,
        Result,
        Summary,
        Verdict,
        coarsen,
        compress,
        diff,
        export,
        generate,
        load,
        pagerank,
        reconstruct,
        reorder,
        report,
        summarize,
        update,
        verify,
    )

__version__ = VERSION
__all__ = [
    "Blocks",
    "Coarse",
    "DamagedResultError",
    "GraphsummError",
    "InputError",
    "Packed",
    "Ranks",
    "Result",
    "Summary",
    "Verdict",
    "coarsen",
    "compress",
    "diff",
    "export",
    "generate",
    "load",
    "pagerank",
    "reconstruct",
    "reorder",
    "report",
    "summarize",
    "update",
    "verify",
]
atexit.register(delete_workers_folders)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("graphsumm_core.api"), name)


def __dir__() -> list[str]:
    return __all__

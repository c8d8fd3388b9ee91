"""Where compiled functions keep their machine code between runs, and when that code is out of date.

numba caches beside a function's source file, and watches only that file. So each module's source is copied to a cache
folder, whose name is a fingerprint of all that went into the machine code: the source, the compiled modules that it
imports, and the values of the constants that it reads. The copy also gives a zipped or read-only package a cache.

This is the one module that uses private parts of numba, which is why pyproject.toml bounds numba's version.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_JIT_MODULE = "graphsumm_core.compiled.jit"
_names_read: dict[str, set[str]] = defaultdict(set)
"""By module, the names that its compiled functions read."""


def register(function: Callable[..., Any]) -> None:
    """Note a function that will be compiled, since the constants that it reads belong to its module's fingerprint."""
    _names_read[function.__module__].update(_names_in(function.__code__))


def cached_dispatcher(function: Any, **options: Any) -> Any:
    """numba's dispatcher for a function. Without a writable folder, it compiles the function in every run."""
    copy = _source_copy(function.__module__)
    if copy is None:
        return numba.njit(**options)(function)
    function.__code__ = function.__code__.replace(co_filename=str(copy))
    dispatcher = numba.njit(cache=True, **options)(function)
    dispatcher._cache = _QuickCache(function)  # noqa: SLF001 (numba has no setting for it)
    return dispatcher


class _QuickCache(FunctionCache):
    """Before it loads machine code, numba readies its whole compiler, which takes longer than a small job does."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        return super().load_overload(sig, _WithoutRefresh(target_context))

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # the cache only saves time, so a full disk under it must not fail a job
            super().save_overload(sig, data)


class _WithoutRefresh:
    """numba's target context, but for the step that readies the compiler."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def refresh(self) -> None:
        pass


@cache
def _source_copy(module_name: str) -> Path | None:
    root = cache_root()
    if root is None:
        return None
    copy = root / _fingerprint(module_name) / f"{module_name.rpartition('.')[2]}.py"
    try:
        if not copy.exists():
            copy.parent.mkdir(exist_ok=True)
            draft = copy.with_suffix(f".{os.getpid()}")
            draft.write_text(_source(module_name), encoding="utf-8")
            draft.replace(copy)
    except OSError:
        return None
    return copy


@cache
def cache_root() -> Path | None:
    """The first writable place. Executors often have no home folder, and the package may be read-only."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), home_cache, tempfile.gettempdir()]):
        folder = Path(parent, f"graphsumm-{user}")
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so a folder that someone else made will not do.
            if folder.stat().st_uid == user and os.access(folder, os.W_OK):
                return folder
    return None


@cache
def _fingerprint(module_name: str) -> str:
    source = _source(module_name)
    digest = hashlib.sha256((module_name + source).encode())
    if vars(numba.config)["BOUNDSCHECK"]:  # numba's own cache does not tell checked code from unchecked
        digest.update(b"with bounds checks")
    for origin in re.findall(r"^from (graphsumm_core\.[\w.]+) import", source, re.MULTILINE):
        if origin == _JIT_MODULE or origin in _names_read:
            digest.update(_fingerprint(origin).encode())
    digest.update(_constants_in(sys.modules[module_name], _names_read.get(module_name, set())).encode())
    return digest.hexdigest()[:16]


def _source(module_name: str) -> str:
    loader: Any = sys.modules[module_name].__loader__
    return str(loader.get_source(module_name))


def _names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that some code reads, also in its comprehensions and inner functions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _constants_in(module: ModuleType, names: set[str]) -> str:
    """Those of the names that a module holds, with their values as text."""
    return repr([(name, _as_text(vars(module)[name], names - {name})) for name in sorted(names & vars(module).keys())])


def _as_text(value: Any, names: set[str]) -> str:
    """numba freezes these kinds of value into the machine code. Any other gives no text."""
    if isinstance(value, int | float | str | bytes | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    if isinstance(value, tuple):
        return repr([_as_text(item, names) for item in value])
    if isinstance(value, type):  # a named tuple's fields give its layout
        return repr((value.__name__, getattr(value, "_fields", ())))
    if isinstance(value, ModuleType) and value.__name__.startswith("graphsumm_core."):
        return _constants_in(value, names)
    return ""

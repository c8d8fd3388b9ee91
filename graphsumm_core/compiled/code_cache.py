"""Where compiled functions keep their machine code between runs.

Each function has one file for each signature. The file's name is a hash of all that the code depends on: the module's
fingerprint, the processor and the libraries. So a file that is found is right, wherever it was made. It is looked for
among those that `scripts/package --kernels` has put in the package, and then in a cache folder.

This is the one module that uses private parts of numba, which is why pyproject.toml bounds numba's version.
"""

import hashlib
import os
import pickle
import pkgutil
import stat
import sys
import tempfile
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from graphsumm_core.compiled.fingerprints import fingerprint

SHIPPED_FOLDER = "shipped"
"""Beside this module."""
_LIBRARIES = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
names_in_use: set[str] = set()
"""Of the files whose code this process has needed."""


def cached_dispatcher(function: Any, **options: Any) -> Any:
    dispatcher = numba.njit(**options)(function)
    dispatcher._cache = _CodeCache(function)  # noqa: SLF001 (numba has no setting for it)
    return dispatcher


class _CodeCache(NullCache):
    def __init__(self, function: Any) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        name = self._file_name(sig, target_context.codegen())
        names_in_use.add(name)
        code = _shipped_code(name) or _cached_code(name)
        if code is None:
            return None
        # numba would first ready its whole compiler, which takes longer than a small job does. The runtime is enough.
        rtsys.initialize(target_context)
        return CompileResult._rebuild(target_context, *pickle.loads(code))  # noqa: SLF001

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Code that holds addresses of this process would be wrong in any other."""
        if (root := cache_root()) and not cres.library.has_dynamic_globals:
            code, draft = serialize.dumps(cres._reduce()), root / f"{uuid.uuid4().hex}.partial"  # noqa: SLF001
            with suppress(OSError):  # the cache only saves time, so a full disk under it must not fail a job
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(root / self._file_name(sig, cres.codegen))
            with suppress(OSError):
                draft.unlink(missing_ok=True)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        module, name = self._function.__module__, self._function.__qualname__
        processor, checks_bounds = codegen.magic_tuple(), bool(vars(numba.config)["BOUNDSCHECK"])
        causes = (fingerprint(module), name, list(map(str, signature)), processor, _LIBRARIES, checks_bounds)
        return f"{self._function.__name__}-{hashlib.sha256(repr(causes).encode()).hexdigest()[:32]}"


def _shipped_code(name: str) -> bytes | None:
    with suppress(OSError):
        return _if_whole(pkgutil.get_data(__name__, f"{SHIPPED_FOLDER}/{name}") or b"")
    return None


def _cached_code(name: str) -> bytes | None:
    if root := cache_root():
        with suppress(OSError):
            return _if_whole((root / name).read_bytes())
    return None


def _if_whole(content: bytes) -> bytes | None:
    """Damaged machine code could crash the process, or compute nonsense."""
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if hashlib.sha256(code).digest() == checksum else None


@cache
def cache_root() -> Path | None:
    """The first writable place. Executors often have no home folder, and the package may be read-only."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), home_cache, tempfile.gettempdir()]):
        folder = Path(parent, f"graphsumm-{user}")
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so only a folder of our own will do, which no one else can write to.
            status = folder.lstat()
            is_private = stat.S_ISDIR(status.st_mode) and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
            if is_private and status.st_uid == user and os.access(folder, os.W_OK):
                return folder
    return None

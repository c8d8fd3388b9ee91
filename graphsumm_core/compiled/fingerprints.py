"""A hash of all that goes into a module's machine code, by which stored code is known to be up to date.

numba would watch only a function's own file. A fingerprint covers the module's source, the compiled modules that it
imports, and the values of the constants that it reads.
"""

import hashlib
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType, ModuleType
from typing import Any

import numpy as np

_TOOLS = "graphsumm_core.compiled."
"""These modules shape machine code even if they have no kernel, as the decorators and the intrinsics do."""
_names_read: dict[str, set[str]] = defaultdict(set)
"""By module, the names that its compiled functions read."""


def register(function: Callable[..., Any]) -> None:
    """Note a function that will be compiled, since the constants that it reads belong to its module's fingerprint."""
    _names_read[function.__module__].update(_names_in(function.__code__))


@cache
def fingerprint(module_name: str) -> str:
    loader: Any = sys.modules[module_name].__loader__
    source = str(loader.get_source(module_name))
    digest = hashlib.sha256((module_name + source).encode())
    for origin in re.findall(r"^from (graphsumm_core\.[\w.]+) import", source, re.MULTILINE):
        if origin.startswith(_TOOLS) or origin in _names_read:
            digest.update(fingerprint(origin).encode())
    digest.update(_constants_in(sys.modules[module_name], _names_read.get(module_name, set())).encode())
    return digest.hexdigest()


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

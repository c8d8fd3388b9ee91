"""Let numpy 1 load what numpy 2 has pickled, since a client's numpy may be newer than the executors'.

numpy 2 renamed `numpy.core` to `numpy._core`, and its pickles use the new names. numpy 1.26 knows only some of them
(numpy/numpy#28340). numpy 2 loads the old names itself.
"""

import sys
from importlib import import_module
from importlib.util import find_spec

import numpy as np

_PICKLED_MODULES = ("multiarray", "numeric", "umath", "_multiarray_umath")


def accept_new_names() -> None:
    if np.__version__.startswith("1."):
        if not find_spec("numpy._core"):  # it came with 1.26.1
            sys.modules["numpy._core"] = import_module("numpy.core")
        import_module("numpy._core")
        for name in _PICKLED_MODULES:
            sys.modules.setdefault(f"numpy._core.{name}", import_module(f"numpy.core.{name}"))

"""The decorators that compile a function with numba.

Three habits recur in compiled code, each for speed in an inner loop:

- An index is cast with `np.uint64`, which spares numba's check for a negative one.
- An item is written first, and then `used += is_kept` decides whether it stays. A branch there could not be predicted.
- A number that changes is held in an array of one element, since the fields of a named tuple cannot be assigned.
"""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import overload

from graphsumm_core.compiled.code_cache import cached_dispatcher
from graphsumm_core.compiled.fingerprints import register

Function = TypeVar("Function", bound=Callable[..., Any])


as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""For compiled code, where int() keeps an unsigned or narrow type, and signed mixed with unsigned gives a float."""
as_index: Callable[[Any], int] = np.uint64  # type: ignore[assignment]
"""The cast of an index, where that goes to a function that takes an int."""


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays. It runs without the GIL."""
    return _compiled(function)


def helper(function: Function) -> Function:
    """Compile a function that allocates nothing and calls only helpers.

    Without reference counting, passing a named tuple of arrays costs nothing in an inner loop.
    """
    return _compiled(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a helper of a few instructions into each of its callers."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: Function, **options: Any) -> Function:
    """Python callers get an entry point, made on first use. Compiled callers link the function in without one, since
    unpacking named tuples of arrays takes longer to compile than most functions do."""
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True}
    register(function)

    @cache
    def entry_point() -> Any:
        return cached_dispatcher(function, nogil=True, **options)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return entry_point()(*arguments)

    overload(call, jit_options=cast(Any, options), strict=False)(lambda *_: function)
    return cast(Function, call)

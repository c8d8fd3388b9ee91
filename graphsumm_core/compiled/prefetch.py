"""Ask for memory early, so that several waits for it overlap.

The search spends most of its time waiting for places of large vectors that it reads at random. Where it knows those
places ahead, it names them to LLVM's `llvm.prefetch` intrinsic first. That changes no result.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import inlined

_READ, _KEEP_CLOSE, _DATA = 0, 3, 1


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        flags = [cgutils.int32_t(flag) for flag in (_READ, _KEEP_CLOSE, _DATA)]
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, *flags])

    return types.void(array, types.int64), emit


prefetch: Any = _prefetch
"""prefetch(array, index), in compiled code. It reads nothing, so an index out of bounds is harmless."""

CACHED_ITEMS = 1 << 17
"""A vector of up to this many stays in the processor's cache anyway."""


@inlined
def prefetch_all(array: Array, keys: Array, shift: Any) -> None:
    """For a loop whose steps depend on each other, and which would otherwise wait for each `key >> shift` in turn."""
    if len(array) > CACHED_ITEMS:
        for key in keys:
            prefetch(array, np.int64(key >> shift))

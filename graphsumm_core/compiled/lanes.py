"""A few floats that stay in the processor's vector registers, for compiled code.

numba vectorizes a loop over a matrix's columns, but stores its sums to memory at every step, and first tests whether
the arrays overlap. For a row as short as a batch of seeds, that costs more than the arithmetic. A value of this type is
one LLVM vector instead. Each lane is computed exactly as the same steps on a single float would be.

A `Width` is a tuple with an item for each lane, because numba knows the length of a tuple when it compiles.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from graphsumm_core.compiled.arrays import Array

Width = tuple[int, ...]
_FLOAT_BYTES, _CACHE_LINE_BYTES = 8, 64


def width_of(matrix: Array) -> Width:
    return (0,) * int(matrix.shape[1])


def aligned_zeros(shape: tuple[int, ...]) -> Array:
    """They start at a line of the processor's cache, so that no vector lies across two lines."""
    count = math.prod(shape)
    padded = np.zeros(count + _CACHE_LINE_BYTES // _FLOAT_BYTES)
    first = -padded.ctypes.data % _CACHE_LINE_BYTES // _FLOAT_BYTES
    return padded[first : first + count].reshape(shape)


class _LanesType(types.Type):
    def __init__(self, count: int) -> None:
        super().__init__(name=f"Lanes{count}")
        self.count = count


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ir.VectorType(ir.DoubleType(), numba_type.count))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, lanes: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), lanes.type.as_pointer())


@intrinsic
def _zero_lanes(_: Any, width: Any) -> Any:
    vector = ir.VectorType(ir.DoubleType(), len(width))
    return _LanesType(len(width))(width), lambda *_: vector([0.0] * len(width))


@intrinsic
def _plus_scaled(_: Any, total: Any, factor: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total, factor, array, index = arguments
        values = builder.load(_address(context, builder, signature.args[2], array, index, total), align=_FLOAT_BYTES)
        factors = total.type(ir.Undefined)
        for lane in range(total.type.count):
            factors = builder.insert_element(factors, factor, ir.IntType(32)(lane))
        return builder.fadd(total, builder.fmul(factors, values))

    return total(total, types.float64, array, types.int64), emit


@intrinsic
def _store_lanes(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, index, lanes = arguments
        builder.store(lanes, _address(context, builder, signature.args[0], array, index, lanes), align=_FLOAT_BYTES)

    return types.void(array, types.int64, lanes), emit


zero_lanes: Any = _zero_lanes
"""zero_lanes(width)."""
plus_scaled: Any = _plus_scaled
"""plus_scaled(total, factor, array, index) is total + factor * the floats from array.flat[index] on."""
store_lanes: Any = _store_lanes
"""store_lanes(array, index, lanes). In both, the array is contiguous, and nothing checks its bounds."""

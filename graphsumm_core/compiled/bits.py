"""Counting the bits of a 64-bit integer, each in one instruction. These work only in compiled code."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WORD_BITS = 64


@intrinsic
def _bit_count(_: Any, value: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@intrinsic
def _bit_length(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(arguments[0].type(WORD_BITS), builder.ctlz(arguments[0], cgutils.false_bit))

    return types.int64(types.int64), emit


@intrinsic
def _trailing_zeros(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), emit


bit_count: Any = _bit_count
bit_length: Any = _bit_length
trailing_zeros: Any = _trailing_zeros

"""A binary arithmetic coder, whose probabilities come from a logistic model that learns as it codes.

Each bit is a decision of some kind, with several contexts. Every value of a context has a weight, and the sum of the
weights is the bit's log-odds. After the bit, each weight moves against the error, by a step that shrinks as its
evidence grows. That is online logistic regression with AdaGrad (Duchi, Hazan and Singer, 2011), all in integers. The
coder is the carryless one of Mahoney's lpaq.

The same functions encode and decode, so the two cannot drift apart. Each takes the true value, which the decoder
ignores, and returns it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.bits import bit_length
from graphsumm_core.compiled.jit import as_index, as_int, helper, inlined

CANDIDATE, LOOP, NAMES_A_ROW, ROWS_BACK, NODE_GAP, LOW_BIT = range(6)
STRAY_COUNT, CLIMB, DESCENT = 6, 8, 10
"""The kinds of decision. The last three are for new columns, and one higher for old ones."""
KINDS, MOST_CONTEXTS, CONTEXT_VALUES = 12, 8, 64
"""A context is a pair of numbers, each below CONTEXT_VALUES."""
MIDDLE_VALUE, LAST_VALUE = CONTEXT_VALUES // 2, CONTEXT_VALUES - 1
LONGEST_NUMBER = 31
"""In bits."""

CHANCE_BITS = 16
CERTAIN = 1 << CHANCE_BITS
WEIGHT_SHIFT, STEPS_PER_BIT, MOST_ODDS = 14, 64, 1024
"""A sum of weights, shifted right, is in steps of the log-odds. Those are clipped to MOST_ODDS either way."""
EVIDENCE_SHIFT, MOST_EVIDENCE, FIRST_EVIDENCE = 14, 4095, 4
RATE_SCALE, RATE_SHIFT = 3 << 14, 12
_RANGE_BYTES, _TOP_BYTE, _RANGE_MASK = 4, 24, 0xFFFF_FFFF

EXACT_CHANCES = CERTAIN / (1 + 2 ** (-np.arange(-MOST_ODDS, MOST_ODDS + 1) / STEPS_PER_BIT))
"""None is near a half, so every machine rounds them alike."""
_CHANCES = EXACT_CHANCES.round().astype(np.uint16)
_RATES = np.array([math.isqrt(RATE_SCALE**2 // (FIRST_EVIDENCE + k)) for k in range(MOST_EVIDENCE + 1)], np.uint16)

_WEIGHT = np.dtype([("weight", "i4"), ("evidence", "i4")])
_STATE = np.dtype([("low", "i8"), ("high", "i8"), ("value", "i8"), ("place", "i8")])


class Coder(NamedTuple):
    is_decoding: bool
    data: Array
    """Bytes. Past their end, the decoder reads zeros and the encoder writes nothing, but both go on counting."""
    state: Array
    weights: Array


def new_coder(data: Array, is_decoding: bool) -> Coder:
    state = np.zeros(1, _STATE)
    state["high"] = _RANGE_MASK
    if is_decoding:
        start = data[:_RANGE_BYTES].tobytes().ljust(_RANGE_BYTES, b"\0")
        state["value"], state["place"] = int.from_bytes(start, "big"), _RANGE_BYTES
    return Coder(is_decoding, data, state, np.zeros(KINDS * MOST_CONTEXTS * CONTEXT_VALUES**2, _WEIGHT))


def bytes_passed(coder: Coder) -> int:
    return int(coder.state["place"][0])


def written(coder: Coder) -> bytes:
    """The encoder's stream, if `data` had room for it."""
    return coder.data[: bytes_passed(coder)].tobytes() + int(coder.state["low"][0]).to_bytes(_RANGE_BYTES, "big")


@inlined
def scale(count: int) -> int:
    """About twice the logarithm. The values from 0 on start at 0, 1, 2, 3, 4, 6, 8, 12, 16, 24 and so on."""
    shift = max(bit_length(count) - 2, 0)
    return min(2 * shift + (as_int(count) >> shift), LAST_VALUE)


@inlined
def ratio(above: int, below: int) -> int:
    """About twice the logarithm of their ratio, around the middle of a context's values."""
    return min(max(MIDDLE_VALUE + scale(2 * above) - scale(2 * below), 0), LAST_VALUE)


@inlined
def offset(column: int, row: int) -> int:
    """The sign and the length of their difference."""
    return as_int(MIDDLE_VALUE + (bit_length(column - row) if column >= row else -bit_length(row - column)))


@inlined
def _slot(kind: int, number: int, context: tuple[int, int]) -> int:
    return as_index(((kind * MOST_CONTEXTS + number) * CONTEXT_VALUES + context[0]) * CONTEXT_VALUES + context[1])


@inlined
def code_bit(coder: Coder, kind: int, contexts: tuple[tuple[int, int], ...], bit: Any) -> int:
    total = 0
    for number in range(len(contexts)):
        total += coder.weights[_slot(kind, number, contexts[number])].weight
    odds = min(max(total >> WEIGHT_SHIFT, -MOST_ODDS), MOST_ODDS)
    chance = as_int(_CHANCES[as_index(odds + MOST_ODDS)])
    bit = _narrow(coder, chance, as_int(bit))
    error = bit * CERTAIN - chance
    news = error * error >> CHANCE_BITS
    for number in range(len(contexts)):
        own = coder.weights[_slot(kind, number, contexts[number])]
        own.evidence = min(own.evidence + news, MOST_EVIDENCE << EVIDENCE_SHIFT)
        own.weight += error * _RATES[as_index(own.evidence >> EVIDENCE_SHIFT)] >> RATE_SHIFT
    return bit


@inlined
def _narrow(coder: Coder, chance: int, bit: int) -> int:
    """A 1 takes the lower part of the range, in proportion to its chance."""
    state = coder.state[0]
    middle = state.low + ((state.high - state.low) * chance >> CHANCE_BITS)
    if coder.is_decoding:
        bit = as_int(state.value <= middle)
    state.low, state.high = (state.low, middle) if bit else (middle + 1, state.high)
    while state.low >> _TOP_BYTE == state.high >> _TOP_BYTE:
        _shift_out_a_byte(coder)
    return bit


@inlined
def _shift_out_a_byte(coder: Coder) -> None:
    state, following = coder.state[0], 0
    if state.place < len(coder.data):
        if coder.is_decoding:
            following = coder.data[state.place]
        else:
            coder.data[state.place] = state.low >> _TOP_BYTE
    state.place += 1
    state.low = state.low << 8 & _RANGE_MASK
    state.high = (state.high << 8 | 0xFF) & _RANGE_MASK
    state.value = (state.value << 8 | following) & _RANGE_MASK


@helper
def code_number(coder: Coder, kind: int, hints: tuple[int, int, int], number: int) -> int:
    """As in Elias' gamma code: the length of number + 1 in unary, and then its bits. Each hint makes a context."""
    length = 1
    while length < LONGEST_NUMBER and _code_step(coder, kind, hints, length, bit_length(number + 1) > length):
        length += 1
    found = 1
    for place in range(length - 2, -1, -1):
        bit = (number + 1) >> place & 1
        if found == 1:
            bit = _code_step(coder, kind, hints, LONGEST_NUMBER + length, bit)
        else:
            bit = code_bit(coder, LOW_BIT, ((kind, min(found, LAST_VALUE)),), bit)
        found = 2 * found + bit
    return found - 1


@helper
def _code_step(coder: Coder, kind: int, hints: tuple[int, int, int], step: int, bit: Any) -> int:
    return code_bit(coder, kind, ((0, step), (hints[0], step), (hints[1], step), (hints[2], step)), bit)

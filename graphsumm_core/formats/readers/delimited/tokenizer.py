"""Split a block of lines into fields. A fast scan takes blocks of plain integers; a careful one takes the rest.

`data` is the block's bytes, and always ends in a line feed, so no scan needs to check for the end. `scan_integers`
gives up at the first byte that it does not expect, and `scan_text` then starts again. That one gives each line a class,
such as EDGE or COMMENT, and copies the wanted fields into the two buffers of an Arrow text array. Quoting follows RFC
4180, and also Spark's backslash.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import helper, inlined, kernel
from graphsumm_core.formats.streams import LINE_TOO_LONG, MAX_LINE_BYTES
from graphsumm_core.formats.weights import BAD_WEIGHT

TAB, LF, CR, SPACE, QUOTE, HASH, PERCENT, ZERO, BACKSLASH = b'\t\n\r "#%0\\'
UNQUOTED = -1
LAST_ASCII = 127
MOST_PLAIN_DIGITS = 18
"""Any number of this many digits fits in 64 bits."""
SHORTEST_ROW_BYTES = 4
MOST_SKIPPED_BYTES = 1000
"""A line with more than this after the wanted columns is left to the careful scan, which checks its length."""

EDGE, CONTINUED, BLANK, COMMENT, ROW_LIKE_COMMENT, HEADER = range(6)
NO_ENDS, TOO_FEW_FIELDS, EMPTY_LABEL, OPEN_QUOTE, BINARY, TOO_LONG, NO_WEIGHT = range(6, 13)
FAULTS = {
    NO_ENDS: "has an empty endpoint",
    TOO_FEW_FIELDS: "has too few fields for an edge",
    EMPTY_LABEL: "has an empty endpoint",
    OPEN_QUOTE: "opens a quote that it does not close",
    BINARY: "holds binary data",
    TOO_LONG: LINE_TOO_LONG,
    NO_WEIGHT: BAD_WEIGHT,
}


class Rules(NamedTuple):
    separator: int
    source: int
    target: int
    weight: int
    """-1 if none is read."""
    comments: bool
    header: Array
    """The header's bytes, or none. Under a header, a row may start with a hashtag."""
    is_last: bool
    """No block follows, in which an open quote could close."""


class Field(NamedTuple):
    start: int
    stop: int
    escape: int
    """The byte that stands before a quote within the field, or UNQUOTED."""
    following: int
    """Where the next field starts: past the line's end if there is none, and -1 after an open quote."""


@kernel
def scan_integers(data: Array, separator: int, with_weights: bool) -> tuple[Array, Array, Array, bool]:
    """The first two or three columns, and whether all were plain integers, the rest unquoted. `data` ends in LF."""
    most_rows = len(data) // SHORTEST_ROW_BYTES
    src, dst = np.empty(most_rows, np.int64), np.empty(most_rows, np.int64)
    weights, rows, position = np.empty(most_rows if with_weights else 0, np.int64), 0, 0
    while position < len(data):
        first, position = _integer(data, position)
        if first < 0 or data[position] != separator:
            return src, dst, weights, False
        second, position = _integer(data, position + 1)
        if with_weights:
            if second < 0 or data[position] != separator:
                return src, dst, weights, False
            weight, position = _integer(data, position + 1)
            if weight < 0:
                return src, dst, weights, False
            weights[rows] = weight
        if data[position] == separator:
            limit = position + MOST_SKIPPED_BYTES
            while data[position] != LF and data[position] >= TAB and position < limit:
                if data[position] in (CR, QUOTE) or data[position] > LAST_ASCII:
                    break
                position += 1
        position += data[position] == CR
        if second < 0 or data[position] != LF:
            return src, dst, weights, False
        src[rows], dst[rows] = first, second
        rows, position = rows + 1, position + 1
    return src[:rows], dst[:rows], weights[:rows], True


@inlined
def _integer(data: Array, start: int) -> tuple[int, int]:
    """The value and its end. The value is -1 unless it is 1 to 18 digits without a padding zero."""
    value, position = 0, start
    while ZERO <= data[np.uint64(position)] <= ZERO + 9:
        value = value * 10 + (data[np.uint64(position)] - ZERO)
        position += 1
    plain = 0 < position - start <= MOST_PLAIN_DIGITS and (data[start] != ZERO or position == start + 1)
    return (value if plain else -1), position


@inlined
def _is_break(byte: int) -> bool:
    return (byte == LF) | (byte == CR)


@inlined
def _is_padding(byte: int, separator: int) -> bool:
    return byte == SPACE or (byte == TAB and separator != TAB)


@inlined
def _ends_field(byte: int, separator: int) -> bool:
    return byte == separator or (byte == TAB and separator == SPACE)


@inlined
def _is_escape(data: Array, position: int, escape: int) -> bool:
    return data[position] == escape and data[position + 1] == QUOTE


@helper
def _skip_padding(data: Array, position: int, end: int, separator: int) -> int:
    while position < end and _is_padding(data[position], separator):
        position += 1
    return position


@helper
def _field(data: Array, position: int, end: int, separator: int) -> Field:
    start = _skip_padding(data, position, end, separator)
    if start < end and data[start] == QUOTE:
        closed = False
        for escape in (QUOTE, BACKSLASH):  # the standard doubles a quote, and Spark puts a backslash before it
            close, spans_lines = start + 1, False
            while close < end and (data[close] != QUOTE or _is_escape(data, close, escape)):
                spans_lines |= _is_break(data[close])
                close += 2 if _is_escape(data, close, escape) else 1
            after = close + 1 if separator == SPACE else _skip_padding(data, close + 1, end, separator)
            if close < end and (after == end or _ends_field(data[after], separator)):
                return Field(start + 1, close, escape, after + 1)
            closed |= close < end and not spans_lines
        if not closed:
            return Field(start, end, UNQUOTED, -1)
    stop = start
    while stop < end and not _ends_field(data[stop], separator):
        stop += 1
    following = stop + 1
    while stop > start and _is_padding(data[stop - 1], separator):
        stop -= 1
    return Field(start, stop, UNQUOTED, following)


@helper
def _copy(data: Array, field: Field, text: Array, used: int) -> int:
    position = field.start
    while position < field.stop:
        position += _is_escape(data, position, field.escape) or (data[position] == CR and data[position + 1] == LF)
        text[used] = LF if data[position] == CR else data[position]  # as Spark hands lines over
        used, position = used + 1, position + 1
    return used


@helper
def _equals(data: Array, start: int, end: int, other: Array) -> bool:
    same = end - start == len(other)
    for k in range(len(other) if same else 0):
        same &= data[start + k] == other[k]
    return same


@helper
def _read_line(data: Array, start: int, end: int, rules: Rules) -> tuple[int, tuple[Field, Field, Field]]:
    """What a line is; and its two endpoints and its weight."""
    source = target = weight = Field(0, 0, UNQUOTED, 0)
    position, column, filled, needed = start, 0, False, max(rules.source, rules.target) + 1
    while 0 <= position <= end and (column < max(needed, rules.weight + 1) or rules.separator != SPACE):
        field = _field(data, position, end, rules.separator)
        if rules.separator == SPACE and field.start == end:
            break
        source, target = field if column == rules.source else source, field if column == rules.target else target
        weight = field if column == rules.weight else weight
        position, column, filled = field.following, column + 1, filled or field.stop > field.start
    first, fields = _skip_padding(data, start, end, SPACE), (source, target, weight)
    if rules.comments and first < end and data[first] in (HASH, PERCENT):
        if column < needed or (data[first + 1] == SPACE and (rules.separator == SPACE or len(rules.header) == 0)):
            return COMMENT, fields
        if len(rules.header) == 0:
            return ROW_LIKE_COMMENT, fields
    if not filled:
        return BLANK, fields
    if _equals(data, start, end, rules.header):
        return HEADER, fields
    if position < 0 or column < needed:
        return OPEN_QUOTE if position < 0 else TOO_FEW_FIELDS, fields
    ends = (source.stop > source.start) + (target.stop > target.start)
    return EDGE if ends == 2 else EMPTY_LABEL if ends else NO_ENDS, fields


@helper
def _end_of_quote(data: Array, position: int, separator: int) -> int:
    """From the end of a line with an open quote to the end of the line that closes it, or to the end of `data`."""
    is_open, limit = True, min(position + MAX_LINE_BYTES, len(data))
    while position < limit and (is_open or not _is_break(data[position])):
        if data[position] == QUOTE:
            is_last_byte = data[position + 1] == separator or _is_break(data[position + 1])
            is_open ^= data[position - 1] != BACKSLASH or is_last_byte
        position += 1
    return position


@helper
def _end_of_line(data: Array, position: int) -> tuple[int, bool]:
    """And whether the line holds a zero byte."""
    is_binary = False
    while not _is_break(data[position]):
        is_binary |= data[position] == 0
        position += 1
    return position, is_binary


@kernel
def scan_text(data: Array, rules: Rules) -> tuple[Array, Array, Array, int]:
    """What each line is; each row's ends and any weight in turn, as offsets and text; and the bytes that were read.

    `data` ends in LF. A row whose quote is still open there is left for the next block.
    """
    most, width = np.count_nonzero((data == LF) | (data == CR)), 2 + (rules.weight >= 0)
    kinds, ends, text = (
        np.empty(most, np.uint8),
        np.zeros(width * most + 1, np.int64),
        np.empty(2 * len(data), np.uint8),
    )
    lines = labels = start = row_end = searched = 0
    while start < len(data):
        end, is_binary = _end_of_line(data, start)
        kind = CONTINUED
        if start > row_end or lines == 0:
            (kind, fields), row_end = _read_line(data, start, end, rules), end
            if kind == OPEN_QUOTE and rules.separator != SPACE and start >= searched:
                searched = _end_of_quote(data, end, rules.separator)
                if searched == len(data) and not rules.is_last:
                    break
                if searched < min(len(data), start + MAX_LINE_BYTES):
                    kind, fields = _read_line(data, start, searched, rules)
                    row_end = end if kind == OPEN_QUOTE else searched
            if kind == EDGE and end - start <= MAX_LINE_BYTES and not is_binary:
                for k in range(width):
                    ends[labels + 1] = _copy(data, fields[k], text, ends[labels])
                    labels += 1
        kinds[lines] = TOO_LONG if end - start > MAX_LINE_BYTES else BINARY if is_binary else kind
        lines, start = lines + 1, end + 1 + (data[end] == CR and data[end + 1] == LF)
    return kinds[:lines], ends[: labels + 1], text[: ends[labels]], start

"""Split a block of lines into fields. A fast scan takes blocks of plain integers; a careful one takes the rest.

`data` is the block's bytes, and always ends in a line feed, so no scan needs to check for the end. `scan_integers`
gives up at the first byte that it does not expect, and `scan_text` then starts again. That one gives each line a class,
such as ROW or COMMENT, and copies the wanted fields into the two buffers of an Arrow text array. Quoting follows RFC
4180, and also Spark's backslash.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import helper, inlined, kernel
from graphsumm_core.inputs.files.streams import LINE_TOO_LONG, MAX_LINE_BYTES

TAB, LF, CR, SPACE, QUOTE, HASH, PERCENT, ZERO, BACKSLASH = b'\t\n\r "#%0\\'
NO_BYTE = -1
LAST_ASCII = 127
MOST_PLAIN_DIGITS = 18
"""Any number of this many digits fits in 64 bits."""
SHORTEST_ROW_BYTES = 4
MOST_SKIPPED_BYTES = 1000
"""A line with more than this after the wanted columns is left to the careful scan, which checks its length."""
ROW, CONTINUED, BLANK, COMMENT, ROW_LIKE_COMMENT, HEADER = range(6)
TOO_FEW_FIELDS, TOO_MANY_FIELDS, OPEN_QUOTE, BINARY, TOO_LONG = range(6, 11)
FAULTS = {
    TOO_FEW_FIELDS: "has too few fields",
    TOO_MANY_FIELDS: "has more fields than the first row",
    OPEN_QUOTE: "opens a quote that it does not close",
    BINARY: "holds binary data",
    TOO_LONG: LINE_TOO_LONG,
}


class Rules(NamedTuple):
    separator: int
    quote: int
    escape: int
    """The byte that makes a separator or a quote part of a field, or NO_BYTE."""
    places: Array
    """By column, its place among the wanted ones, or -1."""
    fewest_fields: int
    most_fields: int
    width: int
    """The fields of a usual row."""
    comments: bool
    header: Array
    """The header's bytes, or none."""
    is_last: bool
    """No block follows, in which an open quote could close."""


class Field(NamedTuple):
    start: int
    stop: int
    escape: int
    """The byte that stands before a quote within the field, or NO_BYTE."""
    following: int
    """Where the next field starts: past the line's end if there is none, and -1 after an open quote."""


@kernel
def scan_integers(
    data: Array, separator: int, with_weights: bool, most_fields: int
) -> tuple[Array, Array, Array, bool]:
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
            limit, fields = position + MOST_SKIPPED_BYTES, 2 + with_weights
            while data[position] != LF and data[position] >= TAB and position < limit:
                fields += _ends_field(data[position], separator)
                if data[position] in (CR, QUOTE) or data[position] > LAST_ASCII or fields > most_fields:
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
def _is_escape(data: Array, position: int, escape: int, rules: Rules) -> bool:
    """`escape` is the field's own, which stands only before a quote."""
    if data[position] == rules.escape:
        following = data[position + 1]
        return following == rules.quote or following == rules.escape or _ends_field(following, rules.separator)
    return data[position] == escape and data[position + 1] == rules.quote


@helper
def _skip_padding(data: Array, position: int, end: int, separator: int) -> int:
    while position < end and _is_padding(data[position], separator):
        position += 1
    return position


@helper
def _field(data: Array, position: int, end: int, rules: Rules) -> Field:
    separator, quote = rules.separator, rules.quote
    start = _skip_padding(data, position, end, separator)
    if start < end and data[start] == quote:
        closed = False
        for escape in (quote, BACKSLASH):  # the standard doubles a quote, and Spark puts a backslash before it
            close, spans_lines = start + 1, False
            while close < end and (data[close] != quote or _is_escape(data, close, escape, rules)):
                spans_lines |= _is_break(data[close])
                close += 2 if _is_escape(data, close, escape, rules) else 1
            after = close + 1 if separator == SPACE else _skip_padding(data, close + 1, end, separator)
            if close < end and (after == end or _ends_field(data[after], separator)):
                return Field(start + 1, close, escape, after + 1)
            closed |= close < end and not spans_lines
        if not closed:
            return Field(start, end, NO_BYTE, -1)
    stop = start
    while stop < end and not _ends_field(data[stop], separator):
        stop += 2 if _is_escape(data, stop, NO_BYTE, rules) else 1
    following = stop + 1
    while stop > start and _is_padding(data[stop - 1], separator):
        stop -= 1
    return Field(start, stop, NO_BYTE, following)


@helper
def _copy(data: Array, span: Array, rules: Rules, text: Array, used: int) -> int:
    """`span` has a field's start, stop and escape."""
    position = span[0]
    while position < span[1]:
        is_half_a_break = data[position] == CR and data[position + 1] == LF
        position += _is_escape(data, position, span[2], rules) or is_half_a_break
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
def _read_line(data: Array, start: int, end: int, rules: Rules, spans: Array) -> int:
    """What a line is. `spans` gets the start, the stop and the escape of each wanted field."""
    for place in range(len(spans)):
        spans[place, 0] = spans[place, 1] = 0
    position, fields, up_to_last_filled = start, 0, 0
    while 0 <= position <= end:
        field = _field(data, position, end, rules)
        if rules.separator == SPACE and field.start == end:
            break
        if fields < len(rules.places) and rules.places[fields] >= 0:
            place = rules.places[fields]
            spans[place, 0], spans[place, 1], spans[place, 2] = field.start, field.stop, field.escape
        position, fields = field.following, fields + 1
        if field.stop > field.start:
            up_to_last_filled = fields
    if up_to_last_filled == 0:
        return BLANK
    if _equals(data, start, end, rules.header):
        return HEADER
    first = _skip_padding(data, start, end, SPACE)
    if rules.comments and data[first] in (HASH, PERCENT):
        is_prose = rules.separator == SPACE and _is_padding(data[first + 1], SPACE)
        return ROW_LIKE_COMMENT if fields == rules.width and up_to_last_filled > 1 and not is_prose else COMMENT
    if position < 0 and (rules.separator != SPACE or fields <= len(rules.places)):
        return OPEN_QUOTE
    if fields < rules.fewest_fields:
        return TOO_FEW_FIELDS
    return TOO_MANY_FIELDS if up_to_last_filled > rules.most_fields else ROW


@helper
def _end_of_quote(data: Array, position: int, rules: Rules) -> int:
    """From the end of a line with an open quote to the end of the line that closes it, or to the end of `data`."""
    is_open, limit = True, min(position + MAX_LINE_BYTES, len(data))
    while position < limit and (is_open or not _is_break(data[position])):
        if data[position] == rules.quote:
            is_last_byte = data[position + 1] == rules.separator or _is_break(data[position + 1])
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
def scan_text(data: Array, rules: Rules, wanted: int) -> tuple[Array, Array, Array, int]:
    """What each line is; the `wanted` fields of each row in turn, as offsets and text; and the bytes that were read.

    `data` ends in LF. A row whose quote is still open there is left for the next block.
    """
    most = np.count_nonzero((data == LF) | (data == CR))
    kinds, spans = np.empty(most, np.uint8), np.zeros((wanted, 3), np.int64)
    ends, text = np.zeros(wanted * most + 1, np.int64), np.empty(len(data), np.uint8)
    lines = fields = start = row_end = searched = 0
    while start < len(data):
        end, is_binary = _end_of_line(data, start)
        kind = CONTINUED
        if start > row_end or lines == 0:
            kind, row_end = _read_line(data, start, end, rules, spans), end
            if kind == OPEN_QUOTE and rules.separator != SPACE and start >= searched:
                searched = _end_of_quote(data, end, rules)
                if searched == len(data) and not rules.is_last:
                    break
                if searched < min(len(data), start + MAX_LINE_BYTES):
                    kind = _read_line(data, start, searched, rules, spans)
                    row_end = end if kind == OPEN_QUOTE else searched
            if kind == ROW and end - start <= MAX_LINE_BYTES and not is_binary:
                for place in range(wanted):
                    ends[fields + 1] = _copy(data, spans[place], rules, text, ends[fields])
                    fields += 1
        kinds[lines] = TOO_LONG if end - start > MAX_LINE_BYTES else BINARY if is_binary else kind
        lines, start = lines + 1, end + 1 + (data[end] == CR and data[end + 1] == LF)
    return kinds[:lines], ends[: fields + 1], text[: ends[fields]], start

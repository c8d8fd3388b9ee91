"""Rows of sorted ids as 32-bit words: a plain list, or a word-aligned hybrid (WAH) bitmap.

A bitmap word with its top bit set holds the next 31 ids, lowest in bit 0. One without skips that many empty segments.

WAH is from Wu, Otoo and Shoshani, "Optimizing Bitmap Indices with Efficient Compression", 2006. This is the form that
Seo et al., 2018, use for a summary's rows: it has runs of zeros only.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import helper, kernel
from graphsumm_core.methods.merging.costs.words import SEGMENT_BITS

LITERAL = 1 << 31
LISTS, BITMAPS, SMALLER = range(3)


class WordRows(NamedTuple):
    headers: Array
    """One word a row: its number of words, doubled, plus one if it is a bitmap."""
    words: Array

    @property
    def size(self) -> int:
        return len(self.headers) + len(self.words)


@helper
def _write_bitmap(ids: Array, words: Array, used: int) -> int:
    segment = -1
    for id_ in ids:
        own_segment = id_ // SEGMENT_BITS
        if own_segment > segment:
            skipped = own_segment - segment - 1
            if skipped:
                words[used] = skipped
                used += 1
            words[used] = LITERAL
            used, segment = used + 1, own_segment
        words[used - 1] |= 1 << (id_ % SEGMENT_BITS)
    return used


@kernel
def encode_rows(starts: Array, ids: Array, style: int) -> WordRows:
    headers, words, used = np.empty(len(starts) - 1, np.int64), np.empty(2 * len(ids), np.uint32), 0
    for row in range(len(headers)):
        members = ids[starts[row] : starts[row + 1]]
        count = _write_bitmap(members, words, used) - used
        as_bitmap = style == BITMAPS or (style == SMALLER and count < len(members))
        if not as_bitmap:
            count = len(members)
            for k in range(count):
                words[used + k] = members[k]
        headers[row], used = 2 * count + as_bitmap, used + count
    return WordRows(headers, words[:used].copy())


@kernel
def decode_rows(rows: WordRows) -> tuple[Array, Array]:
    """Where each row starts, and the ids."""
    starts, ids = np.zeros(len(rows.headers) + 1, np.int64), np.empty(SEGMENT_BITS * len(rows.words), np.int32)
    position = count = 0
    for row, header in enumerate(rows.headers):
        base, word_count, is_list = 0, header // 2, header % 2 == 0
        for word in rows.words[position : position + word_count]:
            if is_list:
                ids[count], count = word, count + 1
            elif word & LITERAL:
                for bit in range(SEGMENT_BITS):
                    ids[count], count = base + bit, count + (word >> bit & 1)
                base += SEGMENT_BITS
            else:
                base += word * SEGMENT_BITS
        position, starts[row + 1] = position + word_count, count
    return starts, ids[:count].copy()


def encode_row(ids: Array, style: int) -> WordRows:
    return encode_rows(np.array([0, len(ids)]), ids.astype(np.int32), style)

"""A chunk: the rows of a range of supernodes and of their members, as words and then as bytes.

It has three sections: superedges, added edges and removed edges. A section's first row lists the rows that follow.
For the codec, the words are sorted into four streams of like values, and lists are written as gaps.
"""

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, joined, offsets, pack
from graphsumm_core.compiled.varint import from_varints, to_varints
from graphsumm_core.features.packed.wah import LITERAL, WordRows, decode_rows, encode_row, encode_rows
from graphsumm_core.graph.rows import Edges, rows_from_keys
from graphsumm_core.methods.encoding import SUPEREDGE, Entries

SECTIONS = (SUPEREDGE, 1, -1)
STREAMS = ("headers", "starts", "gaps", "bitmaps")
_CODEC = pa.Codec("brotli", 11)


def chunk_words(entries: Entries, style: int) -> list[WordRows]:
    sections = []
    for sign in SECTIONS:
        rows = rows_from_keys(np.sort(pack(*entries.take(entries.sign == sign)[:2])))
        sections += [encode_row(rows.ids, style), encode_rows(rows.starts, rows.links, style)]
    return sections


def chunk_streams(sections: list[WordRows]) -> list[bytes]:
    headers, words = joined((s.headers for s in sections), np.int64), joined((s.words for s in sections), np.int64)
    in_list, is_first = _roles(headers)
    lists, bitmaps, literal = words[in_list], words[~in_list], words[~in_list] >= LITERAL
    steps = np.diff(lists[is_first], prepend=0)
    gaps = (np.diff(lists, prepend=0) - 1)[~is_first]
    skips = np.where(literal, 0, bitmaps)
    counts = [len(section.headers) for section in sections]
    streams = [
        to_varints(np.concatenate([counts, headers])),
        to_varints(steps << 1 ^ steps >> 63),
        to_varints(gaps),
        np.concatenate([(bitmaps[literal] - LITERAL).astype("<u4").view(np.uint8), to_varints(skips)]),
    ]
    return [_compressed(stream, extra) for stream, extra in zip(streams, (0, 0, 0, int(literal.sum())), strict=True)]


def decode_chunk(streams: list[bytes]) -> list[Edges]:
    """The (row, entry) pairs of each section."""
    (head, _), (starts, _), (gaps, _), (bitmaps, literals) = map(_decompressed, streams)
    counts, headers = np.split(from_varints(head), [2 * len(SECTIONS)])
    in_list, is_first = _roles(headers)
    steps, rising = from_varints(starts), np.zeros(len(is_first), np.int64)
    rising[~is_first] = from_varints(gaps) + 1
    rising = np.cumsum(rising)
    base = np.cumsum(steps >> 1 ^ -(steps & 1)) - rising[is_first]
    skips, words = from_varints(bitmaps[4 * literals :]), np.empty(len(in_list), np.uint32)
    skips[skips == 0] = bitmaps[: 4 * literals].view("<u4").astype(np.int64) + LITERAL
    words[in_list], words[~in_list] = rising + base[np.cumsum(is_first) - 1], skips
    row_starts, ids = decode_rows(WordRows(headers, words))
    sections, first_rows = [], offsets(counts)
    for index, body, end in zip(first_rows[::2], first_rows[1::2], first_rows[2::2], strict=False):
        rows = np.repeat(ids[row_starts[index] : row_starts[body]], np.diff(row_starts[body : end + 1]))
        sections.append(Edges(rows, ids[row_starts[body] : row_starts[end]]))
    return sections


def _roles(headers: Array) -> tuple[Array, Array]:
    """Which words are in lists, and which of those start one."""
    lengths, is_list = headers // 2, headers % 2 == 0
    is_first = np.zeros(lengths[is_list].sum(), bool)
    is_first[offsets(lengths[is_list & (lengths > 0)])[:-1]] = True
    return np.repeat(is_list, lengths), is_first


def _compressed(data: Array, extra: int) -> bytes:
    """The codec needs to be told the size. `extra` is one more number to keep."""
    return to_varints(np.array([len(data), extra])).tobytes() + _CODEC.compress(data.tobytes(), asbytes=True)


def _decompressed(stream: bytes) -> tuple[Array, int]:
    head = np.frombuffer(stream[:20], np.uint8).copy()
    body = int(np.flatnonzero(head < 128)[1]) + 1
    size, extra = from_varints(head[:body]).tolist()
    data = _CODEC.decompress(stream[body:], size, asbytes=True) if size else b""
    return np.frombuffer(data, np.uint8).copy(), extra

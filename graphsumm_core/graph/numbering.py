"""Ids for labels, by a sample sort in the partitions.

The driver sees a bounded sample, and cuts the sorted order into buckets. Each bucket sorts its labels, and sends their
ids back to meet the chunks that they came from.
"""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.basics.errors import GraphsummError, InputError
from graphsumm_core.basics.limits import MAX_NODES
from graphsumm_core.compiled.arrays import Array, by_bucket, inverse, joined, occurrences, offsets
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import is_text, label_type, places_among
from graphsumm_core.graph.repeats import repeats_or_ones
from graphsumm_core.graph.rounds import Parts, meet
from graphsumm_core.graph.rows import Edges, WeightedEdges, renamed
from graphsumm_core.graph.vectors import fetch_whole
from graphsumm_core.graph.weights import WeightedRows

LEAST_BUCKET_BYTES = 1 << 20
MOST_BUCKET_BYTES = 48 << 20
SAMPLES_PER_BUCKET = 64
LONGEST_CUT = 1000


class ChunkTotals(NamedTuple):
    rows: int
    labels: int
    """Counted once in each chunk that mentions them."""
    label_bytes: int
    text_chunks: int


class Numbered(NamedTuple):
    labels: Labels
    edges: Parts[Edges]
    mentions: Array
    """By id: the rows that name the node."""
    weighted: Parts[WeightedRows] | None = None
    """The same rows."""


class Request(NamedTuple):
    """Those of a chunk's labels that belong to one bucket."""

    bucket: int
    chunk: int
    places: Array
    labels: pa.Array
    mentions: Array


class Reply(NamedTuple):
    chunk: int
    places: Array
    ids: Array


class Bucket(NamedTuple):
    number: int
    labels: pa.Array
    mentions: Array
    replies: list[Reply]
    """With ids that count from the bucket's first label."""


def totals_of(chunks: Parts[Chunk]) -> ChunkTotals:
    shapes = chunks.collect(lambda chunk: (chunk.rows, len(chunk.labels), chunk.labels.nbytes, is_text(chunk.labels)))
    return ChunkTotals(*np.sum([(0, 0, 0, 0), *shapes], axis=0).tolist())


def number_labels(
    chunks: Parts[Chunk], totals: ChunkTotals, tasks: int, cleanup: ExitStack, weight_type: type | None = None
) -> Numbered:
    """The edges can be read until `cleanup` closes. The labels are kept."""
    text = totals.text_chunks > 0
    count = max(min(tasks, totals.label_bytes // LEAST_BUCKET_BYTES + 1), totals.label_bytes // MOST_BUCKET_BYTES + 1)
    split = partial(_requests, cuts=_cuts(chunks, totals, count))
    buckets = cleanup.enter_context(chunks.regroup(split, partial(_bucket, text=text), count).kept())
    mentions, sizes = fetch_whole(buckets, 4 * totals.labels, lambda b: (b.mentions, np.array([len(b.labels)])))
    if len(mentions) > MAX_NODES:
        raise InputError(f"The graph has {len(mentions):,} nodes, and the limit is {MAX_NODES:,}.")
    firsts = offsets(sizes).tolist()
    ranges = buckets.map(lambda bucket: LabelRange(firsts[bucket.number], bucket.labels)).keep()
    send_ids = partial(_send_ids, firsts=firsts, count=tasks)

    def with_ids(kind: type | None) -> Parts[Any]:
        send_edges = partial(_send_edges, count=tasks, weight_type=kind)
        return meet(chunks, send_edges, buckets, send_ids, partial(_edges, weight_type=kind), tasks)

    weighted = with_ids(weight_type) if weight_type else None
    return Numbered(Labels(ranges, len(mentions), text), with_ids(None), mentions, weighted)


def _cuts(chunks: Parts[Chunk], totals: ChunkTotals, count: int) -> pa.Array:
    """The last label of each bucket but the last. Ids do not depend on them."""
    text, rate = totals.text_chunks > 0, SAMPLES_PER_BUCKET * count / max(totals.labels, 1)
    samples = chunks.collect(_sample, text, rate) if count > 1 else []
    sample = pa.concat_arrays([pa.array([], label_type(text)), *samples]).sort()
    return sample.take(np.arange(1, count if len(sample) else 1) * len(sample) // count)


def _sample(chunk: Chunk, text: bool, rate: float) -> pa.Array:
    drawn = np.random.default_rng(_key(chunk)).random(len(chunk.labels)) < rate
    labels = chunk.labels.filter(drawn).cast(label_type(text))
    return pc.utf8_slice_codeunits(labels, 0, LONGEST_CUT) if text else labels


def _key(chunk: Chunk) -> int:
    """By content, so that a chunk that was read again and came out otherwise cannot take another's ids."""
    content = pa.record_batch([chunk.labels], ["labels"]).serialize()
    return int.from_bytes(hashlib.sha256(content).digest()[:16], "big")


def _requests(chunk: Chunk, cuts: pa.Array) -> Iterator[tuple[int, Request]]:
    key, labels = _key(chunk), chunk.labels.cast(cuts.type)
    mentions = _mentions(chunk)
    for bucket, places in by_bucket(places_among(labels, cuts), len(cuts) + 1):
        yield bucket, Request(bucket, key, places, labels.take(places), mentions[places])


def _mentions(chunk: Chunk) -> Array:
    count = len(chunk.labels)
    if chunk.repeats is None:
        return occurrences(chunk.src, count) + occurrences(chunk.dst, count)
    mentions = np.bincount(chunk.src, chunk.repeats, count) + np.bincount(chunk.dst, chunk.repeats, count)
    return mentions.clip(max=MAX_NODES).astype(np.int32)


def _bucket(requests: list[Request], text: bool) -> Bucket:
    encoded = pa.concat_arrays([pa.array([], label_type(text)), *(r.labels for r in requests)]).dictionary_encode()
    order = pc.sort_indices(encoded.dictionary).to_numpy()
    ids = inverse(order)[encoded.indices.to_numpy()]
    mentions = np.bincount(ids, joined((r.mentions for r in requests), np.int32)).clip(max=MAX_NODES).astype(np.int32)
    by_request = np.split(ids, np.cumsum([len(r.places) for r in requests], dtype=int))
    replies = [Reply(r.chunk, r.places, ids) for r, ids in zip(requests, by_request, strict=False)]
    return Bucket(requests[0].bucket if requests else 0, encoded.dictionary.take(order), mentions, replies)


class SentEdges(NamedTuple):
    chunk: int
    labels: int
    """How many the chunk has."""
    edges: Edges
    weights: Array | None = None
    repeats: Array | None = None


def _send_edges(chunk: Chunk, count: int, weight_type: type | None) -> Iterator[tuple[int, SentEdges]]:
    sent = SentEdges(_key(chunk), len(chunk.labels), Edges(chunk.src, chunk.dst))
    yield sent.chunk % count, sent._replace(weights=chunk.weights, repeats=chunk.repeats) if weight_type else sent


def _send_ids(bucket: Bucket, firsts: list[int], count: int) -> Iterator[tuple[int, Reply]]:
    return ((reply.chunk % count, reply._replace(ids=reply.ids + firsts[bucket.number])) for reply in bucket.replies)


def _edges(chunks: list[SentEdges], replies: list[Reply], weight_type: type | None) -> Edges | WeightedRows:
    ids = {sent.chunk: np.full(sent.labels, -1, np.int32) for sent in chunks}
    for reply in replies:
        if reply.chunk in ids:
            ids[reply.chunk][reply.places] = reply.ids
    if any((known < 0).any() for known in ids.values()):
        raise GraphsummError("A part of the input was read a second time, and came out otherwise. Run again.")
    src, dst = (joined((renamed(sent.edges[side], ids[sent.chunk], 0) for sent in chunks), np.int32) for side in (0, 1))
    if weight_type is None:
        return Edges(src, dst)
    edges = WeightedEdges(src, dst, joined((sent.weights for sent in chunks if sent.weights is not None), weight_type))
    if all(sent.repeats is None for sent in chunks):
        return WeightedRows(edges)
    return WeightedRows(edges, joined((repeats_or_ones(sent.repeats, sent.edges.src) for sent in chunks), np.int64))

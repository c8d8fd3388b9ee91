"""Array steps and seeded randomness that every algorithm family shares.

A list of lists is held as two arrays, the items and `starts`: list k is `items[starts[k] : starts[k + 1]]`. A pair of
ids is held as one 64-bit key, with the first id in the high half, so that keys sort as the pairs do. Random numbers are
hashes of a counter, as in SplitMix64 (Steele, Lea and Flood, OOPSLA 2014), so a task that runs twice draws the same.
"""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from graphsumm_core.compiled.jit import as_int, helper, inlined, kernel

Array: TypeAlias = np.ndarray[Any, Any]
HASH_BITS = 62
HASH_LIMIT = 1 << HASH_BITS
FLOAT_BITS = 53
"""The significant bits of a float."""
HALF_BITS = 32


@inlined
def mix(seed: int, value: int) -> int:
    """A hash of two integers, below HASH_LIMIT. The last three lines are the finalizer of SplitMix64."""
    bits: Any = (np.uint64(seed) + np.uint64(1)) * np.uint64(0xD1342543DE82EF95)
    bits += np.uint64(value) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return as_int((bits ^ (bits >> np.uint64(31))) >> np.uint64(64 - HASH_BITS))


def random_stream(*seeds: int) -> Array:
    """The state for `uniform`. It lives in an array so that a retried task draws the same numbers."""
    return np.random.default_rng(seeds).integers(1 << 62, size=1)


@inlined
def uniform(stream: Array) -> float:
    """A random float from 0 up to 1."""
    stream[0] += 1
    return (mix(0, stream[0]) >> (HASH_BITS - FLOAT_BITS)) / (1 << FLOAT_BITS)


@inlined
def below(stream: Array, limit: int) -> int:
    """A random integer from 0 up to the limit."""
    return int(uniform(stream) * limit)


def offsets(lengths: Array) -> Array:
    """The `starts` of lists with these lengths."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


@kernel
def bucket_order(bucket: Array, buckets: int) -> tuple[Array, Array]:
    """A stable counting sort: the order of the items, and where each bucket starts in it.

    The counts are held two places on, and summed. Place b + 1 is then the cursor of bucket b. When the cursor has
    passed all its items, it stands at the start of bucket b + 1, where it belongs.
    """
    starts = np.zeros(buckets + 2, np.int32)
    for b in bucket:
        starts[b + 2] += 1
    for b in range(buckets):
        starts[b + 2] += starts[b + 1]
    order = np.empty(len(bucket), np.int32)
    for item in range(len(bucket)):
        order[starts[bucket[item] + 1]] = item
        starts[bucket[item] + 1] += 1
    return order, starts[:-1]


def by_bucket(bucket: Array, buckets: int) -> Iterator[tuple[int, Array]]:
    """The indexes of the items in each bucket that has any."""
    order, starts = bucket_order(bucket.astype(np.int32, copy=False), buckets)
    for index in np.flatnonzero(np.diff(starts)):
        yield int(index), order[starts[index] : starts[index + 1]]


def spans(starts: Array, lengths: Array) -> Array:
    """The ranges [start, start + length), one after another."""
    ends = offsets(lengths)
    return np.repeat(starts - ends[:-1], lengths) + np.arange(ends[-1])


@kernel
def occurrences(values: Array, size: int) -> Array:
    """np.bincount in 32 bits, and without its 64-bit copy of the values."""
    counts = np.zeros(size, np.int32)
    for value in values:
        counts[value] += 1
    return counts


def joined(arrays: Iterable[Array], dtype: Any) -> Array:
    """Concatenate any number of arrays, or none."""
    return np.concatenate([np.empty(0, dtype), *arrays], dtype=dtype)


def inverse(permutation: Array) -> Array:
    inverted = np.empty(len(permutation), np.int32)
    inverted[permutation] = np.arange(len(permutation), dtype=np.int32)
    return inverted


def narrow_type(count: int) -> type:
    """For numbers below `count` in a vector that every task may read."""
    return np.int16 if count <= np.iinfo(np.int16).max else np.int32


def balanced_ranges(weights: Array, count: int) -> Array:
    """Cut the items into `count` consecutive ranges of about equal weight, and give each item's range."""
    ranges: Array = np.empty(len(weights), narrow_type(count))
    _fill_ranges(weights, count / max(int(weights.sum()), 1), count - 1, ranges)
    return ranges


def cuts_of(ranges: Array, count: int) -> Array:
    """Where each of the `balanced_ranges` starts, and where the last one ends."""
    return np.searchsorted(ranges, np.arange(count + 1, dtype=ranges.dtype))


@helper
def _fill_ranges(weights: Array, scale: float, last: int, ranges: Array) -> None:
    before = 0
    for item in range(len(weights)):
        ranges[item] = min(int(before * scale), last)
        before += weights[item]


def pack(high: Array, low: Array) -> Array:
    """Pairs of non-negative 32-bit integers as single sortable keys."""
    keys = high.astype(np.int64)
    keys <<= HALF_BITS
    keys |= low
    return keys


def unpack(keys: Array) -> tuple[Array, Array]:
    return (keys >> HALF_BITS).astype(np.int32), keys.astype(np.int32)


@inlined
def packed(high: int, low: int) -> int:
    """`pack` for one pair, in compiled code."""
    return (as_int(high) << HALF_BITS) | low


@inlined
def high_half(key: int) -> int:
    return key >> HALF_BITS


@inlined
def low_half(key: int) -> int:
    return key & ((1 << HALF_BITS) - 1)


def pair_of(key: int) -> tuple[int, int]:
    """`unpack` for one key, in Python."""
    return divmod(key, 1 << HALF_BITS)


def run_starts(ordered: Array) -> Array:
    """Mark the first item of each run of equal items."""
    first = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return first


@inlined
def seek(links: Array, low: int, high: int, link: int) -> int:
    """In sorted links, the first place from `low` on that holds `link` or more. It is often the next."""
    if low + 1 < high and links[low + 1] >= link:
        return low + (links[low] < link)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if links[middle] < link else (low, middle)
    return low


@inlined
def find_root(parent: Array, item: int) -> int:
    """Union-find lookup with path halving."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@inlined
def unite(parent: Array, u: int, v: int) -> bool:
    """Join two sets under the smaller root, and return whether they were apart."""
    u, v = find_root(parent, u), find_root(parent, v)
    parent[max(u, v)] = min(u, v)
    return u != v


@helper
def unite_all(parent: Array, src: Array, dst: Array) -> None:
    for edge in range(len(src)):
        unite(parent, as_int(src[edge]), as_int(dst[edge]))


@helper
def flatten_forest(parent: Array) -> None:
    """Point every item at its root. Parents must have smaller indexes, so that they are final first."""
    for item in range(len(parent)):
        parent[item] = parent[parent[item]]


def ranges_along(order: Array, load: Array, partitions: int) -> Array:
    """`balanced_ranges`, where each partition takes a stretch of `order` and not of the ids."""
    ranges = balanced_ranges(load[order], partitions)
    home = np.empty_like(ranges)
    home[order] = ranges
    return home

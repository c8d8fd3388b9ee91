"""Sums by key across partitions."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from graphsumm_core.compiled.arrays import Array, by_bucket, joined, run_starts
from graphsumm_core.graph.rounds import Parts

Counts = tuple[Array, Array]
"""Non-negative keys, and a signed amount for each."""
_FOLDING_PRIME, _MIXING_PRIME, _SPREADING_PRIME = 1_000_003, 7919, 1_000_033
"""A cheap hash that cannot overflow. Without it, a packed pair would go where its second id alone sends it."""


def possible_edges(src: Array, dst: Array, size: Array, directed: bool) -> Array:
    """For each pair of supernodes, the pairs of distinct members between them."""
    inner = src == dst
    return size[src].astype(np.int64) * (size[dst] - inner) // np.where(inner & (not directed), 2, 1)


def summed(parts: Parts[Counts], partitions: int) -> Parts[Counts]:
    """Each key once, sorted within its partition. Keys that sum to zero are left out."""
    return parts.regroup(partial(split_by_key, count=partitions), _sum, partitions)


def sums_by_key(keys: Array, values: Array) -> Counts:
    """Sorted by key. Floats are added from the least, so that they give the same bits in any order."""
    if not (keys[:-1] <= keys[1:]).all():
        order = np.argsort(keys)
        keys, values = keys[order], values[order]
    is_first = run_starts(keys)
    if is_first.all():
        return keys, values
    if values.dtype.kind == "f":
        repeated, values = np.flatnonzero(~(is_first & np.append(is_first[1:], True))), values.copy()
        values[repeated] = values[repeated][np.lexsort((values[repeated], keys[repeated]))]
    with np.errstate(over="ignore", invalid="ignore"):
        return keys[is_first], np.add.reduceat(values, np.flatnonzero(is_first), dtype=values.dtype)


def scattered(keys: Array, count: int) -> Iterator[tuple[int, Array]]:
    """Spread keys evenly, with equal keys together."""
    return by_bucket((keys % _FOLDING_PRIME) * _MIXING_PRIME % _SPREADING_PRIME % count, count)


def split_by_key(part: Counts, count: int) -> Iterator[tuple[int, Counts]]:
    keys, values = part
    return ((to, (keys[index], values[index])) for to, index in scattered(keys.astype(np.int64, copy=False), count))


def united(pieces: list[Counts], dtype: type) -> Counts:
    return joined((keys for keys, _ in pieces), np.int64), joined((values for _, values in pieces), dtype)


def _sum(pieces: list[Counts]) -> Counts:
    keys, sums = sums_by_key(*united(pieces, np.int64))
    return keys[sums != 0], sums[sums != 0]

"""Give a table's rows the values that parts hold under their keys.

`key` gives the key of each row of the table. The other side is parts of (keys, values), in which a key may repeat.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, spans
from graphsumm_core.graph.counts import Counts, scattered, split_by_key, sums_by_key, united
from graphsumm_core.graph.rounds import Mail, Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import Table, column, concatenated, with_column

Key = Callable[[pa.Table], Array]


def with_sums(table: Table, key: Key, values: Parts[Counts], name: str, dtype: type, partitions: int) -> Table:
    """A new column with the sum of the values under each row's key, or 0. Each part comes out sorted by key."""
    return _met(table, key, values, partial(_with_sums, key=key, name=name, dtype=dtype), partitions)


def with_each(table: Table, key: Key, ids: Parts[Counts] | Parts[Edges], name: str, partitions: int) -> Table:
    """A row for each of the ids under a row's key."""
    return _met(table, key, ids, partial(_with_each, key=key, name=name), partitions)


def with_each_row(table: Table, key: Key, other: Table, other_key: str, partitions: int) -> Table:
    """A row for each row of `other` that has the same key, in its column `other_key`. Its other columns are added."""

    def split(rows: pa.Table) -> Mail:
        return ((to, rows.take(index)) for to, index in scattered(column(rows, other_key).astype(np.int64), partitions))

    join = partial(_with_each_row, key=key, other_key=other_key, schema=other.schema)
    return table.meet(partial(_by_key, key=key, count=partitions), other.parts, split, join, partitions)


def _by_key(rows: pa.Table, key: Key, count: int) -> Iterator[tuple[int, Array]]:
    return scattered(key(rows).astype(np.int64), count)


def _met(table: Table, key: Key, values: Parts[Any], join: Callable[..., pa.Table], partitions: int) -> Table:
    split = partial(split_by_key, count=partitions)
    return table.meet(partial(_by_key, key=key, count=partitions), values, split, join, partitions)


def _with_sums(rows: pa.Table, pieces: list[Counts], key: Key, name: str, dtype: type) -> pa.Table:
    rows, (keys, sums) = rows.take(np.argsort(key(rows))), sums_by_key(*united(pieces, dtype))
    first, stop = (np.searchsorted(keys, key(rows), side) for side in ("left", "right"))
    found: Array = np.zeros(len(rows), dtype)
    found[first < stop] = sums[first[first < stop]]
    return with_column(rows, name, found)


def _with_each(rows: pa.Table, pieces: list[Counts], key: Key, name: str) -> pa.Table:
    keys, ids = united(pieces, np.int32)
    own, theirs = matches(key(rows), keys)
    return with_column(rows.take(own), name, ids[theirs])


def _with_each_row(rows: pa.Table, pieces: list[pa.Table], key: Key, other_key: str, schema: pa.Schema) -> pa.Table:
    other = concatenated(pieces, schema)
    own, theirs = matches(key(rows), column(other, other_key))
    rows, other = rows.take(own), other.drop_columns(other_key).take(theirs)
    return pa.table(rows.columns + other.columns, rows.column_names + other.column_names)


def matches(keys: Array, other_keys: Array) -> tuple[Array, Array]:
    """The places in both arrays of every two equal keys."""
    order = np.argsort(other_keys)
    first, stop = (np.searchsorted(other_keys[order], keys, side) for side in ("left", "right"))
    return np.repeat(np.arange(len(keys)), stop - first), order[spans(first, stop - first)]

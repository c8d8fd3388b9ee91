"""A table in parts. It knows its schema, since any part may be empty or missing."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, pack
from graphsumm_core.graph.rounds import Mail, Parts, meet
from graphsumm_core.graph.vectors import IDS_PER_TASK

ENDS = ("src", "dst")
"""The columns of an edge, or of any pair of nodes or groups."""
Route = Callable[[pa.Table], Iterable[tuple[int, Array]]]
"""Gives the indexes of the rows for each destination."""


class Table(NamedTuple):
    parts: Parts[pa.Table]
    schema: pa.Schema

    def map(self, function: Callable[..., pa.Table], *shared: Any) -> "Table":
        return Table(self.parts.map(function, *shared), function(self.schema.empty_table(), *shared).schema)

    def regroup(self, route: Route, count: int) -> "Table":
        join = partial(concatenated, schema=self.schema)
        return Table(self.parts.regroup(partial(_split, route=route), join, count), self.schema)

    def meet(
        self,
        route: Route,
        other: Parts[Any],
        split_other: Callable[[Any], Mail],
        join: Callable[[pa.Table, list[Any]], pa.Table],
        count: int,
    ) -> "Table":
        """`join` gets a destination's rows, and the pieces of `other` that went there."""
        join_pieces = partial(_join, join=join, schema=self.schema)
        parts = meet(self.parts, partial(_split, route=route), other, split_other, join_pieces, count)
        return Table(parts, join_pieces([], []).schema)

    def fetch(self, size: int) -> pa.Table:
        """All the rows, on the driver. They take about `size` bytes."""
        pieces = self.parts.fetch(size, lambda rows: tuple(map(_whole, rows.columns)))
        return concatenated([pa.table(list(piece), self.schema.names) for piece in pieces], self.schema)


def _whole(column: pa.ChunkedArray) -> pa.Array:
    return pa.concat_arrays([pa.array([], column.type), *column.chunks])


def _split(rows: pa.Table, route: Route) -> Iterator[tuple[int, pa.Table]]:
    return ((destination, rows.take(index)) for destination, index in route(rows))


def concatenated(pieces: list[pa.Table], schema: pa.Schema) -> pa.Table:
    return pa.concat_tables([schema.empty_table(), *(piece.cast(schema) for piece in pieces)]).combine_chunks()


def _join(
    pieces: list[pa.Table], others: list[Any], join: Callable[[pa.Table, list[Any]], pa.Table], schema: pa.Schema
) -> pa.Table:
    return join(concatenated(pieces, schema), others)


def column(rows: pa.Table, name: str) -> Array:
    """As a vector that kernels take."""
    return rows[name].to_numpy().copy()


def with_column(rows: pa.Table, name: str, values: Any) -> pa.Table:
    """Added at the end, or in the place of the column of that name."""
    return pa.table(dict(zip(rows.column_names, rows.columns, strict=True)) | {name: values})


def for_files(schema: pa.Schema) -> pa.Schema:
    """With the plain string type, which every version of Spark takes."""
    return pa.schema(
        pa.field(field.name, pa.string() if field.type == pa.large_string() else field.type, metadata=field.metadata)
        for field in schema
    )


def table_of_vectors(
    spread: Callable[[Sequence[int]], Parts[int]], index: str, rows_per_part: int = IDS_PER_TASK, /, **vectors: Array
) -> Table:
    """A row for each place in the vectors. The first column, `index`, has the place."""
    (length,) = {len(vector) for vector in vectors.values()}
    parts = spread(range(0, length, rows_per_part)).map(_rows_from, rows_per_part, index, vectors)
    return Table(parts, _rows_from(length, 0, index, vectors).schema)


def _rows_from(first: int, most: int, index: str, vectors: dict[str, Array]) -> pa.Table:
    own = {name: vector[first : first + most] for name, vector in vectors.items()}
    count = len(next(iter(own.values())))
    return pa.table({index: np.arange(first, first + count, dtype=np.int32), **own})


def pair_keys(rows: pa.Table) -> Array:
    """Of the columns `src` and `dst`."""
    return pack(column(rows, "src"), column(rows, "dst"))

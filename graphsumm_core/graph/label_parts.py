"""All the labels of a graph or a result, which stay in the partitions. The driver asks for few, or for ids."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.basics.errors import InputError
from graphsumm_core.compiled.arrays import Array, by_bucket, inverse, joined
from graphsumm_core.graph.close_labels import close_labels, unknown_node
from graphsumm_core.graph.labels import SIDES, TEXT, find_names, label_hashes, label_type
from graphsumm_core.graph.rounds import Parts, meet
from graphsumm_core.graph.table import Table, column, with_column
from graphsumm_core.graph.vectors import by_id_range, gather, id_ranges

GUESSED_LABEL_BYTES = 100
Named = tuple[Array, pa.Array]
"""Ids, and their labels."""


class LabelRange(NamedTuple):
    """The labels of consecutive ids."""

    first: int
    labels: pa.Array

    @property
    def ids(self) -> Array:
        return np.arange(self.first, self.first + len(self.labels), dtype=np.int32)

    def own_values(self, vectors: dict[str, Array]) -> dict[str, Array]:
        """The slice of each vector by node that belongs to these ids."""
        return {name: vector[self.first : self.first + len(self.labels)] for name, vector in vectors.items()}


@dataclass(frozen=True)
class Labels:
    parts: Parts[LabelRange]
    count: int
    is_text: bool

    def find(self, names: list[Any]) -> Array:
        """The ids of labels that a user names, or -1."""
        return gather(np.full(len(names), -1, np.int32), self.parts, _find, names)

    def ids_of(self, names: list[Any]) -> Array:
        """The same, where an unknown label is an error."""
        ids = self.find(names)
        if (ids < 0).any():
            raise self.unknown(names[ids.argmin()])
        return ids

    def unknown(self, name: Any, more: str = "") -> InputError:
        alike = self.parts.collect(lambda part: close_labels(str(name), part.labels))
        return unknown_node(name, pa.array(chain(*alike), TEXT), more)

    def take(self, ids: Array) -> pa.Array:
        """The labels of a few ids."""
        found = list(self.parts.fetch(GUESSED_LABEL_BYTES * len(ids), _take, ids))
        labels = _concatenated([labels for _, labels in found], self.is_text)
        return labels.take(inverse(joined((places for places, _ in found), np.int32)))

    def ids_in(self, other: "Labels") -> Array:
        """For each id, that of the same label in `other`, or -1. Integers meet text as they print."""
        text, count = self.is_text or other.is_text, _hash_buckets(self.count + other.count)
        split = partial(_split_by_hash, text=text, count=count)
        matches = meet(self.parts, split, other.parts, split, partial(_match, text=text), count)
        return gather(np.full(self.count, -1, np.int32), matches, lambda match: match)

    def on_left_side(self) -> int:
        """In a graph of two sides, the number of nodes on the left. They have the lower ids."""
        return sum(self.parts.collect(lambda part: pc.starts_with(part.labels.cast(TEXT), SIDES[0]).true_count))

    def as_table(self) -> Table:
        """Each node's `id` and `label`."""
        schema = pa.schema({"id": pa.int32(), "label": label_type(self.is_text)})
        return Table(
            self.parts.map(lambda part: pa.table([part.ids, part.labels.cast(schema.types[1])], schema=schema)), schema
        )

    def with_ids(self, table: Table, source: str, target: str) -> Table:
        """Look up a column of labels as they print. Column `target` gets their ids, or -1."""
        count = _hash_buckets(self.count)
        return table.meet(
            lambda rows: _by_hash(rows[source].combine_chunks(), count),
            self.parts,
            partial(_split_by_hash, text=True, count=count),
            partial(_with_ids, source=source, target=target),
            count,
        )

    def with_labels(self, table: Table, name: str) -> Table:
        """Put labels in the place of a column of ids."""
        join = partial(_with_labels, name=name, text=self.is_text)
        return table.meet(
            lambda rows: by_id_range(column(rows, name)), self.parts, _split_by_id, join, id_ranges(self.count)
        )


def _concatenated(arrays: list[pa.Array], text: bool) -> pa.Array:
    return pa.concat_arrays([pa.array([], label_type(text)), *arrays])


def _find(part: LabelRange, names: list[Any]) -> tuple[Array, Array]:
    places = find_names(names, part.labels)
    return np.flatnonzero(places >= 0), part.first + places[places >= 0]


def _take(part: LabelRange, ids: Array) -> tuple[Array, pa.Array]:
    own = np.flatnonzero((part.first <= ids) & (ids < part.first + len(part.labels)))
    return own, part.labels.take(ids[own] - part.first)


def _hash_buckets(labels: int) -> int:
    """A label in a hash table takes far more room than an id."""
    return id_ranges(3 * labels)


def _by_hash(labels: pa.Array, count: int) -> Iterator[tuple[int, Array]]:
    return by_bucket(label_hashes(labels) % count, count)


def _split_by_hash(part: LabelRange, text: bool, count: int) -> Iterator[tuple[int, Named]]:
    labels = part.labels.cast(label_type(text))
    for destination, index in _by_hash(labels, count):
        yield destination, (part.first + index, labels.take(index))


def _match(ours: list[Named], theirs: list[Named], text: bool) -> tuple[Array, Array]:
    wanted, known = (_concatenated([labels for _, labels in side], text) for side in (ours, theirs))
    ids, known_ids = (joined((ids for ids, _ in side), np.int32) for side in (ours, theirs))
    if len(known) > 4 * len(wanted):  # a hash table of the few is faster
        is_wanted = pc.is_in(known, wanted)
        known, known_ids = known.filter(is_wanted), known_ids[np.asarray(is_wanted)]
    places = pc.index_in(wanted, known).fill_null(-1).to_numpy()
    return ids[places >= 0], known_ids[places[places >= 0]]


def _with_ids(rows: pa.Table, known: list[Named], source: str, target: str) -> pa.Table:
    ids = np.full(len(rows), -1, np.int32)
    found, found_ids = _match([(np.arange(len(rows), dtype=np.int32), rows[source].combine_chunks())], known, text=True)
    ids[found] = found_ids
    return with_column(rows, target, ids)


def _with_labels(rows: pa.Table, ranges: list[LabelRange], name: str, text: bool) -> pa.Table:
    first = min((piece.first for piece in ranges), default=0)
    return with_column(rows, name, _concatenated(_in_order(ranges), text).take(column(rows, name) - first))


def _split_by_id(part: LabelRange) -> Iterator[tuple[int, LabelRange]]:
    for destination, index in by_id_range(part.ids):
        yield destination, LabelRange(part.first + int(index[0]), part.labels.take(index))


def _in_order(ranges: list[LabelRange]) -> list[pa.Array]:
    return [labels for _, labels in sorted(ranges, key=lambda piece: piece.first)]

"""Put a table in order across its parts, by a sample sort. The driver sees only a bounded sample of the sort keys."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.graph.rounds import Mail, Parts
from graphsumm_core.graph.table import Table, concatenated

ROWS_PER_PART = 1 << 20
SAMPLES_PER_PART = 64
ASCENDING, DESCENDING = "ascending", "descending"
Order = Sequence[tuple[str, str]]
"""Columns of numbers, each ascending or descending. Together they must tell any two rows apart."""


class SortedTable(NamedTuple):
    parts: Parts[tuple[int, pa.Table]]
    """They are kept. Each has its number, which an empty part may lack."""
    schema: pa.Schema
    part_count: int


@contextmanager
def sorted_table(table: Table, order: Order, top: int | None = None) -> Iterator[SortedTable]:
    """`top` keeps only the first rows."""
    if top is not None:
        table = table.map(lambda rows: rows.take(pc.sort_indices(rows, order)[:top]))
    with table.parts.kept() as held:
        count = sum(held.collect(len)) // ROWS_PER_PART + 1
        split = partial(_split, order=order, cuts=_cuts(Table(held, table.schema), order, count))
        with held.regroup(split, partial(_sorted_part, order=order, schema=table.schema), count).kept() as parts:
            if top is None:
                yield SortedTable(parts, table.schema, count)
                return
            lengths = parts.collect(lambda part: len(part[1])) if count > 1 else [0]
            room = (top - np.cumsum([0, *lengths])).clip(min=0).tolist()
            yield SortedTable(parts.map(lambda part: (part[0], part[1][: room[part[0]]])), table.schema, count)


def _cuts(table: Table, order: Order, count: int) -> pa.Table:
    """The keys at which each part but the first starts."""
    keys = table.map(pa.Table.select, [name for name, _ in order])
    samples = keys.parts.collect(_sample) if count > 1 else []
    sample = concatenated(samples, keys.schema).sort_by(order)
    return sample.take(np.arange(1, count if len(sample) else 1) * len(sample) // count)


def _sample(keys: pa.Table) -> pa.Table:
    return keys.filter(np.random.default_rng(len(keys)).random(len(keys)) < SAMPLES_PER_PART / ROWS_PER_PART)


def _split(rows: pa.Table, order: Order, cuts: pa.Table) -> Mail:
    """The cuts are sorted in among the rows, and show where each piece ends."""
    if len(cuts) == 0:
        return [(0, (0, rows))]
    keys = concatenated([cuts, rows.select(cuts.column_names)], cuts.schema)
    places = pc.sort_indices(keys, order).to_numpy().astype(np.int64) - len(cuts)
    pieces = (piece[piece >= 0] for piece in np.split(places, np.flatnonzero(places < 0)))
    return [(number, (number, rows.take(piece))) for number, piece in enumerate(pieces) if len(piece)]


def _sorted_part(pieces: list[tuple[int, pa.Table]], order: Order, schema: pa.Schema) -> tuple[int, pa.Table]:
    number = pieces[0][0] if pieces else 0
    return number, concatenated([rows for _, rows in pieces], schema).sort_by(order)

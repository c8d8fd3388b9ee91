"""What earlier nights have listed, so that tonight lists only what is new or much worse.

Each pair that was found has a bar, which its score must reach to be listed again. Weak findings come and go with small
changes among a node's peers, so a pair is remembered for many nights after it was last found.
"""

from functools import partial

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.counts import Counts, scattered
from graphsumm_core.graph.joins import with_sums
from graphsumm_core.graph.rounds import Mail, Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import ENDS, Table, column, pair_keys, with_column

MUCH_WORSE = 1.5
"""A score is the logarithm of the odds against a pair, so this rise multiplies those odds by 4.5."""
BAR_ONCE_GONE = 3.0
"""A strong finding that was put right and comes back is news. A weak one that comes back is not."""
NIGHTS_REMEMBERED = 30
KNOWN = pa.schema(
    {"src": pa.int32(), "dst": pa.int32(), "is_missing": pa.bool_(), "bar": pa.float64(), "nights_gone": pa.int32()}
)
_MERGED = KNOWN.append(pa.field("bar_if_listed", pa.float64())).append(pa.field("is_new", pa.bool_()))


def with_is_new(pairs: Table, known: Table | None, is_missing: bool, partitions: int) -> Table:
    if known is None:
        return pairs.map(lambda rows: with_column(rows, "is_new", np.ones(len(rows), bool)))
    with_bars = with_sums(pairs, pair_keys, known.parts.map(_bars, is_missing), "bar", np.float64, partitions)
    return with_bars.map(_judged)


def _bars(known: pa.Table, is_missing: bool) -> Counts:
    known = known.filter(column(known, "is_missing") == is_missing)
    return pair_keys(known), column(known, "bar")


def _judged(pairs: pa.Table) -> pa.Table:
    bar = column(pairs, "bar")
    return with_column(pairs.drop_columns("bar"), "is_new", (bar == 0) | (column(pairs, "score") >= bar))


def known_after(known: Table | None, unexpected: Table, missing: Table, partitions: int) -> Table:
    """From what a night knew and what it found, what the next one knows."""
    rows: Parts[pa.Table] = unexpected.parts.map(_found_rows, False).union(missing.parts.map(_found_rows, True))
    if known is not None:
        rows = rows.union(known.parts.map(_known_rows))
    return Table(rows.regroup(partial(_split, count=partitions), _merged, partitions), KNOWN)


def _found_rows(pairs: pa.Table, is_missing: bool) -> pa.Table:
    zeros, bar = np.zeros(len(pairs), np.int32), column(pairs, "score").clip(min=0) + MUCH_WORSE
    columns = [pairs["src"], pairs["dst"], np.full(len(pairs), is_missing), zeros, zeros, bar, pairs["is_new"]]
    return pa.table(columns, _MERGED.names).cast(_MERGED)


def _known_rows(known: pa.Table) -> pa.Table:
    known = with_column(known, "nights_gone", column(known, "nights_gone") + 1)
    return pa.table([*known.columns, np.zeros(len(known)), np.zeros(len(known), bool)], _MERGED.names).cast(_MERGED)


def _split(rows: pa.Table, count: int) -> Mail:
    return ((destination, rows.take(index)) for destination, index in scattered(pair_keys(rows), count))


def _merged(pieces: list[pa.Table]) -> pa.Table:
    pair = [*ENDS, "is_missing"]
    figures = [("bar", "max"), ("nights_gone", "min"), ("bar_if_listed", "max"), ("is_new", "any")]
    rows = pa.concat_tables([_MERGED.empty_table(), *pieces]).group_by(pair, use_threads=False).aggregate(figures)
    bar, nights_gone = column(rows, "bar_max"), column(rows, "nights_gone_min")
    bar = np.where(column(rows, "is_new_any") | (bar == 0), column(rows, "bar_if_listed_max"), bar)
    bar = np.where(nights_gone > 0, np.minimum(bar, BAR_ONCE_GONE), bar)
    known = pa.table([*rows.select(pair).columns, bar, nights_gone], schema=KNOWN)
    return known.filter(nights_gone <= NIGHTS_REMEMBERED).sort_by([(name, "ascending") for name in pair])


def in_later_ids(known: Table, later_id: Array, directed: bool) -> Table:
    """A pair is left out if one of its nodes is gone."""
    return Table(known.parts.map(_renamed, later_id, directed), KNOWN)


def _renamed(known: pa.Table, later_id: Array, directed: bool) -> pa.Table:
    ends = Edges(*(later_id[column(known, end)] for end in ENDS))
    if not directed:
        ends = Edges(np.minimum(*ends), np.maximum(*ends))
    return pa.table([*ends, *known.columns[2:]], schema=KNOWN).filter((ends.src >= 0) & (ends.dst >= 0))

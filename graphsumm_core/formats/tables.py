"""Typed columns, from Parquet, ORC, Spark and in-memory tables."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.engines.inputs import Batch
from graphsumm_core.errors import InputError
from graphsumm_core.formats.layout import BAD_ROWS_SHOWN, Report
from graphsumm_core.formats.reports import described
from graphsumm_core.formats.weights import BAD_WEIGHT, parse_weights
from graphsumm_core.graph.chunks import NO_EDGES, Chunk, chunk_of
from graphsumm_core.graph.labels import TEXT


def parse_batch(batch: Batch) -> tuple[Chunk, Report]:
    report = Report(batch.name, batch.position, lines=len(batch.table), unit="row")
    columns = [column.combine_chunks() for column in batch.table.columns]
    try:
        weights = [parse_weights(column, report) for column in columns[2:]]
    except (InputError, pa.ArrowException) as error:
        report.failure = f"{batch.name}: {error} Choose another column with `weights=`."
        return NO_EDGES, report
    no_end = np.logical_or.reduce([np.asarray(column.is_null(nan_is_null=True)) for column in columns[:2]])
    is_bad = no_end | np.asarray(weights[0].is_null()) if weights else no_end
    report.bad_rows, is_good = int(is_bad.sum()), pa.array(~is_bad, pa.bool_())
    report.examples = [
        (int(row) + 1, "has a null endpoint" if no_end[row] else BAD_WEIGHT)
        for row in np.flatnonzero(is_bad)[:BAD_ROWS_SHOWN]
    ]
    try:
        labels = [as_labels(column.filter(is_good)) for column in columns[:2]]
    except (InputError, pa.ArrowException) as error:
        report.failure = f"{batch.name}: {error} Choose the endpoints with `columns=`."
        return NO_EDGES, report
    chunk = chunk_of(labels[0], labels[-1])._replace(weights=np.array(weights[0].filter(is_good)) if weights else None)
    return described(chunk if len(labels) == 2 else chunk.without_edges(), report)


def as_labels(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if len(column) == 0 or pa.types.is_signed_integer(kind):
        return column.cast(pa.int64()) if len(column) else pa.array([], pa.int64())
    if pa.types.is_floating(kind):
        # pandas turns integers into floats when one is missing; above 2^53 that has already merged labels.
        if not pc.all(pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**53))).as_py():
            raise InputError("a column of fractions or very large floats cannot hold labels.")
        return column.cast(pa.int64())
    if pa.types.is_nested(kind) or pa.types.is_boolean(kind) or pa.types.is_temporal(kind):
        raise InputError(f"a column of type {kind} cannot hold labels.")
    return column.cast(TEXT)

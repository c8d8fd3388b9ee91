"""Edges to a file or a folder of parts, in a form that reads back as the same graph, or not at all."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, by_bucket, joined, unpack
from graphsumm_core.engines.base import Engine
from graphsumm_core.graph.counts import sums_by_key, united
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.naming import with_names
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.sorting import SortedTable
from graphsumm_core.graph.table import ENDS, Table
from graphsumm_core.graph.weights import WEIGHT_TYPES, Weights
from graphsumm_core.results.writers.read_back import check_reads_back
from graphsumm_core.results.writers.table_files import Target, write_rows


def write_labelled_edges(
    engine: Engine,
    edges: Parts[Edges] | Weights,
    labels: Labels,
    directed: bool,
    partitions: int,
    target: Target,
    draft: str,
) -> None:
    """Sorted, with an undirected edge from its smaller end. For a text file, the labels must be fields already."""
    split = partial(_split_in_order, nodes=labels.count, directed=directed, count=partitions)
    parts, dtype = (edges.edges, WEIGHT_TYPES[edges.kind]) if isinstance(edges, Weights) else (edges, None)
    with parts.regroup(split, partial(_sorted_part, dtype=dtype), partitions).kept() as in_order:
        table = SortedTable(in_order, _sorted_part([], dtype)[1].schema, partitions)
        named = with_names(table, ENDS, labels.as_table(), labels.count)
        undirected_edges = None if directed else sum(in_order.collect(_count_links))
        write_rows(engine, named, target, draft, _has_header(target), undirected_edges=undirected_edges)
    if labels.is_text and target.separator:
        for path in [file.path for file in engine.storage.walk(draft)] if target.in_parts else [draft]:
            check_reads_back(engine.storage, path, target.path, target.separator, bool(dtype))


def write_ids(engine: Engine, edges: Parts[Edges], target: Target, draft: str) -> None:
    schema = pa.schema(dict.fromkeys(ENDS, pa.int64()))
    table = Table(edges.map(lambda part: pa.table(list(part), ENDS).cast(schema)), schema)
    write_rows(engine, table, target, draft, _has_header(target))


def _count_links(part: tuple[int, pa.Table]) -> int:
    return int(np.count_nonzero(np.asarray(part[1]["src"]) != np.asarray(part[1]["dst"])))


def _has_header(target: Target) -> bool:
    return target.separator == ","


Piece = tuple[int, Array, Array | None]
"""Its partition, the keys of some edges, and their weights."""


def _split_in_order(edges: Any, nodes: int, directed: bool, count: int) -> Iterator[tuple[int, Piece]]:
    keys = Edges(*edges[:2]).keys(directed)
    for home, index in by_bucket((keys >> 32) * count // max(nodes, 1), count):
        yield home, (home, keys[index], edges.weight[index] if isinstance(edges, WeightedEdges) else None)


def _sorted_part(pieces: list[Any], dtype: type | None) -> tuple[int, pa.Table]:
    number = pieces[0][0] if pieces else 0
    if dtype is None:
        return number, pa.table(list(unpack(np.sort(joined((keys for _, keys, _ in pieces), np.int64)))), ENDS)
    keys, weights = sums_by_key(*united([piece[1:] for piece in pieces], dtype))
    return number, pa.table([*unpack(keys), weights], [*ENDS, "weight"])

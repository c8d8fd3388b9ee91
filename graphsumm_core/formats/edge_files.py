"""Edges to a file or a folder of parts, in a form that reads back as the same graph, or not at all."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, by_bucket, joined, unpack
from graphsumm_core.engines.base import Engine
from graphsumm_core.formats.read_back import check_reads_back
from graphsumm_core.formats.table_files import Target, write_rows
from graphsumm_core.graph.counts import sums_by_key, united
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.labels import label_type
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.table import Table
from graphsumm_core.graph.weights import WEIGHT_TYPES, Weights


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
        _write(engine, labels.of_edges(in_order, partitions), labels.is_text, target, draft, dtype)


def write_ids(engine: Engine, edges: Parts[Edges], target: Target, draft: str) -> None:
    _write(engine, edges.map(lambda part: pa.table(list(part), ["src", "dst"])), False, target, draft)


Piece = tuple[int, Array, Array | None]
"""Its partition, the keys of some edges, and their weights."""


def _split_in_order(edges: Any, nodes: int, directed: bool, count: int) -> Iterator[tuple[int, Piece]]:
    keys = Edges(*edges[:2]).keys(directed)
    for home, index in by_bucket((keys >> 32) * count // max(nodes, 1), count):
        yield home, (home, keys[index], edges.weight[index] if isinstance(edges, WeightedEdges) else None)


def _sorted_part(pieces: list[Any], dtype: type | None) -> tuple[int, Edges | WeightedEdges]:
    number = pieces[0][0] if pieces else 0
    if dtype is None:
        return number, Edges(*unpack(np.sort(joined((keys for _, keys, _ in pieces), np.int64))))
    keys, weights = sums_by_key(*united([piece[1:] for piece in pieces], dtype))
    return number, WeightedEdges(*unpack(keys), weights)


def _write(
    engine: Engine, edges: Parts[pa.Table], text: bool, target: Target, draft: str, dtype: type | None = None
) -> None:
    weights = {"weight": pa.from_numpy_dtype(dtype)} if dtype else {}
    schema = pa.schema(dict.fromkeys(("src", "dst"), label_type(text)) | weights)
    table = Table(edges.map(lambda rows: rows if len(rows) else schema.empty_table()), schema)
    write_rows(engine, table, target, draft, has_header=target.separator == ",")
    if text and target.separator:
        for path in [file.path for file in engine.storage.walk(draft)] if target.in_parts else [draft]:
            check_reads_back(engine.storage, path, target.path, target.separator, bool(dtype))

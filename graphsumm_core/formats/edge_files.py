"""Edges to a file or a folder of parts, in a form that reads back as the same graph, or not at all."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, by_bucket, joined, unpack
from graphsumm_core.engines.base import Engine
from graphsumm_core.formats.fields import as_fields
from graphsumm_core.formats.read_back import check_reads_back
from graphsumm_core.formats.table_files import Target, draft_of, write_rows
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.labels import label_type
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.graph.table import Table
from graphsumm_core.progress import Progress


def write_labelled_edges(
    engine: Engine,
    edges: Parts[Edges],
    labels: Labels,
    directed: bool,
    partitions: int,
    target: Target,
    overwrite: bool,
    progress: Progress,
    escape_formulas: bool,
) -> None:
    """Sorted, with an undirected edge from its smaller end."""
    with draft_of(engine, target, overwrite) as draft:
        if labels.is_text and target.separator:
            labels = as_fields(labels, target.separator, escape_formulas, progress)
        split = partial(_split_in_order, nodes=labels.count, directed=directed, count=partitions)
        with edges.regroup(split, _sorted_part, partitions).kept() as in_order:
            _write(engine, labels.of_edges(in_order, partitions), labels.is_text, target, draft)


def write_ids(engine: Engine, edges: Parts[Edges], target: Target, overwrite: bool) -> None:
    with draft_of(engine, target, overwrite) as draft:
        _write(engine, edges.map(lambda part: pa.table(list(part), ["src", "dst"])), False, target, draft)


def _split_in_order(edges: Edges, nodes: int, directed: bool, count: int) -> Iterator[tuple[int, tuple[int, Array]]]:
    keys = edges.keys(directed)
    return ((home, (home, keys[index])) for home, index in by_bucket((keys >> 32) * count // max(nodes, 1), count))


def _sorted_part(pieces: list[tuple[int, Array]]) -> tuple[int, Edges]:
    return pieces[0][0] if pieces else 0, Edges(*unpack(np.sort(joined((keys for _, keys in pieces), np.int64))))


def _write(engine: Engine, edges: Parts[pa.Table], text: bool, target: Target, draft: str) -> None:
    table = Table(edges, pa.schema(dict.fromkeys(("src", "dst"), label_type(text))))
    write_rows(engine, table, target, draft, has_header=target.separator == ",")
    if text and target.separator:
        for path in [file.path for file in engine.storage.walk(draft)] if target.in_parts else [draft]:
            check_reads_back(engine.storage, path, target.path, target.separator)

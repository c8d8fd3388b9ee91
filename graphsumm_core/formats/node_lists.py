"""The nodes of `node_list=`, which a graph keeps even without an edge."""

from collections.abc import Iterable, Sequence
from typing import Any

import pyarrow as pa

from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.inputs import Batch
from graphsumm_core.errors import InputError
from graphsumm_core.formats.node_tables import NodeTable, open_node_table
from graphsumm_core.formats.objects import library_of, spread_tables
from graphsumm_core.formats.pandas_tables import arrow_column
from graphsumm_core.formats.rules.sides import name_their_sides, on_side
from graphsumm_core.formats.settling.label_types import with_label_type
from graphsumm_core.formats.settling.settle import Settled
from graphsumm_core.formats.tables import parse_batch
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.labels import SIDES
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.options.values import plain

_TITLE = "The list of nodes"


def listed_nodes(engine: Engine, options: ReadOptions, edges: Settled, sides: Sequence[str]) -> Parts[Chunk]:
    """The labels in a list or an array, or in the first column of a table. `sides` are the names of any two sides."""

    def is_node(label: str) -> bool:
        labels = [side + label for side in SIDES] if edges.has_sides else [label]
        return any(edges.chunks.collect(lambda chunk: any(chunk.place_of(one) >= 0 for one in labels)))

    end_names = edges.sheet.end_names if edges.sheet else None
    own = ReadOptions(encoding=options.encoding, skip_bad_rows=options.skip_bad_rows, columns=end_names)
    given = options.node_list
    table = open_node_table(engine, given, _TITLE, own, is_node, is_list=True) or _as_table(engine, given)
    chunks = table.parts.map(_nodes_in)
    if not edges.has_sides:
        return with_label_type(chunks, options.labels, _TITLE)
    if all(chunks.collect(lambda chunk: name_their_sides(chunk.labels))):
        return chunks
    for side, name in zip(SIDES, sides, strict=False):
        if name.casefold() == table.names[0].casefold():
            return with_label_type(chunks, options.labels, _TITLE).map(_on_side, side)
    by_name = f", or call their column {' or '.join(map(repr, sides))}" if sides else ""
    raise InputError(f"The graph has two sides, so write the nodes of `node_list=` as left:1 and right:1{by_name}.")


def _as_table(engine: Engine, given: Any) -> NodeTable:
    if library_of(given) == "pandas":
        labels = arrow_column(given)
    elif library_of(given) == "pyarrow":
        labels = given
    elif isinstance(given, Iterable):
        try:
            labels = pa.array(listed := plain(list(given)))
        except (pa.ArrowException, OverflowError):
            labels = pa.array(map(str, listed), pa.string())
    else:
        raise InputError(f"node_list must be a path, or a list or table of labels, not a {type(given).__name__}.")
    parts = spread_tables(engine, [pa.table({"id": labels})]).map(lambda batch: batch.table)
    return NodeTable([str(getattr(given, "name", ""))], parts)


def _nodes_in(table: pa.Table) -> Chunk:
    chunk, report = parse_batch(Batch(_TITLE, (0, 0), table))
    if report.failure:
        raise InputError(report.failure)
    return chunk


def _on_side(chunk: Chunk, side: str) -> Chunk:
    return chunk._replace(labels=on_side(chunk.labels, side))

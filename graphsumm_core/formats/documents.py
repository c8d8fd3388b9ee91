"""For formats that cannot be cut into blocks. One task reads such a file whole."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.errors import InputError
from graphsumm_core.formats.columns import WEIGHT
from graphsumm_core.formats.layout import BAD_ROWS_SHOWN, Declared, Layout, Report, Seam
from graphsumm_core.formats.lines import decoded
from graphsumm_core.formats.streams import is_wide
from graphsumm_core.formats.weights import BAD_WEIGHT, as_text, parse_weights
from graphsumm_core.graph.chunks import NO_EDGES, Chunk, chunk_of
from graphsumm_core.graph.labels import TEXT

MOST_TEXT_BYTES = 64 << 20
"""Parsed, it takes some twenty times as much."""
MOST_ARRAY_BYTES = 512 << 20
FREE_NODES = 1 << 16
"""A file may declare this many nodes that it does not name, and one more for each of its bytes."""


class Contents(NamedTuple):
    chunk: Chunk
    declared: Declared = Declared()
    weights: pa.Array | None = None
    """By edge, as the file has them."""
    decimal_comma: bool = False
    no_label: str | None = None
    """What stands for an end that is missing."""


class Link(NamedTuple):
    """An edge of a format in which each has its own direction."""

    source: str
    target: str
    weight: str | None
    is_directed: bool


@dataclass(frozen=True, kw_only=True)
class Document(Layout):
    read: Callable[[Any], Contents]
    is_text: bool = True
    """Otherwise `read` gets bytes."""
    limit: int = MOST_TEXT_BYTES

    def parse(self, data: bytes, encoding: str | None, seam: Seam, report: Report) -> Chunk:
        report.size = len(data)
        try:
            contents = self.read(_as_text(data, encoding, report) if self.is_text else data)
            chunk, report.declared = _without_bad_edges(contents, report), contents.declared
        except ImportError:  # a fault of the machine, not of the file
            raise
        except Exception as error:  # the libraries' parsers raise every kind
            if not report.fatal:
                cause = str(error)[:200] if isinstance(error, ValueError) else f"{error!r}"[:200]
                report.failure = f"{report.path} cannot be read as {self.description}: {cause}"
            return NO_EDGES
        return chunk


def _without_bad_edges(contents: Contents, report: Report) -> Chunk:
    """An edge with a bad weight or a missing end is a bad row."""
    chunk, weights = contents.chunk, contents.weights
    gap = pc.index(chunk.labels.cast(TEXT), contents.no_label).as_py() if contents.no_label is not None else -1
    if weights is None and gap < 0:
        return chunk
    is_bad = lacks_end = (chunk.src == gap) | (chunk.dst == gap)
    if weights is not None:
        weights = parse_weights(weights, report, contents.decimal_comma)
        is_bad = lacks_end | np.asarray(weights.is_null())
    report.unit, report.bad_rows = "edge", int(is_bad.sum())
    for edge in np.flatnonzero(is_bad)[:BAD_ROWS_SHOWN]:
        ends = f"{chunk.labels[chunk.src[edge]]} {chunk.labels[chunk.dst[edge]]}"
        report.reject(edge, "has an empty endpoint" if lacks_end[edge] else BAD_WEIGHT, ends)
    src, dst = chunk.src[~is_bad], chunk.dst[~is_bad]
    kept_weights = None if weights is None else np.array(weights.filter(~is_bad))
    if gap < 0:
        return Chunk(chunk.labels, src, dst, kept_weights)
    labels = chunk.labels.filter(np.arange(len(chunk.labels)) != gap)
    return Chunk(labels, src - (src > gap), dst - (dst > gap), kept_weights)


def _as_text(data: bytes, encoding: str | None, report: Report) -> str:
    text = data.decode(encoding) if encoding and is_wide(encoding) else decoded(data, encoding, report).decode()
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def contents_of_rows(rows: list[Any], nodes: Iterable[Any], is_weighted: bool) -> Contents:
    """A row is the two ends, and then any weight."""
    return Contents(chunk_of_values(rows, nodes), weights=as_text(row[2] for row in rows) if is_weighted else None)


def contents_of_links(
    links: list[Link], nodes: Iterable[str], is_directed_by_default: bool, is_weighted: bool, has_weights: bool
) -> Contents:
    """One directed edge makes the graph directed. The undirected ones then go both ways."""
    is_directed = any(link.is_directed for link in links) if links else is_directed_by_default
    two_way = [link for link in links if not link.is_directed and link.source != link.target] if is_directed else []
    reverses = [link._replace(source=link.target, target=link.source) for link in two_way]
    declared = Declared(is_directed, is_typed=True, has_weights=has_weights)
    return contents_of_rows(links + reverses, nodes, is_weighted)._replace(declared=declared)


def no_such_attribute(name: str, known: Iterable[str]) -> InputError:
    listed = ", ".join(sorted(known)) or "none"
    return InputError(f"No edge has the attribute {name!r} (`weights=`). Their attributes are: {listed}.")


def chunk_of_values(edges: Iterable[Any], nodes: Iterable[Any] = ()) -> Chunk:
    pairs = list(edges)
    return chunk_of(_labels(pair[0] for pair in pairs), _labels(pair[1] for pair in pairs), _labels(nodes))


def _labels(values: Iterable[Any]) -> pa.Array:
    listed = list(values)
    if not set(map(type, listed)) <= {str, int, float}:
        raise ValueError(f"{next(v for v in listed if type(v) not in (str, int, float))!r} cannot be a label.")
    return pa.array(map(str, listed), TEXT)


def contents_of_networkx(graph: Any, weights: str | None = None) -> Contents:
    if len(set(map(str, graph))) < len(graph):
        raise ValueError("two of its nodes print the same, so they would become one.")
    chunk = chunk_of_values(graph.edges(), graph)
    declared = Declared(graph.is_directed(), is_typed=True, has_weights=has_weights(graph))
    return Contents(chunk, declared, weights_of_networkx(graph, weights) if weights else None)


def has_weights(graph: Any) -> bool:
    return any(WEIGHT in attributes for *_, attributes in islice(graph.edges(data=True), 100))


def weights_of_networkx(graph: Any, name: str) -> pa.Array:
    attributes = [attributes for *_, attributes in graph.edges(data=True)]
    if attributes and not any(name in some for some in attributes):
        raise no_such_attribute(name, {str(key) for some in attributes for key in some})
    return as_text(some.get(name) for some in attributes)

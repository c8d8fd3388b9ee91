"""For formats that cannot be cut into blocks. One task reads such a file whole."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa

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
            chunk, report.declared = _weighed(contents, report), contents.declared
        except ImportError:  # a fault of the machine, not of the file
            raise
        except Exception as error:  # the libraries' parsers raise every kind
            if not report.fatal:
                cause = str(error)[:200] if isinstance(error, ValueError) else f"{error!r}"[:200]
                report.failure = f"{report.path} cannot be read as {self.description}: {cause}"
            return NO_EDGES
        return chunk


def _weighed(contents: Contents, report: Report) -> Chunk:
    """An edge with a bad weight is a bad row."""
    labels, src, dst, _ = contents.chunk
    if contents.weights is None:
        return contents.chunk
    weights = parse_weights(contents.weights, report, contents.decimal_comma)
    is_good, report.unit, report.bad_rows = np.asarray(weights.is_valid()), "edge", weights.null_count
    for edge in np.flatnonzero(~is_good)[:BAD_ROWS_SHOWN]:
        report.reject(edge, BAD_WEIGHT, f"{labels[src[edge]]} {labels[dst[edge]]}")
    return Chunk(labels, src[is_good], dst[is_good], np.array(weights.drop_null()))


def _as_text(data: bytes, encoding: str | None, report: Report) -> str:
    text = data.decode(encoding) if encoding and is_wide(encoding) else decoded(data, encoding, report).decode()
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def contents_of_rows(rows: list[Any], nodes: Iterable[Any], is_weighted: bool) -> Contents:
    """A row is the two ends, and then any weight."""
    return Contents(chunk_of_values(rows, nodes), weights=as_text(row[2] for row in rows) if is_weighted else None)


def chunk_of_values(edges: Iterable[Any], nodes: Iterable[Any] = ()) -> Chunk:
    pairs = list(edges)
    return chunk_of(_labels(pair[0] for pair in pairs), _labels(pair[1] for pair in pairs), _labels(nodes))


def _labels(values: Iterable[Any]) -> pa.Array:
    listed = list(values)
    if not set(map(type, listed)) <= {str, int, float}:
        raise ValueError(f"{next(v for v in listed if type(v) not in (str, int, float))!r} cannot be a label.")
    return pa.array(map(str, listed), TEXT)


def contents_of_networkx(graph: Any, weights: str | None = None, default: Any = None) -> Contents:
    if len(set(map(str, graph))) < len(graph):
        raise ValueError("two of its nodes print the same, so they would become one.")
    chunk = chunk_of_values(graph.edges(), graph)
    declared = Declared(graph.is_directed(), is_typed=True, has_weights=has_weights(graph))
    return Contents(chunk, declared, weights_of_networkx(graph, weights, default) if weights else None)


def has_weights(graph: Any) -> bool:
    return any(WEIGHT in attributes for *_, attributes in islice(graph.edges(data=True), 100))


def weights_of_networkx(graph: Any, name: str, default: Any = None) -> pa.Array:
    attributes = [attributes for *_, attributes in graph.edges(data=True)]
    if attributes and default is None and not any(name in some for some in attributes):
        known = ", ".join(sorted({str(key) for some in attributes for key in some})) or "none"
        raise InputError(f"No edge has the attribute {name!r} (`weights=`). Their attributes are: {known}.")
    return as_text(some.get(name, default) for some in attributes)


def xml_root(text: str) -> str | None:
    root = re.match(r"\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?(\w+)[\s>]", re.sub(r"(?s)<!--.*?-->", "", text[:8192]))
    return root[1] if root else None


def xml_named(element: ElementTree.Element, tag: str) -> list[ElementTree.Element]:
    """The descendants, in any namespace."""
    return element.findall(f".//{{*}}{tag}")


def xml_without(root: ElementTree.Element, tags: tuple[str, ...], namespace: str) -> bytes:
    """Most attributes are not read, so faults in them must not count. Nor must the version's namespace, or its lack."""
    for element in root.iter():
        element[:] = [child for child in element if child.tag.rpartition("}")[2] not in tags]
        element.tag = f"{{{namespace}}}{element.tag.rpartition('}')[2]}"
    return bytes(ElementTree.tostring(root, "utf-8"))

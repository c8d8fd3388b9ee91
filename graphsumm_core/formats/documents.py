"""For formats that cannot be cut into blocks. One task reads such a file whole."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.errors import InputError
from graphsumm_core.formats.layout import BAD_ROWS_SHOWN, Declared, Layout, Report, Seam, Sheet
from graphsumm_core.formats.lines import decoded
from graphsumm_core.formats.rules.names import WEIGHT
from graphsumm_core.formats.rules.questions import OpenQuestions
from graphsumm_core.formats.rules.values import NEITHER_END
from graphsumm_core.formats.streams import is_wide
from graphsumm_core.formats.weights import BAD_WEIGHT, as_text, parse_weights
from graphsumm_core.graph.chunks import NO_EDGES, Chunk, chunk_of
from graphsumm_core.graph.labels import SIDES, TEXT
from graphsumm_core.options.reading import DecimalMark, ReadOptions

MOST_TEXT_BYTES = 64 << 20
"""Parsed, it takes some twenty times as much."""
MOST_ARRAY_BYTES = 512 << 20
LONGEST_CAUSE = 200
FREE_NODES = 1 << 20
"""A file may declare this many nodes that it does not name, and one more for each of its bytes."""


class Contents(NamedTuple):
    chunk: Chunk
    declared: Declared = Declared()
    weights: pa.Array | None = None
    """By edge, as the file has them."""
    missing_label: str | None = None
    """The label that marks a missing end, if the format has one."""
    sheet: Sheet | None = None
    left_out: int = 0
    """Records that have neither end."""


class Link(NamedTuple):
    """An edge of a format in which each has its own direction."""

    source: str
    target: str
    weight: str | None
    is_directed: bool

    def reversed(self) -> "Link":
        return self._replace(source=self.target, target=self.source)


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
            chunk = _without_bad_edges(contents, report, self.decimal)
            report.declared, report.sheet = contents.declared, contents.sheet
            report.count(NEITHER_END, contents.left_out)
        except OpenQuestions as refusal:
            report.questions, report.sheet = refusal.questions, refusal.sheet
            return NO_EDGES
        except ImportError:  # a fault of the machine, not of the file
            raise
        except Exception as error:  # the libraries' parsers raise every kind
            if not report.undecoded:
                report.failure = f"{report.path} cannot be read as {self.description}: {cause_of(error)}"
            return NO_EDGES
        return chunk


def cause_of(error: Exception) -> str:
    """Our own messages stay whole. A library's message is cut short, since it may quote much of the file."""
    if isinstance(error, InputError):
        return str(error)
    return (str(error) if isinstance(error, ValueError) else repr(error))[:LONGEST_CAUSE]


def _without_bad_edges(contents: Contents, report: Report, decimal: DecimalMark | None) -> Chunk:
    """An edge with a bad weight or a missing end is a bad row."""
    chunk, weights = contents.chunk, contents.weights
    missing = -1 if contents.missing_label is None else chunk.place_of(contents.missing_label)
    if weights is None and missing < 0:
        return chunk
    is_bad = lacks_end = (chunk.src == missing) | (chunk.dst == missing)
    if weights is not None:
        weights = parse_weights(weights, report, decimal)
        is_bad = lacks_end | np.asarray(weights.is_null())
    report.unit, report.bad_rows = "edge", int(is_bad.sum())
    for edge in np.flatnonzero(is_bad)[:BAD_ROWS_SHOWN]:
        ends = f"{chunk.labels[chunk.src[edge]]} {chunk.labels[chunk.dst[edge]]}"
        report.reject(edge, "has an empty endpoint" if lacks_end[edge] else BAD_WEIGHT, ends)
    chunk = chunk._replace(weights=None if weights is None else np.array(weights.fill_null(0)))
    return chunk.without_rows(lacks_end).take(~is_bad[~lacks_end])


def _as_text(data: bytes, encoding: str | None, report: Report) -> str:
    text = data.decode(encoding) if encoding and is_wide(encoding) else decoded(data, encoding, report).decode()
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def contents_of_rows(rows: list[Any], nodes: Iterable[Any], is_weighted: bool) -> Contents:
    """A row is the two ends, and then any weight."""
    return Contents(chunk_of_values(rows, nodes), weights=as_text(row[2] for row in rows) if is_weighted else None)


def contents_of_links(
    links: list[Link], nodes: Iterable[str], is_directed_by_default: bool, has_weights: bool, options: ReadOptions
) -> Contents:
    """One directed edge makes the graph directed. The undirected ones then go both ways."""
    is_directed = any(link.is_directed for link in links) if links else is_directed_by_default
    is_weighted = options.reads_weights(has_weights)
    if is_directed and options.directed is not False:
        links = links + [link.reversed() for link in links if not link.is_directed and link.source != link.target]
    elif not is_directed and (is_weighted or options.count_repeats) and not options.directed:
        # Parallel edges add up, whichever way each is written.
        links = [link.reversed() if link.source > link.target else link for link in links]
    declared = Declared(is_directed, is_typed=True, has_weights=has_weights)
    return contents_of_rows(links, nodes, is_weighted)._replace(declared=declared)


def with_sides(left: Iterable[str], right: Iterable[str], options: ReadOptions) -> list[list[str]]:
    """The labels of a format's two sides, which can have nodes without edges."""
    prefixes = ("", "") if options.bipartite is False else SIDES
    return [
        [label and prefix + label for label in labels] for prefix, labels in zip(prefixes, (left, right), strict=True)
    ]


def no_such_attribute(name: str, known: Iterable[str]) -> InputError:
    listed = ", ".join(sorted(known)) or "none"
    return InputError(f"No edge has the attribute {name!r} (`weights=`). Their attributes are: {listed}.")


def chunk_of_values(edges: Iterable[Any], nodes: Iterable[Any] = ()) -> Chunk:
    pairs = list(edges)
    ends, others = [_labels(pair[side] for pair in pairs) for side in (0, 1)], _labels(nodes)
    return chunk_of(*ends, others) if len(others) else chunk_of(*ends)


def _labels(values: Iterable[Any]) -> pa.Array:
    listed = list(values)
    types = set(map(type, listed))
    if types == {int}:
        with suppress(OverflowError):
            return pa.array(listed, pa.int64())
    if not types <= {str, int, float}:
        raise ValueError(f"{next(v for v in listed if type(v) not in (str, int, float))!r} cannot be a label.")
    return pa.array(map(str, listed), TEXT)


def contents_of_networkx(graph: Any) -> Contents:
    if len(set(map(str, graph))) < len(graph):
        raise ValueError("two of its nodes print the same, so they would become one.")
    declared = Declared(graph.is_directed(), is_typed=True, has_weights=has_weights(graph))
    return Contents(chunk_of_values(graph.edges(), graph), declared)


def has_weights(graph: Any) -> bool:
    return any(WEIGHT in attributes for *_, attributes in graph.edges(data=True))


def weights_of_networkx(graph: Any, name: str) -> pa.Array:
    attributes = [attributes for *_, attributes in graph.edges(data=True)]
    if attributes and not any(name in some for some in attributes):
        raise no_such_attribute(name, {str(key) for some in attributes for key in some})
    return as_text(some.get(name) for some in attributes)

"""Pajek: numbered vertices with names, then sections of edges and arcs.

networkx's reader needs a line for every vertex, and knows neither lists nor two modes.
"""

import re
from collections.abc import Iterator

from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.graph.labels import SIDES
from graphsumm_core.inputs.files.documents import Contents, Document, check_node_count, contents_of_rows
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.rules.ends import reads_own_weights
from graphsumm_core.inputs.rules.sheet import Declared, is_distinct

_VERTEX = re.compile(r'([0-9]{1,18})(?:\s+(?:"([^"]*)"|(\S+)))?')
_STYLES = ("c", "w", "l", "p", "a", "s")
"""Of a line. They may follow its ends at once."""
Link = tuple[int, int, str]
"""With its weight, which is 1 by default."""


def claims(sample: Sample) -> bool:
    """Comments, a title or some prose may come first."""
    return bool(re.search(r"(?im)^[ \t]*\*vertices[ \t]+\d", sample.text))


def layout_of(sample: Sample) -> Document:
    return Document(description="Pajek", read=_read, options=sample.options)


def _read(text: str, options: ReadOptions) -> Contents:
    sections = list(_sections(text))
    vertices = [(counts, rows) for kind, counts, rows in sections if kind == "vertices"]
    if len(vertices) != 1:
        raise ValueError(f"it has {len(vertices)} sections of vertices, and one graph has one.")
    counts, rows = vertices[0]
    total, left = int(counts[0]), int(counts[1]) if counts[1:] else 0
    edges, arcs = list[Link](), list[Link]()
    for kind, _, lines in sections:
        (edges if kind.startswith("edges") else arcs).extend(_pairs(kind, lines, left))
    if stray := [end for pair in edges + arcs for end in pair[:2] if not 1 <= end <= total]:
        raise ValueError(f"it declares {total:,} vertices, and links to number {stray[0]}.")
    names = {int(found[1]): found[2] or found[3] or found[1] for row in rows if (found := _VERTEX.match(row))}
    check_node_count(total, len(text))
    labels = [names.get(number, str(number)) for number in range(1, total + 1)]
    has_sides = 0 < left < total and all((a <= left) != (b <= left) for a, b, _ in edges + arcs)
    if has_sides and options.bipartite is not False:
        labels = [SIDES[number >= left] + label for number, label in enumerate(labels)]
    if not all(map(is_distinct, [labels[:left], labels[left:]] if has_sides else [labels])):
        raise ValueError("two of its vertices have the same name, so they would become one.")
    edges = [(min(a, b), max(a, b), weight) for a, b, weight in edges] if has_sides else edges
    backs = [(b, a, weight) for a, b, weight in edges if a != b] if arcs and options.directed is not False else []
    pairs = arcs + edges + backs
    has_weights = any(weight not in ("1", "1.0") for *_, weight in pairs)
    links = [(labels[source - 1], labels[target - 1], weight) for source, target, weight in pairs]
    kinds = {kind for kind, _, _ in sections}
    is_directed = None if "matrix" in kinds else bool(arcs) or not kinds & {"edges", "edgeslist"}
    declared = Declared(is_directed, is_matrix=True, is_typed=True, two_sides=has_sides, has_weights=has_weights)
    return contents_of_rows(links, labels, declared, reads_own_weights(options, "it", has_weights))


def _sections(text: str) -> Iterator[tuple[str, list[str], list[str]]]:
    """The kind, the words after it, and the rows."""
    for section in re.split(r"(?m)^[ \t]*\*", text)[1:]:
        title, *lines = section.split("\n")
        kind, *words = title.lower().split() or [""]
        if kind in ("partition", "vector", "permutation", "cluster"):  # of a project, after its network
            return
        yield kind, words, [line.strip() for line in lines if line.strip() and not line.lstrip().startswith("%")]


def _pairs(kind: str, rows: list[str], left: int) -> Iterator[Link]:
    for number, words in enumerate(map(str.split, rows), 1):
        if kind in ("edges", "arcs"):
            source, target = words[:2]
            yield int(source), int(target), words[2] if words[2:] and words[2] not in _STYLES else "1"
        elif kind in ("edgeslist", "arcslist"):
            yield from ((int(words[0]), int(word), "1") for word in words[1:])
        elif kind == "matrix":
            yield from ((number, at, word) for at, word in enumerate(words, left + 1) if float(word))
        elif kind not in ("vertices", "network"):
            raise ValueError(f"its section *{kind} is unknown.")

"""One JSON document: a graph as networkx, D3 and Cytoscape write it, or a table as pandas does."""

import json
import re
from functools import partial
from typing import Any

from graphsumm_core.formats.columns import columns_to_read, weight_name
from graphsumm_core.formats.documents import Contents, Document, contents_of_rows
from graphsumm_core.formats.layout import Declared
from graphsumm_core.formats.sample import Sample
from graphsumm_core.options.reading import ReadOptions

_OPENING = re.compile(r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|\[\s*[-"0-9]|\]\s*\Z))')


def claims(sample: Sample) -> bool:
    return sample.options.separator is None and bool(_OPENING.match(sample.text))


def layout_of(sample: Sample) -> Document:
    return Document(description="JSON", read=partial(_read, options=sample.options))


def _read(text: str, options: ReadOptions) -> Contents:
    document = json.loads(text)
    if isinstance(document, list):
        return contents_of_rows(_edges(document, None, options), [], bool(options.weights))
    elements = document.get("elements", document)
    if isinstance(elements, dict) and ("nodes" in elements or "links" in elements or "edges" in elements):
        directed = document.get("directed")
        declared = Declared(directed, is_typed=True) if isinstance(directed, bool) else Declared()
        return _read_graph(elements, options)._replace(declared=declared)
    return contents_of_rows(_edges(*_table(document), options), [], bool(options.weights))


def _read_graph(graph: dict[str, Any], options: ReadOptions) -> Contents:
    def unwrapped(item: Any) -> Any:
        return item["data"] if isinstance(item, dict) and isinstance(item.get("data"), dict) else item

    listed = list(map(unwrapped, graph.get("nodes", [])))
    nodes: list[Any] = [
        node.get("id", node.get("name", at)) if isinstance(node, dict) else node for at, node in enumerate(listed)
    ]
    if "adjacency" in graph:
        edges: list[tuple[Any, ...]] = [
            (node, other["id"], other.get(weight_name(options)))
            for node, others in zip(nodes, graph["adjacency"], strict=True)
            for other in others
        ]
    elif "links" in graph or "edges" in graph:
        edges = _edges(list(map(unwrapped, graph["links" if "links" in graph else "edges"])), None, options)
    else:
        raise ValueError("it has nodes, and neither links nor edges.")
    if (
        nodes
        and all(isinstance(node, str) for node in nodes)
        and all(type(end) is int for edge in edges for end in edge[:2])
    ):
        is_by_id = {str(end) for edge in edges for end in edge[:2]} <= set(nodes)
        edges = edges if is_by_id else [(nodes[a], nodes[b], *rest) for a, b, *rest in edges]  # D3 counts the nodes
    return contents_of_rows(edges, nodes, bool(options.weights))


def _table(document: dict[str, Any]) -> tuple[list[Any], list[str] | None]:
    """The rows, and the columns' names if the rows lack them."""
    if isinstance(document.get("data"), list):
        index = document.get("schema", {}).get("primaryKey", [])
        rows = [{key: row[key] for key in row if key not in index} if index else row for row in document["data"]]
        return rows, list(map(str, document["columns"])) if "columns" in document else None
    if not all(isinstance(inner, dict) for inner in document.values()):
        raise ValueError("it is neither a table nor a graph with nodes and links.")
    first = next(iter(document.values()))
    if all(map(str.isdecimal, document)) and not all(map(str.isdecimal, first)):
        return list(document.values()), None
    if all(map(str.isdecimal, document)):
        raise ValueError("its rows and its columns are both numbered, so they cannot be told apart.")
    if any(inner.keys() != first.keys() for inner in document.values()):
        raise ValueError("its columns differ in their rows.")
    return [[values[row] for values in document.values()] for row in first], list(document)


def _edges(rows: list[Any], names: list[str] | None, options: ReadOptions) -> list[tuple[Any, ...]]:
    if not rows:
        return []
    if not all(isinstance(row, dict | list) for row in rows):
        raise ValueError("its edges are not all objects or arrays.")
    if (
        isinstance(rows[0], list) and not names and len(rows) == 2 and len(rows[0]) > 4 and not options.weights
    ):  # sources, then targets
        return list(zip(*rows, strict=True))
    keys: list[Any] = list(rows[0]) if isinstance(rows[0], dict) else list(range(len(rows[0])))
    if isinstance(rows[0], dict) and options.weights:  # the first edge may lack its weight
        keys = list(dict.fromkeys(key for row in rows[:1000] for key in row))
    chosen = columns_to_read(keys if isinstance(rows[0], dict) else names, len(keys), options, "its table")
    source, target, *weights = (keys[at] for at in chosen)
    return [(row[source], row[target], *(_field(row, key) for key in weights)) for row in rows]


def _field(row: Any, key: Any) -> Any:
    return row.get(key) if isinstance(row, dict) else row[key] if key < len(row) else None

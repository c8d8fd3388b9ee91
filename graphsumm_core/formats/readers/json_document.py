"""One JSON document: a graph as networkx, D3 and Cytoscape write it, or a table as pandas does."""

import json
import re
from functools import partial
from typing import Any

from graphsumm_core.formats.documents import Contents, Document, contents_of_rows
from graphsumm_core.formats.ends.columns import sheet_of_records, weight_name
from graphsumm_core.formats.layout import Declared, Sheet
from graphsumm_core.formats.sample import Sample
from graphsumm_core.options.reading import ReadOptions

MOST_CONTAINERS = 5_000_000
"""Each takes some 100 bytes, however short it is written."""
MOST_VALUES = 12_000_000
_ID_KEYS = ("id", "name", "key")
_OPENING = re.compile(r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*"|\[\s*[-"0-9\]]|\]\s*\Z))')


def claims(sample: Sample) -> bool:
    return sample.options.separator is None and bool(_OPENING.match(sample.text))


def layout_of(sample: Sample) -> Document:
    return Document(description="JSON", read=partial(_read, options=sample.options))


def _read(text: str, options: ReadOptions) -> Contents:
    if text.count("[") + text.count("{") > MOST_CONTAINERS:
        raise ValueError(f"it has more than the limit of {MOST_CONTAINERS:,} lists and objects. Save it as JSON lines.")
    if text.count(",") > MOST_VALUES:
        raise ValueError(f"it has more than the limit of {MOST_VALUES:,} values. Save it as JSON lines.")
    document = json.loads(text)
    if isinstance(document, list):
        return _read_table(document, None, options)
    elements = document.get("elements", document)
    if isinstance(elements, dict) and ("nodes" in elements or "links" in elements or "edges" in elements):
        return _read_graph(elements, _direction_of(document), options)
    return _read_table(*_table(document), options)


def _direction_of(document: dict[str, Any]) -> bool | None:
    """As networkx or graphology writes it. A mixed graph is directed."""
    if isinstance(document.get("directed"), bool):
        return bool(document["directed"])
    kind = document["options"].get("type") if isinstance(document.get("options"), dict) else None
    return kind != "undirected" if kind in ("directed", "undirected", "mixed") else None


def _read_table(rows: list[Any], names: list[str] | None, options: ReadOptions) -> Contents:
    edges, sheet = _edges(rows, names, options)
    return contents_of_rows(edges, [], bool(options.weights))._replace(sheet=sheet)


def _read_graph(graph: dict[str, Any], is_directed: bool | None, options: ReadOptions) -> Contents:
    listed = list(map(_unwrapped, graph.get("nodes", [])))
    if "adjacency" in graph:
        edges: list[tuple[Any, ...]] = [
            (node, other["id"], other.get(weight_name(options)))
            for node, others in zip(_node_ids(listed, []), graph["adjacency"], strict=True)
            for other in others
        ]
    elif "links" in graph or "edges" in graph:
        rows = list(map(_unwrapped, graph["links" if "links" in graph else "edges"]))
        edges, _ = _edges(rows, None, options)
        if is_directed and options.directed is not False:
            two_way = (edge for edge, row in zip(edges, rows, strict=False) if _field(row, "undirected") is True)
            edges = edges + [(target, source, *rest) for source, target, *rest in two_way if source != target]
    else:
        raise ValueError("it has nodes, and neither links nor edges.")
    nodes = _node_ids(listed, edges)
    if (
        nodes
        and all(isinstance(node, str) for node in nodes)
        and all(type(end) is int for edge in edges for end in edge[:2])
    ):
        is_by_id = {str(end) for edge in edges for end in edge[:2]} <= set(nodes)
        edges = edges if is_by_id else [(nodes[a], nodes[b], *rest) for a, b, *rest in edges]  # D3 counts the nodes
    declared = Declared() if is_directed is None else Declared(is_directed, is_typed=True)
    return contents_of_rows(edges, nodes, bool(options.weights))._replace(declared=declared)


def _unwrapped(item: Any) -> Any:
    """Cytoscape keeps all in `data`, and graphology the further values in `attributes`."""
    if isinstance(item, dict) and isinstance(item.get("attributes"), dict):
        return item | item["attributes"] | item
    return item["data"] if isinstance(item, dict) and isinstance(item.get("data"), dict) else item


def _node_ids(nodes: list[Any], edges: list[tuple[Any, ...]]) -> list[Any]:
    """By the field that the edges use. Where they use numbers, a node without an id or a name goes by its place."""
    named = {end for edge in edges for end in edge[:2] if isinstance(end, str)}
    first = nodes[0] if named and nodes and isinstance(nodes[0], dict) else {}
    for key in sorted(first, key=lambda key: key not in _ID_KEYS):
        ids = [_field(node, key) for node in nodes]
        if named <= set(map(str, ids)) and None not in ids:
            return ids
    return [
        next((node[key] for key in _ID_KEYS if key in node), at) if isinstance(node, dict) else node
        for at, node in enumerate(nodes)
    ]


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


def _edges(
    rows: list[Any], names: list[str] | None, options: ReadOptions
) -> tuple[list[tuple[Any, ...]], Sheet | None]:
    if not rows:
        return [], None
    if not all(isinstance(row, dict | list) for row in rows):
        raise ValueError("its edges are not all objects or arrays.")
    if isinstance(rows[0], list) and not names and len(rows) == 2 and len(rows[0]) > 4 and not options.weights:
        return list(zip(*rows, strict=True)), None  # sources, then targets
    keys: list[Any] = list(rows[0]) if isinstance(rows[0], dict) else list(range(len(rows[0])))
    if isinstance(rows[0], dict) and options.weights:  # the first edge may lack its weight
        keys = list(dict.fromkeys(key for row in rows[:1000] for key in row))
    sheet = sheet_of_records(rows, keys if isinstance(rows[0], dict) else names, len(keys), options, "its table")
    source, target, *weights = (keys[at] for at in sheet.read)
    return [(row[source], row[target], *(_field(row, key) for key in weights)) for row in rows], sheet


def _field(row: Any, key: Any) -> Any:
    if isinstance(row, dict):
        return row.get(key)
    return row[key] if isinstance(key, int) and key < len(row) else None

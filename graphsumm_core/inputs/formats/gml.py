"""GML: nested lists of keys and values. Nodes go by their labels if each has its own, and else by their ids.

networkx's reader takes 1e-05 for 1, and refuses repeated edges and letters outside ASCII.
"""

import html
import re
from collections.abc import Iterator

from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.inputs.files.documents import Contents, Document, Link, contents_of_links
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.rules.ends import weight_name
from graphsumm_core.inputs.rules.sheet import INTEGER

_OPENING = re.compile(r'(\s*(#[^\n]*\n|[A-Za-z]+[ \t]+("[^"]*"|[0-9.]+)))*\s*graph\s*\[\s*[\w\]#]')
_TOKEN = re.compile(r'#[^\n]*|("[^"]*"|[\[\]"]|[^\s\[\]"]+)')
"""A comment has no group. A quote that is never closed is a token of its own."""
MOST_KEYS = 10_000
"""In one list, with the lists around it."""

Pairs = dict[str, str]


def claims(sample: Sample) -> bool:
    return bool(_OPENING.match(sample.text[:4096]))


def layout_of(sample: Sample) -> Document:
    return Document(description="GML", read=_read, options=sample.options)


def _read(text: str, options: ReadOptions) -> Contents:
    weights = weight_name(options)
    label_of_id, graphs, keys_of_edges = dict[str, str | None](), list[bool](), set[str]()
    edges = list[tuple[str, str, str | None]]()
    for path, pairs in _lists(text):
        if path == ["graph"]:
            graphs.append(_text_of(pairs.get("directed", "0")).lower() not in ("0", "false", ""))
        elif path == ["graph", "node"]:
            if (node := _required(pairs, "id", "node")) in label_of_id:
                raise ValueError(f"two of its nodes have the id {node}.")
            label_of_id[node] = _text_of(pairs["label"]) if "label" in pairs else None
        elif path == ["graph", "edge"]:
            weight = pairs[weights].strip('"') if weights in pairs else None
            edges.append((_required(pairs, "source", "edge"), _required(pairs, "target", "edge"), weight))
            keys_of_edges.update(pairs)
    if unknown := [end for edge in edges for end in edge[:2] if end not in label_of_id]:
        raise ValueError(f"an edge ends at {unknown[0]}, which is no node's id.")
    is_labelled = len(set(label_of_id.values()) - {None}) == len(label_of_id)
    names = {node: str(label) if is_labelled else node for node, label in label_of_id.items()}
    links = [Link(names[source], names[target], weight, any(graphs)) for source, target, weight in edges]
    return contents_of_links(links, names.values(), graphs, keys_of_edges - {"source", "target"}, options)


def _lists(text: str) -> Iterator[tuple[list[str], Pairs]]:
    """Each list when it ends: the keys that lead to it, and its plain values."""
    tokens = (token[1] for token in _TOKEN.finditer(text) if token[1])
    path, open_lists = list[str](), [Pairs()]
    for key in tokens:
        if key == "]" and path:
            yield path, open_lists.pop()
            path.pop()
            continue
        value = next(tokens, "]")
        if not key.isidentifier():
            raise ValueError(f"it has {key[:40]!r} where a key should be.")
        if value in ("]", '"'):
            raise ValueError(f"its key {key[:40]!r} has no value, or a quote that is never closed.")
        if len(path) + len(open_lists[-1]) > MOST_KEYS:
            raise ValueError(f"one of its lists has more than the limit of {MOST_KEYS:,} keys.")
        if value == "[":
            path.append(key)
            open_lists.append({})
        elif open_lists[-1].setdefault(key, value) != value:
            open_lists[-1][key] = '""'  # a key with several values has no one value
    if path:
        raise ValueError(f"its list {path[-1][:40]!r} is never closed. Is it cut short?")


def _required(pairs: Pairs, key: str, owner: str) -> str:
    if not (value := _text_of(pairs.get(key, ""))):
        raise ValueError(f"one of its {owner}s has no {key}, or several.")
    return value


def _text_of(value: str) -> str:
    if not value.startswith('"'):
        return str(int(value)) if INTEGER.fullmatch(value) else value
    on_one_line = " ".join(line.strip() for line in value.split("\n"))
    return re.sub(r"&#?\w{1,32};", lambda entity: html.unescape(entity[0]), on_one_line[1:-1])

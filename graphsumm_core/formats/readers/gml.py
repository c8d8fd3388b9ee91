"""GML, through networkx. Nodes go by their labels if each has its own, and else by their ids."""

import re
from functools import partial

from graphsumm_core.formats.columns import weight_name
from graphsumm_core.formats.documents import Contents, Document, contents_of_networkx
from graphsumm_core.formats.sample import Sample

_GRAPH = re.compile(r"(?m)^[ \t]*graph\s*\[")


def claims(sample: Sample) -> bool:
    opening = r'(\s*(#[^\n]*\n|[A-Za-z]+[ \t]+("[^"]*"|[0-9.]+)))*\s*graph\s*\[\s*[\w\]]'
    return bool(_GRAPH.search(sample.text[:4096]) and re.match(opening, sample.text[:4096]))


def layout_of(sample: Sample) -> Document:
    return Document(description="GML", read=partial(_read, weights=weight_name(sample.options)))


def _read(text: str, weights: str | None) -> Contents:
    import networkx

    # networkx refuses a repeated edge unless the file allows it, and takes only ASCII.
    text = _GRAPH.sub("graph [ multigraph 1 ", re.sub(r"(?m)^\s*(multigraph|key) \S+$", "", text), count=1)
    graph = networkx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label=None)
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
    is_labelled = len(set(labels.values())) == len(graph)
    return contents_of_networkx(networkx.relabel_nodes(graph, labels) if is_labelled else graph, weights)

"""Gephi's GEXF, through networkx. The nodes' ids are the labels."""

import io
from functools import partial
from xml.etree import ElementTree

from graphsumm_core.formats.columns import WEIGHT, weight_name
from graphsumm_core.formats.documents import Contents, Document, contents_of_networkx, xml_named, xml_root, xml_without
from graphsumm_core.formats.sample import Sample
from graphsumm_core.formats.weights import as_text

_NAMESPACE = "http://www.gexf.net/1.2draft"


def claims(sample: Sample) -> bool:
    return xml_root(sample.text) == "gexf"


def layout_of(sample: Sample) -> Document:
    return Document(description="GEXF", read=partial(_read, weights=weight_name(sample.options)), is_text=False)


def _read(data: bytes, weights: str | None) -> Contents:
    import networkx

    root = ElementTree.fromstring(data)
    edges = xml_named(root, "edge")
    values, has_weights = _values(root, edges, weights) if weights else [], any(WEIGHT in edge.attrib for edge in edges)
    for number, edge in enumerate(edges):
        edge.set(WEIGHT, str(number))  # networkx would make floats of the weights, so it carries their places
    unread = ("attributes", "attvalues", "spells", "color", "position", "size", "shape")
    graph = networkx.read_gexf(io.BytesIO(xml_without(root, unread, _NAMESPACE)), version="1.2draft")
    chunk, declared, *_ = contents_of_networkx(graph)
    read = as_text(values[int(number)] for *_, number in graph.edges(data=WEIGHT)) if weights else None
    return Contents(chunk, declared._replace(has_weights=has_weights), read)


def _values(root: ElementTree.Element, edges: list[ElementTree.Element], name: str) -> list[str | None]:
    """An edge has a weight of its own, which is 1 by default, and any attributes."""
    groups = (group for group in xml_named(root, "attributes") if group.get("class") == "edge")
    declared = [one for group in groups for one in xml_named(group, "attribute") if one.get("title") == name]
    if not declared and name != WEIGHT:
        raise ValueError(f"its edges have no attribute {name!r} (`weights=`).")
    if not declared:
        return [edge.get(WEIGHT, "1") for edge in edges]
    key, default = declared[0].get("id"), declared[0].findtext("{*}default")
    by_edge = ({value.get("for"): value.get("value") for value in xml_named(edge, "attvalue")} for edge in edges)
    return [values.get(key, edge.get(name, default)) for edge, values in zip(edges, by_edge, strict=True)]

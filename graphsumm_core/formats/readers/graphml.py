"""GraphML, through networkx. The nodes' ids are the labels."""

import io
from functools import partial
from xml.etree import ElementTree

from graphsumm_core.formats.columns import WEIGHT, weight_name
from graphsumm_core.formats.documents import Contents, Document, contents_of_networkx, xml_named, xml_root, xml_without
from graphsumm_core.formats.sample import Sample

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def claims(sample: Sample) -> bool:
    return xml_root(sample.text) == "graphml"


def layout_of(sample: Sample) -> Document:
    return Document(description="GraphML", read=partial(_read, weights=weight_name(sample.options)), is_text=False)


def _read(data: bytes, weights: str | None) -> Contents:
    import networkx

    root, name = ElementTree.fromstring(data), weights or WEIGHT
    default = _keep_only(root, name)
    graphs = list(networkx.readwrite.graphml.GraphMLReader()(io.BytesIO(xml_without(root, ("unread",), _NAMESPACE))))
    if len(graphs) != 1:
        raise ValueError(f"it holds {len(graphs)} graphs.")
    return contents_of_networkx(graphs[0], weights, default)


def _keep_only(root: ElementTree.Element, name: str) -> str | None:
    """Leave one attribute of the edges, as text. Returns its default."""
    keys = [
        key
        for key in xml_named(root, "key")
        if key.get("attr.name") == name and key.get("for", "all") in ("edge", "all")
    ]
    ids, defaults = {key.get("id") for key in keys}, [value.text for key in keys for value in xml_named(key, "default")]
    for element in xml_named(root, "key") + xml_named(root, "data"):
        if element in keys:
            element.attrib, element[:] = {**element.attrib, "attr.type": "string"}, []
        elif element.get("key", "") not in ids or len(element):
            element.tag = "unread"
    return next(iter(defaults), None)

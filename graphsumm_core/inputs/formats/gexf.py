"""Gephi's GEXF. The nodes' ids are the labels. Of a dynamic graph, all that ever exists is read."""

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.inputs.files.documents import Contents, Document, Link, contents_of_links
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.formats.xml_stream import Element, elements_of, root_tag
from graphsumm_core.inputs.rules.ends import weight_name
from graphsumm_core.inputs.rules.names import WEIGHT

_IS_DIRECTED = {"directed": True, "dir": True, "undirected": False, "sim": False, "mutual": False, "dou": False}
"""With the short names of version 1.0. A mutual edge goes both ways."""


def claims(sample: Sample) -> bool:
    return root_tag(sample.text) == "gexf"


def layout_of(sample: Sample) -> Document:
    return Document(description="GEXF", read=_read, options=sample.options, is_text=False)


def _read(data: bytes, options: ReadOptions) -> Contents:
    nodes, links, graphs, titles = list[str](), list[Link](), list[bool](), dict[str, str]()
    wanted, used_names = weight_name(options), set[str]()
    values = set[str]()  # of the edge that is being read
    default = "1" if wanted == WEIGHT else None
    for element in elements_of(data, ("default",)):
        tag, attributes, parent = element.tag, element.attributes, element.parent
        if _is_attribute_of_edges(element):
            titles[attributes.get("id", "")] = attributes.get("title", "")
        elif tag == "default" and parent and _is_attribute_of_edges(parent):
            if _is_called(wanted, parent.attributes.get("id", ""), parent.attributes.get("title", "")):
                default = "".join(element.text)
        elif tag == "attvalue" and element.is_in("attvalues", "edge"):
            key = attributes.get("for", attributes.get("id", ""))
            if _is_called(wanted, key, titles.get(key, "")):
                values.add(attributes.get("value", ""))
        elif tag == "node" and element.is_in("nodes"):
            nodes.append(element.required("id"))
        elif tag == "edge" and element.is_in("edges"):
            source, target = element.required("source"), element.required("target")
            if options.reads_weights(True) and len(values) > 1:
                edge = f"the edge from {source!r} to {target!r}"
                raise InputError(f"the {wanted} of {edge} changes over time. `weights=False` reads no weights.")
            used_names.update([wanted] if values else attributes.keys() & {WEIGHT})
            weight = values.pop() if values else attributes.get(wanted, default)
            links.append(Link(source, target, weight, _is_directed(element)))
            values.clear()
        elif tag == "graph" and element.is_in("gexf"):
            graphs.append(_is_directed(element))
    return contents_of_links(links, nodes, graphs, used_names | set(titles.values()) - {WEIGHT}, options)


def _is_attribute_of_edges(element: Element) -> bool:
    return element.tag == "attribute" and bool(element.parent and element.parent.attributes.get("class") == "edge")


def _is_called(name: str, key: str, title: str) -> bool:
    """Gephi keeps a weight that may change as an attribute with the id `weight` and the title `Weight`."""
    return name == title or name.lower() == key.lower() == WEIGHT or (name == WEIGHT and title == "Weight")


def _is_directed(element: Element) -> bool:
    return element.is_directed("type", "defaultedgetype", _IS_DIRECTED)

"""GraphML. The nodes' ids are the labels, and a graph inside a node or an edge is part of the whole."""

from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.inputs.files.documents import Contents, Document, Link, contents_of_links
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.formats.xml_stream import Element, elements_of, root_tag
from graphsumm_core.inputs.rules.ends import weight_name

_IS_DIRECTED = {"directed": True, "true": True, "1": True, "undirected": False, "false": False, "0": False}
_NOT_READ = {
    "hyperedge": "it has a hyperedge, and only edges between two nodes are read.",
    "locator": "a part of it lies in another file (<locator>), which is not fetched.",
}


def claims(sample: Sample) -> bool:
    return root_tag(sample.text) == "graphml"


def layout_of(sample: Sample) -> Document:
    return Document(description="GraphML", read=_read, options=sample.options, is_text=False)


def _read(data: bytes, options: ReadOptions) -> Contents:
    nodes, links, graphs = list[str](), list[Link](), list[bool]()
    name_of_key, used_names, wanted = dict[str, str](), set[str](), weight_name(options)
    default: str | None = None
    for element in elements_of(data, ("data", "default")):
        tag, parent = element.tag, element.parent
        if tag == "key" and element.is_in("graphml"):
            name_of_key[element.attributes.get("id", "")] = _name_of(element)
        elif tag == "default" and parent and parent.tag == "key":
            if _name_of(parent) == wanted and parent.attributes.get("for", "all") in ("edge", "all"):
                default = "".join(element.text)
        elif tag == "data" and parent and parent.tag == "edge":
            # What a key is declared for does not count here: Cytoscape declares those of edges for nodes.
            key = element.attributes.get("key", "")
            used_names.add(name := name_of_key.get(key, key))
            if name == wanted:
                parent.text = element.text
        elif tag == "node" and element.is_in("graph"):
            nodes.append(element.required("id"))
        elif tag == "edge" and element.is_in("graph"):
            weight = "".join(element.text) if element.text else default
            links.append(Link(element.required("source"), element.required("target"), weight, _is_directed(element)))
        elif tag == "graph" and element.is_in("graphml"):
            graphs.append(_is_directed(element))
        elif tag in _NOT_READ and (element.is_in("graph") or element.is_in("node")):
            raise ValueError(_NOT_READ[tag])
    return contents_of_links(links, nodes, graphs, used_names, options)


def _name_of(key: Element) -> str:
    return key.attributes.get("attr.name", key.attributes.get("id", ""))


def _is_directed(element: Element) -> bool:
    return element.is_directed("directed", "edgedefault", _IS_DIRECTED)

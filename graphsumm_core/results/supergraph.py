"""The graph of supernodes, for networkx, Gephi and Cytoscape."""

import io
import re
from typing import Any

import pyarrow as pa

from graphsumm_core.errors import InputError
from graphsumm_core.results.directory import Directory
from graphsumm_core.results.group_abilities import WithSupergraph
from graphsumm_core.storage.exports import writing_file

GRAPHML_ENDINGS = (".graphml", ".xml")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def supergraph_of(result: WithSupergraph) -> Any:
    """A networkx graph. A superedge that has a count and no weight is weighed by its count."""
    import networkx

    graph = networkx.DiGraph() if result.directed else networkx.Graph()
    nodes, starts = result.loaded_members
    members = pa.LargeListArray.from_arrays(starts, result.loaded_labels.take(nodes)).to_pylist()
    graph.add_nodes_from((number, {"size": len(labels), "members": labels}) for number, labels in enumerate(members))
    for attributes in result.table("superedges").to_pylist():
        ends = attributes.pop("src"), attributes.pop("dst")
        if list(attributes) == ["edges"]:
            attributes = {"weight": attributes["edges"]}
        graph.add_edge(*ends, **attributes)
    return graph


def write_graphml(result: WithSupergraph, directory: Directory, path: str, overwrite: bool) -> None:
    import networkx

    if not path.lower().endswith(GRAPHML_ENDINGS):
        raise InputError(f"{path}: the output must end in .graphml.")
    with writing_file(result.storage, path, overwrite) as draft:
        graph, text = supergraph_of(result), io.BytesIO()
        leaders = result.group_facts().leader
        for (_, supernode), name in zip(graph.nodes(data=True), directory.names.take(leaders).to_pylist(), strict=True):
            label = f"{name} +{supernode['size'] - 1}" if supernode["size"] > 1 else name
            members = "\n".join(map(str, supernode["members"]))
            supernode.update(label=_NOT_IN_XML.sub("\ufffd", label), members=_NOT_IN_XML.sub("\ufffd", members))
        networkx.write_graphml(graph, text, named_key_ids=True)
        result.storage.write(draft, text.getvalue())

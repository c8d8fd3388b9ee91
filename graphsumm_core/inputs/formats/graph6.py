"""nauty's graph6 and sparse6, through networkx. Nodes count from 0."""

from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.inputs.files.documents import Contents, Document, check_node_count, contents_of_rows
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.rules.sheet import Declared

MOST_BYTES = 1 << 20
"""A byte holds up to six edges."""


def claims(sample: Sample) -> bool:
    return sample.head.startswith((b">>graph6<<", b">>sparse6<<")) or sample.ending in ("g6", "s6")


def layout_of(sample: Sample) -> Document:
    return Document(description="graph6", read=_read, options=sample.options, is_text=False, limit=MOST_BYTES)


def _read(data: bytes, options: ReadOptions) -> Contents:
    from networkx.readwrite import graph6, sparse6

    graphs = data.removeprefix(b">>graph6<<").removeprefix(b">>sparse6<<").split()
    if len(graphs) != 1:
        raise ValueError(f"it holds {len(graphs)} graphs.")
    nodes, _ = graph6.data_to_n([byte - 63 for byte in graphs[0].removeprefix(b":")[:8]])
    check_node_count(nodes, len(data))
    graph = (sparse6.from_sparse6_bytes if graphs[0][:1] == b":" else graph6.from_graph6_bytes)(graphs[0])
    return contents_of_rows(list(graph.edges()), graph, Declared(False, is_typed=True))

"""networkx's multiline adjacency list: a node and its degree, then a line for each neighbour."""

import re
from itertools import islice

from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.inputs.files.documents import Contents, Document, contents_of_rows
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.rules.ends import weight_name
from graphsumm_core.inputs.rules.sheet import Declared
from graphsumm_core.inputs.weights import attribute_pattern

_NODE = re.compile(r"(\S+)\s+([0-9]{1,9})")
_NEIGHBOUR = re.compile(r"(\S+)\s+\{.*\}")


def claims(sample: Sample) -> bool:
    rows, is_linked = iter(sample.rows), False
    for row in rows:
        node = _NODE.fullmatch(row)
        neighbours = list(islice(rows, int(node[2]))) if node else []
        if not node or not all(map(_NEIGHBOUR.fullmatch, neighbours)):
            return False
        is_linked |= bool(neighbours)
    return is_linked


def layout_of(sample: Sample) -> Document:
    return Document(description="a multiline adjacency list", read=_read, options=sample.options)


def _read(text: str, options: ReadOptions) -> Contents:
    rows = (line.strip() for line in text.split("\n") if line.strip() and not line.startswith("#"))
    nodes, edges, weight = [], [], re.compile(attribute_pattern(weight_name(options)))
    for row in rows:
        if not (node := _NODE.fullmatch(row)):
            raise ValueError(f"{row[:80]!r} is not a node and its degree.")
        neighbours = list(islice(rows, int(node[2])))
        if len(neighbours) < int(node[2]):
            raise ValueError(f"it ends before all the neighbours of {node[1]!r}.")
        nodes.append(node[1])
        edges += [(node[1], line.split()[0], (found := weight.search(line)) and found[1]) for line in neighbours]
    declared = Declared(has_weights=any(edge[2] for edge in edges))
    return contents_of_rows(edges, nodes, declared, options.reads_weights(declared.has_weights))

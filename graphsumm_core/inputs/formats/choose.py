"""The choice among the formats. Some are refused by name, since they would otherwise pass for edge lists."""

import re
from importlib import import_module

from graphsumm_core.basics.errors import InputError
from graphsumm_core.engines.files.storage import Storage
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.files.streams import NAME_THE_ENCODING, container_of
from graphsumm_core.inputs.formats.xml_stream import root_tag

_IN_TURN = (
    "npz", "arrow", "graphml", "gexf", "gml", "pajek", "graph6", "json-lines", "json", "edge-index", "matrix-market",
    "dimacs", "sif", "lgl", "multiline-adjacency", "metis", "matrix", "adjacency-list", "tuples", "triples", "edges",
)  # fmt: skip
"""The first that claims a sample gets it, so those with a mark of their own go before those known by their shape."""
READERS = {name: import_module(f"{__package__}.{name.replace('-', '_')}") for name in _IN_TURN}
BINARY = ("npz", "arrow")
IN_PARTS = ("json-lines", "adjacency-list", "tuples", "triples", "edges")
"""A small part shows too little, so the largest speaks for all."""
_ONLY_ALONE = ("edge-index", "matrix")

WEBGRAPH_ENDINGS = ("graph", "properties", "offsets", "obl", "ef")
IS_WEBGRAPH = "is in WebGraph's compressed format, which is not read. Write it as a list of arcs with WebGraph's tools."
_AS_CSV = "Save the edges as CSV or Parquet."
_HADOOP_CODECS = ("snappy", "lz4", "deflate", "lzo", "lzo_deflate")
_BINARY = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": f"a workbook, or an archive inside another. Unpack it. {_AS_CSV}",
    rb"\x80[\x02-\x05]": f"a pickle, which could run code. {_AS_CSV}",
    rb"\x93NUMPY|MATLAB \d|\x89HDF": f"an array of numpy, MATLAB or HDF5. {_AS_CSV}",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18": "a 7z, RAR or LZ4 archive. Unpack it.",
    rb"Obj\x01|SEQ[\x04-\x06]": "Avro or a SequenceFile. Read it with Spark, and pass the table.",
}
_TEXT = {
    r"(?i)\s*((//|#)[^\n]*\n\s*|/\*[^*]*\*/\s*)*(strict\s+)?(di)?graph\b\s*(\"[^\"\n]*\"|\w*)\s*\{(?!['}])": (
        "Graphviz, which is not read. Convert it, such as with gv2gml."
    ),
    r"(?i)\s*(#[^\n]*\n\s*)*@?(prefix\s+\S*:|base)\s+<": "Turtle, which is not read. Convert it to N-Triples.",
    r"\s*(\+[-=+]{3,}\n|\|[^\n]*\|\n\|[-:| ]{3,}\n|\\begin\{)": f"a table printed for people. {_AS_CSV}",
    r"(?i)\s*(dl[ ,\n]+n[rc]? ?=|nodedef>|\*node data|\(tlp |(#[^\n]*\n)*LEDA\.GRAPH)": (
        "UCINET's DL, GDF, VNA, Tulip or LEDA, which are not read. Export it as GraphML."
    ),
    r"(?i)[^\n]*\n[ 0-9]+\n[RCPI][SUHZR][AE] [ 0-9]+\n *\(\d+I": "Harwell-Boeing. Convert it to Matrix Market.",
    r"\s*\[\s*\([^\n]*\),\s*\(": f"a list as Python prints it. {_AS_CSV}",
    r"(\d+ [^\W\d][^\n]*\n)+#\n\d+ \d": "the Trivial Graph Format, which is not read. Export it as GraphML.",
    r"(?i)\s*(--[^\n]*\n\s*)*(insert into|create table)\s": f"SQL. {_AS_CSV}",
}


def format_of(sample: Sample, of_parts: str | None = None) -> str:
    """`of_parts` is the format of the largest file of the same input."""
    if sample.options.format in BINARY:
        return sample.options.format
    if binary := next((name for name in BINARY if READERS[name].claims(sample)), None):
        return binary
    refuse_if_binary(sample)
    if sample.options.format:
        return sample.options.format
    if not (sample.options.separator or root_tag(sample.text) in ("graphml", "gexf")):
        refuse_if_foreign(sample)
    for name, reader in READERS.items():
        is_settled = (of_parts in IN_PARTS and name in IN_PARTS) or (name in _ONLY_ALONE and not sample.is_alone)
        if (name == of_parts and name in IN_PARTS) or (not is_settled and reader.claims(sample)):
            return name
    raise AssertionError("The last reader claims everything.")


def refuse_if_binary(sample: Sample) -> None:
    for signature, what in _BINARY.items():
        if re.match(signature, sample.head):
            raise InputError(f"{sample.path} is {what}")
    if container_of(sample.head[:16]) != "plain":
        raise InputError(f"{sample.path} holds {container_of(sample.head[:16])} inside {sample.container}. Unpack it.")
    if sample.ending in _HADOOP_CODECS:
        advice = "Read it with Spark and pass the table, or write it with gzip."
        raise InputError(f"{sample.path} is compressed with Hadoop's {sample.ending}, which is not read. {advice}")
    start = sample.text[:4096]
    if re.search(r"(?m)^graphclass ?=", start):
        raise InputError(f"{sample.path} {IS_WEBGRAPH}")
    controls = len(re.findall(r"[\x00\x02-\x08\x0b\x0c\x0e-\x1e]", start))
    if "\0" in start[:512] or controls > max(len(start) / 20, 2) + start.count("\x01"):
        if sample.ending in WEBGRAPH_ENDINGS:
            raise InputError(f"{sample.path} {IS_WEBGRAPH}")
        raise InputError(f"{sample.path} is a binary file, or text that is not UTF-8. {NAME_THE_ENCODING}")


def refuse_if_foreign(sample: Sample) -> None:
    start = sample.text[:4096]
    if start.lstrip().startswith(("<?xml", "<!DOCTYPE")) or (root_tag(start) and re.search(r"</\w", start)):
        raise InputError(f"{sample.path} is XML or HTML, and neither GraphML nor GEXF. {_AS_CSV}")
    for pattern, what in _TEXT.items():
        if re.match(pattern, start):
            raise InputError(f"{sample.path} is {what}")


def refuse_if_webgraph(storage: Storage, path: str) -> None:
    """Its users name a graph by the stem that its files share."""
    stem, _, ending = path.rpartition(".")
    if ending not in WEBGRAPH_ENDINGS:
        stem = "" if storage.stat(path) else path
    if stem and storage.stat(f"{stem}.properties") and storage.stat(f"{stem}.graph"):
        raise InputError(f"{path} {IS_WEBGRAPH}")

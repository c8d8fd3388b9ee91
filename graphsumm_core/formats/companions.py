"""What lies beside a graph in a folder or an archive, and is not its edges: documents and node tables."""

import re
from collections.abc import Sequence
from itertools import takewhile

from graphsumm_core.errors import first_few
from graphsumm_core.formats.ends.names import known_columns
from graphsumm_core.formats.layout import Sheet
from graphsumm_core.formats.shapes import is_distinct

_DOCUMENT = re.compile(
    r"(?i)(^|/)((read_?me|licen[cs]e|citation|changelog|copying)[^/]*|meta\.[^/]*|(notes?|about|description)\.txt"
    r"|[^/]*\.(md|rst|html?|pdf|bib|properties|png|jpe?g|ya?ml|md5|sha\d+))$"
)
_NODES = re.compile(
    r"(?i)(?<![a-z])(nodes|vertices|(node|vertex)[_-]?(label|feat|attr|name|list|table|type)[a-z]*)(?![a-z=])"
    r"|(^|/)(ent\.[^/]*|(node|vertex)\.[^/]*|[^/]*\.v)$"
)
_EDGES = re.compile(r"(?i)(?<![a-z])(edge|link|arcs|relation|rels)|(^|/)out\.")
_WHOLE_GRAPH = re.compile(r"(?i)(.*)\.(gml|graphml|gexf|net|paj|mtx)(\.(gz|bz2|xz|zst))?")
_KEY = re.compile(r"(?i)(.*[^a-z])?id(\(.*\))?|(?-i:.*[a-z]I[Dd])|node|label|name|vertex")


def is_companion(name: str) -> bool:
    return bool(_DOCUMENT.search(name) or (_NODES.search(name) and not _EDGES.search(name)))


def companions_among(paths: Sequence[str]) -> list[str]:
    """By their names below the folder that they share. None, if that would leave no graph.

    NAME.txt beside a whole graph such as NAME.gml holds the notes on it.
    """
    steps = [path.split("/") for path in paths]
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, zip(*(path[:-1] for path in steps), strict=False))))
    notes = {f"{graph[1]}.txt" for path in paths if (graph := _WHOLE_GRAPH.fullmatch(path))}
    companions = [
        path
        for path, own in zip(paths, steps, strict=True)
        if is_companion("/".join(own[shared:])) or (path in notes and not is_named_as_edges(path))
    ]
    return companions if len(companions) < len(paths) else []


def is_named_as_edges(name: str) -> bool:
    return bool(_EDGES.search(name.rpartition("/")[2]))


def may_be_node_table(sheet: Sheet | None) -> bool:
    """Its first column is a key, and it names no ends. That counts only beside a table with other columns."""
    if not sheet or not sheet.names or known_columns(sheet.names):
        return False
    return bool(_KEY.fullmatch(sheet.names[0])) and is_distinct([row[0] for row in sheet.rows])


def skipped(names: Sequence[str]) -> list[str]:
    """A note, if there are any."""
    listed = first_few([name.rpartition("/")[2] for name in names], 5)
    return [f"Left out {listed}, as documents or node tables. `node_list=` adds a table's nodes."] if names else []

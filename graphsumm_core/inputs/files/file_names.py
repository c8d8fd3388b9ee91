"""What the path of a file says: its ending, the columns in folders such as `day=2026-01-31/`, and whether it is a
companion of the edges, which is a document or a table of nodes."""

import os
import re
from collections.abc import Iterable, Sequence
from urllib.parse import unquote

from graphsumm_core.basics.errors import first_few

_DOCUMENT = re.compile(
    r"(?i)(^|/)((read_?me|licen[cs]e|citation|changelog|copying)[^/]*|meta\.[^/]*"
    r"|[^/]*(notes?|about|description|metadata|info|schema|manifest|datapackage)(\.txt|\.json)?"
    r"|[^/]*\.(md|rst|html?|pdf|bib|properties|png|jpe?g|ya?ml|md5|sha\d+))$"
)
_NODES = re.compile(
    r"(?i)(?<![a-z])(nodes|vertices|(node|vertex)[_-]?(label|feat|attr|name|list|table|type)[a-z]*)(?![a-z=])"
    r"|(^|/)(ent\.[^/]*|(node|vertex)\.[^/]*|[^/]*\.v)$"
)
_EDGES = re.compile(r"(?i)(?<![a-z])(edge|link|arcs|relation|rels)|(^|/)out\.")
_WHOLE_GRAPH = re.compile(r"(?i)(.*)\.(gml|graphml|gexf|net|paj|mtx)(\.(gz|bz2|xz|zst))?")

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


def is_document(name: str) -> bool:
    return bool(_DOCUMENT.search(name))


def is_companion(name: str) -> bool:
    return is_document(name) or bool(_NODES.search(name) and not _EDGES.search(name))


def companions_among(paths: Sequence[str]) -> list[str]:
    """By their names below the folder that they share. None, if that would leave no graph.

    NAME.txt beside a whole graph such as NAME.gml holds the notes on it.
    """
    shared = os.path.commonprefix(list(paths)).rfind("/") + 1
    notes = {f"{graph[1]}.txt" for path in paths if (graph := _WHOLE_GRAPH.fullmatch(path))}
    companions = [path for path in paths if is_companion(path[shared:]) or (path in notes and not _EDGES.search(path))]
    return companions if len(companions) < len(paths) else []


def skipped(names: Sequence[str]) -> list[str]:
    """A note, if there are any."""
    listed = first_few([name.rpartition("/")[2] for name in names], 5)
    return [f"Left out {listed}, as documents or node tables. `node_list=` adds a table's nodes."] if names else []


def folder_values(path: str) -> dict[str, str | None]:
    """By column, the value for a file's rows."""
    found = re.findall(r"(?:^|/)([^/=]+)=([^/]*)(?=/)", path)
    return {unquote(key): None if value in ("", _HIVE_NULL) else unquote(value) for key, value in found}


def differing_keys(paths: Iterable[str]) -> tuple[str, ...]:
    values = list(map(folder_values, paths))
    keys = dict.fromkeys(key for own in values for key in own)
    return tuple(key for key in keys if len({own.get(key) for own in values}) > 1)


def ending_of(path: str) -> str:
    """Such as csv, without that of any compression."""
    found = re.search(r"\.([a-z]\w*)$", re.sub(r"\.(gz|bz2|xz|zstd?)$", "", path.lower()))
    return found[1] if found else ""

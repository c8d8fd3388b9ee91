"""Subject, predicate and object, as a table or as N-Triples. The ends are the subject and the object."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.inputs.files.lines import Matched
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.formats import edges
from graphsumm_core.inputs.layout import Layout
from graphsumm_core.inputs.rules.sheet import Declared, share

_NODE = r"<[^<>\s]+>|_:\S*[^\s.]"
_STATEMENT = rf"^(?P<src>{_NODE})\s*<[^<>\s]+>\s*(?P<dst>{_NODE})\s*(?:(?:{_NODE})\s*)?\.(?:\s*#.*)?$"
_WITH_LITERAL = rf'^({_NODE})\s*<[^<>\s]+>\s*".*\.(\s*#.*)?$'
_ESCAPE = re.compile(r"(?:\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8})+")


def claims(sample: Sample) -> bool:
    """A table is one of triples only by its header's names, or by the option."""
    return not sample.options.columns and _is_rdf(sample)


def layout_of(sample: Sample) -> Layout:
    if _is_rdf(sample):
        return Matched(
            description="N-Triples, without literals",
            pattern=_STATEMENT,
            ignored=f"^#|^$|{_WITH_LITERAL}",
            as_labels=_bare,
            declared=Declared(True, is_typed=True),
        )
    dialect = edges.layout_of(sample, ends=(0, 2))
    return replace(dialect, description=f"triples, {dialect.description}", declared=Declared(True))


def _is_rdf(sample: Sample) -> bool:
    return share(sample.rows, re.compile(f"{_STATEMENT}|{_WITH_LITERAL}").match) > 0.5


def _bare(nodes: pa.Array) -> pa.Array:
    """An escaped letter is the same as the letter."""
    bare = pc.ascii_trim(nodes, "<>")
    has_escapes = pc.match_substring(bare, "\\").fill_null(False)
    unescaped = [_ESCAPE.sub(_letter_of, node) for node in bare.filter(has_escapes).to_pylist()]
    return pc.replace_with_mask(bare, has_escapes, pa.array(unescaped, bare.type)) if unescaped else bare


def _letter_of(escapes: re.Match[str]) -> str:
    """Some writers escape a letter beyond U+FFFF as two surrogates. What stands for no letter stays as it is."""
    try:
        return escapes[0].encode().decode("unicode-escape").encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeError:
        return escapes[0]

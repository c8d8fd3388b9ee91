"""Subject, predicate and object, as a table or as N-Triples. The ends are the subject and the object."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.formats.ends.names import known_columns
from graphsumm_core.formats.layout import Layout
from graphsumm_core.formats.lines import Matched
from graphsumm_core.formats.readers.delimited.detect import detect_dialect
from graphsumm_core.formats.readers.delimited.separator import split
from graphsumm_core.formats.sample import Sample
from graphsumm_core.formats.shapes import NUMBER, column, overlap, share
from graphsumm_core.options.reading import WHITESPACE

_NODE = r"<[^<>\s]+>|_:\S*[^\s.]"
_STATEMENT = rf"^(?P<src>{_NODE})\s*<[^<>\s]+>\s*(?P<dst>{_NODE})\s*(?:(?:{_NODE})\s*)?\.(?:\s*#.*)?$"
_WITH_LITERAL = rf'^({_NODE})\s*<[^<>\s]+>\s*".*\.$'
_ESCAPE = re.compile(r"(?:\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8})+")
_RELATION = re.compile(r"(?i)relation(ship)?( ?_?type)?|predicate|rel|interaction|edge_?type")


def claims(sample: Sample) -> bool:
    if sample.options.columns or not sample.rows:
        return False
    if _is_rdf(sample):
        return True
    separator = sample.options.separator_character or next((m for m in "\t,;|" if m in sample.rows[-1]), WHITESPACE)
    rows = [split(row, separator) for row in sample.rows]
    if len(set(map(len, rows))) > 1 or len(rows[0]) < 3 + bool(sample.options.weights) or known_columns(rows[0]):
        return False
    if _RELATION.fullmatch(rows[0][1]):
        return True
    subjects, predicates, objects = (column(rows, at) for at in range(3))
    if any(NUMBER.fullmatch(word) or word in ("->", "--", "-->") for word in predicates):
        return False
    if overlap(predicates, subjects + objects) or len(set(predicates)) == len(rows):
        return False
    # A number that is both a subject and an object may be a rating.
    if all(map(NUMBER.fullmatch, objects[1:])):
        return overlap(subjects, objects) > 0.25 and len(set(predicates)) <= min(len(rows) / 2, len(set(objects)) / 2)
    return overlap(subjects, objects) > 0


def layout_of(sample: Sample) -> Layout:
    if _is_rdf(sample):
        ignored = f"^#|^$|{_WITH_LITERAL}"
        return Matched(description="N-Triples, without literals", pattern=_STATEMENT, ignored=ignored, as_labels=_bare)
    is_headed = sample.options.header is None and sample.rows and _has_named_relation(sample)
    options = replace(sample.options, header=True) if is_headed else sample.options
    dialect = detect_dialect(replace(sample, options=options), usual_columns=(0, 2))
    return replace(dialect, description=f"triples, {dialect.description}")


def _has_named_relation(sample: Sample) -> bool:
    second = [re.split(r"""["\t,;| ]+""", row.strip('"'))[1:2] for row in sample.rows]
    return bool(second[0] and _RELATION.fullmatch(second[0][0])) and second[0] not in second[1:]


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

"""How a table of text is written that has a row for each node."""

import re
from collections.abc import Callable
from dataclasses import replace

from graphsumm_core.basics.options.reading import WHITESPACE
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.formats.delimited.dialect import ANY_NUMBER, Dialect
from graphsumm_core.inputs.formats.delimited.header import filled, is_header
from graphsumm_core.inputs.formats.delimited.opening import Opening, declared_separator, opening_of, records_of
from graphsumm_core.inputs.formats.delimited.separator import CTRL_A, USUAL_SEPARATORS
from graphsumm_core.inputs.rules.names import is_key
from graphsumm_core.inputs.rules.sheet import are_integers, column, share


def node_dialect(sample: Sample, is_node: Callable[[str], bool], is_list: bool) -> tuple[list[str], Dialect]:
    """The names of the columns, and the dialect. Only opening lines such as "# text" are comments."""
    start = next((n for n, line in enumerate(sample.lines) if line.strip() and not re.match(r"[#%]+( |$)", line)), 0)
    sample = replace(sample, options=replace(sample.options, comments=False))
    records = [record for record in records_of(sample) if record.start >= start]
    if not records:
        return [], Dialect()
    marks = [mark] if (mark := declared_separator(sample)[0]) else [*USUAL_SEPARATORS[:-1], CTRL_A, WHITESPACE]
    openings = [opening_of(sample, records, mark).without_titles() for mark in marks]
    opening = next((one for one in openings if _has_columns(one, is_list, is_node)), openings[0])
    first, model = opening.rows[0], sample.first_part
    if isinstance(model, Dialect):
        has_header = bool(model.header) and [name.lower() for name in first] == opening.split(model.header.lower())
        first = opening.split(model.header) if model.header and not _has_header(opening, is_node) else first
        has_header, is_named = has_header or (bool(model.header) and first is opening.rows[0]), bool(model.header)
    else:
        has_header = is_named = _has_header(opening, is_node)
    names = (first if is_named else [f"column {at + 1}" for at in range(len(first))])[: 1 if is_list else None]
    dialect = opening.dialect(opening.records[0] if has_header else None, len(first))
    most_fields = ANY_NUMBER if is_list else len(first)
    return names, replace(dialect, columns=tuple(range(len(names))), fewest_fields=1, most_fields=most_fields)


def _has_columns(opening: Opening, is_list: bool, is_node: Callable[[str], bool]) -> bool:
    """In a list, `New York` and `Doe, J` are labels, so blanks and commas part fields only after a key."""
    first, keys = opening.rows[0], column(opening.rows, 0)
    if filled(first) < 2 or share(opening.rows, lambda row: len(row) > 1) <= 0.5:
        return False
    is_in_labels = opening.separator == WHITESPACE or f"{opening.separator} " in opening.records[0].text
    return not (is_list and is_in_labels) or is_key(first[0]) or are_integers(keys[1:] or keys) or is_node(keys[-1])


def _has_header(opening: Opening, is_node: Callable[[str], bool]) -> bool:
    """Beside the rules for edges, a key that is no node is a name. In one column, it may be a node without edges."""
    options, (first, *below) = opening.sample.options, opening.rows
    if options.header is not None:
        return options.header
    if (is_certain := is_header(first, below, options)) is not None and (is_certain or not is_key(first[0])):
        return is_certain
    if is_key(first[0]):
        return not is_node(first[0]) or len(first) > 1
    has_usual_values = any(value and value in column(below, at) for at, value in enumerate(first) if at)
    return len(first) > 1 and not has_usual_values and not is_node(first[0])

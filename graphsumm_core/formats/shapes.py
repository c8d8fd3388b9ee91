"""What the fields of a sample look like."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import pairwise
from typing import Any

TextRows = list[list[str]]
INTEGER = re.compile(r"[+-]?[0-9]{1,19}")
WHOLE = re.compile(r"[+-]?[0-9]+(\.0+|(\.[0-9]+)?[eE]\+[0-9]+|\.[0-9]+[eE][0-9]+)?")
"""An integer, also as a float prints."""
NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]+)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")


def share(items: Sequence[Any], test: Callable[[Any], object]) -> float:
    return sum(bool(test(item)) for item in items) / max(len(items), 1)


def column(rows: TextRows, at: int) -> list[str]:
    return [row[at] for row in rows if len(row) > at]


def are_integers(fields: Iterable[str]) -> bool:
    return all(map(INTEGER.fullmatch, fields))


def is_fraction(field: str) -> bool:
    return bool(NUMBER.fullmatch(field)) and not WHOLE.fullmatch(field)


def is_integer_edge(row: list[str]) -> bool:
    return len(row) >= 2 and all(map(WHOLE.fullmatch, row[:2]))


def is_distinct(fields: Collection[str]) -> bool:
    return len(set(fields)) == len(fields)


def is_increasing(fields: list[str]) -> bool:
    return are_integers(fields) and all(a < b for a, b in pairwise(map(int, fields)))


def counts_rows(rows: TextRows) -> bool:
    """Whether the first column numbers the rows."""
    return bool(rows) and any(all(row[0] == str(k) for k, row in enumerate(rows, start)) for start in (0, 1))


def overlap(one: Iterable[str], other: Iterable[str]) -> float:
    """The share of their labels that both have."""
    one, other = set(one), set(other)
    return len(one & other) / max(len(one | other), 1)


def is_tree_or_matching(rows: TextRows) -> bool:
    """In these real graphs a column is all distinct, as the ids of a table's rows are. Stars and cycles count too."""
    parent = {row[0]: row[1] for row in rows if len(row) > 1}
    if any(child == above for child, above in parent.items()) and len(set(parent.values())) > 1:
        return False
    if is_distinct(list(parent.values())) or len(set(parent.values())) == 1:
        return True
    if not overlap(parent, parent.values()):
        return False
    while roots := [child for child, above in parent.items() if above not in parent]:
        for child in roots:
            del parent[child]
    return not parent

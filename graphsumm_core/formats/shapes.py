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
DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|[A-Z][a-z]{2})[-/.]\d{4}|\d\d?/\d\d?/\d\d)([T :]\d.*)?"
    r"|\d\d?:\d\d:\d\d([.,]\d+)?"
)
EPOCH = re.compile(r"[12][0-9]{9}([0-9]{3}){0,3}(\.[0-9]+)?|20[0-9]{2}[01][0-9][0-3][0-9]([0-9]{6})?")
"""Seconds or finer since 1970, or a date without its marks."""


def share(items: Sequence[Any], test: Callable[[Any], object]) -> float:
    return sum(bool(test(item)) for item in items) / max(len(items), 1)


def column(rows: TextRows, at: int) -> list[str]:
    return [row[at] for row in rows if len(row) > at]


def shape_of(field: str) -> str:
    """Such as u0 for u17."""
    return re.sub(r"[0-9]+", "0", field)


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


def overlap(one: Iterable[str], other: Iterable[str]) -> float:
    """The share of their labels that both have."""
    one, other = set(one), set(other)
    return len(one & other) / max(len(one | other), 1)

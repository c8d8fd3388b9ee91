"""What the columns of a table hold, and how two of them relate, from its first rows."""

import re
from collections import Counter
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from graphsumm_core.formats.ends.names import is_measure
from graphsumm_core.formats.shapes import INTEGER, NUMBER, TextRows, is_fraction, share

PROFILED_ROWS = 2000
MOST = 0.9
"""The share of its fields that makes a column's kind. Logs have gaps and odd rows."""
MISSING = ("", "-", "\\N", "(empty)")
_DATE = re.compile(
    r"\[?(\d{4}[-/.]\d\d?[-/.]\d{1,3}|\d\d?[-/.](\d\d?|[A-Z][a-z]{2})[-/.]\d{4}|\d\d?/\d\d?/\d\d)([T :]\d.*)?"
    r"|\d\d?:\d\d:\d\d([.,]\d+)?"
)
_EPOCH = re.compile(r"1[0-9]{9}([0-9]{3}){0,3}(\.[0-9]+)?|20[0-3][0-9][01][0-9][0-3][0-9]([0-9]{6})?")
"""Seconds or finer since 1970, or a date without its marks."""
_ADDRESS = re.compile(r"(?i)[0-9]{1,3}(\.[0-9]{1,3}){3}|(?=.*::|(.*:){7})[0-9a-f:.]{2,45}")
_TRUTH = re.compile(r"(?i)true|false")
_SERVICE_PORTS = {"21", "22", "23", "25", "53", "80", "123", "443", "445", "3306", "3389", "5432", "8080", "8443"}
_CLIENT_PORTS = range(32768, 65536)
_RANGE_FACTOR = 4
"""Two columns of integers are alike if their largest values are no further apart."""


class Column:
    def __init__(self, place: int, name: str, fields: list[str]) -> None:
        self.place, self.name = place, name
        self.fields = ["" if field in MISSING else _without_point(field) for field in fields]
        self.counts = Counter(filter(None, self.fields))
        self.filled = self.counts.total()

    def _is_mostly(self, pattern: re.Pattern[str]) -> bool:
        return sum(count for value, count in self.counts.items() if pattern.fullmatch(value)) > MOST * self.filled

    @cached_property
    def is_numeric(self) -> bool:
        return self._is_mostly(NUMBER)

    @cached_property
    def integers(self) -> list[int]:
        """Its values in order, if all are integers."""
        are_integers = all(map(INTEGER.fullmatch, self.counts))
        return [int(field) for field in self.fields if field] if are_integers else []

    @cached_property
    def is_address(self) -> bool:
        return self._is_mostly(_ADDRESS)

    @cached_property
    def is_date(self) -> bool:
        return not self.is_address and self._is_mostly(_DATE)

    @cached_property
    def is_epoch(self) -> bool:
        return self._is_mostly(_EPOCH)

    @cached_property
    def has_fractions(self) -> bool:
        return self.is_numeric and share(list(self.counts), is_fraction) > 1 - MOST

    @property
    def is_constant(self) -> bool:
        return len(self.counts) == 1

    @property
    def is_key(self) -> bool:
        return len(self.counts) == self.filled

    @cached_property
    def is_sorted(self) -> bool:
        return bool(self.integers) and all(a <= b for a, b in pairwise(self.integers))

    @property
    def numbers_the_rows(self) -> bool:
        return self.is_key and self.is_sorted and self.integers[-1] - self.integers[0] == self.filled - 1

    @cached_property
    def is_port(self) -> bool:
        """Either a few services, or a client's, which are high and spread wide."""
        if len(self.counts) < 2 or not self.integers:
            return False
        low, high = min(self.integers), max(self.integers)
        is_of_clients = low in _CLIENT_PORTS and high in _CLIENT_PORTS and high - low > len(_CLIENT_PORTS) / 2
        return is_of_clients or share(list(self.counts), _SERVICE_PORTS.__contains__) > 0.5

    @cached_property
    def flaw(self) -> str | None:
        """What it is, if that is seldom an end. It completes the words "one end of its edges is"."""
        if self.filled <= len(self.fields) / 2:
            return "mostly empty"
        if self.is_date or self.is_epoch:
            return "all dates or times"
        if self.has_fractions:
            return "a column of fractions"
        if self._is_mostly(_TRUTH):
            return "a column of truth values"
        if self.is_numeric and is_measure(self.name):
            return "named like a measure"
        return "a column of ports" if self.is_port else None

    @cached_property
    def shape(self) -> str:
        """The most usual one among its values, such as u0 for u17."""
        if self.is_address or self.is_numeric:
            return "address" if self.is_address else "number"
        shapes = Counter(re.sub(r"[0-9]+", "0", value) if re.search("[0-9]", value) else "" for value in self.counts)
        shape, count = next(iter(shapes.most_common(1)), ("", 0))
        return shape if count > len(self.counts) / 2 else "code"

    @property
    def examples(self) -> str:
        return ", ".join(repr(value[:40]) for value in list(self.counts)[:2])


class Pair(NamedTuple):
    one: Column
    other: Column
    shared: float
    """The share of their values that both have."""
    loops: int
    """Rows with the same value in both."""
    loops_by_chance: float
    """What two unrelated columns with these values would have. A real graph has far fewer self-loops."""
    distinct_rows: int

    @property
    def places(self) -> tuple[int, int]:
        return self.one.place, self.other.place

    @property
    def columns(self) -> tuple[Column, Column]:
        return self.one, self.other

    @property
    def is_text(self) -> bool:
        """Numbers share their values by chance, and text does not."""
        return not self.one.is_numeric and not self.other.is_numeric

    @property
    def avoids_loops(self) -> bool:
        return self.loops <= self.loops_by_chance / 4

    @property
    def is_one_to_one(self) -> bool:
        return self.distinct_rows == len(self.one.counts) == len(self.other.counts)

    @property
    def are_alike(self) -> bool:
        if self.one.integers and self.other.integers:
            low, high = sorted(max(map(abs, column.integers)) + 1 for column in self.columns)
            return high <= _RANGE_FACTOR * low
        return self.one.shape == self.other.shape


def profile_of(names: tuple[str, ...], rows: TextRows, width: int) -> list[Column]:
    return [
        Column(at, names[at] if at < len(names) else "", [row[at] if at < len(row) else "" for row in rows])
        for at in range(width)
    ]


def pair_of(one: Column, other: Column) -> Pair:
    common = one.counts.keys() & other.counts.keys()
    rows = [row for row in zip(one.fields, other.fields, strict=True) if all(row)]
    return Pair(
        one,
        other,
        shared=len(common) / max(len(one.counts) + len(other.counts) - len(common), 1),
        loops=sum(a == b for a, b in rows) if common else 0,
        loops_by_chance=sum(one.counts[value] * other.counts[value] for value in common) / max(len(rows), 1),
        distinct_rows=len(set(rows)),
    )


def _without_point(field: str) -> str:
    """A column of integers with a gap often went through floats."""
    return field[:-2] if field.endswith(".0") and INTEGER.fullmatch(field[:-2]) else field

"""What each column of a table holds, from its first rows."""

import re
from collections import Counter
from functools import cached_property
from itertools import groupby, pairwise

from graphsumm_core.formats.ends.names import is_measure, is_of_an_end
from graphsumm_core.formats.shapes import INTEGER, NUMBER, TextRows, is_fraction, share

PROFILED_ROWS = 2000
MOST_COLUMNS = 40
SOME_VALUES = 10
"""A column with fewer may be a rating or a category."""
NEARLY_ALL = 0.9
"""A column is of a kind, such as dates, if this share of its fields is. Logs have gaps and odd rows."""
MISSING = ("", "-", "\\N", "(empty)")
WORDS, MIXED = "words", "mixed"
"""The shapes of a column without digits, and of one whose values have no shape in common."""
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
LONGEST_SHOWN = 40
DAY_DIGITS = 8


class Column:
    def __init__(self, place: int, name: str, fields: list[str]) -> None:
        self.place, self.name = place, name
        self.fields = ["" if field in MISSING else _without_point(field) for field in fields]
        self.counts = Counter(filter(None, self.fields))
        self.filled = self.counts.total()

    def _is_mostly(self, pattern: re.Pattern[str]) -> bool:
        return sum(count for value, count in self.counts.items() if pattern.fullmatch(value)) > NEARLY_ALL * self.filled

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

    @property
    def _is_long_id(self) -> bool:
        """A number that looks like seconds since 1970, but recurs in no order, is an id. Only days recur like that."""
        return len(self.first_value) > DAY_DIGITS and len(self.counts) < self.filled / 2 and not self.is_grouped

    @cached_property
    def has_fractions(self) -> bool:
        return self.is_numeric and share(list(self.counts), is_fraction) > 1 - NEARLY_ALL

    @property
    def is_constant(self) -> bool:
        return len(self.counts) == 1

    @property
    def is_key(self) -> bool:
        return len(self.counts) == self.filled

    @property
    def recurs(self) -> bool:
        return len(self.counts) < NEARLY_ALL * self.filled

    @cached_property
    def is_sorted(self) -> bool:
        return bool(self.integers) and all(a <= b for a, b in pairwise(self.integers))

    @cached_property
    def is_grouped(self) -> bool:
        """Its values repeat, each in one run, as the sources of a sorted list do."""
        return not self.is_key and sum(1 for _ in groupby(self.fields)) == len(self.counts)

    @property
    def numbers_the_rows(self) -> bool:
        return self.is_key and self.is_sorted and self.integers[-1] - self.integers[0] == self.filled - 1

    @property
    def is_minor(self) -> bool:
        """A category, a small count, or a serial number."""
        has_few_values = len(self.counts) < SOME_VALUES and not self.is_grouped
        return has_few_values or self.is_constant or (self.is_key and self.is_sorted)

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
        if is_of_an_end(self.name) and not self.is_date:  # ids come in all shapes
            return None
        if self.is_date or (self.is_epoch and not self._is_long_id):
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
        shapes = Counter(re.sub(r"[0-9]+", "0", value) if re.search("[0-9]", value) else WORDS for value in self.counts)
        shape, count = next(iter(shapes.most_common(1)), (MIXED, 0))
        return shape if count > len(self.counts) / 2 else MIXED

    @property
    def first_value(self) -> str:
        return next(iter(self.counts), "")[:LONGEST_SHOWN]


def profile_of(names: tuple[str, ...], rows: TextRows, width: int) -> list[Column]:
    return [
        Column(at, names[at] if at < len(names) else "", [row[at] if at < len(row) else "" for row in rows])
        for at in range(width)
    ]


def _without_point(field: str) -> str:
    """A column of integers with a gap often went through floats."""
    return field[:-2] if field.endswith(".0") and INTEGER.fullmatch(field[:-2]) else field

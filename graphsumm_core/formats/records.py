"""JSON's objects and arrays as the rows of a table. A nested field is a column, with a dotted name."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from graphsumm_core.formats.layout import Sheet
from graphsumm_core.formats.rules.ends import chosen_sheet
from graphsumm_core.options.reading import ReadOptions

MOST_SAMPLED_RECORDS = 2000
MOST_NESTING = 8
MOST_COLUMNS = 1000
Key = tuple[Any, ...]
"""The names or the place that lead to a field."""


def keys_of(records: Sequence[Any]) -> list[Key]:
    """All that any of the records has."""
    keys = list(dict.fromkeys(key for record in records for key in _keys_in(record, MOST_NESTING)))[:MOST_COLUMNS]
    outer = {key[:depth] for key in keys for depth in range(1, len(key))}
    return [key for key in keys if key not in outer]


def _keys_in(record: Any, depth: int) -> Iterator[Key]:
    for name, value in record.items() if isinstance(record, dict) else enumerate(record):
        is_nested = isinstance(value, dict) and value and depth and isinstance(name, str)
        yield from ((name, *key) for key in _keys_in(value, depth - 1)) if is_nested else [(name,)]


def name_of(key: Key) -> str:
    return ".".join(key).encode(errors="replace").decode() if isinstance(key[0], str) else ""


def field_at(record: Any, key: Key) -> Any:
    """None if the record lacks it."""
    for step in key:
        if isinstance(record, list):
            record = record[step] if isinstance(step, int) and step < len(record) else None
        else:
            record = record.get(step) if isinstance(record, dict) else None
    return record


def sheet_of_records(
    records: Sequence[Any],
    names: list[str] | None,
    options: ReadOptions,
    where: str,
    folders: Mapping[str, str | None],
) -> tuple[Sheet, list[Key]]:
    """And the key of each column. `names` are for arrays."""
    keys = keys_of(records)
    rows = [[_as_field(field_at(record, key)) for key in keys] for record in records]
    names = names or list(map(name_of, keys))
    return chosen_sheet(rows, names if any(names) else [], options, where, folders), keys


def _as_field(value: Any) -> str:
    return "" if value is None or isinstance(value, dict | list) else str(value).encode(errors="replace").decode()

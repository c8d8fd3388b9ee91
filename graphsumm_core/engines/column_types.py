"""Which of an input's Parquet or ORC files Spark can read together, from their footers."""

from collections import defaultdict
from typing import NamedTuple

import pyarrow as pa

from graphsumm_core.basics.errors import InputError
from graphsumm_core.engines.files.storage import Entry, Storage, is_remote
from graphsumm_core.engines.inputs import is_uuid
from graphsumm_core.engines.table_reading import reading_table, schema_in

SMALL_FILE_BYTES = 1 << 20
LARGE_FILE_BYTES = 8 << 20
MOST_COLUMNS_PER_NEEDED = 3
"""A file with more columns than this for each one that is read is not worth sending whole."""
_PLAIN_TYPES = frozenset(map(pa.type_for_alias, ("int32", "int64", "float", "double", "string", "large_string")))
_SPARKS_OWN_COLUMN = "_metadata"
"""The column by which Spark tells a row's file."""


class FileGroups(NamedTuple):
    for_spark: list[tuple[pa.Schema | None, list[Entry]]]
    """Those of a group agree on the columns' types. Parts that were written on different days may not.

    Given a schema, Spark does not look at the other columns, of which it may not know the types."""
    for_arrow: list[Entry]
    """Files that Spark cannot read; small ones, whose dictionaries Spark could expand to gigabytes; and narrow
    ones of numbers, which Arrow decodes far faster than Spark hands over their rows."""
    in_place: list[Entry]
    """Large Parquet files on a disk that the tasks see, so that each can open its own row groups."""


def group_files(
    storage: Storage, files: list[Entry], file_format: str, columns: list[str], largest_whole: int
) -> FileGroups:
    groups: dict[tuple[str, ...], list[Entry]] = defaultdict(list)
    schemas: dict[tuple[str, ...], pa.Schema | None] = {}
    for_arrow, in_place = [], []
    for file in files:
        try:
            with reading_table(file.path, file_format), storage.open(file.path) as stream:
                schema = schema_in(stream, file_format)
        except InputError:  # Spark may read what Arrow cannot, and else says what is wrong
            groups[()].append(file)
            continue
        by_name = {field.name.lower(): field for field in schema}
        if missing := [name for name in columns if name.lower() not in by_name]:
            raise InputError(f"{file.path} has no column {missing[0]!r}, which the other files have.")
        fields = [by_name[name.lower()] for name in columns]
        is_narrow = len(schema) <= MOST_COLUMNS_PER_NEEDED * len(columns) and file.size <= largest_whole
        has_numbers = all(pa.types.is_primitive(field.type) for field in fields)  # text would swell the task
        suits_arrow = file_format == "parquet" and ((is_narrow and has_numbers) or file.size <= SMALL_FILE_BYTES)
        plain = _plain_schema(fields) if file_format == "parquet" else None
        if file_format == "parquet" and file.size > LARGE_FILE_BYTES and not is_remote(storage.uri(file.path)):
            in_place.append(file)
        elif suits_arrow or (plain is None and any(_troubles_spark(field, file_format) for field in schema)):
            for_arrow.append(file)
        else:
            types = tuple(f"{field.name} {field.type}" for field in fields)
            groups[types].append(file)
            schemas[types] = plain
    return FileGroups([(schemas.get(types), alike) for types, alike in groups.items()], for_arrow, in_place)


def _plain_schema(fields: list[pa.Field]) -> pa.Schema | None:
    """If the fields are not nested, and have types that mean the same to Arrow and to Spark."""
    types = {
        field.name: field.type.value_type if pa.types.is_dictionary(field.type) else field.type for field in fields
    }
    is_plain = _PLAIN_TYPES.issuperset(types.values()) and not any(
        "." in name or name == _SPARKS_OWN_COLUMN for name in types
    )
    return pa.schema(types) if is_plain else None


def _troubles_spark(field: pa.Field, file_format: str) -> bool:
    is_odd_time = pa.types.is_time(field.type) or (pa.types.is_timestamp(field.type) and field.type.unit == "ns")
    return (
        is_uuid(field)
        or field.name.partition(".")[0] == _SPARKS_OWN_COLUMN
        or (is_odd_time and file_format == "parquet")
    )

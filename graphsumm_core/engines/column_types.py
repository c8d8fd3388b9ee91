"""Which of an input's Parquet or ORC files Spark can read together, from their footers."""

from collections import defaultdict
from typing import NamedTuple

import pyarrow as pa

from graphsumm_core.engines.filesystem import Entry, Storage
from graphsumm_core.engines.inputs import is_uuid
from graphsumm_core.engines.table_reading import reading_table, schema_in
from graphsumm_core.errors import InputError

SMALL_FILE_BYTES = 1 << 20
MOST_COLUMNS_PER_NEEDED = 3
"""A file with more columns than this for each one that is read is not worth sending whole."""


class FileGroups(NamedTuple):
    for_spark: list[list[Entry]]
    """Those of a group agree on the columns' types. Parts that were written on different days may not."""
    for_arrow: list[Entry]
    """Files with UUIDs, which Spark cannot read; small ones, whose dictionaries Spark could expand to gigabytes; and
    narrow ones of numbers, which Arrow decodes far faster than Spark hands over their rows."""


def group_files(
    storage: Storage, files: list[Entry], file_format: str, columns: list[str], largest_whole: int
) -> FileGroups:
    groups: dict[tuple[str, ...], list[Entry]] = defaultdict(list)
    for_arrow = []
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
        if suits_arrow or any(map(is_uuid, schema)):
            for_arrow.append(file)
        else:
            groups[tuple(f"{field.name} {field.type}" for field in fields)].append(file)
    return FileGroups(list(groups.values()), for_arrow)

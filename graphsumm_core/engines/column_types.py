"""The column types of Parquet and ORC files, from their footers."""

from collections import defaultdict
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from graphsumm_core.engines.embedded import reading_table
from graphsumm_core.engines.filesystem import Storage
from graphsumm_core.errors import InputError


def by_column_types(storage: Storage, paths: list[str], file_format: str, columns: list[str]) -> list[list[str]]:
    """Group the files that agree on the types of some columns. Parts that were written on different days may not."""
    if len(paths) == 1:
        return [paths]
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for path in paths:
        try:
            with reading_table(path, file_format), storage.open(path) as stream:
                types = {field.name.lower(): str(field.type) for field in _schema_in(stream, file_format)}
        except InputError:  # Spark may read what Arrow cannot, and else says what is wrong
            groups[()].append(path)
            continue
        if missing := [name for name in columns if name.lower() not in types]:
            raise InputError(f"{path} has no column {missing[0]!r}, which the other files have.")
        groups[tuple(types[name.lower()] for name in columns)].append(path)
    return list(groups.values())


def _schema_in(stream: IO[bytes], file_format: str) -> pa.Schema:
    if file_format == "parquet":
        return pq.read_schema(stream)
    from pyarrow import orc

    return orc.ORCFile(stream).schema

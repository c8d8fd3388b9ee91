"""The columns that a table keeps in the names of its folders, such as `day=2026-01-31/`."""

import re
from collections.abc import Iterable
from urllib.parse import unquote

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


def folder_values(path: str) -> dict[str, str | None]:
    """By column, the value for a file's rows."""
    found = re.findall(r"(?:^|/)([^/=]+)=([^/]*)(?=/)", path)
    return {unquote(key): None if value in ("", _HIVE_NULL) else unquote(value) for key, value in found}


def differing_keys(paths: Iterable[str]) -> tuple[str, ...]:
    values = list(map(folder_values, paths))
    keys = dict.fromkeys(key for own in values for key in own)
    return tuple(key for key in keys if len({own.get(key) for own in values}) > 1)

"""Folders in which a log says which files count. The others hold rows that were removed, or never committed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from graphsumm_core.engines.files.storage import Entry, Storage

SINK = "sink"
_LOGS = {"_delta_log": "delta", ".hoodie": "hudi", "_spark_metadata": SINK}
_HIVE_TRANSACTION = re.compile(r"(delete_)?delta_\d{7}_\d{7}(_\w+)?|_orc_acid_version")
_NAMES = {
    "delta": "a Delta table",
    "hudi": "a Hudi table",
    "iceberg": "an Iceberg table",
    "hive": "a transactional Hive table",
    SINK: "the sink of a Spark stream",
}


class TableFolder(NamedTuple):
    path: str
    format: str
    """As Spark's reader names it."""
    log: str

    @property
    def refusal(self) -> str:
        return f"{self.path} is {_NAMES[self.format]}, in which only the log knows which files count."

    @property
    def remedy(self) -> str:
        if self.format == SINK:
            return "Name the whole folder, with `engine='spark'`."
        connector = f"Use a Spark session that has the {self.format.capitalize()} connector"
        return f"{connector}, and name {'' if self.format == 'hive' else 'the whole folder or '}table:NAME."


def table_in(storage: Storage, folder: str, children: list[Entry]) -> TableFolder | None:
    for child in children:
        if child.name in _LOGS:
            return TableFolder(folder, _LOGS[child.name], child.path)
        if child.name == ".hoodie_partition_metadata" and not any(other.name == ".hoodie" for other in children):
            return TableFolder(folder, "hudi", child.path)
        if _HIVE_TRANSACTION.fullmatch(child.name):
            return TableFolder(folder, "hive", child.path)
        if child.name == "metadata" and any(".metadata.json" in file.name for file in storage.children(child.path)):
            return TableFolder(folder, "iceberg", child.path)
    return None


def table_above(storage: Storage, folders: list[str]) -> TableFolder | None:
    """A table of which one of the folders is a partition."""
    for parent in {root for folder in folders for root in _possible_roots(storage.absolute(folder))}:
        with suppress(PermissionError):  # a user may be allowed only their own part of a store
            marks = [storage.stat(f"{parent}/{name}") for name in (*_LOGS, "metadata")]
            if table := table_in(storage, parent, [mark for mark in marks if mark]):
                return table
    return None


def _possible_roots(folder: str) -> Iterator[str]:
    """For an object store, Iceberg puts up to four hashed folders between `data` and the partitions."""
    while re.search(r"[^/]/([^/]+=[^/]*|data(/[^/]+){0,4})$", folder):
        folder = folder.rpartition("/")[0]
        yield folder

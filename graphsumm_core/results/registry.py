"""The kinds of result, by the name in their manifests. `kinds/__init__.py` registers those that graphsumm has."""

from typing import Any, NamedTuple

from graphsumm_core.engines.base import Engine
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.storage.manifest import unknown_kind
from graphsumm_core.storage.stored import Stored


class Kind(NamedTuple):
    stored_class: type[StoredResult]
    """Knows the tables, and what they stand for."""
    result_class: type[Any]
    """What the user gets: a subclass of `Result`."""


KINDS: dict[str, Kind] = {}


def register_kind(stored_class: type[StoredResult], result_class: type[Any]) -> None:
    KINDS[stored_class.KIND] = Kind(stored_class, result_class)


def on_engine(stored: Stored, engine: Engine, partitions: int | None = None) -> StoredResult:
    """The folder as an object of its kind's class."""
    if stored.kind not in KINDS:
        raise unknown_kind(stored.path, stored.kind)
    return KINDS[stored.kind].stored_class.class_for(stored).on_engine(stored, engine, partitions)


def tables_by_kind() -> dict[str, tuple[str, ...]]:
    """For a writer, which must know what it may delete."""
    return {name: kind.stored_class.possible_tables() for name, kind in KINDS.items()}

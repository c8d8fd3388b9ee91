"""Which result `previous` means. A glob means the latest whole match, so that a missed night costs nothing."""

import math
import re
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from graphsumm_core.errors import DamagedResultError, InputError
from graphsumm_core.running.source import Source
from graphsumm_core.settings import redacted
from graphsumm_core.storage.stored import Stored, find_stored

FIRST_NIGHT = "so this is a first night."


def is_glob(previous: object, source: Source) -> bool:
    """A folder whose name merely looks like a glob means itself."""
    if not isinstance(previous, str) or not re.search(r"[*?\[{]", previous):
        return False
    return not source.engine.storage.stat(previous)


def find_previous(
    previous: str, kind: str, outputs: Sequence[str], source: Source, before: float = math.inf
) -> Stored | None:
    """The result at a path, or a glob's latest of this kind that finished `before` a time and is none of `outputs`."""
    storage = source.engine.storage
    if not is_glob(previous, source):
        return source.open_result(previous) if find_stored(storage, previous) else None
    candidates = []
    for folder in sorted(storage.glob(previous.rstrip("/")), reverse=True):  # of two equally late, the last by name
        if not any(storage.are_same(folder.path, output) for output in outputs):
            try:
                stored = find_stored(storage, folder.path)
            except DamagedResultError as error:
                source.progress.warn(f"{error} It is passed over.")
                continue
            if stored and stored.kind == kind and stored.finished < before:
                candidates.append(stored)
    for stored in sorted(candidates, key=attrgetter("finished"), reverse=True):
        try:
            stored.check_files()
            stored.check(source.engine)
        except DamagedResultError as error:
            source.progress.warn(f"{error} It is passed over.")
            continue
        return stored
    return None


def previous_for_report(given: Any, results: list[Stored], is_required: bool, source: Source) -> list[Stored]:
    """A glob gives the latest earlier result of each kind in the report."""
    if not is_glob(given, source):
        return [source.open_result(given)]
    first_of_kind = {result.kind: result for result in reversed(results)}
    shown = [result.location for result in results]
    found = [find_previous(given, kind, shown, source, result.finished) for kind, result in first_of_kind.items()]
    if not any(found):
        source.progress.warn(first_night(given, is_required))
    return [previous for previous in found if previous]


def first_night(previous: str, is_required: bool) -> str:
    """The warning for a previous result that is missing, or the error if it is required."""
    if is_required:
        raise InputError(f"There is no previous result at {redacted(previous)}, and require_previous asks for one.")
    return f"Warning: there is no previous result at {redacted(previous)}, {FIRST_NIGHT}"

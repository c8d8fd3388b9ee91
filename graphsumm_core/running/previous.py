"""Which result `previous` means. A glob means the latest whole match, so that a missed night costs nothing."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

from graphsumm_core.errors import DamagedResultError, InputError
from graphsumm_core.paths import redacted
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.running.job import Job, NightlyJob
from graphsumm_core.running.runtime import Runtime
from graphsumm_core.storage.stored import find_stored

FIRST_NIGHT = "so this is a first night."


def previous_result(job: Job, runtime: Runtime) -> StoredResult | None:
    """The result that a job starts from, if any. A glob has been resolved by now."""
    if not isinstance(job, NightlyJob) or job.previous is None:
        return None
    previous = runtime.open_result(job.previous)
    if not job.makes_kind_of(previous):
        raise InputError(
            f"`previous=` takes a result of {job.NAME}, and {redacted(previous.path)} is of kind {previous.kind}. "
            f"Run {job.NAME} without it once."
        )
    return previous


def check_same_direction(previous: StoredResult, directed: bool) -> None:
    if previous.directed != directed:
        raise InputError(
            f"The previous result is {'directed' if previous.directed else 'undirected'}, and this graph is not. "
            f"Pass `directed={previous.directed}`, or leave out `previous=`."
        )


def with_previous_found(
    job: NightlyJob, runtime: Runtime, output: str | None, before: float = math.inf
) -> tuple[Job, list[str]]:
    """The job with the very result that its `previous` means. Without one, it comes with a first night's warning."""
    found = find_previous(job.previous, job.result_kind, [output] if output else [], runtime, before)
    warnings = [] if found else [first_night(job.previous, job.require_previous)]
    return replace(job, previous=found, require_previous=False), warnings


def is_glob(previous: object, runtime: Runtime) -> bool:
    """A folder whose name merely looks like a glob means itself."""
    if not isinstance(previous, str) or not re.search(r"[*?\[{]", previous):
        return False
    return not runtime.engine.storage.stat(previous)


def find_previous(
    previous: str, kind: str, outputs: Sequence[str], runtime: Runtime, before: float = math.inf
) -> StoredResult | None:
    """The result at a path, or a glob's latest of this kind that finished `before` a time and is none of `outputs`."""
    storage = runtime.engine.storage
    if not is_glob(previous, runtime):
        return runtime.open_result(previous) if find_stored(storage, previous) else None
    candidates = []
    for folder in sorted(storage.glob(previous.rstrip("/")), reverse=True):  # of two equally late, the last by name
        if not any(storage.are_same(folder.path, output) for output in outputs):
            try:
                stored = find_stored(storage, folder.path)
            except DamagedResultError as error:
                runtime.progress.warn(f"{error} It is passed over.")
                continue
            if stored and stored.kind == kind and stored.finished < before:
                candidates.append(runtime.on_engine(stored))
    for result in sorted(candidates, key=attrgetter("finished"), reverse=True):
        try:
            result.check_whole()
        except DamagedResultError as error:
            runtime.progress.warn(f"{error} It is passed over.")
            continue
        return result
    return None


def previous_for_report(
    given: Any, results: list[StoredResult], is_required: bool, runtime: Runtime
) -> list[StoredResult]:
    """A glob gives the latest earlier result of each kind in the report."""
    if not is_glob(given, runtime):
        return [runtime.open_result(given)]
    first_of_kind = {result.kind: result for result in reversed(results)}
    shown = [result.location for result in results]
    found = [find_previous(given, kind, shown, runtime, result.finished) for kind, result in first_of_kind.items()]
    if not any(found):
        runtime.progress.warn(first_night(given, is_required))
    return [previous for previous in found if previous]


def first_night(previous: str, is_required: bool) -> str:
    """The warning for a previous result that is missing, or the error if it is required."""
    if is_required:
        raise InputError(
            f"There is no previous result at {redacted(previous)}, and `require_previous=True` asks for one."
        )
    return f"Warning: there is no previous result at {redacted(previous)}, {FIRST_NIGHT}"

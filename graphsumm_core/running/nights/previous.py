"""Which result `previous` means. A glob means the latest earlier match, so that a missed night costs nothing."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.periods import period_of, place_in_time
from graphsumm_core.basics.paths import redacted
from graphsumm_core.results.comparing.matching import is_comparable, nothing_to_compare
from graphsumm_core.results.result import Result
from graphsumm_core.running.job import Job, NightlyJob
from graphsumm_core.running.nights.series import Series, is_glob
from graphsumm_core.running.runtime import Runtime

FIRST_NIGHT = "so this is a first night."


def previous_result(job: Job, runtime: Runtime) -> Result | None:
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


def check_same_direction(previous: Result, directed: bool) -> None:
    if previous.directed != directed:
        raise InputError(
            f"The previous result is {'directed' if previous.directed else 'undirected'}, and this graph is not. "
            f"Pass `directed={previous.directed}`, or leave out `previous=`."
        )


class Night(NamedTuple):
    """A job's place among the other runs."""

    job: Job
    """Its `previous` is no glob any more: it names one result, or is None on a first night."""
    period: str | None
    series: Series | None = None
    """If `previous` was a glob."""
    warnings: Sequence[str] = ()


def night_of(job: Job, runtime: Runtime, output: str | None, finished_before: float = math.inf) -> Night:
    period = period_of(runtime.settings.period)
    if not isinstance(job, NightlyJob) or job.previous is None:
        return Night(job, period)
    series, found = None, job.previous
    if is_glob(job.previous, runtime):
        series = Series(job.previous, job.result_kind, output, period, runtime)
        found, period = series.previous(finished_before) or series.own_if_alone(), series.period
    elif _is_unmade_output(job.previous, output, runtime):
        found = None
    warnings = [] if found else [first_night(job.previous, job.require_previous)]
    night = Night(replace(job, previous=found, require_previous=False), period, series, warnings)
    if period and (previous := previous_result(night.job, runtime)):
        check_not_later(previous, period)
    return night


def _is_unmade_output(previous: Any, output: str | None, runtime: Runtime) -> bool:
    """A result that is replaced in place has to start somewhere. Any other missing path may be a typing error."""
    if not isinstance(previous, str) or not output or not runtime.engine.storage.are_same(previous, output):
        return False
    return runtime.find_result(output) is None


def check_not_later(previous: Result, period: str, earlier_periods: Sequence[str | None] = ()) -> None:
    """`earlier_periods` are those that the result has had, in case it has none now."""
    latest = max(filter(None, [previous.period, *earlier_periods]), key=place_in_time, default=period)
    if place_in_time(latest) > place_in_time(period):
        raise InputError(
            f"{redacted(previous.path)} is of the period {latest}, so it cannot come before {period}. "
            "Nothing was changed. To run an earlier night again, start from a result that is earlier still."
        )


def result_before(result: Result, glob: str, runtime: Runtime) -> Result | None:
    """What a finished result is compared with."""
    return Series(glob, result.kind, result.location, result.period, runtime).previous(result.finished)


def previous_for_report(given: Any, results: list[Result], is_required: bool, runtime: Runtime) -> list[Result]:
    """A glob gives the latest earlier result of each kind in the report that can be compared."""
    if not is_glob(given, runtime):
        return [runtime.open_result(given)]
    first_of_kind = {result.kind: result for result in reversed(results) if is_comparable(type(result))}
    if not first_of_kind:
        raise nothing_to_compare(results[0].kind)
    found = [result_before(result, given, runtime) for result in first_of_kind.values()]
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

"""Whether an output holds a job's result already, so that a rerun can skip the job or resume it."""

from contextlib import suppress

from graphsumm_core.basics.errors import DamagedResultError
from graphsumm_core.basics.options.periods import period_of
from graphsumm_core.basics.paths import redacted
from graphsumm_core.basics.version import VERSION
from graphsumm_core.results.result import Result, tables_by_kind
from graphsumm_core.running.job import Job
from graphsumm_core.running.nights.history import ONLY_A_PERIOD_TELLS, digest
from graphsumm_core.running.nights.previous import Night
from graphsumm_core.running.source import Source
from graphsumm_core.storage.commit import tidied
from graphsumm_core.storage.older_formats import has_applied


def finished_before(job: Job, source: Source, output: str) -> Result | None:
    """The result at `output`, if it is whole and came from this input and these parameters."""
    with suppress(DamagedResultError):
        result = source.runtime.find_result(output)
        if result and (_was_made_by(result, job, source, output) or _has_applied(result, job, source, output)):
            source.check_edges(result.edges)
            return kept(result, source)
    return None


def retried(night: Night, source: Source, output: str | None) -> Result | None:
    """The output, if the job starts from that and has made it already."""
    if not output or not source.runtime.settings.overwrite or not starts_from_output(night.job, source, output):
        return None
    result = finished_before(night.job, source, output)
    return result and said_to_be_a_retry(result, night, source)


def said_to_be_a_retry(result: Result, night: Night, source: Source) -> Result:
    what = "these changes" if night.job.CHANGES_ITS_INPUT else "this input"
    advice = "" if night.period else f" {ONLY_A_PERIOD_TELLS}"
    source.runtime.progress.warn(f"{redacted(result.path)} has {what} already.{advice}")
    return result


def kept(result: Result, source: Source) -> Result:
    """The stored result, checked and tidied, for a run that need not make it again."""
    result.check_whole()
    return source.runtime.on_engine(tidied(result, tables_by_kind()))


def _was_made_by(result: Result, job: Job, source: Source, output: str) -> bool:
    expected = fingerprint(job, source, output)
    return expected is not None and result.manifest.get("fingerprint") == expected


def _has_applied(result: Result, job: Job, source: Source, output: str) -> bool:
    lists = lasting_inputs(job, source, output) if is_in_place(job, source, output) else {}
    if not lists or source.runtime.settings.period or not all(listed.is_files for listed in lists.values()):
        return False
    return has_applied(
        result.manifest,
        lambda: digest([one.content_digest() for one in lists.values()]),
        lambda: digest({name: one.stamps() for name, one in lists.items()}),
    )


def is_in_place(job: Job, source: Source, output: str) -> bool:
    return job.CHANGES_ITS_INPUT and source.is_result_at(output)


def starts_from_output(job: Job, source: Source, output: str) -> bool:
    """Whether the job replaces the result that it starts from, so that a second run would build on the first."""
    previous = further_inputs(job, source).get("previous")
    return is_in_place(job, source, output) or bool(previous and previous.is_result_at(output))


def further_inputs(job: Job, source: Source) -> dict[str, Source]:
    return {name: Source(source.runtime, given, source.reading) for name, given in job.inputs.items()}


def lasting_inputs(job: Job, source: Source, output: str) -> dict[str, Source]:
    """All the job's inputs but an earlier result that the output replaces."""
    further = further_inputs(job, source)
    if "previous" in further and further["previous"].is_result_at(output):
        del further["previous"]
    return further if is_in_place(job, source, output) else {"edges": source, **further}


def fingerprint(job: Job, source: Source, output: str) -> str | None:
    """A hash of all that decides the result, or None if an input could have changed unnoticed."""
    identities = {name: one.identity() for name, one in lasting_inputs(job, source, output).items()}
    if None in identities.values():
        return None
    settings = source.runtime.settings
    period = period_of(settings.period)
    return digest([VERSION, job.NAME, job.parameters, identities, settings.seed, settings.partitions, period])

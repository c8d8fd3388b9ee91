"""Whether an output holds a job's result already, so that a rerun can skip the job or resume it."""

from contextlib import suppress

from graphsumm_core.errors import DamagedResultError
from graphsumm_core.options.periods import period_of
from graphsumm_core.results.registry import tables_by_kind
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.running.job import Job
from graphsumm_core.running.nights.history import digest
from graphsumm_core.running.source import Source
from graphsumm_core.storage.writer import tidied
from graphsumm_core.version import VERSION


def finished_before(job: Job, source: Source, output: str) -> StoredResult | None:
    """The result at `output`, if it is whole and came from this input and these parameters."""
    with suppress(DamagedResultError):
        result = source.runtime.find_result(output)
        if result and (_was_made_by(result, job, source, output) or _has_applied(result, job, source, output)):
            source.check_edges(result.edges)
            return kept(result, source)
    return None


def kept(result: StoredResult, source: Source) -> StoredResult:
    """The stored result, checked and tidied, for a run that need not make it again."""
    result.check_whole()
    return source.runtime.on_engine(tidied(result, tables_by_kind()))


def _was_made_by(result: StoredResult, job: Job, source: Source, output: str) -> bool:
    expected = fingerprint(job, source, output)
    return expected is not None and result.manifest.get("fingerprint") == expected


def _has_applied(result: StoredResult, job: Job, source: Source, output: str) -> bool:
    """A summary without a history may know its last lists by their bytes, or by their paths, sizes and times."""
    if "applied" not in result.manifest or not is_in_place(job, source, output) or source.runtime.settings.period:
        return False
    lists = lasting_inputs(job, source, output)
    if not all(listed.is_files for listed in lists.values()):
        return False
    if "applied_content" in result.manifest:
        return bool(result.manifest["applied_content"] == digest([one.content_digest() for one in lists.values()]))
    return bool(result.manifest["applied"] == digest({name: one.stamps() for name, one in lists.items()}))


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

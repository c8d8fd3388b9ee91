"""Whether an output holds a job's result already, so that a rerun can skip the job or resume it."""

import hashlib
from contextlib import suppress

from graphsumm_core.errors import DamagedResultError
from graphsumm_core.results.registry import tables_by_kind
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.running.job import Job
from graphsumm_core.running.source import Source
from graphsumm_core.storage.writer import tidied
from graphsumm_core.version import VERSION

DIGEST_LENGTH = 20


def finished_before(job: Job, source: Source, output: str) -> StoredResult | None:
    """The result at `output`, if it is whole and came from this input and these parameters."""
    with suppress(DamagedResultError):
        result, applied = source.runtime.find_result(output), applied_lists(job, source, output)
        if result and (_has_applied(result, applied) if applied else _was_made_by(result, job, source, output)):
            source.check_edges(result.edges)
            result.check_whole()
            return source.runtime.on_engine(tidied(result, tables_by_kind()))
    return None


def _was_made_by(result: StoredResult, job: Job, source: Source, output: str) -> bool:
    expected = fingerprint(job, source, output)
    return expected is not None and result.manifest.get("fingerprint") == expected


def _has_applied(result: StoredResult, applied: dict[str, str]) -> bool:
    """A manifest from before version 0.3 knows the lists only by their paths, sizes and times."""
    content = applied["applied_content"]
    return (
        result.manifest.get("applied") == applied["applied"]
        and result.manifest.get("applied_content", content) == content
    )


def is_in_place(job: Job, source: Source, output: str) -> bool:
    return job.CHANGES_ITS_INPUT and source.is_result_at(output)


def adds_weights_in_place(job: Job, source: Source, output: str) -> bool:
    """Such a job gives another result each time that it runs."""
    return is_in_place(job, source, output) and source.is_weighted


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
    return _digest([VERSION, job.NAME, job.parameters, identities, settings.seed, settings.partitions])


def applied_lists(job: Job, source: Source, output: str) -> dict[str, str]:
    """The manifest's record of the files that a job applies in place, whatever options it reads them with."""
    if not adds_weights_in_place(job, source, output):
        return {}
    lists = lasting_inputs(job, source, output)
    if not all(listed.is_files for listed in lists.values()):
        return {}
    return {
        "applied": _digest({name: listed.stamps() for name, listed in lists.items()}),
        "applied_content": _digest([listed.content_digest() for listed in lists.values()]),
    }


def _digest(facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:DIGEST_LENGTH]

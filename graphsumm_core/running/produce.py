"""Run a job, and store its result."""

import json
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from typing import Any

from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.errors import DamagedResultError, InputError
from graphsumm_core.formats.objects import SPARK_LIBRARIES, library_of
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Checkpoint, Context
from graphsumm_core.graph.sketches import sketch_of
from graphsumm_core.options.settings import TO_RUN_JOBS
from graphsumm_core.paths import checked_path, redacted
from graphsumm_core.progress import warn_of_unused
from graphsumm_core.result_objects.result import Result, result_object
from graphsumm_core.results.group_abilities import WithKeys
from graphsumm_core.results.registry import KINDS, tables_by_kind
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.running.job import Job
from graphsumm_core.running.nights import reruns
from graphsumm_core.running.nights.change_limit import compare_and_limit
from graphsumm_core.running.nights.history import ONLY_A_PERIOD_TELLS, AppliedAlready
from graphsumm_core.running.nights.keys import complete_keys
from graphsumm_core.running.nights.previous import Night, night_of, previous_result
from graphsumm_core.running.reading_alike import reading_like
from graphsumm_core.running.runtime import started
from graphsumm_core.running.source import Source, how_it_was_read
from graphsumm_core.storage.checkpoint import StoredCheckpoint
from graphsumm_core.storage.manifest import Manifest
from graphsumm_core.storage.store import essentials_of, write_tables
from graphsumm_core.storage.stored import Stored
from graphsumm_core.storage.writer import Writer, check_apart, check_is_folder, writing
from graphsumm_core.version import VERSION

_FOR_FILES_ONLY = (
    "format",
    "columns",
    "separator",
    "quote",
    "escape",
    "decimal",
    "list_separator",
    "header",
    "encoding",
    "comments",
    "labels",
    "raw_labels",
    "skip_bad_rows",
)


def run_job(job: Job, edges: Any, output: Any, options: Mapping[str, Any]) -> Any:
    """One job on its own, as the API and the command line run it. Returns the user's object for its result."""
    folder = _output_folder(output)
    warn_of_unused(job, job.idle_options())
    frames = [given for given in job.inputs.values() if library_of(given) in SPARK_LIBRARIES]
    others = [edges, *job.inputs.values(), folder]
    with started(options, TO_RUN_JOBS, edges=frames[0] if frames else edges, others=others) as runtime:
        source = Source.main(runtime, edges)
        if source.result and not job.CHANGES_ITS_INPUT:
            warn_of_unused(source.reading, dict.fromkeys(_FOR_FILES_ONLY, "on a stored result"))
        night = night_of(job, runtime, folder)
        result = _retried(night, source, folder) or produce(night, source, folder)
        return result_object(result, runtime.gives_frames)


def _output_folder(output: Any) -> str | None:
    if output is None:
        return None
    folder = output.path if isinstance(output, Result) else checked_path("output", output)
    check_is_folder(folder)
    return folder


def _retried(night: Night, source: Source, output: str | None) -> StoredResult | None:
    """The output, if the job starts from that and has made it already."""
    if not output or not source.runtime.settings.overwrite or not reruns.starts_from_output(night.job, source, output):
        return None
    if result := reruns.finished_before(night.job, source, output):
        _say_it_is_a_retry(result, night, source)
    return result


def _say_it_is_a_retry(result: StoredResult, night: Night, source: Source) -> None:
    what = "these changes" if night.job.CHANGES_ITS_INPUT else "this input"
    advice = "" if night.period else f" {ONLY_A_PERIOD_TELLS}"
    source.runtime.progress.warn(f"{redacted(result.path)} has {what} already.{advice}")


def produce(night: Night, source: Source, output: str | None) -> StoredResult:
    """Without an output, the result goes to a temporary folder."""
    try:
        return _produced(night, source, output or f"{source.runtime.engine.temporary_folder()}/result")
    except AppliedAlready:
        assert source.result
        _say_it_is_a_retry(source.result, night, source)
        return reruns.kept(source.result, source)


def _produced(night: Night, source: Source, output: str) -> StoredResult:
    job, runtime = night.job, source.runtime
    engine, progress, settings = runtime.engine, runtime.progress, runtime.settings
    fingerprint = reruns.fingerprint(job, source, output)
    _check_inputs(job, source, output)
    source = _as_the_job_reads(job, source).on_night(night.period, reruns.starts_from_output(job, source, output))
    progress.seconds, progress.notes = {}, []
    for warning in night.warnings:
        progress.doubt(warning)
    if source.result and source.reading.is_weighted and not job.CHANGES_ITS_INPUT:
        progress.note(f"{source.name} brings its own weights, so those are used.")
    claimed = writing(engine.storage, output, settings.overwrite, tables_by_kind(), fingerprint or uuid.uuid4().hex)
    with claimed as writer, ExitStack() as cleanup:
        checkpoint = StoredCheckpoint(engine, writer.rounds, progress) if fingerprint else Checkpoint()
        engine.check_output_is_shared(writer.staging, f"the output {redacted(output)}")
        for one in (source, *reruns.further_inputs(job, source).values()):
            one.check_is_shared()
        context = Context(engine.spread, settings.seed, progress, checkpoint, cleanup)
        if source.max_change is not None:
            _limit_change(job, source, writer.previous, context)
        draft = job.draft(source, context)
        if not draft.subject.edges and writer.previous and writer.previous.edges and settings.min_edges is None:
            cause = "No edges would be left" if job.CHANGES_ITS_INPUT else f"Found no edges in {source.name}"
            raise InputError(f"{cause}, so the result in {output} was kept. `min_edges=0` replaces it.")
        if issubclass(kind := KINDS[job.result_kind].stored_class, WithKeys):
            complete_keys(draft, kind, _relatives(night, source, writer.previous), night.period)
        manifest = _written(draft, job, source, writer) | {
            **_for_later_nights(draft, night, source, context),
            "notes": progress.notes,
            "engine": engine.name,
            "graphsumm": VERSION,
            "fingerprint": fingerprint,
            "finished": round(time.time(), 3),
            "seconds": progress.seconds,
        }
        progress.seconds, progress.notes = {}, []
        return runtime.on_engine(writer.commit(manifest))


def _check_inputs(job: Job, source: Source, output: str) -> None:
    inputs = reruns.lasting_inputs(job, source, output).values()
    check_apart(source.runtime.engine.storage, output, [path for one in inputs for path in one.paths])
    if source.result and source.result.epsilon:
        job.check_approximate_input(source.name)
    if source.result and not job.CHANGES_ITS_INPUT:
        source.check_edges(source.result.edges)
    if source.is_weighted:
        job.check_weighted_input()


def _as_the_job_reads(job: Job, source: Source) -> Source:
    """Tonight's input is read as last night's was. A job does not ask about what it ignores."""
    options: dict[str, Any] = {"needs_direction": job.USES_DIRECTION}
    if not job.uses_weights and not source.reading.is_weighted:
        options["weights"] = False
    source, previous = source.adapted(**options), previous_result(job, source.runtime)
    return source.adapted(**reading_like(previous, source)) if previous else source


def _limit_change(job: Job, source: Source, replaced: Stored | None, context: Context) -> None:
    """Hold the input against the job's previous result, or else against the one that the output holds now."""
    previous = previous_result(job, source.runtime)
    if job.limits_change_itself(previous):
        return
    if previous is None and replaced:
        previous = source.runtime.on_engine(replaced)
        try:
            previous.check_whole()
        except DamagedResultError:  # it cannot be compared with, and must not stand in the way of its repair
            return
    if previous:
        compare_and_limit(previous, source, context)


def _relatives(night: Night, source: Source, replaced: Stored | None) -> Iterator[StoredResult]:
    """The results beside the previous one whose keys belong to the same run of nights."""
    if night.series:
        yield from night.series.relatives()
    elif replaced and replaced.kind == night.job.result_kind and replaced.period == night.period:
        previous = previous_result(night.job, source.runtime)
        if night.period or (previous and replaced.manifest.get("previous") == redacted(previous.path)):
            result = source.runtime.on_engine(replaced)
            with suppress(DamagedResultError):
                result.check_whole()
                yield result


def _for_later_nights(draft: Draft, night: Night, source: Source, context: Context) -> Manifest:
    """A job that computes on a stored result never lists its edges, and passes its sketch on."""
    if isinstance(draft.subject, Graph):
        sketch: str | None = sketch_of(draft.subject, context)
    else:
        sketch = source.result.sketch if source.result else None
    facts = {"period": night.period, "sketch": sketch, **draft.remembered}
    return {key: value for key, value in facts.items() if value}


def _written(draft: Draft, job: Job, source: Source, writer: Writer) -> Manifest:
    """Write the tables. Returns the part of the manifest that describes them and their inputs."""
    runtime, kind = source.runtime, KINDS[job.result_kind].stored_class
    graph = draft.subject if isinstance(draft.subject, Graph) else None
    if graph and kind.USES_WEIGHTS:
        draft.weights = graph.weights
    parameters = {**_as_json(job.parameters), "seed": runtime.settings.seed, "partitions": graph and graph.partitions}
    if source.result and source.result.epsilon:  # what is made from an approximation is one
        parameters["epsilon"] = source.result.epsilon
    origin = how_it_was_read(source.result) if source.result else {}
    with runtime.progress.stage("write"):
        files = write_tables(kind.tables_of(draft), kind.SMALLEST_TABLES, writer, runtime.engine)
    return {
        **essentials_of(draft, job.result_kind, parameters, files),
        "input": {"name": source.name, "bytes": source.size, **(graph.origin if graph else origin)},
        **{name: further.name for name, further in reruns.further_inputs(job, source).items()},
    }


def _as_json(parameters: dict[str, Any]) -> dict[str, Any]:
    """Lists of labels are left out. A Decimal or a Fraction becomes a float."""
    scalars = {name: value for name, value in parameters.items() if not isinstance(value, dict | list)}
    return dict(json.loads(json.dumps(scalars, default=float)))

"""Run a job, and store its result."""

import json
import time
import uuid
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from graphsumm_core.algorithms.draft import Draft
from graphsumm_core.errors import DamagedResultError, InputError
from graphsumm_core.formats.objects import SPARK_LIBRARIES, library_of
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Checkpoint, Context
from graphsumm_core.options.settings import TO_RUN_JOBS
from graphsumm_core.paths import checked_path, redacted
from graphsumm_core.progress import warn_of_unused
from graphsumm_core.result_objects.result import Result, result_object
from graphsumm_core.results.registry import KINDS, tables_by_kind
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.running import reruns
from graphsumm_core.running.change_limit import compare_and_limit
from graphsumm_core.running.job import Job, NightlyJob
from graphsumm_core.running.previous import is_glob, previous_result, with_previous_found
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
        source, warnings = Source.main(runtime, edges), list[str]()
        if source.result and not job.CHANGES_ITS_INPUT:
            warn_of_unused(source.reading, dict.fromkeys(_FOR_FILES_ONLY, "on a stored result"))
        if isinstance(job, NightlyJob) and is_glob(job.previous, runtime):
            job, warnings = with_previous_found(job, runtime, folder)
        result = _applied_before(job, source, folder) or produce(job, source, folder, warnings)
        return result_object(result, runtime.gives_frames)


def _output_folder(output: Any) -> str | None:
    if output is None:
        return None
    folder = output.path if isinstance(output, Result) else checked_path("output", output)
    check_is_folder(folder)
    return folder


def _applied_before(job: Job, source: Source, output: str | None) -> StoredResult | None:
    """Run again after a kill, an update in place would add the same weights twice."""
    if not output or not reruns.adds_weights_in_place(job, source, output):
        return None
    if result := reruns.finished_before(job, source, output):
        source.runtime.progress.warn(f"{source.name} has these changes already.")
    return result


def produce(job: Job, source: Source, output: str | None, warnings: Sequence[str] = ()) -> StoredResult:
    """Without an output, the result goes to a temporary folder. `warnings` are said, and go into the manifest."""
    runtime = source.runtime
    engine, progress, settings = runtime.engine, runtime.progress, runtime.settings
    output = output or f"{engine.temporary_folder()}/result"
    fingerprint, applied = reruns.fingerprint(job, source, output), reruns.applied_lists(job, source, output)
    _check_inputs(job, source, output)
    source = _as_the_job_reads(job, source)
    progress.seconds, progress.notes = {}, []
    for warning in warnings:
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
        manifest = _written(draft, job, source, writer) | {
            "notes": progress.notes,
            "engine": engine.name,
            "graphsumm": VERSION,
            "fingerprint": fingerprint,
            **applied,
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

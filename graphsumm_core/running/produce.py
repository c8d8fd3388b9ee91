"""Run a task and store its result."""

import hashlib
import json
import math
import time
import uuid
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

from graphsumm_core.errors import DamagedResultError, InputError
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Checkpoint, Context
from graphsumm_core.running.previous import find_previous, first_night
from graphsumm_core.running.source import Source
from graphsumm_core.running.tasks import NightlyTask, Task
from graphsumm_core.settings import VERSION, redacted
from graphsumm_core.storage.checkpoint import StoredCheckpoint
from graphsumm_core.storage.store import stage_draft
from graphsumm_core.storage.stored import Stored, find_stored
from graphsumm_core.storage.writer import check_apart, tidied, writing


def with_previous(
    task: NightlyTask, source: Source, output: str | None, before: float = math.inf
) -> tuple[Task, list[str]]:
    """The task with the very result that its `previous` means. Without one, it comes with a first night's warning."""
    assert isinstance(task.previous, str)
    found = find_previous(task.previous, task.KIND, [output] if output else [], source, before)
    warnings = [] if found else [first_night(task.previous, task.require_previous)]
    return replace(task, previous=found, require_previous=False), warnings


def produce(task: Task, source: Source, output: str | None, warnings: Sequence[str] = ()) -> Stored:
    """`warnings` are said, and go into the manifest."""
    engine, progress, settings = source.engine, source.progress, source.settings
    output = output or f"{engine.temporary_folder()}/result"
    stamp, applied = fingerprint(task, source, output), _applied(task, source, output)
    check_apart(
        engine.storage, output, [path for read in _inputs(task, source, output).values() for path in read.paths]
    )
    if source.result:
        task.check_input(source.name, source.result.epsilon)
        if not task.replaces_its_input:
            source.check_edges(source.result.edges)
    if source.is_weighted:
        task.check_weights()
    progress.seconds, progress.notes = {}, []
    for warning in warnings:
        progress.doubt(warning)
    if source.result and settings.reading.is_weighted and not task.replaces_its_input:
        progress.note(f"{source.name} brings its own weights, so those are used.")
    with (
        writing(engine.storage, output, settings.overwrite, stamp or uuid.uuid4().hex) as writer,
        ExitStack() as cleanup,
    ):
        checkpoint = StoredCheckpoint(engine.storage, writer.rounds, progress) if stamp else Checkpoint()
        engine.check_output_is_shared(writer.staging, f"the output {redacted(output)}")
        for read in (source, *map(source.sibling, task.inputs.values())):
            read.check_is_shared()
        context = Context(engine.spread, settings.seed, progress, checkpoint, cleanup)
        if settings.max_change is not None:
            task.check_change(_if_whole(writer.previous, source), source, context)
        draft = task.draft(source, context)
        if not draft.subject.edges and writer.previous and writer.previous.edges and settings.min_edges is None:
            cause = "No edges would be left" if task.replaces_its_input else f"Found no edges in {source.name}"
            raise InputError(f"{cause}, so the result in {output} was kept. --min-edges 0 replaces it.")
        graph = draft.subject if isinstance(draft.subject, Graph) else None
        draft.weights = graph.weights if graph else draft.weights
        parameters = {**_parameters(task), "seed": settings.seed, "partitions": graph and graph.partitions}
        if source.result and source.result.epsilon:  # what is made from an approximation is one
            parameters["epsilon"] = source.result.epsilon
        with progress.stage("write"):
            manifest = stage_draft(draft, parameters, writer, engine)
        manifest |= {
            "input": {"name": source.name, "bytes": source.size, **(graph.origin if graph else {})},
            **{name: source.sibling(edges).name for name, edges in task.inputs.items()},
            "notes": progress.notes,
            "engine": engine.name,
            "graphsumm": VERSION,
            "fingerprint": stamp,
            **applied,
            "finished": round(time.time(), 3),
            "seconds": progress.seconds,
        }
        progress.seconds, progress.notes = {}, []
        return writer.commit(manifest)


def finished_before(task: Task, source: Source, output: str) -> Stored | None:
    """The result at `output`, if it is whole and came from this input and these parameters."""
    with suppress(DamagedResultError):
        stored, applied = find_stored(source.engine.storage, output), _applied(task, source, output)
        if stored and (_has_applied(stored, applied) if applied else _has_made(stored, task, source, output)):
            source.check_edges(stored.edges)
            stored.check_files()
            stored.check(source.engine)
            return tidied(stored)
    return None


def _has_made(stored: Stored, task: Task, source: Source, output: str) -> bool:
    stamp = fingerprint(task, source, output)
    return stamp is not None and stored.manifest.get("fingerprint") == stamp


def _has_applied(stored: Stored, applied: dict[str, str]) -> bool:
    """A manifest from before version 0.3 knows the lists only by their stamps."""
    content = applied["applied_content"]
    return (
        stored.manifest.get("applied") == applied["applied"]
        and stored.manifest.get("applied_content", content) == content
    )


def _if_whole(replaced: Stored | None, source: Source) -> Stored | None:
    """A damaged result cannot be compared with, and must not stand in the way of its repair."""
    if replaced is None:
        return None
    try:
        replaced.check_files()
        replaced.check(source.engine)
    except DamagedResultError:
        return None
    return replaced


def is_in_place(task: Task, source: Source, output: str) -> bool:
    return task.replaces_its_input and source.is_result_at(output)


def adds_weights_in_place(task: Task, source: Source, output: str) -> bool:
    """Such a job gives another result each time that it runs."""
    return is_in_place(task, source, output) and source.is_weighted


def _inputs(task: Task, source: Source, output: str) -> dict[str, Source]:
    """All but an earlier result that the output replaces."""
    further = {name: source.sibling(edges) for name, edges in task.inputs.items()}
    if "previous" in further and further["previous"].is_result_at(output):
        del further["previous"]
    return further if is_in_place(task, source, output) else {"edges": source, **further}


def fingerprint(task: Task, source: Source, output: str) -> str | None:
    identities = {name: read.identity() for name, read in _inputs(task, source, output).items()}
    if None in identities.values():
        return None
    facts = [
        VERSION,
        type(task).__name__,
        task.parameters,
        identities,
        source.settings.seed,
        source.settings.partitions,
    ]
    return _digest(facts)


def _applied(task: Task, source: Source, output: str) -> dict[str, str]:
    """The files that a job applies in place. Weights must not be added again, whichever options a rerun has."""
    if not adds_weights_in_place(task, source, output):
        return {}
    lists = _inputs(task, source, output)
    if not all(read.is_files for read in lists.values()):
        return {}
    return {
        "applied": _digest({name: read.stamps() for name, read in lists.items()}),
        "applied_content": _digest([read.content_digest() for read in lists.values()]),
    }


def _digest(facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:20]


def _parameters(task: Task) -> dict[str, Any]:
    """As plain JSON, whatever kind of number the caller passed."""
    values = {key: value for key, value in task.parameters.items() if not isinstance(value, dict | list)}
    return dict(json.loads(json.dumps(values, default=lambda value: getattr(value, "item", lambda: float(value))())))

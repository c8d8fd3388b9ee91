"""Run a plan's stages in order, skipping those that an earlier run finished."""

import hashlib
import json
import time
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import GraphsummError, InputError
from graphsumm_core.pipeline.plan import ENDINGS, RECORDS_FOLDER, Plan, Stage
from graphsumm_core.pipeline.record import Record
from graphsumm_core.reporting.page import write_report
from graphsumm_core.results.comparison import are_comparable, compare
from graphsumm_core.results.opened import OpenResult
from graphsumm_core.running.checks import check
from graphsumm_core.running.produce import finished_before, is_in_place, produce
from graphsumm_core.running.source import Source, opened
from graphsumm_core.running.update import Update
from graphsumm_core.settings import ReadOptions
from graphsumm_core.storage.exports import writing_file
from graphsumm_core.storage.stored import Stored, find_stored, open_stored
from graphsumm_core.storage.writer import check_apart


def run_plan(plan: Plan) -> dict[str, Any]:
    """Returns the run's record."""
    further = [
        path for stage in plan.stages for path in (stage.task.inputs.values() if stage.task else [stage.previous])
    ]
    with opened(plan.edges, plan.options, *further, plan.output) as source:
        check_apart(source.engine.storage, f"{plan.output}/{RECORDS_FOLDER}", [plan.edges] * source.is_path)
        _check_previous(plan, source)
        record, results = Record(plan, source.engine), dict[str, Stored]()
        try:
            for stage in plan.stages:
                source.progress.say(f"Stage {stage.name}")
                source.progress.on_stage = partial(_name_step, source.engine, stage.name)
                start = time.perf_counter()
                skipped = _make(stage, plan, source, results) if stage.task else _use(stage, plan, source, results)
                if stage.task and is_in_place(stage.task, source, f"{plan.output}/{stage.name}"):
                    source = source.read_with()
                if skipped:
                    source.progress.say(f"Stage {stage.name} is up to date.")
                record.add_stage(
                    name=stage.name,
                    job=stage.job,
                    status="skipped" if skipped else "done",
                    seconds=round(time.perf_counter() - start, 2),
                    metrics=results[stage.name].metrics if stage.task else {},
                )
        except BaseException as error:
            with suppress(OSError):
                record.close(error)
            raise
        record.close(None)
        return record.content


def _name_step(engine: Engine, stage: str, step: str) -> None:
    engine.name_stage(f"{stage}: {step}")


def _check_previous(plan: Plan, source: Source) -> None:
    for stage in plan.stages:
        if stage.previous and source.engine.storage.are_same(stage.previous, plan.output):
            raise InputError(
                f"The stage {stage.name!r} would compare each result with itself. Give each night its own `output`."
            )


def _make(stage: Stage, plan: Plan, source: Source, results: dict[str, Stored]) -> bool:
    task, output = stage.task, f"{plan.output}/{stage.name}"
    assert task
    if stage.uses:
        used = results[stage.uses[0]]  # an update has lists to read, and keeps the options for those
        source = source.on(used.path) if isinstance(task, Update) else _reading_result(used, source)
    notes = []
    if "previous" in task.inputs and not _exists(task.inputs["previous"], source):
        notes.append(f"There is no result at {task.inputs['previous']}, so this is a first night.")
        task = replace(task, previous=None)  # type: ignore[call-arg]
    earlier = finished_before(task, source, output)
    results[stage.name] = earlier or produce(task, source, output, notes)
    return earlier is not None


def _reading_result(result: Stored, source: Source) -> Source:
    return source.on(result.path, **asdict(ReadOptions()))


def _exists(path: str, source: Source) -> bool:
    """A run that was killed before its commit leaves a folder, and no result."""
    return find_stored(source.engine.storage, path) is not None


def _use(stage: Stage, plan: Plan, source: Source, results: dict[str, Stored]) -> bool:
    """These make no result, so a stamp remembers what they last saw."""
    storage, used = source.engine.storage, [results[name] for name in stage.uses]
    stamp_path, file = (
        f"{plan.output}/{RECORDS_FOLDER}/_{stage.name}.stamp",
        f"{plan.output}/{stage.name}{ENDINGS.get(stage.job, '')}",
    )
    previous = _previous_results(stage, results, source)

    def stamp() -> bytes:
        written = storage.stat(file) if stage.job in ENDINGS else None
        files = [result.manifest["files"] for result in (*used, *previous.values())]
        return (
            hashlib.sha256(repr([stage.job, source.identity(), files, written and written.size]).encode())
            .hexdigest()
            .encode()
        )

    if source.is_path and storage.stat(stamp_path) and storage.read(stamp_path) == stamp():
        return True
    if stage.job in ENDINGS:
        check_apart(storage, file, source.paths)
    if stage.job == "report":
        write_report(used, [previous.get(name) for name in stage.uses], file, source.engine, True, source.progress)
    elif stage.job == "diff":
        _write_changes({name: (old, results[name]) for name, old in previous.items()}, file, source)
    else:
        for name in stage.uses:
            _verify(name, plan, source, results)
    storage.write(stamp_path, stamp())
    return False


def _previous_results(stage: Stage, results: dict[str, Stored], source: Source) -> dict[str, Stored]:
    found = {}
    for name in stage.uses if stage.previous else ():
        path = f"{str(stage.previous).rstrip('/')}/{name}"
        if not _exists(path, source):
            source.progress.say(f"There is no result at {path} to compare with, so this is a first night.")
        elif are_comparable(old := open_stored(source.engine.storage, path), results[name]):
            found[name] = old
    return found


def _write_changes(pairs: dict[str, tuple[Stored, Stored]], path: str, source: Source) -> None:
    engine = source.engine
    with writing_file(engine.storage, path, overwrite=True) as draft, source.progress.stage("diff"):
        changes = {
            name: compare(OpenResult(old, engine), OpenResult(new, engine)) for name, (old, new) in pairs.items()
        }
        engine.storage.write(draft, json.dumps(changes, indent=1, default=asdict).encode() + b"\n")
    for name, found in changes.items():
        source.progress.say(f"{name}: {found.headline}")


def _verify(name: str, plan: Plan, source: Source, results: dict[str, Stored]) -> None:
    """An update changes the edges, so what is made from it is checked against it."""
    update = plan.update_behind(name)
    if update == name:
        results[name].check(source.engine)
        source.progress.say(f"{name}: Its files are whole. An update has no full edge list to be compared with.")
        return
    verdict = check(results[name], _reading_result(results[update], source) if update else source)
    if not verdict:
        raise GraphsummError(f"{name} failed its check. {verdict.message} {'; '.join(verdict.examples)}")
    source.progress.say(f"{name}: {verdict.message}")

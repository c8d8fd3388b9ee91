"""Run a plan's stages in order, skipping those that an earlier run finished."""

import hashlib
import json
import time
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple

from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import DamagedResultError, GraphsummError, InputError
from graphsumm_core.pipeline.plan import ENDINGS, RECORDS_FOLDER, Plan, Stage
from graphsumm_core.pipeline.record import Record
from graphsumm_core.reporting.page import write_report
from graphsumm_core.results.comparison import are_comparable, compare
from graphsumm_core.results.opened import OpenResult
from graphsumm_core.running.checks import check
from graphsumm_core.running.previous import FIRST_NIGHT, find_previous, first_night, is_glob
from graphsumm_core.running.produce import finished_before, is_in_place, produce, with_previous
from graphsumm_core.running.source import Source, opened
from graphsumm_core.running.tasks import NightlyTask
from graphsumm_core.running.update import Update
from graphsumm_core.settings import ReadOptions, is_path
from graphsumm_core.storage.exports import writing_file
from graphsumm_core.storage.stored import Stored, find_stored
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
            _check_inputs_are_shared(plan, source)
            for stage in plan.stages:
                source.progress.say(f"Stage {stage.name}")
                source.progress.on_stage = partial(_name_step, source.engine, stage.name)
                start = time.perf_counter()
                skipped, warnings = (_make if stage.task else _use)(stage, plan, source, results)
                for warning in warnings:
                    record.add_first_night(stage.name, warning)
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
                    previous=results[stage.name].manifest.get("previous") if stage.task else None,
                    first_night=bool(warnings),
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


class _Outcome(NamedTuple):
    is_skipped: bool
    first_night: list[str]
    """The warnings of previous results that were missing."""


def _check_inputs_are_shared(plan: Plan, source: Source) -> None:
    """A later stage's list of changes, too. One that is missing is for its own stage to report."""
    lists = [path for stage in plan.stages if isinstance(stage.task, Update) for path in stage.task.inputs.values()]
    for path in lists:
        if is_path(path) and source.engine.storage.glob(path):
            source.sibling(path).check_is_shared()


def _make(stage: Stage, plan: Plan, source: Source, results: dict[str, Stored]) -> _Outcome:
    task, output = stage.task, f"{plan.output}/{stage.name}"
    assert task
    if stage.uses:
        used = results[stage.uses[0]]  # an update has lists to read, and keeps the options for those
        source = source.on(used.path) if isinstance(task, Update) else _reading_result(used, source)
    if stage.max_change is not None:
        source = source.with_max_change(stage.max_change)
    warnings: list[str] = []
    if isinstance(task, NightlyTask) and task.previous:
        if finished := _finished_on_its_night(task, source, output):
            results[stage.name] = finished
            return _Outcome(True, [note for note in finished.manifest["notes"] if note.endswith(FIRST_NIGHT)])
        task, warnings = with_previous(task, source, output)
    earlier = finished_before(task, source, output)
    results[stage.name] = earlier or produce(task, source, output, warnings)
    return _Outcome(earlier is not None, warnings)


def _finished_on_its_night(task: NightlyTask, source: Source, output: str) -> Stored | None:
    """A rerun of an old night is up to date if it started from what was the latest then, whatever has come since."""
    with suppress(DamagedResultError):
        if is_glob(task.previous, source) and (own := find_stored(source.engine.storage, output)):
            as_run, warnings = with_previous(replace(task, require_previous=False), source, output, own.finished)
            if not (warnings and task.require_previous):
                return finished_before(as_run, source, output)
    return None


def _reading_result(result: Stored, source: Source) -> Source:
    return source.on(result.path, **asdict(ReadOptions()))


def _use(stage: Stage, plan: Plan, source: Source, results: dict[str, Stored]) -> _Outcome:
    """These make no result, so a stamp remembers what they last saw."""
    storage, used = source.engine.storage, [results[name] for name in stage.uses]
    stamp_path, file = (
        f"{plan.output}/{RECORDS_FOLDER}/_{stage.name}.stamp",
        f"{plan.output}/{stage.name}{ENDINGS.get(stage.job, '')}",
    )
    previous, warnings = _previous_results(stage, results, source)

    def stamp() -> bytes:
        written = storage.stat(file) if stage.job in ENDINGS else None
        files = [result.manifest["files"] for result in (*used, *previous.values())]
        return (
            hashlib.sha256(repr([stage.job, source.identity(), files, written and written.size]).encode())
            .hexdigest()
            .encode()
        )

    if source.is_files and storage.stat(stamp_path) and storage.read(stamp_path) == stamp():
        return _Outcome(True, warnings)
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
    return _Outcome(False, warnings)


def _previous_results(stage: Stage, results: dict[str, Stored], source: Source) -> tuple[dict[str, Stored], list[str]]:
    """By stage, what to compare with. Also the warnings for those that are missing."""
    found, warnings = {}, []
    for name in stage.uses if stage.previous else ():
        path, new = f"{str(stage.previous).rstrip('/')}/{name}", results[name]
        old = find_previous(path, new.kind, [new.location], source, new.finished)
        if old is None:
            warnings.append(first_night(path, stage.require_previous))
            source.progress.warn(warnings[-1])
        elif are_comparable(old, new):
            found[name] = old
    return found, warnings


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

"""Read a pipeline file, and check all of it before any work starts."""

import re
import sys
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any

from graphsumm_core.errors import InputError
from graphsumm_core.running import tasks
from graphsumm_core.running.ranking import PageRank
from graphsumm_core.running.update import Update
from graphsumm_core.settings import READ_KEYS, check_keys, settings_from, share_of_edges
from graphsumm_core.storage.writer import check_is_folder

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

TASKS: dict[str, type[tasks.Task]] = {
    "summarize": tasks.Summarize,
    "update": Update,
    "coarsen": tasks.Coarsen,
    "compress": tasks.Compress,
    "reorder": tasks.Reorder,
    "pagerank": PageRank,
}
USES = {"verify": (), "report": ("previous", "require_previous"), "diff": ("previous", "require_previous")}
"""The jobs that make no result, with their own keys."""
ENDINGS = {"report": ".html", "diff": ".json"}
RECORDS_FOLDER = "runs"
_SETTINGS_KEYS = ("engine", "master", "conf", "partitions", "seed")
_TYPE_NAMES: dict[type, str] = {dict: "a table", list: "a list", str: "a string", bool: "true or false"}
_PLACEHOLDER = re.compile(r"\$\{(\w+)\}")


@dataclass(frozen=True)
class Stage:
    name: str
    job: str
    task: tasks.Task | None
    """None for the jobs in USES."""
    uses: list[str]
    """Earlier stages whose results it takes."""
    previous: str | None = None
    """For those jobs: the output of an earlier run, with results of the same names."""
    require_previous: bool = False
    max_change: float | str | None = None
    """For the other jobs, in place of the one in [input]."""


@dataclass(frozen=True)
class Plan:
    edges: str
    output: str
    options: dict[str, Any]
    stages: list[Stage]

    def update_behind(self, name: str) -> str | None:
        """The last update on the way to a stage's result, which may be that stage."""
        stage = next(stage for stage in self.stages if stage.name == name)
        if stage.job == "update":
            return name
        return self.update_behind(stage.uses[0]) if stage.uses else None


def read_plan(path: str, variables: Mapping[str, str], options: Mapping[str, Any]) -> Plan:
    """`variables` and `options` come from the command line, and win over the file."""
    try:
        document = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
        return _plan(document, str(Path(path).resolve().parent), variables, options)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, UnicodeError, InputError) as error:
        raise InputError(f"{path}: {error}") from None


def _plan(document: dict[str, Any], here: str, variables: Mapping[str, str], options: Mapping[str, Any]) -> Plan:
    check_keys(document, ("output", "variables", "input", "settings", "stages"), "key")
    declared = {"here": here, **_typed(document, "variables", dict, {})}
    check_keys(variables, [*declared, *_PLACEHOLDER.findall(repr(document))], "variable")
    values = declared | {name: _like(declared.get(name), name, text) for name, text in variables.items()}
    values = _filled(values, values)
    document = _filled({key: value for key, value in document.items() if key != "variables"}, values)
    source, settings = _typed(document, "input", dict), _typed(document, "settings", dict, {})
    check_keys(source, ["edges", "min_edges", "max_change", *READ_KEYS], "key in [input]")
    check_keys(settings, _SETTINGS_KEYS, "key in [settings]")
    conf = {**_dotted(_typed(settings, "conf", dict, {})), **options.get("conf", {})}
    reading = {key: value for key, value in source.items() if key != "edges"}
    merged = {**reading, **settings, **options, "conf": conf, "overwrite": True}
    is_weighted = settings_from(merged).reading.is_weighted
    stages: list[Stage] = []
    for number, table in enumerate(_typed(document, "stages", list), 1):
        try:
            stages.append(_stage(table, stages))
            if is_weighted and stages[-1].task:
                stages[-1].task.check_weights()
        except InputError as error:
            raise InputError(f"stage {number}: {error}") from None
    output = _typed(document, "output", str).rstrip("/")
    check_is_folder(output)
    return Plan(_typed(source, "edges", str), output, merged, stages)


def _stage(table: Any, earlier: list[Stage]) -> Stage:
    if not isinstance(table, dict):
        raise InputError("Write each stage as a [[stages]] table.")
    if "job" not in table:
        check_keys(
            table,
            ["job", "name", "from", "results", "max_change", *(f.name for t in TASKS.values() for f in fields(t))],
            "key",
        )
    job = _typed(table, "job", str)
    check_keys([job], [*TASKS, *USES], "job")
    name, results = _typed(table, "name", str, job), {stage.name: stage for stage in earlier if stage.task}
    if not re.fullmatch(r"[A-Za-z0-9][\w-]*", name) or name in (RECORDS_FOLDER, *(stage.name for stage in earlier)):
        raise InputError(f"The name {name!r} is taken, or is no plain folder name. Give the stage another `name`.")
    if job not in TASKS:
        check_keys(table, ("job", "name", "results", *USES[job]), f"key for {job}")
        uses = [str(used) for used in _typed(table, "results", list, list(results))]
        if not uses:
            raise InputError(f"{job} needs an earlier stage that makes a result.")
        check_keys(uses, results, "earlier stage")
        previous = _typed(table, "previous", str) if job == "diff" or "previous" in table else None
        is_required = _typed(table, "require_previous", bool, False)
        if is_required and not previous:
            raise InputError("require_previous goes with previous, which says where to look.")
        return Stage(name, job, None, uses, previous, is_required)
    parameters = fields(TASKS[job])
    check_keys(
        table, ["job", "name", "from", "max_change", *(parameter.name for parameter in parameters)], f"key for {job}"
    )
    for parameter in parameters:
        if parameter.default is MISSING:
            _typed(table, parameter.name, object)
    uses = [_typed(table, "from", str)] if "from" in table else []
    check_keys(uses, results, "earlier stage")
    if any(results[used].job in ("coarsen", "pagerank") for used in uses):
        raise InputError(f"The stage {uses[0]!r} does not keep the edges, so nothing can be made from it.")
    for key in set(TASKS[job].INPUTS) & set(table):
        _typed(table, key, str)
    task = TASKS[job](**{p.name: table[p.name] for p in parameters if p.name in table})
    for used in uses:
        task.check_input(f"The stage {used!r}", getattr(results[used].task, "epsilon", 0))
    if "max_change" in table:
        share_of_edges(table["max_change"])
    return Stage(name, job, task, uses, max_change=table.get("max_change"))


def _typed(table: Mapping[str, Any], key: str, kind: type, default: Any = MISSING) -> Any:
    value = table.get(key, default)
    if value is MISSING or value == "":
        raise InputError(f"`{key}` is missing.")
    if not isinstance(value, kind):
        raise InputError(f"`{key}` must be {_TYPE_NAMES[kind]}.")
    return value


def _like(default: Any, name: str, text: str) -> Any:
    """A value from the command line is a number or a truth value if the variable's default is."""
    try:
        return tomllib.loads(f"value = {text}")["value"] if isinstance(default, int | float) else text
    except tomllib.TOMLDecodeError:
        raise InputError(f"The variable {name} takes a value like {str(default).lower()}, not {text!r}.") from None


def _filled(value: Any, variables: Mapping[str, Any]) -> Any:
    if isinstance(value, dict):
        return {key: _filled(item, variables) for key, item in value.items()}
    if isinstance(value, list):
        return [_filled(item, variables) for item in value]
    if not isinstance(value, str):
        return value
    for name in _PLACEHOLDER.findall(value):
        if name not in variables:
            raise InputError(f"${{{name}}} has no value. Add it to [variables], or pass --set {name}=VALUE.")
    whole = _PLACEHOLDER.fullmatch(value)
    if whole and isinstance(variables[whole[1]], int | float):
        return variables[whole[1]]
    return _PLACEHOLDER.sub(lambda match: str(variables[match[1]]), value)


def _dotted(table: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """TOML reads an unquoted `spark.executor.memory` as nested tables."""
    flat: dict[str, str] = {}
    for key, value in table.items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        flat |= _dotted(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: text}
    return flat

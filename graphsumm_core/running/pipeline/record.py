"""The JSON record of a run, rewritten after each stage so that a killed run leaves one too."""

import json
import re
import uuid
from datetime import datetime, timezone
from typing import Any

from graphsumm_core.basics.options.wording import with_pipeline_keys
from graphsumm_core.basics.paths import redacted
from graphsumm_core.basics.version import VERSION
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.files.storage import Storage
from graphsumm_core.inputs.rules.questions import OpenQuestions
from graphsumm_core.running.pipeline.plan import RECORDS_FOLDER, Plan

_NAME = re.compile(r"\d{8}T\d{6}-[0-9a-f]+\.json")


class Record:
    def __init__(self, plan: Plan, engine: Engine) -> None:
        started, self._storage = datetime.now(timezone.utc), engine.storage
        name = f"{started:%Y%m%dT%H%M%S}-{started.microsecond:05x}{uuid.uuid4().hex[:4]}"  # sorts by time
        self.path = f"{plan.output}/{RECORDS_FOLDER}/{name}.json"
        self.content: dict[str, Any] = {
            "status": "running",
            "started": started.isoformat(timespec="seconds"),
            "graphsumm": VERSION,
            "engine": engine.name,
            "input": redacted(plan.edges),
            "output": redacted(plan.output),
            "first_night": False,
            "warnings": [],
            "stages": [],
        }
        self._save()

    def add_first_night(self, stage: str, warning: str) -> None:
        self.content["first_night"] = True
        self.content["warnings"].append(f"{stage}: {warning}")

    def add_stage(self, **facts: Any) -> None:
        self.content["stages"].append(facts)
        self._save()

    def close(self, error: BaseException | None) -> None:
        self.content["status"] = "failed" if error else "done"
        self.content["finished"] = datetime.now(timezone.utc).isoformat(timespec="seconds")
        if error:
            message = error.without_values if isinstance(error, OpenQuestions) else error
            self.content["error"] = redacted(with_pipeline_keys(f"{type(error).__name__}: {message}"))
        self._save()

    def _save(self) -> None:
        self._storage.write(self.path, json.dumps(self.content, indent=2).encode() + b"\n")


def latest_record(storage: Storage, output: str) -> dict[str, Any] | None:
    """Of the run that started last. Empty if that was killed while it wrote its record."""
    records = [file for file in storage.children(f"{output}/{RECORDS_FOLDER}") if _NAME.fullmatch(file.name)]
    try:
        return dict(json.loads(storage.read(max(records).path))) if records else None
    except (ValueError, TypeError):
        return {}


def is_well_formed(record: dict[str, Any]) -> bool:
    """Whether a record that says that its run has ended holds all that such a record does."""
    if record.get("status") == "failed":
        return "error" in record
    if record.get("status") != "done":
        return True
    try:
        datetime.fromisoformat(record["finished"])
        return all(isinstance(stage[key], str) for stage in record["stages"] for key in ("name", "job"))
    except (KeyError, TypeError, ValueError):
        return False

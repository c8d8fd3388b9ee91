"""Whether the last run on an output finished, for a scheduler that cannot trust spark-submit's exit code."""

from datetime import datetime, timezone
from typing import Any, NamedTuple

from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import InputError
from graphsumm_core.pipeline.plan import TASKS
from graphsumm_core.pipeline.record import latest_record
from graphsumm_core.storage.manifest import MANIFEST, WORK_FOLDER
from graphsumm_core.storage.stored import open_stored


class Status(NamedTuple):
    state: str
    """done, failed, unfinished, damaged, stale or missing."""
    message: str
    finished: datetime | None = None


def status_of(engine: Engine, output: str, since: datetime | None = None) -> Status:
    """`output` is that of a pipeline or of a single job."""
    output = output.rstrip("/") or "/"
    record = latest_record(engine.storage, output)
    status = _of_pipeline(engine, output, record) if record is not None else _of_result(engine, output)
    if since and status.finished and status.finished < since.replace(microsecond=0):
        return Status("stale", f"The last run on {output} ended at {status.finished.isoformat()}.", status.finished)
    return status


def _of_pipeline(engine: Engine, output: str, record: dict[str, Any]) -> Status:
    if record.get("status") == "failed":
        return Status("failed", f"The last run on {output} failed. {record['error']}")
    if record.get("status") != "done":
        return Status("unfinished", f"The last run on {output} is still going, or was killed.")
    for stage in record["stages"]:
        path = f"{output}/{stage['name']}"
        if stage["job"] in TASKS and (status := _of_result(engine, path)).state != "done":
            return status._replace(state="damaged") if status.state == "missing" else status
        if stage["job"] == "report" and not _is_whole_page(engine, f"{path}.html"):
            return Status("damaged", f"{path}.html is missing or cut short.")
        if stage["job"] == "diff" and not engine.storage.stat(f"{path}.json"):
            return Status("damaged", f"{path}.json is missing.")
    message = f"The last run on {output} finished all {len(record['stages'])} stage(s), and its results are whole."
    return Status("done", message, datetime.fromisoformat(record["finished"]))


def _of_result(engine: Engine, path: str) -> Status:
    if engine.storage.children(f"{path}/{WORK_FOLDER}"):
        return Status("unfinished", f"A run on {path} is still going, or did not finish.")
    manifest = engine.storage.stat(f"{path}/{MANIFEST}")
    if manifest is None:
        return Status("missing", f"{path} holds no result and no record of a pipeline.")
    try:
        open_stored(engine.storage, path).check(engine)
    except InputError as error:
        return Status("damaged", str(error))
    return Status("done", f"{path} holds a whole result.", datetime.fromtimestamp(manifest.modified, timezone.utc))


def _is_whole_page(engine: Engine, path: str) -> bool:
    return bool(engine.storage.stat(path)) and engine.storage.read(path).rstrip().endswith(b"</html>")

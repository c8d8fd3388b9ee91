"""Copies of parts in an executor's own folder, which a task opens without the JVM.

Spark sends a cached part from the JVM to Python for every task that reads it. For a short step, such as a product with
a vector, that takes longer than the work. So only the name of a copy goes that way. A copy may be missing, because the
task runs on another executor or later parts have replaced it, and the cached part then stands in.
"""

import pickle
import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from graphsumm_core.engines.spark.shipping import executor_folder
from graphsumm_core.graph.rounds import Columns

MISSING: Columns = ()
"""The answer of a task that did not find its copy."""
STASH_FOLDER = ".parts"


def stashed(part: Any, owner: str) -> str:
    """Returns the copy's name. An executor keeps the copies of one owner, the latest."""
    root, name = executor_folder() / STASH_FOLDER, f"{owner}/{uuid.uuid4().hex}"
    with suppress(OSError):  # a copy only saves time, so a full disk must not fail the job
        for folder in root.glob("*"):
            if folder.name != owner:
                shutil.rmtree(folder, ignore_errors=True)
        (root / owner).mkdir(parents=True, exist_ok=True)
        draft = root / f"{name}.partial"
        with open(draft, "wb") as file:
            pickle.dump(part, file, pickle.HIGHEST_PROTOCOL)
        draft.replace(root / name)
    return name


def answer_from_stash(name: str, function: Callable[..., Columns], *shared: Any) -> Columns:
    try:
        with open(executor_folder() / STASH_FOLDER / name, "rb") as file:
            part = pickle.load(file)
    except OSError:
        return MISSING
    return function(part, *shared)

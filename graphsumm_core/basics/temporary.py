"""Temporary folders, which last as long as the program that made them.

A program may have several processes. A forked child leaves its parent's folders alone. A multiprocessing worker is
often ended by a signal, and may have sent its results to its parent. So a worker's folders are named after the parent,
which deletes them when it ends.
"""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

AFTER_THE_CHILDREN_END = -1
"""multiprocessing runs finalizers of a negative priority last."""
_finalizers: dict[str, Any] = {}
"""By the folder's name, which is unique, whereas its path has several spellings."""


def local_folder() -> str:
    import multiprocessing
    import tempfile

    owner = multiprocessing.parent_process() or multiprocessing.current_process()
    return tempfile.mkdtemp(prefix=_prefix(owner.pid))


def delete_at_exit(folder: str, delete: Callable[[str], None]) -> None:
    """Unlike atexit's handlers, multiprocessing's run in its workers, and only in the process that set them."""
    from multiprocessing.util import Finalize

    def delete_if_reachable() -> None:
        with suppress(OSError):  # Spark may have stopped already
            delete(folder)

    _finalizers[os.path.basename(folder)] = Finalize(None, delete_if_reachable, exitpriority=AFTER_THE_CHILDREN_END)


def leave_to_parent(folder: str) -> None:
    """In a worker, keep a temporary folder beyond the worker's end, since the parent may still use it."""
    import multiprocessing

    if multiprocessing.parent_process() and (finalizer := _finalizers.pop(os.path.basename(folder), None)):
        finalizer.cancel()


def delete_workers_folders() -> None:
    """Run at exit in every process that has imported graphsumm, so it imports nothing unless there were workers."""
    if "multiprocessing" not in sys.modules:
        return
    import multiprocessing
    import shutil
    import tempfile
    from pathlib import Path

    with suppress(AssertionError):  # a forked child knows its parent's workers, and cannot wait for them
        for worker in multiprocessing.active_children():
            if not worker.daemon:
                worker.join()
    for folder in Path(tempfile.gettempdir()).glob(f"{_prefix(os.getpid())}*"):
        shutil.rmtree(folder, ignore_errors=True)


def _prefix(owner: int | None) -> str:
    """Containers may share a folder and a process id. The key is random, and only a program's workers inherit it."""
    import hashlib
    import multiprocessing

    program = hashlib.sha256(multiprocessing.current_process().authkey).hexdigest()[:12]
    return f"graphsumm-{program}-{owner}-"

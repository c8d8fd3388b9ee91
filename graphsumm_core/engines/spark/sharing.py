"""Whether the executors see a local path as the driver does. On a cluster, each machine has a /tmp of its own.

An input is compared by the size and the two ends of its files, since a copy on each machine is as good as a shared
one. For an output, the driver writes a probe, and the executors look for it. Remote paths are shared by their nature.
"""

import socket
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from graphsumm_core.basics.errors import InputError
from graphsumm_core.engines.files.storage import LocalStorage, Storage, evenly_spaced, is_remote
from graphsumm_core.engines.proof import SHARED_PATHS

MOST_FILES_COMPARED = 100
END_BYTES = 64 << 10
_ADVICE = f"{SHARED_PATHS} Or run on one machine, with `master='local[*]'`."
Marks = dict[str, tuple[int, int]]
"""By path, a file's size and the checksum of its ends."""


class SharingCheck:
    def __init__(self, storage: Storage, run_on_every_core: Callable[[Callable[[], Any]], list[Any]]) -> None:
        self._storage, self._run_on_every_core = storage, run_on_every_core
        self._passed: set[str] = set()

    def check_input(self, paths: list[str]) -> None:
        unchecked = [path for path in paths if path not in self._passed and not is_remote(path)]
        uris = [self._storage.uri(path) for path in evenly_spaced(unchecked, MOST_FILES_COMPARED)]
        if fault := self._first_fault([uri for uri in uris if not is_remote(uri)]):
            host, path, problem = fault
            raise InputError(
                f"The executors do not see the input as the driver does: on {host}, {path} {problem}. {_ADVICE}"
            )
        self._passed.update(unchecked)

    def check_output(self, folder: str, name: str) -> None:
        folder = self._storage.uri(folder)
        if is_remote(folder) or folder in self._passed:
            return
        local, existing = LocalStorage(), folder
        while not local.stat(f"{existing}/"):  # a refusal should leave no new folders behind
            existing = existing.rpartition("/")[0]
        probe = f"{existing}/.graphsumm-probe-{uuid.uuid4().hex}"
        try:
            local.write(probe, probe.encode())
            fault = self._first_fault([probe])
        finally:
            local.delete(probe)
        if fault:
            raise InputError(
                f"The executors do not share {name} with the driver: {fault[0]} would write to its own disk. {_ADVICE}"
            )
        self._passed.add(folder)

    def _first_fault(self, uris: list[str]) -> tuple[str, str, str] | None:
        """A host, a file, and what is wrong with the file there."""
        _, own = _host_and_marks(uris)
        if not own:
            return None
        for host, marks in self._run_on_every_core(partial(_host_and_marks, uris)):
            for path in own:
                if marks.get(path) != own[path]:
                    return host, path, "has other content" if path in marks else "is missing or unreadable"
        return None


def _host_and_marks(uris: list[str]) -> tuple[str, Marks]:
    storage, marks = LocalStorage(), Marks()
    for uri in uris:
        with suppress(OSError):
            if file := storage.stat(uri):
                marks[file.path] = file.size, storage.checksum_of_ends(file, END_BYTES)
    return socket.gethostname(), marks

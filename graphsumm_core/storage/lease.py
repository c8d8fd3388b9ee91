"""One writer at a time for an output, on any file system that lists a file once it is written.

Each writer leaves a claim and then looks for others. Of two that start together, at least one sees the other and
backs off. A claim lapses when its process is gone or its heartbeat stops, so a killed run does not block its retry.
YARN restarts a driver sooner than that, but only once it has given up the earlier attempt, whose claim is then void.
"""

import os
import re
import socket
import threading
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import psutil

from graphsumm_core.basics.errors import GraphsummError
from graphsumm_core.engines.files.storage import Entry, Storage

HEARTBEAT_SECONDS = 10
LAPSE_SECONDS = 90
CLAIM_ENDING = ".claim"
_OWNER = re.compile(r"\w+-(\w+)-(\d+)-(\d+)(?:-(\w+)-(\d+))?\.claim")
"""Host, process, its start, and any YARN attempt. They are in the name, since a kill can leave the file empty."""
_CONTENT = b"graphsumm is writing here.\n"
_held: set[str] = set()
"""This process's claims. It may have left others behind, while the storage was down."""


def own_attempt() -> tuple[str, int] | None:
    """The YARN application that this process runs in, and the number of its attempt."""
    container = re.fullmatch(r"container_(?:e\d+_)?(\d+_\d+)_(\d+)_\d+", os.environ.get("CONTAINER_ID", ""))
    return (f"application_{container[1]}", int(container[2])) if container else None


def is_superseded(attempt: Sequence[Any] | None) -> bool:
    own = own_attempt()
    return bool(attempt and own and attempt[0] == own[0] and attempt[1] < own[1])


class Lease:
    def __init__(self, storage: Storage, folder: str, run: str, output: str) -> None:
        self._storage, self._folder, self._output = storage, folder, output
        owner = _own_host(), os.getpid(), round(psutil.Process().create_time()), *(own_attempt() or ())
        self._name = "-".join(map(str, (run, *owner))) + CLAIM_ENDING
        self._stopped = threading.Event()
        self._heart = threading.Thread(target=self._beat, daemon=True)

    def acquire(self) -> None:
        _held.add(self._name)
        self._storage.write(f"{self._folder}/{self._name}", _CONTENT)
        self._heart.start()
        claims = self._claims()
        for name, claim in claims.items():
            if name != self._name:
                if _is_live(claim, now=claims[self._name].modified if self._name in claims else time.time()):
                    raise GraphsummError(
                        f"Another run is writing {self._output}. If it was killed on another machine, "
                        f"its claim lapses after {LAPSE_SECONDS} s."
                    )
                self._storage.delete(claim.path)

    def confirm(self) -> None:
        """A run that stalled for too long has lost its claim, and must not commit."""
        if list(self._claims()) != [self._name]:
            time.sleep(1)  # a newcomer's claim is there for a moment before it backs off
            if list(self._claims()) != [self._name]:
                raise GraphsummError(f"Another run has taken over {self._output}.")

    def release(self) -> None:
        self._stopped.set()
        _held.discard(self._name)
        if self._heart.is_alive():
            self._heart.join()
        self._storage.delete(f"{self._folder}/{self._name}")

    def _claims(self) -> dict[str, Entry]:
        return {
            entry.name: entry for entry in self._storage.children(self._folder) if entry.name.endswith(CLAIM_ENDING)
        }

    def _beat(self) -> None:
        while not self._stopped.wait(HEARTBEAT_SECONDS):
            with suppress(OSError):
                if self._name in self._claims():
                    self._storage.write(f"{self._folder}/{self._name}", _CONTENT)


def _own_host() -> str:
    return f"{zlib.crc32(socket.gethostname().encode()):08x}"


def _is_live(claim: Entry, now: float) -> bool:
    if owner := _OWNER.fullmatch(claim.name):
        host, pid, started, application, attempt = owner.groups()
        if application and is_superseded((application, int(attempt))):
            return False
        if host == _own_host() and not _is_running(int(pid), int(started)):
            return False
        if (host, int(pid)) == (_own_host(), os.getpid()):
            return claim.name in _held
    return now - claim.modified < LAPSE_SECONDS


def _is_running(pid: int, started: float) -> bool:
    try:
        process = psutil.Process(pid)
        return bool(abs(process.create_time() - started) < 2 and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.AccessDenied)

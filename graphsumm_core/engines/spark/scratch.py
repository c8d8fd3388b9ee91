"""A folder that a Spark Connect client shares with the executors, in place of Spark's cache and broadcasts."""

import pickle
import re
import shutil
import time
import uuid
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import IO, Any, NamedTuple

from graphsumm_core.engines.files.storage import Storage

ABANDONED_SECONDS = 7 * 24 * 3600
_PREFIX = "graphsumm-rounds-"


class SharedFile(NamedTuple):
    storage: Storage
    path: str

    def write_to(self, file: IO[bytes]) -> None:
        with self.storage.open(self.path) as stream:
            shutil.copyfileobj(stream, file)

    def destroy(self) -> None:
        self.storage.delete(self.path)


class Scratch:
    """Nothing is made until it is needed. `find_parent` says where."""

    def __init__(self, storage: Storage, find_parent: Callable[[], str]) -> None:
        self._storage, self._find_parent = storage, find_parent
        self._users: dict[str, weakref.ref[object]] = {}

    @cached_property
    def _folder(self) -> str:
        parent = self._find_parent()
        for old in self._storage.children(parent):
            started = re.fullmatch(rf"{_PREFIX}(\d+)-\w+", old.name)
            if started and int(started[1]) < time.time() - ABANDONED_SECONDS:  # left by a client that was killed
                with suppress(OSError):
                    self._storage.delete(old.path)
        folder = f"{parent}/{_PREFIX}{int(time.time())}-{uuid.uuid4().hex[:12]}"
        self._storage.make_private(folder)
        return folder

    def send(self, content: memoryview) -> SharedFile:
        file = SharedFile(self._storage, f"{self._folder}/{uuid.uuid4().hex}")
        self._storage.write(file.path, content)
        return file

    def folder_for(self, user: object) -> str:
        """A new folder, which lasts as long as `user` does."""
        for path in [path for path, reference in self._users.items() if reference() is None]:
            self._storage.delete(path)
            del self._users[path]
        path = f"{self._folder}/{uuid.uuid4().hex}"
        self._users[path] = weakref.ref(user)
        return path

    def clear(self) -> None:
        self._users.clear()
        if folder := vars(self).pop("_folder", None):
            self._storage.delete(folder)


class PartFiles:
    """Parts in a file each, which tasks write and read. The files last as long as the driver refers to this."""

    def __init__(self, scratch: Scratch, storage: Storage) -> None:
        self._storage, self._folder = storage, scratch.folder_for(self)
        self.paths: list[str] = []

    def write(self, part: Any) -> str:
        """Each try of a task takes a new name, so that none can spoil a file that another has finished."""
        path = f"{self._folder}/{uuid.uuid4().hex}"
        self._storage.write(path, pickle.dumps(part, pickle.HIGHEST_PROTOCOL))
        return path

    def read(self, path: str) -> Any:
        return pickle.loads(self._storage.read(path))

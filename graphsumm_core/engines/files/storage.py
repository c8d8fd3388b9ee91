"""Files, as the driver sees them. Nothing here assumes that a move is atomic."""

import io
import math
import os
import re
import shutil
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import IO, Any, NamedTuple, TypeVar

from graphsumm_core.basics.errors import GraphsummError, InputError
from graphsumm_core.basics.paths import redacted
from graphsumm_core.engines.files.globs import fixed_start, has_wildcards, matcher, without_choices

TRANSFER_BYTES = 1 << 20
PRIVATE_MODE = 0o700
Item = TypeVar("Item")


class Entry(NamedTuple):
    path: str
    size: int
    modified: float
    is_folder: bool

    @property
    def name(self) -> str:
        return os.path.basename(self.path.rstrip("/"))

    @property
    def is_hidden(self) -> bool:
        """As in Spark, a partition's column may start with an underscore."""
        return self.name.startswith(("_", ".")) and not (self.is_folder and re.match(r"_[^=]*=", self.name))


class StorageError(OSError):
    """A remote file system failed."""


def is_storage_failure(error: BaseException) -> bool:
    """Decoders raise OSError for bad content too. Only a failure of the storage is worth a retry."""
    return isinstance(error, StorageError) or getattr(error, "errno", None) is not None


@contextmanager
def failing_in_words() -> Iterator[None]:
    """Turn the failures of the storage and of the machine into those that the API promises."""
    try:
        yield
    except MemoryError:
        raise GraphsummError("Out of memory. Try more `partitions=`, or `engine='spark'`.") from None
    except PermissionError as error:
        raise InputError(f"Permission denied: {error.filename or redacted(str(error))}") from error
    except OSError as error:
        raise GraphsummError(redacted(str(error))) from error


@contextmanager
def naming_failures(path: str) -> Iterator[None]:
    """The error of a write, such as to a full disk, does not say which file was being written."""
    try:
        yield
    except OSError as error:
        if error.errno is None or error.filename:
            raise
        raise OSError(error.errno, os.strerror(error.errno), path) from None


def is_remote(path: str) -> bool:
    return bool(re.match(r"(?!file:)[a-zA-Z][\w+.-]+:/", path))


class Storage(ABC):
    @abstractmethod
    def absolute(self, path: str) -> str:
        """The one spelling of a path, to compare paths by."""

    def uri(self, path: str) -> str:
        """The absolute path with its scheme, which means the same to Spark whatever its default file system is."""
        absolute = self.absolute(path)
        return f"file:{absolute}" if absolute.startswith("/") else absolute

    def are_same(self, path: str, other: str) -> bool:
        return self.absolute(path.rstrip("/") or "/") == self.absolute(other.rstrip("/") or "/")

    @abstractmethod
    def stat(self, path: str) -> Entry | None: ...

    @abstractmethod
    def children(self, folder: str) -> list[Entry]:
        """Nothing if the folder is missing."""

    def glob(self, pattern: str) -> list[Entry]:
        """What a pattern matches. A name that starts with a dot needs that dot in the pattern."""
        return sorted({entry for plain in without_choices(pattern) for entry in self._matches(plain.rstrip("/"))})

    def _matches(self, pattern: str) -> list[Entry]:
        folder, rest = fixed_start(pattern)
        if not has_wildcards(rest) and "\\" not in rest:
            return [entry] if (entry := self.stat(pattern or "/")) else []
        found = [Entry(folder, 0, 0, True)]
        for name in filter(None, rest.split("/")):
            found = [match for entry in found if entry.is_folder for match in self._matches_in(entry.path, name)]
        return found

    def _matches_in(self, folder: str, name: str) -> list[Entry]:
        if not has_wildcards(name) and "\\" not in name:
            return [entry] if (entry := self.stat(f"{folder.rstrip('/')}/{name}")) else []
        pattern, takes_dots = matcher(name), name.startswith(".")
        children = self.children(folder)
        return [one for one in children if pattern.fullmatch(one.name) and (takes_dots or one.name[0] != ".")]

    @abstractmethod
    def open(self, path: str) -> IO[bytes]: ...

    @abstractmethod
    def write(self, path: str, data: bytes | memoryview) -> None:
        """Folders are made as needed, here and in `move` and `copy`."""

    @abstractmethod
    def move(self, source: str, target: str) -> None:
        """A file at `target` is replaced, and stays if the move fails."""

    @abstractmethod
    def copy(self, source: str, target: str) -> None: ...

    @abstractmethod
    def delete(self, path: str) -> None:
        """Delete a file or a whole folder, if it is there."""

    @abstractmethod
    def delete_if_empty(self, folder: str) -> None: ...

    @abstractmethod
    def make_private(self, folder: str) -> None:
        """Make a folder that only its owner can enter, where the file system has owners."""

    @abstractmethod
    def copy_access(self, model: str, path: str) -> None:
        """Give `path` the mode and the group of `model`, where the file system has them."""

    def read(self, path: str) -> bytes:
        with self.open(path) as stream:
            return stream.read()

    def replace_in_steps(self, source: str, target: str, rename: Callable[[str, str], None]) -> None:
        """For a `rename` that cannot replace a file. A kill between the steps leaves the old one, by a hidden name."""
        folder, _, name = self.absolute(target).rpartition("/")
        aside = f"{folder}/.{name}.replaced"
        self.delete(aside)
        rename(target, aside)
        try:
            rename(source, target)
        except BaseException:
            self.delete(target)
            rename(aside, target)
            raise
        self.delete(aside)

    def checksum_of_ends(self, file: Entry, length: int) -> int:
        """The CRC-32 of the first and last `length` bytes of a file, and so of all of a short one."""
        with self.open(file.path) as stream:
            checksum = zlib.crc32(stream.read(length))
            if file.size > length:
                stream.seek(max(length, file.size - length))
                checksum = zlib.crc32(stream.read(length), checksum)
        return checksum

    def walk(self, folder: str) -> list[Entry]:
        """Every file below a folder that is not hidden."""
        visible = [entry for entry in self.children(folder) if not entry.is_hidden]
        return sorted(file for entry in visible for file in (self.walk(entry.path) if entry.is_folder else [entry]))


class LocalStorage(Storage):
    def absolute(self, path: str) -> str:
        return os.path.realpath(local_path(path))

    def stat(self, path: str) -> Entry | None:
        path = local_path(path)
        try:
            status = os.stat(path)
        except (FileNotFoundError, NotADirectoryError):
            return None
        return Entry(path, status.st_size, status.st_mtime, os.path.isdir(path))

    def children(self, folder: str) -> list[Entry]:
        try:
            names = sorted(os.listdir(local_path(folder) or "."))
        except (FileNotFoundError, NotADirectoryError):
            return []
        return [entry for name in names if (entry := self.stat(os.path.join(local_path(folder), name)))]

    def open(self, path: str) -> IO[bytes]:
        return open(local_path(path), "rb")

    def write(self, path: str, data: bytes | memoryview) -> None:
        with naming_failures(path), open(with_folder(path), "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())

    def move(self, source: str, target: str) -> None:
        os.replace(local_path(source), with_folder(target))

    def copy(self, source: str, target: str) -> None:
        with naming_failures(target):
            shutil.copyfile(local_path(source), with_folder(target))

    def delete(self, path: str) -> None:
        path = local_path(path)
        with suppress(FileNotFoundError):
            (shutil.rmtree if os.path.isdir(path) and not os.path.islink(path) else os.remove)(path)

    def delete_if_empty(self, folder: str) -> None:
        with suppress(OSError):
            os.rmdir(local_path(folder))

    def make_private(self, folder: str) -> None:
        os.makedirs(local_path(folder), PRIVATE_MODE, exist_ok=True)

    def copy_access(self, model: str, path: str) -> None:
        with suppress(PermissionError):  # only a member may give a file to a group
            os.chown(local_path(path), -1, os.stat(local_path(model)).st_gid)
        shutil.copymode(local_path(model), local_path(path))


def local_path(path: str) -> str:
    if is_remote(path):
        raise InputError(f"{redacted(path)} is a remote path, which needs Spark. Open it again with load.")
    return re.sub(r"^file:(//)?", "", path) if path.startswith("file:/") else os.path.expanduser(path)


def evenly_spaced(files: list[Item], most: int) -> list[Item]:
    """A sample that the same list always gives."""
    return files[:: max(math.ceil(len(files) / most), 1)]


def with_folder(path: str) -> str:
    os.makedirs(os.path.dirname(local_path(path)) or ".", exist_ok=True)
    return local_path(path)


class RemoteFile(NamedTuple):
    read: Callable[[int], bytes]
    """Gives up to that many bytes."""
    seek: Callable[[int], Any]
    tell: Callable[[], int]
    size: Callable[[], int]
    close: Callable[[], None]


class RemoteStream(io.RawIOBase):
    """Failures pass through `guard`, which makes them ours."""

    def __init__(self, file: RemoteFile, guard: Callable[[], AbstractContextManager[Any]]) -> None:
        self._file, self._guard = file, guard

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        with self._guard():
            start = 0 if whence == io.SEEK_SET else self._file.tell() if whence == io.SEEK_CUR else self._file.size()
        if start + offset < 0:
            raise OSError("That is before the start of the file.")
        if offset or whence != io.SEEK_CUR:
            with self._guard():
                self._file.seek(min(start + offset, self._file.size()))
        return start + offset

    def readinto(self, buffer: Any) -> int:
        with self._guard():
            data = self._file.read(min(len(buffer), TRANSFER_BYTES))
        buffer[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self.read(TRANSFER_BYTES), b""))

    def close(self) -> None:
        if not self.closed:
            super().close()
            with self._guard():
                self._file.close()

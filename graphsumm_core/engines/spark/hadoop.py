"""Hadoop's file systems, through the driver's JVM."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import IO, Any

from py4j.protocol import Py4JJavaError

from graphsumm_core.basics.errors import InputError
from graphsumm_core.engines.files.storage import (
    PRIVATE_MODE,
    TRANSFER_BYTES,
    Entry,
    LocalStorage,
    RemoteFile,
    RemoteStream,
    Storage,
    StorageError,
    is_remote,
)
from graphsumm_core.engines.spark.errors import SPARK_FAILURES, root_cause

_ABORTABLE = "fs.capability.outputstream.abortable"


class HadoopStorage(Storage):
    def __init__(self, gateway: Any, configuration: Any) -> None:
        self._gateway, self._configuration = gateway, configuration
        self._hadoop = gateway.jvm.org.apache.hadoop.fs
        self._path_class = self._hadoop.Path
        # Spark 3.5 runs on Java 8, whose own streams can neither read in bulk nor copy.
        commons = gateway.jvm.org.apache.commons.io
        self._streams, self._bounded = commons.IOUtils, commons.input.BoundedInputStream
        self._checksummed = gateway.jvm.java.lang.Class.forName("org.apache.hadoop.fs.LocalFileSystem")

    @contextmanager
    def _at(self, path: str) -> Iterator[tuple[Any, Any]]:
        """The file system and the Hadoop path."""
        with _failing_as_os_error(path):
            location = self._path_class(path if re.match(r"[\w+.-]+:/|/", path) else f"./{path}")
            system = location.getFileSystem(self._configuration)
            if self._checksummed.isInstance(system):
                system = system.getRawFileSystem()  # .crc side files would go stale under the embedded engine
            yield system, location

    def absolute(self, path: str) -> str:
        with self._at(path) as (system, location):
            return str(system.makeQualified(location).toString())

    def stat(self, path: str) -> Entry | None:
        with suppress(FileNotFoundError), self._at(path) as (system, location):
            return _entry(system.getFileStatus(location))
        return None

    def children(self, folder: str) -> list[Entry]:
        with suppress(FileNotFoundError), self._at(folder) as (system, location):
            return sorted(map(_entry, system.listStatus(location))) if system.isDirectory(location) else []
        return []

    def open(self, path: str) -> IO[bytes]:
        if not is_remote(uri := self.uri(path)):  # py4j passes only a few megabytes a second
            return LocalStorage().open(uri)
        with self._at(path) as (system, location):
            stream = system.open(location)
        size = cache(lambda: system.getFileStatus(location).getLen())

        def read(count: int) -> bytes:
            return bytes(self._streams.toByteArray(self._bounded(stream, count)))

        file = RemoteFile(read, stream.seek, stream.getPos, size, stream.close)
        return io.BufferedReader(RemoteStream(file, partial(_failing_as_os_error, path)))

    def write(self, path: str, data: bytes | memoryview) -> None:
        if not is_remote(uri := self.uri(path)):
            LocalStorage().write(uri, data)
            return
        with self._creating(path) as stream:
            for start in range(0, len(data), TRANSFER_BYTES):
                stream.write(bytes(data[start : start + TRANSFER_BYTES]))

    def move(self, source: str, target: str) -> None:
        with self._at(source) as (_, origin), self._at(target) as (system, destination):
            scheme = system.getUri().getScheme()
            if scheme == "file" or not system.exists(destination):  # a local rename replaces in one step
                system.mkdirs(destination.getParent())
                self._rename(source, target)
            elif scheme == "hdfs":
                overwrite = self._gateway.new_array(self._hadoop.Options.Rename, 1)
                overwrite[0] = self._hadoop.Options.Rename.OVERWRITE
                system.rename(origin, destination, overwrite)
            elif system.hasPathCapability(destination, _ABORTABLE):  # an object, which appears only when it is whole
                self.copy(source, target)
                self.delete(source)
            else:
                self.replace_in_steps(source, target, self._rename)

    def copy(self, source: str, target: str) -> None:
        with self._at(source) as (system, location), self._creating(target) as stream:
            original = system.open(location)
            try:
                self._streams.copyLarge(original, stream)
            finally:
                original.close()

    def delete(self, path: str) -> None:
        with self._at(path) as (system, location):
            system.delete(location, True)

    def delete_if_empty(self, folder: str) -> None:
        with suppress(OSError), self._at(folder) as (system, location):
            system.delete(location, False)

    def make_private(self, folder: str) -> None:
        with self._at(folder) as (system, location):
            system.mkdirs(location.getParent())  # with the usual mode, since other users need it too
            system.mkdirs(location, self._hadoop.permission.FsPermission(f"{PRIVATE_MODE:o}"))

    def copy_access(self, model: str, path: str) -> None:
        with self._at(model) as (_, original), self._at(path) as (system, location):
            status = system.getFileStatus(original)
            if status.getGroup() != system.getFileStatus(location).getGroup():
                with suppress(Py4JJavaError):  # only a member may give a file to a group
                    system.setOwner(location, None, status.getGroup())
            system.setPermission(location, status.getPermission())

    @contextmanager
    def _creating(self, path: str) -> Iterator[Any]:
        with self._at(path) as (system, location):
            stream = system.create(location, True)
            try:
                yield stream
            except BaseException:
                if stream.hasCapability(_ABORTABLE):
                    stream.abort()
                raise
            finally:
                stream.close()

    def _rename(self, source: str, target: str) -> None:
        with self._at(source) as (_, origin), self._at(target) as (system, destination):
            if not system.rename(origin, destination):
                raise StorageError(f"{source} could not be moved to {target}")


@contextmanager
def _failing_as_os_error(path: str) -> Iterator[None]:
    try:
        yield
    except SPARK_FAILURES as error:
        kind = error.java_exception.getClass().getSimpleName() if isinstance(error, Py4JJavaError) else ""
        message = f"{path}: {root_cause(error)}"
        if kind == "UnsupportedFileSystemException" or "ClassNotFoundException" in message:
            raise InputError(f"{message}. Spark lacks this connector: add it with --packages.") from None
        if kind in ("AccessControlException", "AccessDeniedException"):
            raise PermissionError(message) from None
        raise (FileNotFoundError if "FileNotFound" in kind else StorageError)(message) from None


def _entry(status: Any) -> Entry:
    return Entry(
        status.getPath().toString(), status.getLen(), status.getModificationTime() / 1000, status.isDirectory()
    )

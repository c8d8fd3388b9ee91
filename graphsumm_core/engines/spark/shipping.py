"""Functions and their shared arguments, on their way to Spark's Python workers.

PySpark would pickle them as one object, refuse it over 2 GiB, and give each worker a copy. Here a large array is
sent once. An executor stores it in one file, which all its workers map into memory.
"""

import hashlib
import io
import mmap
import os
import pickle
import tempfile
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, Any, Protocol

from pyspark import cloudpickle

from graphsumm_core.engines.filesystem import naming_failures
from graphsumm_core.engines.spark.numpy_names import accept_new_names

LARGEST_INLINE_BUFFER = 1 << 18
FILES_KEPT = 8
"""On an executor, of the arrays that were used last. One that is needed again is fetched again."""
_mapped: "weakref.WeakValueDictionary[str, mmap.mmap]" = weakref.WeakValueDictionary()
accept_new_names()  # the driver and every task import this module before they load an array


class Sent(Protocol):
    """Bytes that every executor can get."""

    def write_to(self, file: IO[bytes]) -> None: ...

    def destroy(self) -> None: ...


class SharedBuffer:
    def __init__(self, digest: str, sent: Sent) -> None:
        self.digest, self.sent = digest, sent

    def mapped(self) -> mmap.mmap:
        """Copy-on-write, since numba would compile everything again for read-only arrays."""
        memory = _mapped.get(self.digest)
        if memory is None:
            path = executor_folder() / self.digest
            try:
                os.utime(path)
            except FileNotFoundError:
                self._assemble(path)
            with open(path, "rb") as file:
                memory = _mapped[self.digest] = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
        return memory

    def _assemble(self, path: Path) -> None:
        with suppress(OSError):  # another worker may be tidying too
            for old in sorted(path.parent.glob("[!.]*"), key=os.path.getmtime)[: 1 - FILES_KEPT]:
                old.unlink()
        with naming_failures(str(path)), tempfile.NamedTemporaryFile(dir=path.parent, prefix=".", delete=False) as file:
            self.sent.write_to(file)
        if path.exists():  # another worker was faster, and all should map the same file
            os.unlink(file.name)
        else:
            os.replace(file.name, path)


class Parcel:
    """A pickled value. What was sent for it lasts as long as the driver refers to it."""

    def __init__(self, data: bytes, buffers: list[SharedBuffer]) -> None:
        self._data, self._buffers = data, buffers

    def open(self) -> Any:
        return pickle.loads(self._data, buffers=[buffer.mapped() for buffer in self._buffers])


class Shipper:
    def __init__(self, send: Callable[[memoryview], Sent]) -> None:
        self._send, self._lock = send, threading.Lock()
        self._sent: dict[str, tuple[weakref.ref[SharedBuffer], Sent]] = {}

    def pack(self, value: Any) -> Parcel:
        """Takes a copy, so the caller may change its arrays afterwards."""
        data, buffers = io.BytesIO(), []

        def is_inline(buffer: pickle.PickleBuffer) -> bool:
            if buffer.raw().nbytes > LARGEST_INLINE_BUFFER:
                buffers.append(self._share(buffer.raw()))
                return False
            return True

        cloudpickle.CloudPickler(data, 5, buffer_callback=is_inline).dump(value)
        self.sweep()
        return Parcel(data.getvalue(), buffers)

    def sweep(self, everything: bool = False) -> None:
        """Destroy what no parcel needs any more."""
        with self._lock:
            for digest, (reference, sent) in list(self._sent.items()):
                if everything or reference() is None:
                    del self._sent[digest]
                    sent.destroy()

    def _share(self, content: memoryview) -> SharedBuffer:
        digest = hashlib.sha256(content).hexdigest()
        with self._lock:
            reference, sent = self._sent.get(digest) or (lambda: None, self._send(content))
            buffer = reference() or SharedBuffer(digest, sent)
            self._sent[digest] = weakref.ref(buffer), sent
        return buffer


def executor_folder() -> Path:
    """Spark removes an executor's local folders when it ends."""
    with suppress(KeyError, OSError):
        folder = Path(os.environ["SPARK_LOCAL_DIRS"].split(",")[0], "graphsumm")
        folder.mkdir(exist_ok=True)
        return folder
    return Path(_own_folder().name)


@cache
def _own_folder() -> tempfile.TemporaryDirectory[str]:
    """For a worker in a sandbox, which has no access to the executor's folders."""
    return tempfile.TemporaryDirectory(prefix="graphsumm-")

"""What this process's machine offers. In a container, psutil reports the host's memory, and a cgroup sets the limit."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path("/")


class Memory(NamedTuple):
    """In bytes."""

    total: int
    available: int


class Executor(NamedTuple):
    memory: int
    """Of its machine or container, in bytes."""
    cores: int | None
    """None if the executor's process cannot be seen."""


class _CgroupFiles(NamedTuple):
    mount: str
    limit: str
    usage: str
    cache: tuple[str, ...]
    """The lines of memory.stat that count the page cache, which the kernel frees on demand."""


_VERSION_1 = _CgroupFiles(
    "sys/fs/cgroup/memory",
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    ("total_active_file", "total_inactive_file"),
)
_VERSION_2 = _CgroupFiles("sys/fs/cgroup", "memory.max", "memory.current", ("active_file", "inactive_file"))


def usable_memory() -> Memory:
    host = psutil.virtual_memory()
    limits = [Memory(host.total, host.available), *_cgroup_limits()]
    return Memory(min(limit.total for limit in limits), min(limit.available for limit in limits))


def own_executor() -> Executor:
    """For a Spark task. A standalone executor takes all of its worker's cores, and only its command says how many."""
    cores = None
    with suppress(psutil.Error):
        for process in psutil.Process().parents():
            command = process.cmdline()
            if "--executor-id" in command and "--cores" in command:
                cores = int(command[command.index("--cores") + 1])
                break
    return Executor(usable_memory().total, cores)


def _cgroup_limits() -> Iterator[Memory]:
    """Those of this process's cgroup and of the ones above it. A container may see only the top of its tree."""
    memberships = []
    with suppress(OSError):
        memberships = [line.split(":", 2) for line in (ROOT / "proc/self/cgroup").read_text().splitlines()]
    for _, controllers, group in memberships:
        if controllers and "memory" not in controllers.split(","):
            continue
        files = _VERSION_1 if controllers else _VERSION_2
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):  # a group without a limit has no such file, or says "max"
                yield _limit_in(ROOT / files.mount / folder, files)


def _limit_in(folder: Path, files: _CgroupFiles) -> Memory:
    limit, used = int((folder / files.limit).read_text()), 0
    with suppress(OSError):
        used = int((folder / files.usage).read_text())
        counters = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
        used -= sum(int(counters.get(name, 0)) for name in files.cache)
    return Memory(limit, max(limit - used, 0))

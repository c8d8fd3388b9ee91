"""Partitions in this process, worked on by a pool of threads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial, reduce
from typing import Any, cast

from graphsumm_core.engines.memory import return_free_memory
from graphsumm_core.graph.local_parts import LocalParts
from graphsumm_core.graph.rounds import Answer, Columns, Mail, Part, Parts


class Threads:
    def __init__(self, count: int) -> None:
        self.count = count
        self._pools: dict[int, ThreadPoolExecutor] = {}

    @property
    def _pool(self) -> ThreadPoolExecutor:
        """A forked child inherits a pool without its threads, so each process has its own."""
        if os.getpid() not in self._pools:
            self._pools[os.getpid()] = ThreadPoolExecutor(self.count, "graphsumm")
        return self._pools[os.getpid()]

    def results(self, tasks: Iterable[Callable[[], Answer]]) -> Iterator[Answer]:
        """Results in order. Only a few tasks run ahead of the reader, which bounds memory.

        None runs on the calling thread, which could not take Ctrl-C in the middle of a kernel.
        """
        running: deque[Future[Answer]] = deque()
        try:
            for task in tasks:
                running.append(self._pool.submit(task))
                if len(running) > self.count + 1:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            for future in running:
                future.cancel()

    def spread(self, items: Sequence[Part]) -> "ThreadParts[Part]":
        return self.lazily(lambda: items)

    def lazily(self, items: Callable[[], Iterable[Part]]) -> "ThreadParts[Part]":
        return ThreadParts(self, lambda: (partial(_itself, item) for item in items()))


def _itself(item: Part) -> Part:
    return item


class ThreadParts(Parts[Part]):
    def __init__(self, threads: Threads, tasks: Callable[[], Iterable[Callable[[], Part]]]) -> None:
        self._threads, self.tasks = threads, tasks

    def __iter__(self) -> Iterator[Part]:
        return self._threads.results(self.tasks())

    def map(self, function: Callable[..., Answer], *shared: Any) -> "ThreadParts[Answer]":
        def run(task: Callable[[], Part]) -> Answer:
            return function(task(), *shared)

        return ThreadParts(self._threads, lambda: (partial(run, task) for task in self.tasks()))

    def regroup(
        self, split: Callable[[Part], Iterable[tuple[int, Any]]], join: Callable[[list[Any]], Answer], count: int
    ) -> "ThreadParts[Answer]":
        def tasks() -> Iterator[Callable[[], Answer]]:
            inboxes: deque[list[Any]] = deque([] for _ in range(count))
            for pieces in self.map(lambda part: list(split(part))):
                for destination, piece in pieces:
                    inboxes[destination].append(piece)
            return_free_memory()
            while inboxes:
                yield partial(join, inboxes.popleft())

        return ThreadParts(self._threads, tasks)

    def receive(self, mail: Parts[Mail], *beside: Parts[Any]) -> "ThreadParts[tuple[Any, ...]]":
        def tasks() -> Iterator[Callable[[], tuple[Any, ...]]]:
            own = list(self.tasks())
            others = (cast(ThreadParts[Any], side).tasks() for side in (mail.regroup(iter, list, len(own)), *beside))
            return (partial(_run_all, together) for together in zip(own, *others, strict=True))

        return ThreadParts(self._threads, tasks)

    def union(self, other: Parts[Part]) -> "ThreadParts[Part]":
        assert isinstance(other, ThreadParts)
        return ThreadParts(self._threads, lambda: (task for parts in (self, other) for task in parts.tasks()))

    def collect(self, function: Callable[..., Answer], *shared: Any) -> list[Answer]:
        return list(self.map(function, *shared))

    def fetch(self, size: int, function: Callable[..., Columns], *shared: Any) -> Iterator[Columns]:
        return iter(self.map(function, *shared))

    def reduce(self, combine: Callable[[Part, Part], Part]) -> Part:
        return reduce(combine, self)

    def keep(self) -> "ThreadParts[Part]":
        return self._threads.spread(list(self))

    def keep_at_hand(self) -> Parts[Part]:
        """A short step on a lone part is done sooner than another thread would wake."""
        parts = list(self)
        return LocalParts(parts) if len(parts) == 1 else self._threads.spread(parts)

    def release(self) -> None:
        self.tasks = _released
        return_free_memory()


def _run_all(tasks: Iterable[Callable[[], Any]]) -> tuple[Any, ...]:
    return tuple(task() for task in tasks)


def _released() -> Iterable[Any]:
    raise RuntimeError("These parts were released.")

"""Parts that one task holds whole. Rounds that are written for partitions then run inside it, without the driver."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any

from graphsumm_core.graph.rounds import Answer, Columns, Mail, Part, Parts


class LocalParts(Parts[Part]):
    """Every step is computed at once, so there is nothing to keep or to release."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts = list(parts)

    def map(self, function: Callable[..., Answer], *shared: Any) -> "LocalParts[Answer]":
        return LocalParts(self.collect(function, *shared))

    def regroup(
        self, split: Callable[[Part], Mail], join: Callable[[list[Any]], Answer], count: int
    ) -> "LocalParts[Answer]":
        inboxes: list[list[Any]] = [[] for _ in range(count)]
        for part in self._parts:
            for destination, piece in split(part):
                inboxes[destination].append(piece)
        return LocalParts([join(inbox) for inbox in inboxes])

    def receive(self, mail: Parts[Mail], *beside: Parts[Any]) -> "LocalParts[tuple[Any, ...]]":
        sides: list[Parts[Any]] = [self, mail.regroup(iter, list, len(self._parts)), *beside]
        return LocalParts(list(zip(*(side.collect(lambda part: part) for side in sides), strict=True)))

    def union(self, other: Parts[Part]) -> "LocalParts[Part]":
        return LocalParts(self._parts + other.collect(lambda part: part))

    def collect(self, function: Callable[..., Answer], *shared: Any) -> list[Answer]:
        return [function(part, *shared) for part in self._parts]

    def fetch(self, size: int, function: Callable[..., Columns], *shared: Any) -> Iterator[Columns]:
        return iter(self.collect(function, *shared))

    def reduce(self, combine: Callable[[Part, Part], Part]) -> Part:
        return reduce(combine, self._parts)

    def keep(self) -> "LocalParts[Part]":
        return self

    def release(self) -> None:
        pass

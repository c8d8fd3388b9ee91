"""All that an algorithm knows of the engine it runs on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from operator import itemgetter
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import pyarrow as pa

from graphsumm_core.basics.progress import Progress
from graphsumm_core.compiled.arrays import Array

Part = TypeVar("Part")
Answer = TypeVar("Answer")
Columns: TypeAlias = tuple[Any, ...]
"""numpy or Arrow arrays."""
Mail: TypeAlias = Iterable[tuple[int, Any]]
"""Pieces, each with its destination."""


class Parts(ABC, Generic[Part]):
    """Partitioned data. Each function gets one part and then the shared arguments, and must change neither.

    A shared argument may hold a vector by node. Keep it narrow: each machine holds a copy.
    """

    @abstractmethod
    def map(self, function: Callable[..., Answer], *shared: Any) -> "Parts[Answer]":
        """Transform each part, lazily."""

    @abstractmethod
    def regroup(
        self, split: Callable[[Part], Mail], join: Callable[[list[Any]], Answer], count: int
    ) -> "Parts[Answer]":
        """Cut each part into (destination, piece), and join each destination's pieces, which come in any order."""

    @abstractmethod
    def receive(self, mail: "Parts[Mail]", *beside: "Parts[Any]") -> "Parts[tuple[Any, ...]]":
        """Each part, the pieces that are addressed to it, and the part at the same place of each of `beside`.

        Only the pieces travel, and they come in any order. These parts, and those beside them, must stem from a
        `regroup` into the same number of parts, with no `union` since.
        """

    @abstractmethod
    def union(self, other: "Parts[Part]") -> "Parts[Part]": ...

    @abstractmethod
    def collect(self, function: Callable[..., Answer], *shared: Any) -> list[Answer]:
        """Bring one small answer a part to the driver, in order."""

    @abstractmethod
    def fetch(self, size: int, function: Callable[..., Columns], *shared: Any) -> Iterator[Columns]:
        """Bring each part's arrays to the driver, in order, and not all at once. They take about `size` bytes in all.

        An answer may come in several slices, each with the same range of every array. So a short array, such as a
        part's totals, comes whole with the first slice and is empty in the others.
        """

    @abstractmethod
    def reduce(self, combine: Callable[[Part, Part], Part]) -> Part:
        """Combine small parts in any order. There must be at least one."""

    @abstractmethod
    def keep(self) -> "Parts[Part]":
        """Compute the parts once, and hold them until `release`."""

    @abstractmethod
    def release(self) -> None: ...

    def post(self: "Parts[tuple[Any, Mail, Any]]") -> "Posted":
        """End a round whose parts are each a state, a list of mail and a small report. They are computed at once."""
        held = self.keep()
        states, mail = held.map(itemgetter(0)), held.map(itemgetter(1))
        return Posted(states, mail, held.collect(itemgetter(2)), evict=held.release)

    def keep_at_hand(self) -> "Parts[Part]":
        """`keep`, for parts that many short steps will read. They are computed at once, and an engine may make each
        `fetch` from them cheaper."""
        held = self.keep()
        held.collect(lambda _: None)
        return held

    @contextmanager
    def kept(self) -> Iterator["Parts[Part]"]:
        held = self.keep()
        try:
            yield held
        finally:
            held.release()


class Posted(NamedTuple):
    """What a round leaves for the next one to `receive`."""

    states: Parts[Any]
    """They stay where they were computed."""
    mail: Parts[Mail]
    """It is only for `receive`."""
    reports: list[Any]
    evict: Callable[[], None] = lambda: None
    """Frees the memory, once no further round will read this one."""
    release: Callable[[], None] = lambda: None
    """Frees the rest. Call it only after all later rounds, since Spark may compute this one again for them."""


def meet(
    left: Parts[Any],
    split_left: Callable[[Any], Mail],
    right: Parts[Any],
    split_right: Callable[[Any], Mail],
    join: Callable[[list[Any], list[Any]], Answer],
    count: int,
) -> Parts[Answer]:
    """Regroup two kinds of parts at once. `join` gets a destination's pieces from the left, then from the right."""
    mail = left.map(_tagged, split_left, 0).union(right.map(_tagged, split_right, 1))
    return mail.regroup(iter, partial(_join_sides, join=join), count)


def _tagged(part: Any, split: Callable[[Any], Mail], side: int) -> Mail:
    return [(destination, (side, piece)) for destination, piece in split(part)]


def _join_sides(pieces: list[tuple[int, Any]], join: Callable[[list[Any], list[Any]], Answer]) -> Answer:
    return join([piece for side, piece in pieces if side == 0], [piece for side, piece in pieces if side == 1])


class Checkpoint:
    """Where a long stage keeps its last finished round. This one forgets."""

    def load(self, stage: str) -> dict[str, Array] | None:
        return None

    def save(self, stage: str, **state: Any) -> None:
        pass

    def load_table(self, stage: str) -> tuple[Parts[pa.Table], dict[str, int]] | None:
        return None

    def save_table(self, stage: str, parts: Parts[pa.Table], schema: pa.Schema, **numbers: int) -> None:
        """For a state that is too large for the driver."""


@dataclass
class Context:
    spread: Callable[[Sequence[Any]], Parts[Any]]
    """Make one part of each item."""
    seed: int = 0
    progress: Progress = field(default_factory=Progress)
    checkpoint: Checkpoint = field(default_factory=Checkpoint)
    cleanup: ExitStack = field(default_factory=ExitStack)

    def hold(self, parts: Parts[Part]) -> Parts[Part]:
        """Keep parts until the job ends."""
        return self.cleanup.enter_context(parts.kept())

    def hold_at_hand(self, parts: Parts[Part]) -> Parts[Part]:
        held = parts.keep_at_hand()
        self.cleanup.callback(held.release)
        return held

    def regroup_numbered(
        self, parts: Parts[Part], split: Callable[[Part], Mail], join: Callable[[int, list[Any]], Answer], count: int
    ) -> Parts[Answer]:
        """`Parts.regroup`, where `join` also gets the number of its destination, even if no piece went there."""
        numbers = self.spread([count])
        return meet(numbers, numbers_below, parts, split, partial(_join_numbered, join=join), count)


def numbers_below(count: int) -> Mail:
    """Tells each destination its own number."""
    return [(number, number) for number in range(count)]


def _join_numbered(numbers: list[int], pieces: list[Any], join: Callable[[int, list[Any]], Answer]) -> Answer:
    return join(numbers[0], pieces)

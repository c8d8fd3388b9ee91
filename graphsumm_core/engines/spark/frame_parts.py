"""Partitions as DataFrames, for Spark Connect. A row is a whole pickled part, with a key that gives its order.

Nothing here needs `persist`, a broadcast or a setting. What is kept is written as Parquet, which also cuts its lineage.
"""

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial, reduce
from operator import itemgetter
from typing import Any, NamedTuple, cast

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark import TaskContext, cloudpickle
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import from_arrow_schema

from graphsumm_core.basics.errors import GraphsummError
from graphsumm_core.engines.memory import return_free_memory
from graphsumm_core.engines.spark.cluster import Batches, Cluster
from graphsumm_core.engines.spark.fetching import batches_of, fetch_budget, slices_of
from graphsumm_core.engines.spark.scratch import PartFiles, Scratch
from graphsumm_core.engines.spark.shipping import Parcel, Shipper
from graphsumm_core.engines.spark.worker import end_task
from graphsumm_core.graph.rounds import Answer, Columns, Mail, Part, Parts, Posted

BATCH_BYTES = 4 << 20
Keyed = Iterable[tuple[str, Any]]
_ARROW_SCHEMA = pa.schema({"key": pa.string(), "value": pa.binary()})
_SCHEMA = from_arrow_schema(_ARROW_SCHEMA)
_FEW_ROWS_A_GROUP = {
    "parquet.block.size": str(BATCH_BYTES),
    "parquet.page.size.row.check.min": "1",
    "parquet.page.size.row.check.max": "1",
    "parquet.enable.dictionary": "false",
}
"""Spark reads a row group in one go, and by default the writer looks at its size only every hundred rows."""


class Branch(NamedTuple):
    frame: DataFrame
    read: Callable[[Batches], Keyed]
    steps: tuple[Parcel, ...] = ()
    """Maps wait here, so that one Python worker runs them all."""
    prefix: str = ""
    """Of the keys, in a union."""


@dataclass
class FrameServices:
    """What the parts of one engine have in common."""

    cluster: Cluster
    scratch: Scratch
    shipper: Shipper
    result_limit: int
    _routes: dict[int, list[str]] = field(default_factory=dict)

    def spread(self, items: Sequence[Part]) -> "FrameParts[Part]":
        reader, keys = _StoredReader(), [_key(number) for number in range(len(items))]
        folder = self.scratch.folder_for(reader)
        for number, rows in enumerate([[pair] for pair in zip(keys, items, strict=True)] or [[]]):
            file = pa.BufferOutputStream()
            pq.write_table(pa.Table.from_batches(_pickled(rows), _ARROW_SCHEMA), file, write_statistics=False)
            self.cluster.storage.write(f"{folder}/{number}.parquet", memoryview(file.getvalue()))
        return FrameParts([Branch(self.cluster.load([folder], "parquet", _SCHEMA), reader)], self, keys)

    def parts_of(self, frame: DataFrame, items: Callable[[Batches], Iterator[Part]]) -> "FrameParts[Part]":
        return FrameParts([Branch(frame, partial(_numbered, items=items))], self, None)

    def store(self, rows: DataFrame) -> Branch:
        reader = _StoredReader()
        folder = self.scratch.folder_for(reader)
        rows.write.options(**_FEW_ROWS_A_GROUP).parquet(self.cluster.storage.uri(folder), compression="snappy")
        return Branch(self.cluster.load([folder], "parquet", _SCHEMA), reader)

    def routes(self, count: int) -> list[str]:
        """For each of `count` partitions, a key that Spark's hash sends there. Plain numbers would collide."""
        if count not in self._routes:
            trials = self.cluster.session.range(0, 40 * count, 1, 1)
            firsts = trials.groupBy(F.expr(f"pmod(hash(string(id)), {count})")).min("id").collect()
            self._routes[count] = [str(first) for _, first in sorted(firsts)]
        return self._routes[count]


class FrameParts(Parts[Part]):
    def __init__(self, branches: list[Branch], services: FrameServices, keys: list[str] | None) -> None:
        """The `keys` of an input's parts are not known before it is read."""
        self.branches, self._services, self.keys = branches, services, keys

    def map(self, function: Callable[..., Answer], *shared: Any) -> "FrameParts[Answer]":
        parcel = self._services.shipper.pack((function, shared))
        branches = [branch._replace(steps=(*branch.steps, parcel)) for branch in self.branches]
        return FrameParts(branches, self._services, self.keys)

    def regroup(
        self, split: Callable[[Part], Mail], join: Callable[[list[Any]], Answer], count: int
    ) -> "FrameParts[Answer]":
        return self.map(split).delivered(count).map(join)

    def delivered(self: "FrameParts[Mail]", count: int, *sides: PartFiles) -> "FrameParts[Any]":
        """Each destination's pieces. With `sides`, it is what `receive` gives."""
        routes = self._services.routes(count)
        mail = self.rows(partial(_addressed, routes=routes))
        # A destination that gets no mail is a part too.
        every_route = self._services.cluster.session.range(0, 1, 1, 1).select(
            F.explode(F.split(F.lit(",".join(routes)), ",")), F.lit(None).cast("binary")
        )
        read = partial(_inboxes, routes=routes, sides=sides)
        inboxes = Branch(mail.union(every_route).repartition(count, "key"), read)
        return FrameParts([inboxes], self._services, [_key(number) for number in range(count)])

    def receive(self, mail: Parts[Mail], *beside: Parts[Any]) -> "FrameParts[tuple[Any, ...]]":
        assert isinstance(mail, FrameParts)
        sides = (cast(FrameParts[Any], side).files for side in (self, *beside))
        return mail.delivered(len(self.files.paths), *sides)

    @cached_property
    def files(self) -> PartFiles:
        """DataFrames cannot be zipped without a shuffle, so a task that needs one of these parts opens its file."""
        files = PartFiles(self._services.scratch, self._services.cluster.storage)
        files.paths = self.collect(files.write)
        return files

    def post(self: "FrameParts[tuple[Any, Mail, Any]]") -> Posted:
        files = PartFiles(self._services.scratch, self._services.cluster.storage)
        held = self.map(lambda outcome: (files.write(outcome[0]), *outcome[1:])).keep()
        paths, reports = zip(*held.collect(itemgetter(0, 2)), strict=True)
        states = held.map(lambda outcome: files.read(outcome[0]))
        files.paths, states.files = list(paths), files
        return Posted(states, held.map(itemgetter(1)), list(reports))

    def union(self, other: Parts[Part]) -> "FrameParts[Part]":
        assert isinstance(other, FrameParts)
        sides = ("0", self), ("1", other)
        branches = [branch._replace(prefix=side + branch.prefix) for side, parts in sides for branch in parts.branches]
        keys = [side + key for side, parts in sides for key in parts.keys or ()]
        return FrameParts(branches, self._services, None if None in (self.keys, other.keys) else keys)

    def collect(self, function: Callable[..., Answer], *shared: Any) -> list[Answer]:
        answers = self.map(function, *shared).rows()
        return_free_memory(always=True)
        return _collected(answers)

    def fetch(self, size: int, function: Callable[..., Columns], *shared: Any) -> Iterator[Columns]:
        budget = fetch_budget(size, self._services.result_limit)
        if size <= budget:
            yield from self.collect(function, *shared)
            return
        slices = self._services.store(self.map(function, *shared).rows(partial(_sliced, budget=budget)))
        del shared
        sizes = sorted((key, length) for key, length in slices.frame.select("key", F.length("value")).collect())
        for batch in batches_of(sizes, budget):
            return_free_memory(always=True)
            yield from _collected(slices.frame.where(F.col("key").between(min(batch), max(batch))))

    def reduce(self, combine: Callable[[Part, Part], Part]) -> Part:
        return self.regroup(lambda part: [(0, part)], partial(reduce, combine), 1).collect(lambda whole: whole)[0]

    def keep(self) -> "FrameParts[Part]":
        return FrameParts([self._services.store(self.rows())], self._services, self.keys)

    def release(self) -> None:
        """Parts that were made from these have no other lineage, so the files go when nothing refers to them."""

    def rows(self, convert: Callable[[Keyed], Keyed] = iter) -> DataFrame:
        """`convert` turns a task's parts into its rows."""
        frames = (
            frame.mapInArrow(partial(_run, read=read, steps=steps, prefix=prefix, convert=convert), _SCHEMA)
            for frame, read, steps, prefix in self.branches
        )
        return reduce(lambda a, b: a.union(b), frames)

    def flattened(self) -> DataFrame:
        """For parts that are lists of bytes: those as rows, with the nth part in the nth partition."""
        held, keys = self, self.keys
        if keys is None:
            held = self.keep()
            keys = sorted(key for (key,) in held.branches[0].frame.select("key").collect())
        routes = self._services.routes(max(len(keys), 1))
        rows = held.rows(partial(_rekeyed, keys=dict(zip(keys, routes, strict=False))))
        return rows.repartition(len(routes), "key").mapInArrow(partial(_flattened, routes=routes), _SCHEMA)


class _StoredReader:
    """One for each stored folder. Every DataFrame that reads the folder refers to it."""

    def __call__(self, batches: Batches) -> Keyed:
        return ((key, pickle.loads(value)) for key, value in _pairs(batches))


def _key(number: int) -> str:
    return f"{number:08x}"


def _pairs(batches: Batches) -> Keyed:
    for batch in batches:
        for key, value in zip(batch["key"].to_pylist(), batch["value"], strict=True):
            yield key, value.as_buffer() if value.is_valid else None


def _batch(rows: list[tuple[str, bytes]]) -> pa.RecordBatch:
    return pa.record_batch([list(column) for column in zip(*rows, strict=True)], _ARROW_SCHEMA)


def _pickled(rows: Keyed) -> Batches:
    held, filled = [], 0
    for key, value in rows:
        held.append((key, cloudpickle.dumps(value)))
        filled += len(held[-1][1])
        if filled >= BATCH_BYTES:
            yield _batch(held)
            held, filled = [], 0
    if held:
        yield _batch(held)


def _collected(rows: DataFrame) -> list[Any]:
    return [pickle.loads(value) for _, value in sorted(rows.collect(), key=itemgetter(0))]


def _run(
    batches: Batches,
    read: Callable[[Batches], Keyed],
    steps: tuple[Parcel, ...],
    prefix: str,
    convert: Callable[[Keyed], Keyed],
) -> Batches:
    calls = [parcel.open() for parcel in steps]

    def mapped(part: Any) -> Any:
        for function, shared in calls:
            part = function(part, *shared)
        return part

    yield from _pickled(convert((prefix + key, mapped(part)) for key, part in read(batches)))
    end_task()


def _partition() -> int:
    task = TaskContext.get()
    assert task
    return task.partitionId()


def _numbered(batches: Batches, items: Callable[[Batches], Iterator[Any]]) -> Keyed:
    return ((_key(_partition()) + _key(number), item) for number, item in enumerate(items(batches)))


def _addressed(parts: Keyed, routes: list[str]) -> Keyed:
    return ((routes[destination], piece) for _, mail in parts for destination, piece in mail)


def _inboxes(batches: Batches, routes: list[str], sides: tuple[PartFiles, ...]) -> Keyed:
    inboxes: dict[str, list[Any]] = {}
    for route, piece in _pairs(batches):
        inboxes.setdefault(route, []).extend([] if piece is None else [pickle.loads(piece)])
    for route in list(inboxes):
        number = routes.index(route)
        parts = [side.read(side.paths[number]) for side in sides]
        yield _key(number), (parts[0], inboxes.pop(route), *parts[1:]) if sides else inboxes.pop(route)


def _sliced(answers: Keyed, budget: int) -> Keyed:
    return ((key + _key(k), piece) for key, answer in answers for k, piece in enumerate(slices_of(answer, budget)))


def _rekeyed(parts: Keyed, keys: dict[str, str]) -> Keyed:
    return ((keys[key], part) for key, part in parts)


def _flattened(batches: Batches, routes: list[str]) -> Batches:
    for route, values in _pairs(batches):
        if route != routes[_partition()]:
            raise GraphsummError("This Spark does not partition rows by their hash, so files would be out of order.")
        yield from (_batch([(route, value)]) for value in pickle.loads(values))

"""Partitions as RDDs whose elements are whole parts, since Spark is paid by the job and by the row."""

import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, cast

from py4j.protocol import Py4JError
from pyspark import RDD, StorageLevel
from pyspark.java_gateway import local_connect_and_auth

from graphsumm_core.engines.memory import return_free_memory
from graphsumm_core.engines.spark.fetching import batches_of, slices_of, streaming_budget
from graphsumm_core.engines.spark.mail import KEPT, Outbox, delivered, zipped
from graphsumm_core.engines.spark.shipping import Parcel, Shipper
from graphsumm_core.engines.spark.stash import MISSING, STASH_FOLDER, answer_from_stash, stashed
from graphsumm_core.engines.spark.worker import end_task, start_task
from graphsumm_core.graph.rounds import Answer, Columns, Mail, Part, Parts, Posted


@dataclass
class Holdings:
    """What the parts of one engine have in common."""

    shipper: Shipper
    result_limit: int
    """spark.driver.maxResultSize."""
    encrypts_disks: bool
    """spark.io.encryption.enabled, which would not cover files of our own."""
    kept: list[RDD[Any]] = field(default_factory=list)

    def drop(self, rdd: RDD[Any]) -> None:
        if rdd in self.kept:
            self.kept.remove(rdd)
            with suppress(Py4JError):
                rdd.unpersist()


class RddParts(Parts[Part]):
    def __init__(self, branches: list[RDD[Part]], holdings: Holdings, parcels: tuple[Parcel, ...] = ()) -> None:
        """A union stays as its `branches` for as long as it can. Spark's own would send every part through the JVM to
        a second Python worker. `parcels` are all those of the lineage, which a lost executor may need again."""
        self.branches, self._holdings, self.parcels = branches, holdings, parcels

    @property
    def rdd(self) -> RDD[Part]:
        """The branches must lose their partitioner, since a union of RDDs that share one would zip their partitions."""
        if len(self.branches) == 1:
            return self.branches[0]
        return self.branches[0].context.union([branch.mapPartitions(iter) for branch in self.branches])

    def map(self, function: Callable[..., Answer], *shared: Any) -> "RddParts[Answer]":
        parcel = self._holdings.shipper.pack((function, shared))
        mapped = [branch.mapPartitions(partial(_map, parcel=parcel), True) for branch in self.branches]
        return RddParts(mapped, self._holdings, (*self.parcels, parcel))

    def regroup(
        self, split: Callable[[Part], Mail], join: Callable[[list[Any]], Answer], count: int
    ) -> "RddParts[Answer]":
        mail = self.map(split)
        return RddParts([mail.delivered(count).mapPartitions(_inbox, True)], self._holdings, mail.parcels).map(join)

    def delivered(self: "RddParts[Mail]", count: int) -> RDD[Any]:
        return zipped([delivered(branch, count) for branch in self.branches])

    def receive(self, mail: Parts[Mail], *beside: Parts[Any]) -> "RddParts[tuple[Any, ...]]":
        assert isinstance(mail, RddParts)
        sides = [cast(RddParts[Any], side) for side in (self, *beside)]
        together = zipped([*(side.rdd for side in sides), mail.delivered(self.rdd.getNumPartitions())])
        parcels = tuple({parcel: None for side in (*sides, mail) for parcel in side.parcels})
        return RddParts([together.mapPartitions(partial(_received, beside=len(beside)), True)], self._holdings, parcels)

    def post(self: "RddParts[tuple[Any, Mail, Any]]") -> Posted:
        outbox = Outbox(self.rdd)
        self._holdings.kept.append(outbox.kept)
        states = RddParts([outbox.states()], self._holdings, self.parcels)
        mail = _PostedMail(outbox, self._holdings, self.parcels)
        return Posted(states, mail, outbox.reports(), outbox.evict, partial(self._holdings.drop, outbox.kept))

    def union(self, other: Parts[Part]) -> "RddParts[Part]":
        assert isinstance(other, RddParts)
        return RddParts([*self.branches, *other.branches], self._holdings, (*self.parcels, *other.parcels))

    def collect(self, function: Callable[..., Answer], *shared: Any) -> list[Answer]:
        answers = self.map(function, *shared)
        return_free_memory(always=True)
        return answers.rdd.collect()

    def fetch(self, size: int, function: Callable[..., Columns], *shared: Any) -> Iterator[Columns]:
        budget = streaming_budget(self._holdings.result_limit)
        answers = self.map(function, *shared)
        del shared
        slices = answers.rdd.flatMap(partial(slices_of, budget=budget))
        if size <= budget:
            yield from _streamed(slices)
            return
        self._holdings.kept.append(slices.persist(StorageLevel.DISK_ONLY))
        try:
            for batch in batches_of(slices.mapPartitionsWithIndex(_sizes).collect(), budget):
                chosen = slices.mapPartitionsWithIndex(partial(_chosen, batch=batch))
                yield from _streamed(chosen, sorted({partition for partition, _ in batch}))
        finally:
            self._holdings.drop(slices)

    def reduce(self, combine: Callable[[Part, Part], Part]) -> Part:
        return self.rdd.treeReduce(combine, depth=max(2, self.rdd.getNumPartitions().bit_length() // 2))

    def keep(self) -> "RddParts[Part]":
        held = [branch.map(lambda part: part, True).persist(KEPT) for branch in self.branches]
        self._holdings.kept += held
        return RddParts(held, self._holdings, self.parcels)

    def keep_at_hand(self) -> Parts[Part]:
        if self._holdings.encrypts_disks:
            return super().keep_at_hand()
        held, owner = self.keep(), uuid.uuid4().hex
        self._holdings.shipper.add_file_name(f"{STASH_FOLDER}/{owner}")
        names = held.map(stashed, owner).keep()
        names.collect(len)
        return _StashedParts(held, names, self._holdings)

    def release(self) -> None:
        for branch in self.branches:
            self._holdings.drop(branch)


class _PostedMail(RddParts[Mail]):
    """Mail that only `receive` can take, since it never passes through Python on its way out."""

    def __init__(self, outbox: Outbox, holdings: Holdings, parcels: tuple[Parcel, ...]) -> None:
        super().__init__([], holdings, parcels)
        self._outbox = outbox

    def delivered(self, count: int) -> RDD[Any]:
        return self._outbox.delivered(count)


class _StashedParts(RddParts[Part]):
    """Kept parts that `fetch` reads from their copies. See `stash.py`."""

    def __init__(self, held: RddParts[Part], names: RddParts[str], holdings: Holdings) -> None:
        super().__init__(held.branches, holdings, held.parcels)
        self._names = names

    def fetch(self, size: int, function: Callable[..., Columns], *shared: Any) -> Iterator[Columns]:
        for number, answer in enumerate(self._names.fetch(size, answer_from_stash, function, *shared)):
            if len(answer) == len(MISSING):  # both ways give the same slices, so the second goes on from here
                yield from islice(super().fetch(size, function, *shared), number, None)
                return
            yield answer

    def release(self) -> None:
        self._names.release()
        super().release()


def _streamed(rdd: RDD[Part], partitions: list[int] | None = None) -> Iterator[Part]:
    """Like `SparkContext.runJob`, but it yields the elements one by one, so that Python never holds them all."""
    return_free_memory(always=True)
    private: Any = rdd
    chosen = list(range(rdd.getNumPartitions())) if partitions is None else partitions
    server = private.ctx._jvm.PythonRDD.runJob(private.ctx._jsc.sc(), private._jrdd, chosen)
    file, connection = local_connect_and_auth(server[0], server[1])
    connection.settimeout(None)
    with connection, file:
        yield from private._jrdd_deserializer.load_stream(file)


def _map(parts: Iterable[Any], parcel: Parcel) -> Iterator[Any]:
    start_task()
    function, shared = parcel.open()
    for part in parts:
        # No name here may keep the part or its answer alive while later steps of the task run.
        answers = [function(part, *shared)]
        del part
        yield answers.pop()
    end_task()


def _inbox(pieces: Iterable[Any]) -> Iterator[list[Any]]:
    start_task()
    yield list(pieces)


def _received(elements: Iterable[Any], beside: int) -> Iterator[tuple[Any, ...]]:
    start_task()
    own, *others = elements
    yield own, others[beside:], *others[:beside]


def _sizes(partition: int, slices: Iterable[Columns]) -> Iterator[tuple[tuple[int, int], int]]:
    return (((partition, k), sum(column.nbytes for column in piece)) for k, piece in enumerate(slices))


def _chosen(partition: int, slices: Iterable[Columns], batch: set[tuple[int, int]]) -> Iterator[Columns]:
    return (piece for k, piece in enumerate(slices) if (partition, k) in batch)

"""Mail between the partitions of RDDs, as pickles under keys that the JVM can read.

So the JVM can also take the outcome of a round apart without Python. A part's state, its report and its pieces of mail
are cached together, and picked by their keys. A round then starts one Python task a part, and only its mail travels.
"""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any

from pyspark import RDD, StorageLevel, cloudpickle
from pyspark.serializers import BatchedSerializer, CPickleSerializer, NoOpSerializer, pack_long

from graphsumm_core.graph.rounds import Mail

KEPT = StorageLevel.MEMORY_AND_DISK_DESER
"""The JVM sees only arrays of bytes, which it would gain nothing by serializing."""
MAIL, STATE, REPORT = (kind << 32 for kind in (1, 2, 3))
"""A piece's key is MAIL plus its destination. Spark's partitioner reads only the low 32 bits."""
MOST_STREAMS = 200
"""Up to this many destinations, Spark's shuffle opens a stream for each."""


def delivered(mail: RDD[Mail], count: int) -> RDD[Any]:
    """The pieces, each in the partition of its destination."""
    return _shuffled(_pairs(_as_bytes(mail.flatMap(_addressed))), count, mail.context)


class Outbox:
    """Parts that are each a state, mail and a report."""

    def __init__(self, outcomes: RDD[tuple[Any, Mail, Any]]) -> None:
        self.kept = _as_bytes(outcomes.flatMap(_taken_apart, True)).persist(KEPT)
        self._pairs, self._context = _pairs(self.kept), outcomes.context

    def states(self) -> RDD[Any]:
        return _values(self._pairs.filterByRange(STATE, STATE), self._context)

    def reports(self) -> list[Any]:
        return _values(self._pairs.filterByRange(REPORT, REPORT), self._context).collect()

    def evict(self) -> None:
        """After a loss, Spark must cache these parts again as it computes them. Several later rounds stem from each
        one, so the work would otherwise grow exponentially with the rounds."""
        self.kept.unpersist().persist(KEPT)

    def delivered(self, count: int) -> RDD[Any]:
        mail = self._pairs.filterByRange(MAIL, STATE - 1)
        # Zipping makes Spark forget the partitioner. With it, the mail would count as delivered already.
        return _shuffled(mail.keys().zip(mail.values()), count, self._context)


def zipped(sides: Sequence[RDD[Any]]) -> RDD[Any]:
    """The kth partition has the elements of each side's kth, in order. The sides must have the same partitioner.

    That is Spark's union of such RDDs. PySpark's would first pass each side through Python, to batch them alike.
    """
    union = reduce(lambda a, b: a.union(b), (side._jrdd for side in sides))
    assert union.getNumPartitions() == sides[0].getNumPartitions()
    return _of_pickled_lists(union, sides[0].context)


def _shuffled(pairs: Any, count: int, context: Any) -> RDD[Any]:
    shuffled = pairs.partitionBy(context._jvm.PythonPartitioner(count, 0))
    if count <= MOST_STREAMS:  # Kryo would set itself up anew for each, which takes longer than writing a small piece
        shuffled.rdd().setSerializer(context._jvm.org.apache.spark.serializer.JavaSerializer(context._jsc.sc().conf()))
    return _values(shuffled, context)


def _as_bytes(keys_and_pickles: Any) -> Any:
    return keys_and_pickles._reserialize(NoOpSerializer())


def _pairs(keys_and_pickles: Any) -> Any:
    return keys_and_pickles.context._jvm.PairwiseRDD(keys_and_pickles._jrdd.rdd()).asJavaPairRDD()


def _values(pairs: Any, context: Any) -> RDD[Any]:
    return _of_pickled_lists(context._jvm.PythonRDD.valueOfPair(pairs), context)


def _of_pickled_lists(java_rdd: Any, context: Any) -> RDD[Any]:
    return RDD(java_rdd, context, BatchedSerializer(CPickleSerializer()))


def _addressed(mail: Mail) -> Iterator[bytes]:
    for destination, piece in mail:
        yield from _under(MAIL + int(destination), piece)


def _taken_apart(outcome: tuple[Any, Mail, Any]) -> Iterable[bytes]:
    state, mail, report = outcome
    return [*_under(STATE, state), *_under(REPORT, report), *_addressed(mail)]


def _under(key: int, value: Any) -> tuple[bytes, bytes]:
    return pack_long(key), cloudpickle.dumps([value], pickle.HIGHEST_PROTOCOL)

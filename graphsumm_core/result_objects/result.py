"""What every kind of result offers."""

import copy
import html
import os
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Literal, TypeVar

import pyarrow as pa

from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.engines.filesystem import LocalStorage, failing_in_words, is_remote
from graphsumm_core.engines.spark.session import running_session
from graphsumm_core.formats.objects import library_of
from graphsumm_core.options.commands import BatchOptions
from graphsumm_core.options.settings import Settings
from graphsumm_core.options.values import OneOf
from graphsumm_core.paths import checked_path
from graphsumm_core.questions.asking import ask, ask_batch, in_order
from graphsumm_core.questions.question import QUESTIONS, Question
from graphsumm_core.result_objects.foreign_types import ArrowOrSparkTable
from graphsumm_core.results.figures import figures
from graphsumm_core.results.node_table import NodeValues
from graphsumm_core.results.registry import KINDS, on_engine, tables_by_kind
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.storage.stored import Stored
from graphsumm_core.storage.writer import check_apart, writing
from graphsumm_core.temporary import leave_to_parent

Same = TypeVar("Same", bound="Result")
BatchQuestion = Literal[
    "neighbors", "predecessors", "degree", "in_degree", "edge", "weight", "strength", "centrality",
    "supernode", "component", "community", "members", "similar", "ranking",
]  # fmt: skip


class Result:
    """A stored result. A job returns one, and `graphsumm_core.load` opens one.

    It stays tied to the result that it opened. If that is replaced, it answers only from what it has loaded already,
    and otherwise raises an error that says so. A copy or a pickle refers to the same files.
    """

    def __init__(self, stored: StoredResult, gives_frames: bool = False) -> None:
        self._stored, self._gives_frames = stored, gives_frames

    @property
    def path(self) -> str:
        """The folder as it was given, or its absolute path once that would lead elsewhere."""
        stored = self._stored
        if is_remote(stored.path) or stored.storage.uri(stored.path) == stored.location:
            return stored.path
        return stored.location.removeprefix("file:")

    @property
    def manifest(self) -> dict[str, Any]:
        """The content of manifest.json, which docs/results.md describes."""
        return self._stored.manifest

    @property
    def kind(self) -> str:
        """The name of its kind, such as summary or ranks. docs/results.md lists them."""
        return self._stored.kind

    @property
    def directed(self) -> bool:
        """Whether the graph's edges have a direction."""
        return self._stored.directed

    @property
    def nodes(self) -> int:
        """The number of nodes in the graph."""
        return self._stored.nodes

    @property
    def edges(self) -> int:
        """The number of distinct edges that it was made from, with self-loops."""
        return self._stored.edges

    @property
    def metrics(self) -> dict[str, Any]:
        """The job's figures, such as a summary's `cost` and `relative_size`."""
        return self._stored.metrics

    @property
    def labels(self) -> pa.Array:
        """Each node's label, by id. A label is the node's name in your input, and an id is graphsumm's own number."""
        return self._stored.loaded_labels

    @property
    def epsilon(self) -> float:
        """The share of each node's neighbours that may be wrong. Above 0, answers are approximate."""
        return self._stored.epsilon

    @property
    def weighted(self) -> bool:
        """Whether it was made with weights."""
        return self._stored.weight_kind is not None

    def table(self, name: str) -> ArrowOrSparkTable:
        """One of the result's stored tables.

        To join `nodes` to a table of your own, use its column `label`, and not `id`.

        Args:
            name: "nodes", or another table that docs/results.md lists for this kind.

        Returns:
            A Spark DataFrame if the result came from one, and else an Arrow table.
        """
        OneOf(self._stored.tables).check("The table", name)
        with failing_in_words():
            return self._stored.frame(name) if self._gives_frames else self._stored.table(name)

    def query(self, question: BatchQuestion, nodes: Any, *, skip_unknown: bool = False) -> ArrowOrSparkTable:
        """Ask the same question about many nodes. The work is done in the partitions.

        Args:
            question: The name of one of this result's methods, such as "neighbors" or "in_degree".
            nodes: The labels, in a list, an array, a table or a Spark DataFrame. A question about two nodes takes
                pairs of labels, and "members" takes the numbers of supernodes.
            skip_unknown: Leave out the labels that the graph lacks, with a warning, and do not fail on them.

        Returns:
            A table of `node` and `answer`, with a row for each item if the answer is a list. Pairs add the column
            `other`, and "members" has `supernode` in place of `node`. "similar" and "ranking" add their figures. It is
            a Spark DataFrame if `nodes` or the result's input was one, and else an Arrow table in the order of `nodes`.
        """
        able = (name for name, one in QUESTIONS.items() if one.has_batch_form and one.can_be_asked_of(self._stored))
        OneOf(tuple(able)).check("The question", question)
        BatchOptions(skip_unknown=skip_unknown)
        is_frame = library_of(nodes) == "pyspark"
        engine = self._engine_on(nodes.sparkSession) if is_frame else None
        with self._stored.at_work(engine) as result, ExitStack() as cleanup:
            answers = ask_batch(result, QUESTIONS[question], nodes, skip_unknown, cleanup)
            if is_frame or self._gives_frames:
                return result.engine.frame_of_rows(answers.map(pa.Table.drop_columns, "place"))
            return in_order(answers, QUESTIONS[question], result)

    def check(self) -> None:
        """Read every file, and raise DamagedResultError if one is missing or altered."""
        with self._stored.at_work() as result:
            result.check_contents()

    def save(self: Same, path: str | os.PathLike[str], overwrite: bool = False) -> Same:
        """Copy the result to a folder, and return the copy.

        Args:
            path: The folder to write.
            overwrite: Replace a result that the folder holds.
        """
        stored, path = self._stored, checked_path("path", path)
        Settings(overwrite=overwrite)
        with failing_in_words():
            check_apart(stored.storage, path, [self.path])
            with writing(stored.storage, path, overwrite, tables_by_kind()) as writer:
                self.check()
                for name in stored.files():
                    stored.storage.copy(stored.locate(name), f"{writer.staging}/{name}")
                saved = on_engine(writer.commit(self.manifest), stored.engine, stored.requested_partitions)
        return type(self)(saved, self._gives_frames)

    def __copy__(self: Same) -> Same:
        return type(self)(replace(self._stored), self._gives_frames)

    def __deepcopy__(self: Same, memo: dict[int, Any]) -> Same:
        return type(self)(replace(self._stored, manifest=copy.deepcopy(self.manifest, memo)), self._gives_frames)

    def __reduce__(self) -> tuple[Any, ...]:
        """An engine holds threads or a JVM, so the receiver starts its own."""
        stored = self._stored
        leave_to_parent(stored.location.removeprefix("file:").rpartition("/")[0])
        folder = Stored(LocalStorage(), stored.path, stored.manifest, stored.staging, stored.location)
        return _unpickled, (type(self), folder, self._gives_frames, stored.requested_partitions)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.nodes:,} nodes and {self.edges:,} edges at {self.path}>"

    def _repr_html_(self) -> str:
        rows = (
            f"<tr><th>{html.escape(name)}</th><td>{html.escape(value)}</td></tr>"
            for name, value in figures(self.manifest)
        )
        return f"<table><caption>graphsumm {html.escape(self.kind)}</caption>{''.join(rows)}</table>"

    def _ask(self, question: Question, *arguments: Any, **options: Any) -> Any:
        answer = ask(self._stored, question, *arguments, **options)
        if not isinstance(answer, NodeValues):
            return answer
        if not self._gives_frames:
            return answer.as_arrow(self.labels)
        with self._stored.at_work() as result:
            return result.engine.frame_of_rows(answer.in_partitions(result.labels))

    def _engine_on(self, session: Any) -> Engine:
        """A DataFrame can be read only in its own session."""
        if getattr(self._stored.engine, "session", None) is session:
            return self._stored.engine
        return _spark_engine(session, self._stored)


def _spark_engine(session: Any, stored: Stored) -> Engine:
    from graphsumm_core.engines.spark.engine import SparkEngine

    return SparkEngine(session, outputs=[stored.location])


def _unpickled(result_class: type[Same], stored: Stored, gives_frames: bool, partitions: int | None) -> Same:
    """DataFrames and remote files need a Spark session. Without one, tables come as Arrow's."""
    session = running_session() if gives_frames or is_remote(stored.location) else None
    if session is None:
        return result_class(on_engine(stored, EmbeddedEngine(), partitions))
    engine = _spark_engine(session, stored)
    return result_class(on_engine(replace(stored, storage=engine.storage), engine, partitions), gives_frames)


def result_object(stored: StoredResult, gives_frames: bool = False) -> Any:
    """What the user gets for a stored result: an object of its kind's subclass of `Result`."""
    return KINDS[stored.kind].result_class(replace(stored), gives_frames)


def stored_behind(result: Result) -> StoredResult:
    """The very files that the object opened."""
    return replace(result._stored, path=result.path)  # noqa: SLF001


def as_input(value: Any) -> Any:
    """A result object as its stored result, and a Path as a string. Anything else stays as it is."""
    if isinstance(value, Result):
        return stored_behind(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def gives_frames(value: object) -> bool:
    """Whether this is a result whose tables are Spark DataFrames."""
    return isinstance(value, Result) and value._gives_frames  # noqa: SLF001

"""What every kind of result offers."""

import copy
import html
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, Literal, TypeAlias, TypeVar

import pyarrow as pa

from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.engines.filesystem import LocalStorage, failing_in_words, is_remote
from graphsumm_core.engines.spark.session import running_session
from graphsumm_core.errors import InputError
from graphsumm_core.formats.objects import SPARK_LIBRARIES, library_of, session_of
from graphsumm_core.graph.label_parts import GUESSED_LABEL_BYTES
from graphsumm_core.options.commands import AttributeOptions, BatchOptions, ExportOptions
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.options.settings import Settings
from graphsumm_core.options.values import OneOf
from graphsumm_core.paths import checked_path
from graphsumm_core.progress import Progress
from graphsumm_core.questions.asking import ask, ask_batch, in_order
from graphsumm_core.questions.question import QUESTIONS, Question
from graphsumm_core.result_objects.foreign_types import ArrowOrSparkTable
from graphsumm_core.results.attributes import open_attributes
from graphsumm_core.results.change_listings import change_listings
from graphsumm_core.results.directory import Directory
from graphsumm_core.results.figures import figures
from graphsumm_core.results.listing import Listing, chosen_listing, labelled
from graphsumm_core.results.matching import match
from graphsumm_core.results.node_table import NodeValues
from graphsumm_core.results.registry import KINDS, on_engine, tables_by_kind
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.storage.stored import Stored
from graphsumm_core.storage.writer import check_apart, writing
from graphsumm_core.temporary import leave_to_parent

Same = TypeVar("Same", bound="Result")
Columns: TypeAlias = str | Sequence[str] | None
"""The name of a column of attributes. Of several names, each table takes the first that it has."""
BatchQuestion = Literal[
    "neighbors", "predecessors", "degree", "in_degree", "edge", "weight", "strength", "centrality",
    "supernode", "component", "community", "groups", "members", "similar", "ranking",
]  # fmt: skip


class Result:
    """A stored result. A job returns one, and `graphsumm_core.load` opens one.

    It stays tied to the result that it opened. If that is replaced, it answers only from what it has loaded already,
    and otherwise raises an error that says so. A copy or a pickle refers to the same files.
    """

    def __init__(self, stored: StoredResult, gives_frames: bool = False, reading: ReadOptions | None = None) -> None:
        """`reading` is for tables of attributes."""
        self._stored, self._gives_frames, self._reading = stored, gives_frames, reading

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

    def to_table(
        self,
        table: str | None = None,
        *,
        top: int | None = None,
        attributes: Any = None,
        key: Columns = None,
        name: Columns = None,
    ) -> ArrowOrSparkTable:
        """A whole table by label, as `export` writes it.

        Args:
            table: Which one, such as "members" or "edges". docs/answers.md lists them for each kind.
            top: Give only this many rows.
            attributes: A table with a row for each node, or a list of such tables. Their columns are added.
            key: Its column of labels. By default, the first.
            name: Its column of names, which is added first.

        Returns:
            A Spark DataFrame if the result or the attributes came from one, and else an Arrow table.
        """
        top, given = ExportOptions(top=top).top, AttributeOptions(attributes=attributes, key=key, name=name)
        with self._with_directory(given) as (result, directory):
            as_frame = self._gives_frames or _session_among(given.attributes) is not None
            return self._delivered(chosen_listing(result.listings(), table), directory, result.engine, as_frame, top)

    def changes_since(
        self,
        old: "Result",
        table: str | None = None,
        *,
        attributes: Any = None,
        key: Columns = None,
        name: Columns = None,
    ) -> ArrowOrSparkTable:
        """A whole table of what changed since an earlier result, as `diff` writes it.

        Args:
            old: The earlier result.
            table: "edges" for every changed edge, or "nodes" for the nodes by how much they changed.
            attributes: A table with a row for each node, or a list of such tables. Their columns are added.
            key: Its column of labels. By default, the first.
            name: Its column of names, which is added first.

        Returns:
            A Spark DataFrame if this result or the attributes came from one, and else an Arrow table.
        """
        if not isinstance(old, Result):
            raise InputError(f"changes_since takes a result, not {old!r}. Open it with `load` first.")
        given = AttributeOptions(attributes=attributes, key=key, name=name)
        session = _session_among(given.attributes)
        with self._stored.at_work(session and self._engine_on(session)) as new, ExitStack() as cleanup:
            earlier = on_engine(stored_behind(old).reopened(new.engine.storage), new.engine, new.requested_partitions)
            matching = match(earlier, new, cleanup)
            tables = open_attributes(new.engine, given, matching.labels, self._reading)
            directory = matching.directory(tables, Progress(), cleanup)
            listing = chosen_listing(change_listings(matching), table)
            return self._delivered(listing, directory, new.engine, self._gives_frames or session is not None)

    def query(self, question: BatchQuestion, nodes: Any, *, skip_unknown: bool = False) -> ArrowOrSparkTable:
        """Ask the same question about many nodes. The work is done in the partitions.

        Args:
            question: The name of one of this result's methods, such as "neighbors" or "in_degree".
            nodes: The labels, in a list, an array, a table or a Spark DataFrame. A question about two nodes takes
                pairs of labels, and "members" takes the numbers of groups.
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

    @contextmanager
    def _with_directory(self, given: AttributeOptions, session: Any = None) -> Iterator[tuple[StoredResult, Directory]]:
        """The result at work, in the session of any DataFrame among the attributes."""
        session = session or _session_among(given.attributes)
        with self._stored.at_work(session and self._engine_on(session)) as result, ExitStack() as cleanup:
            attributes = open_attributes(result.engine, given, result.labels, self._reading)
            yield result, result.directory(attributes, Progress(), cleanup)

    def _delivered(
        self, listing: Listing, directory: Directory, engine: Engine, as_frame: bool, top: int | None = None
    ) -> ArrowOrSparkTable:
        with labelled(listing, directory, top) as rows:
            if as_frame:
                return engine.frame_of_rows(rows)
            return rows.fetch(GUESSED_LABEL_BYTES * (top or self.nodes + self.edges))

    def _engine_on(self, session: Any) -> Engine:
        """A DataFrame can be read only in its own session."""
        if getattr(self._stored.engine, "session", None) is session:
            return self._stored.engine
        return _spark_engine(session, self._stored)


def _session_among(tables: list[Any]) -> Any:
    """That of the first DataFrame or GraphFrame, or None."""
    return next((session_of(table) for table in tables if library_of(table) in SPARK_LIBRARIES), None)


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


def result_object(stored: StoredResult, gives_frames: bool = False, reading: ReadOptions | None = None) -> Any:
    """What the user gets for a stored result: an object of its kind's subclass of `Result`."""
    return KINDS[stored.kind].result_class(replace(stored), gives_frames, reading)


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

"""What every kind of result offers."""

import copy
import html
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.base import Engine
from graphsumm_core.engines.embedded import EmbeddedEngine
from graphsumm_core.engines.filesystem import LocalStorage, failing_in_words, is_remote
from graphsumm_core.engines.spark.session import running_session
from graphsumm_core.formats.objects import library_of
from graphsumm_core.graph.close_labels import unknown_node
from graphsumm_core.graph.label_parts import GUESSED_LABEL_BYTES
from graphsumm_core.graph.labels import Label, find_names
from graphsumm_core.results.asked import asked_table
from graphsumm_core.results.batches import BATCH_QUESTIONS, answers, asked_columns
from graphsumm_core.results.figures import figures
from graphsumm_core.results.opened import OpenResult
from graphsumm_core.settings import check_choice, check_flag, checked_path
from graphsumm_core.storage.stored import Stored, labels_in
from graphsumm_core.storage.writer import check_apart, writing
from graphsumm_core.temporary import leave_to_parent

Same = TypeVar("Same", bound="Result")


class Result:
    """A stored result. Use `graphsumm_core.load` to open one.

    It stays tied to the result that it opened. If that is replaced, it answers only from what it has loaded already,
    and otherwise raises an error that says so. A copy or a pickle refers to the same files.
    """

    def __init__(
        self, stored: Stored, engine: Engine, gives_frames: bool = False, partitions: int | None = None
    ) -> None:
        self._stored, self._engine, self._gives_frames, self._partitions = stored, engine, gives_frames, partitions

    @property
    def path(self) -> str:
        """The folder as it was given, or its absolute path once that would lead elsewhere."""
        stored = self._stored
        if is_remote(stored.path) or stored.storage.uri(stored.path) == stored.location:
            return stored.path
        return stored.location.removeprefix("file:")

    @property
    def manifest(self) -> dict[str, Any]:
        return self._stored.manifest

    @property
    def kind(self) -> str:
        return self._stored.kind

    @property
    def directed(self) -> bool:
        return self._stored.directed

    @property
    def nodes(self) -> int:
        return self._stored.nodes

    @property
    def edges(self) -> int:
        return self._stored.edges

    @property
    def metrics(self) -> dict[str, Any]:
        return self._stored.metrics

    @cached_property
    def labels(self) -> pa.Array:
        """Each node's label, by id."""
        return labels_in(self._nodes)

    @property
    def epsilon(self) -> float:
        """Above 0, answers are approximate."""
        return self._stored.epsilon

    @property
    def weighted(self) -> bool:
        return self._stored.weight_kind is not None

    def table(self, name: str) -> Any:
        """One of the result's tables: a Spark DataFrame if the result came from one, and else an Arrow table."""
        check_choice("The table", name, self._stored.tables)
        with failing_in_words():
            return self._stored.frame(self._engine, name) if self._gives_frames else self._stored.table(name)

    def query(self, question: str, nodes: Any, *, skip_unknown: bool = False) -> Any:
        """Ask the same of many nodes, and get a table of `node` and `answer`, with a row for each item of a list.

        `question` names a method such as "neighbors". `nodes` is a list, an array or a table, with pairs for "edge".
        A Spark DataFrame gives a DataFrame.
        """
        check_choice("The question", question, [name for name in BATCH_QUESTIONS if hasattr(self, name)])
        check_flag("skip_unknown", skip_unknown)
        is_frame = library_of(nodes) == "pyspark"
        with self._opened(nodes.sparkSession if is_frame else None) as result, ExitStack() as cleanup:
            asked = asked_table(result.engine, nodes, asked_columns(question))
            found = answers(result, question, asked, skip_unknown, cleanup)
            if is_frame or self._gives_frames:
                return result.engine.frame_of_rows(found.map(pa.Table.drop_columns, "place"))
            in_order = found.fetch(GUESSED_LABEL_BYTES * self.edges).sort_by(
                [("place", "ascending"), ("answer", "ascending")]
            )
            return in_order.drop_columns("place")

    def check(self) -> None:
        """Read every file, and raise DamagedResultError if one is missing or altered."""
        with self._opened() as result:
            self._stored.check(result.engine)

    def save(self: Same, path: str | os.PathLike[str], overwrite: bool = False) -> Same:
        """Copy the result to a folder, and return the copy."""
        storage, path = self._stored.storage, checked_path("path", path)
        check_flag("overwrite", overwrite)
        with failing_in_words():
            check_apart(storage, path, [self.path])
            with writing(storage, path, overwrite) as writer:
                self.check()
                for name in self._stored.files():
                    storage.copy(self._stored.locate(name), f"{writer.staging}/{name}")
                return type(self)(writer.commit(self.manifest), self._engine, self._gives_frames, self._partitions)

    def __copy__(self: Same) -> Same:
        return type(self)(self._stored, self._engine, self._gives_frames, self._partitions)

    def __deepcopy__(self: Same, memo: dict[int, Any]) -> Same:
        stored = replace(self._stored, manifest=copy.deepcopy(self.manifest, memo))
        return type(self)(stored, self._engine, self._gives_frames, self._partitions)

    def __reduce__(self) -> tuple[Any, ...]:
        """An engine holds threads or a JVM, so the receiver starts its own."""
        leave_to_parent(self._stored.location.removeprefix("file:").rpartition("/")[0])
        stored = replace(self._stored, storage=LocalStorage())
        return _unpickled, (type(self), stored, self._gives_frames, self._partitions)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.nodes:,} nodes and {self.edges:,} edges at {self.path}>"

    def _repr_html_(self) -> str:
        rows = (
            f"<tr><th>{html.escape(name)}</th><td>{html.escape(value)}</td></tr>" for name, value in self._figures()
        )
        return f"<table><caption>graphsumm {html.escape(self.kind)}</caption>{''.join(rows)}</table>"

    def _figures(self) -> list[tuple[str, str]]:
        return figures(self.manifest)

    @cached_property
    def _nodes(self) -> pa.Table:
        return self._stored.table("nodes")

    def _node_column(self, name: str) -> Array:
        return np.array(self._nodes[name])

    def _id(self, label: Label) -> int:
        (id_,) = find_names([label], self.labels)
        if id_ < 0:
            raise unknown_node(label, self.labels)
        return int(id_)

    @contextmanager
    def _opened(self, session: Any = None) -> Iterator[OpenResult]:
        """For work in the partitions, on a DataFrame's session if one is given."""
        engine = self._engine
        if session is not None and getattr(engine, "session", None) is not session:
            from graphsumm_core.engines.spark.engine import SparkEngine

            engine = SparkEngine(session, outputs=[self._stored.location])
        elif not engine.is_running:
            engine = EmbeddedEngine(storage=engine.storage)
        with failing_in_words(), engine.working():
            yield OpenResult(self._stored, engine, self._partitions)

    def _by_label(self, result: OpenResult, name: str, values: Array, is_listed: Array | None = None) -> Any:
        """A table of `node` and its value, for all nodes or those that are listed."""
        if not self._gives_frames:
            table = pa.table({"node": self.labels, name: values})
            return table if is_listed is None else table.filter(is_listed)
        rows = result.node_table(value=values, listed=np.ones(self.nodes, bool) if is_listed is None else is_listed)
        return result.engine.frame_of_rows(
            rows.map(lambda part: part.filter(part["listed"]).drop_columns("listed").rename_columns(["node", name]))
        )


def _unpickled(kind: type[Same], stored: Stored, gives_frames: bool, partitions: int | None) -> Same:
    """DataFrames and remote files need a Spark session. Without one, tables come as Arrow's."""
    session = running_session() if gives_frames or is_remote(stored.location) else None
    if session is None:
        return kind(stored, EmbeddedEngine(), False, partitions)
    from graphsumm_core.engines.spark.engine import SparkEngine

    engine = SparkEngine(session, outputs=[stored.location])
    return kind(replace(stored, storage=engine.storage), engine, gives_frames, partitions)


def as_input(value: Any) -> Any:
    """A result as the very files that it opened, and a Path as a string. Anything else stays as it is."""
    if isinstance(value, Result):
        return replace(value._stored, path=value.path)  # noqa: SLF001
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def gives_frames(value: object) -> bool:
    """Whether this is a result whose tables are Spark DataFrames."""
    return isinstance(value, Result) and value._gives_frames  # noqa: SLF001

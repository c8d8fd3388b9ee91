"""What the Spark engine needs beyond DataFrames. A classic session and Spark Connect each provide it their own way."""

import importlib.util
import re
import uuid
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from graphsumm_core.engines.filesystem import Storage
from graphsumm_core.engines.room import Room
from graphsumm_core.engines.spark.errors import SPARK_FAILURES, explained
from graphsumm_core.errors import GraphsummError
from graphsumm_core.graph.rounds import Part, Parts

Batches = Iterator[pa.RecordBatch]
SCRATCH_SETTING = "spark.graphsumm.scratch"


class Cluster(ABC):
    session: SparkSession
    storage: Storage
    cores: int
    room: Room

    @property
    @abstractmethod
    def is_running(self) -> bool: ...

    @abstractmethod
    def spread(self, items: Sequence[Part]) -> Parts[Part]: ...

    @abstractmethod
    def parts_of_frame(self, frame: DataFrame, items: Callable[[Batches], Iterator[Part]]) -> Parts[Part]: ...

    @abstractmethod
    def frame_of_values(self, parts: Parts[list[bytes]]) -> DataFrame:
        """A row for each `value`, in order."""

    @abstractmethod
    def scratch_folder(self) -> str: ...

    @abstractmethod
    def describe_jobs(self, description: str | None) -> None: ...

    @abstractmethod
    def _start_work(self) -> Callable[[], None]:
        """Returns what tidies up after it."""

    @abstractmethod
    def _cancel_jobs(self) -> None:
        """All of the session's, as pyspark itself does on Ctrl-C."""

    @contextmanager
    def working(self) -> Iterator[None]:
        try:
            tidy = self._start_work()
            try:
                yield
            except KeyboardInterrupt:
                with suppress(*SPARK_FAILURES, OSError):
                    self._cancel_jobs()
                raise
            finally:
                with suppress(*SPARK_FAILURES, OSError):
                    tidy()
        except SPARK_FAILURES as error:
            raise explained(error) from error

    def load(self, paths: list[str], file_format: str, schema: Any = None) -> DataFrame:
        literal = [re.sub(r"([\\*?\[\]{}])", r"\\\1", self.storage.absolute(path)) for path in paths]
        # A cluster's own settings must not turn a damaged input into a smaller graph.
        reader = self.session.read.options(ignoreCorruptFiles=False, ignoreMissingFiles=False)
        return reader.load(literal, file_format, schema)

    def _equip_executors(
        self, run: Callable[[Callable[[], Any]], Any], send_zip: Callable[[str], None], folder: str
    ) -> int:
        """Send our own source to executors that lack it, and return the memory of one's machine."""
        needed = ["graphsumm_core", "numba", "pyarrow", "pandas", "scipy", "psutil"]

        def probe() -> tuple[list[str], int]:
            """A local function travels by value, so this needs no import of ours."""
            missing = [name for name in needed if not importlib.util.find_spec(name)]
            return missing, 0 if "psutil" in missing else importlib.import_module("psutil").virtual_memory().total

        with self.working():
            missing, memory = run(probe)
            if libraries := [name for name in missing if name != "graphsumm_core"]:
                raise GraphsummError(f"The executors' Python lacks {', '.join(libraries)}. See docs/clusters.md.")
            if missing:
                send_zip(_zipped_package(folder))
        return int(memory)


def _zipped_package(folder: str) -> str:
    package, path = Path(__file__).parents[2], f"{folder}/graphsumm-{uuid.uuid4().hex}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for source in package.rglob("*.py"):
            archive.write(source, source.relative_to(package.parent))
    return path

"""What an engine provides."""

import atexit
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import pyarrow as pa

from graphsumm_core.engines.filesystem import LocalStorage, Storage, is_remote
from graphsumm_core.engines.inputs import Batch, Block, File
from graphsumm_core.engines.room import Room
from graphsumm_core.engines.table_folders import TableFolder
from graphsumm_core.errors import InputError
from graphsumm_core.graph.rounds import Part, Parts
from graphsumm_core.graph.table import Table, for_files


class Engine(ABC):
    name: str
    cores: int
    storage: Storage
    room: Room | None = None
    """None where everything runs in this process."""

    @abstractmethod
    def spread(self, items: Sequence[Part]) -> Parts[Part]: ...

    @abstractmethod
    def read_text(self, files: list[File]) -> Parts[Block[File]]: ...

    @abstractmethod
    def read_files(self, paths: list[str], in_order: bool = False) -> Parts[tuple[str, bytes]]:
        """The name, which must be unique, and whole content of each file. `in_order` also gives each its own task."""

    @abstractmethod
    def column_names(self, path: str, file_format: str) -> list[str]: ...

    @abstractmethod
    def read_columns(self, paths: list[str], file_format: str, columns: list[str]) -> Parts[Batch]: ...

    @abstractmethod
    def write_table(self, parts: Parts[pa.Table], schema: pa.Schema, folder: str, file_format: str = "parquet") -> None:
        """Write a folder of files in parallel: at least one, in order by name, and with names that no other run uses.

        The formats are those of `write_file`, and "smallest" for Parquet that takes longer to write.
        """

    @abstractmethod
    def write_file(self, parts: Parts[pa.Table], schema: pa.Schema, path: str, file_format: str) -> None:
        """Write one file, in order: "parquet", or "text" or "gzip" from a single column of lines."""

    @abstractmethod
    def scratch_folder(self) -> str:
        """A new folder that every task can reach. The caller deletes it."""

    @property
    def is_running(self) -> bool:
        """A result may outlive its Spark session. Its files can still be read then."""
        return True

    def temporary_folder(self) -> str:
        """A scratch folder that lasts as long as the program, since DataFrames may outlive what they came from."""
        folder = self.scratch_folder()

        @atexit.register
        def remove() -> None:
            with suppress(OSError):  # Spark may have stopped already
                (self.storage if is_remote(folder) else LocalStorage()).delete(folder)

        return folder

    def frame_of_rows(self, table: Table) -> Any:
        """Through files, because the parts are gone when the work ends."""
        folder = f"{self.temporary_folder()}/rows"
        self.write_table(table.parts, for_files(table.schema), folder)
        return self.frame_of_parquet([file.path for file in self.storage.walk(folder)])

    def read_frame(self, frame: Any, columns: list[str]) -> Parts[Batch]:
        raise InputError("A Spark DataFrame needs the Spark engine.")

    def frame_of_parquet(self, paths: list[str], through_arrow: bool = False) -> Any:
        raise InputError("A Spark DataFrame needs the Spark engine.")

    def frame_of_table(self, name: str) -> Any:
        raise InputError("A Spark table needs the Spark engine.")

    def frame_of_folder(self, folder: TableFolder) -> Any:
        raise InputError(f"{folder.refusal} {folder.remedy}")

    def committed_files(self, folder: TableFolder) -> set[str]:
        """The names of the files that a streaming sink's log lists."""
        raise InputError(f"{folder.refusal} {folder.remedy}")

    def name_stage(self, name: str) -> None:  # noqa: B027 (only Spark has somewhere to show it)
        pass

    @contextmanager
    def working(self) -> Iterator[None]:
        """Wrap a job: tidy up after it, and turn the engine's failures into ours."""
        yield

"""The pieces in which an engine hands an input over. What they mean is for `inputs` to say."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any, Generic, NamedTuple, Protocol, TypeVar

import pyarrow as pa

BLOCK_BYTES = 4 << 20
BATCH_ROWS = 1 << 20
LONGEST_FIELD = 200
"""In the sample of a table's first rows."""
UUID_FIELD = {b"ARROW:extension:name": b"arrow.uuid"}
"""The metadata of a field of UUIDs, where pyarrow has no type for them."""


class LineFile(Protocol):
    """A text file, which can cut its own bytes into blocks where an engine cannot split it by lines."""

    @property
    def path(self) -> str: ...

    @property
    def size(self) -> int: ...

    @property
    def container(self) -> str:
        """The compression, or "plain"."""

    @property
    def is_divisible(self) -> bool:
        """Whether it can be cut at any LF byte, once it is decompressed."""

    def blocks(self, stream: IO[bytes]) -> Iterator["Block[Any]"]: ...


File = TypeVar("File", bound=LineFile)


@dataclass(frozen=True)
class Block(Generic[File]):
    """Whole lines of a text file."""

    file: File
    position: tuple[int, int]
    """Orders a file's blocks. The first is (0, 0)."""
    data: bytes
    failure: str = ""


class Batch(NamedTuple):
    name: str
    position: tuple[int, int]
    table: pa.Table
    """Source, target and any weights, or a single column of nodes."""
    failure: str = ""


def is_uuid(field: pa.Field) -> bool:
    is_marked = UUID_FIELD.items() <= (field.metadata or {}).items()
    return is_marked or getattr(field.type, "extension_name", "") == "arrow.uuid"

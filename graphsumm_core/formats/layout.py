"""What a reader has learnt from a file's first lines, and how it turns the file's blocks into edges."""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import pyarrow as pa

from graphsumm_core.formats.rules.names import are_places
from graphsumm_core.formats.shapes import TextRows, column
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.options.reading import DecimalMark

BAD_ROWS_SHOWN = 5


class Declared(NamedTuple):
    """What an input says about itself."""

    directed: bool | None = None
    is_matrix: bool = False
    """It is directed unless it is symmetric."""
    is_typed: bool = False
    """It holds a graph, not rows of text, so its labels mean what they say."""
    two_sides: bool = False
    is_one_triangle: bool = False
    """Of a symmetric matrix. Each entry also stands for its mirror image."""
    nodes: tuple[int, ...] = ()
    """The ids up to this number exist, also without an edge. There is a number for each side."""
    first_id: int = 1
    edges: int | None = None
    rows_per_edge: tuple[float, ...] = (1,)
    is_comment: bool = False
    """The counts stand in a comment, where they may count less than the file holds."""
    has_weights: bool = False
    """Outside a table's columns."""


class Sheet(NamedTuple):
    """A table's first rows as text, and the columns that are read."""

    rows: TextRows
    names: tuple[str, ...]
    """None without a header, unless folders add columns. A column without a name has an empty one."""
    columns: tuple[int, int] = (0, 1)
    weights: int | None = None
    folder_count: int = 0
    """So many of the last columns come from the names of partition folders."""
    has_ends: bool = True
    """Otherwise the ends are an open question."""

    @property
    def read(self) -> tuple[int, ...]:
        return self.columns if self.weights is None else (*self.columns, self.weights)

    @property
    def folder_keys(self) -> tuple[str | None, ...]:
        """For each column that is read, its name if it comes from a folder."""
        return tuple(self.names[at] if self.folder_count and at >= self.own_width else None for at in self.read)

    @property
    def width(self) -> int:
        return max([len(self.names), *map(len, self.rows)])

    @property
    def own_width(self) -> int:
        return self.width - self.folder_count

    @property
    def own_names(self) -> tuple[str, ...]:
        return self.names[: len(self.names) - self.folder_count]

    @property
    def has_names(self) -> bool:
        return any(self.own_names) and not are_places(self.own_names)

    @property
    def end_names(self) -> tuple[str, str] | None:
        """If both have one."""
        source, target = map(self.name_of, self.columns)
        return (source, target) if all(name and not name.isdecimal() for name in (source, target)) else None

    @property
    def edges(self) -> list[tuple[str, str]]:
        source, target = self.columns
        return [(row[source], row[target]) for row in self.rows if len(row) > max(self.columns)]

    def name_of(self, at: int) -> str:
        return self.names[at] if at < len(self.names) else ""

    def values(self, at: int) -> list[str]:
        """Those of a column that are not empty."""
        return list(filter(None, column(self.rows, at)))


class Seam(NamedTuple):
    """What a block must know of those before it."""

    before: bytes = b""
    """Lines to put in front of it."""
    numbered_lines: int = 0
    skip: int = 0
    """Lines of the file's opening that the blocks before did not reach."""
    is_last: bool = False


@dataclass
class Report:
    """What the driver learns of a block. Line numbers count from the block's start."""

    path: str
    position: tuple[int, int] = (0, 0)
    unit: str = "line"
    lines: int = 0
    rows: int = 0
    size: int = 0
    declared: Declared | None = None
    """By a file that is read whole."""
    sheet: Sheet | None = None
    """Of a table in a file that is read whole."""

    failure: str = ""
    questions: list[str] = field(default_factory=list)
    label_questions: list[str] = field(default_factory=list)
    """Those that `raw_labels` answers."""
    fatal: tuple[int, str] | None = None
    undecoded: tuple[int, str] | None = None
    bad_rows: int = 0
    examples: list[tuple[int, str]] = field(default_factory=list)
    notes: dict[str, int] = field(default_factory=dict)
    """Sentences with a place for a count."""

    carry: bytes = b""
    """Its last lines, if they belong with the next block."""
    numbered_lines: int = 0
    """In a format whose lines stand for nodes."""
    first_edges: list[tuple[str, str]] = field(default_factory=list)
    span: tuple[int, int] | None = None
    """The lowest and the highest label, if all are integers."""
    may_have_nulls: bool = False
    binary_as: tuple[str | None, ...] = ()
    """For each end that is a binary column, whether it was read as "text" or as "hex"."""
    has_weights: bool = False
    weight_marks: Counter[str] = field(default_factory=Counter)
    """How many weights are written in each of some ways."""

    def reject(self, line: int, problem: str, text: str) -> None:
        """Give an example of the bad rows. `line` counts from 0, after the lines counted so far."""
        if len(self.examples) < BAD_ROWS_SHOWN:
            self.examples.append((self.lines + int(line) + 1, f"{problem}: {text[:80]!r}"))

    def ask_of_comment(self, line: str) -> None:
        self.questions.append(
            f"Is the line {line[:80]!r} a comment or a row? `comments=True` skips such lines, and `comments=False` "
            "reads them."
        )

    def count(self, note: str, number: int) -> None:
        if number:
            self.notes[note] = self.notes.get(note, 0) + int(number)


@dataclass(frozen=True, kw_only=True)
class Layout(ABC):
    description: str
    skip: int = 0
    """Lines before the first row."""
    declared: Declared = field(default_factory=Declared)
    has_doubtful_header: bool = False
    """The first row is read as an edge, which only the rest of the input can confirm."""
    sheet: Sheet | None = None
    limit: int | None = None
    """Set for a format that is read whole: its most bytes."""
    decimal: DecimalMark | None = "point"
    """None where the weights must show it."""

    waits_for_the_end: ClassVar[bool] = False
    """Whether what the last block carries is still to be judged."""

    @abstractmethod
    def parse(self, data: bytes, encoding: str | None, seam: Seam, report: Report) -> Chunk:
        """`data` is whole lines, and ends in LF. Faults go into the report."""

    def table(self, data: bytes, encoding: str | None, seam: Seam, report: Report) -> list[pa.Array]:
        """The same for a table of nodes, in the formats that can hold one: its columns, as text."""
        raise NotImplementedError

    def seam_after(self, seam: Seam, report: Report) -> Seam:
        return Seam(report.carry, seam.numbered_lines + report.numbered_lines)

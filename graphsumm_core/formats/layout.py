"""What a reader has learnt from a file's first lines, and how it turns the file's blocks into edges."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from graphsumm_core.formats.shapes import TextRows
from graphsumm_core.graph.chunks import Chunk

BAD_ROWS_SHOWN = 5
UNSET = "-"
ROW_LIKE_COMMENTS = "Skipped {} comment line(s) that look like rows. `comments=False` reads them as edges."


class Declared(NamedTuple):
    """What an input says about itself."""

    directed: bool | None = None
    is_typed: bool = False
    """It holds a graph, not rows of text. Its direction stands even if every edge has its reverse."""
    two_sides: bool = False
    is_one_triangle: bool = False
    """Of a symmetric matrix. Each entry also stands for its mirror image."""
    nodes: int | None = None
    """The ids up to this number exist, also without an edge."""
    edges: int | None = None
    rows_per_edge: tuple[float, ...] = (1,)
    is_comment: bool = False
    """The counts stand in a comment, which people keep when they cut a file."""
    has_weights: bool = False
    """Outside a table, where `--weights weight` would read them."""


class HeldRow(NamedTuple):
    """A first or last row that may not be an edge. Only the rest of the input can tell."""

    text: str
    edge: tuple[str, str] | None
    suspicion: str
    """"counts", "header", "title", "end mark", or "stray" where nothing but its labels speaks against it."""
    counts: tuple[int, ...] = ()


class Sheet(NamedTuple):
    """A table's first rows, with the columns that are not read."""

    rows: TextRows
    names: tuple[str, ...]
    columns: tuple[int, int]
    weights: int | None = None
    """The column that they are read from."""
    is_proved: bool = False
    """Whether the format or the columns' names chose the ends, and not merely their order."""

    @staticmethod
    def of(rows: TextRows, names: Sequence[str] | None, read: Sequence[int]) -> "Sheet":
        """`read` is the ends, and then any weights."""
        return Sheet(rows, tuple(names or ()), (read[0], read[1]), read[2] if read[2:] else None)

    @property
    def read(self) -> tuple[int, ...]:
        return self.columns if self.weights is None else (*self.columns, self.weights)

    @property
    def end_names(self) -> tuple[str, str] | None:
        """If both have one. pandas numbers columns that have none."""
        source, target = (self.names[at] if at < len(self.names) else "" for at in self.columns)
        return (source, target) if all(name and not name.isdecimal() for name in (source, target)) else None

    @property
    def width(self) -> int:
        return max([len(self.names), *map(len, self.rows[:1])])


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
    encoding: str = ""
    declared: Declared | None = None
    """By a file that is read whole."""
    sheet: Sheet | None = None
    """Of a table in a file that is read whole."""

    failure: str = ""
    fatal: tuple[int, str] | None = None
    bad_rows: int = 0
    examples: list[tuple[int, str]] = field(default_factory=list)
    notes: dict[str, int] = field(default_factory=dict)
    """Sentences with a place for a count."""

    carry: bytes = b""
    """Its last lines, if they belong with the next block."""
    numbered_lines: int = 0
    """In a format whose lines stand for nodes."""
    last_row: HeldRow | None = None

    first_edges: list[tuple[str, str]] = field(default_factory=list)
    constants: tuple[str | None, str | None] = (None, None)
    """For each end, its label if all rows have the same."""
    span: tuple[int, int] | None = None
    """The lowest and the highest label, if all are integers."""
    has_unset: bool = False
    """Whether a label is the mark that logs write for a missing value."""
    binary_as: tuple[str | None, ...] = ()
    """For each end that is a binary column, whether it was read as "text" or as "hex"."""
    has_weights: bool = False
    weight_marks: Counter[str] = field(default_factory=Counter)
    """How many weights are written in each of some ways."""

    def reject(self, line: int, problem: str, text: str) -> None:
        """Give an example of the bad rows. `line` counts from 0, after the lines counted so far."""
        if len(self.examples) < BAD_ROWS_SHOWN:
            self.examples.append((self.lines + int(line) + 1, f"{problem}: {text[:80]!r}"))

    def count(self, note: str, number: int) -> None:
        if number:
            self.notes[note] = self.notes.get(note, 0) + int(number)


@dataclass(frozen=True, kw_only=True)
class Layout(ABC):
    description: str
    skip: int = 0
    """Lines before the first row."""
    declared: Declared = field(default_factory=Declared)
    first_row: HeldRow | None = None
    """It is among the skipped lines."""
    sheet: Sheet | None = None
    limit: int | None = None
    """Set for a format that is read whole: its most bytes."""

    waits_for_the_end: ClassVar[bool] = False
    """Whether what the last block carries is still to be judged."""

    @abstractmethod
    def parse(self, data: bytes, encoding: str | None, seam: Seam, report: Report) -> Chunk:
        """`data` is whole lines, and ends in LF. Faults go into the report."""

    def seam_after(self, seam: Seam, report: Report) -> Seam:
        return Seam(report.carry, seam.numbered_lines + report.numbered_lines)

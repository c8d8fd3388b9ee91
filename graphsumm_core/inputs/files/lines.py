"""For formats whose lines are taken apart by Arrow's string kernels."""

import codecs
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.chunks import NO_EDGES, Chunk, chunk_of
from graphsumm_core.graph.labels import TEXT, matching
from graphsumm_core.inputs.files.streams import LINE_BREAK, LINE_TOO_LONG, MAX_LINE_BYTES, NAME_THE_ENCODING, is_wide
from graphsumm_core.inputs.layout import Layout, Seam
from graphsumm_core.inputs.reports import BAD_ROWS_SHOWN, Report
from graphsumm_core.inputs.weights import parse_weights

BLANKS = r"[ \t]+"
COMMENT = r"^[#%]|^$"


def decoded(data: bytes, encoding: str | None, report: Report) -> bytes:
    """As UTF-8. What is not valid text becomes a question in the report."""
    encoding = "utf-8" if encoding is None or is_wide(encoding) else encoding  # wide text has become UTF-8 by now
    if encoding == "utf-8" and data.isascii():
        return data
    try:
        data = data.decode(encoding).encode()
    except UnicodeError as error:
        line = report.lines + len(LINE_BREAK.findall(data[: getattr(error, "start", 0)])) + 1
        report.undecoded = report.undecoded or (line, f"is not valid {encoding.upper()}. {NAME_THE_ENCODING}")
        data = data.decode(errors="replace").encode()
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")  # files joined by cat


@dataclass(frozen=True, kw_only=True)
class LineLayout(Layout):
    ignored: str = COMMENT
    """A pattern of the lines that are no rows."""
    doubtful: str = ""
    """A pattern of those that may be comments or rows."""

    @abstractmethod
    def read(self, rows: pa.Array, seam: Seam, report: Report) -> tuple[Chunk, Array]:
        """The edges, and for each row whether it is bad."""

    def parse(self, data: bytes, encoding: str | None, seam: Seam, report: Report) -> Chunk:
        text = decoded(data, encoding, report).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        starts = np.append(0, np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1)
        for line in np.flatnonzero(np.diff(starts) > MAX_LINE_BYTES)[:1]:
            report.fatal = report.lines + int(line) + 1, LINE_TOO_LONG
        if report.fatal:
            return NO_EDGES
        lines = pa.Array.from_buffers(TEXT, len(starts) - 1, [None, pa.py_buffer(starts), pa.py_buffer(text)])
        lines = pc.ascii_trim(lines, " \t\n\x1a")
        places = np.flatnonzero(~matching(lines, self.ignored))
        for line in lines.filter(matching(lines, self.doubtful))[:1].to_pylist() if self.doubtful else ():
            report.ask_of_comment(line)
        chunk, is_bad = self.read(lines.take(places), seam, report)
        weighted = "" if chunk.weights is None else " with a finite weight"
        for line in places[is_bad][:BAD_ROWS_SHOWN]:
            report.reject(line, f"is not a row of {self.description}{weighted}", lines[line].as_py())
        report.bad_rows, report.lines = int(is_bad.sum()), report.lines + len(lines)
        return chunk


@dataclass(frozen=True, kw_only=True)
class Matched(LineLayout):
    """One edge a row."""

    pattern: str
    """With the groups `src` and `dst`, and `weight` if that is read."""
    as_labels: Callable[[pa.Array], pa.Array] | None = None
    """May give nulls, which make their rows bad."""

    def read(self, rows: pa.Array, seam: Seam, report: Report) -> tuple[Chunk, Array]:
        found = pc.extract_regex(rows, self.pattern)
        src, dst = map(
            self.as_labels or (lambda labels: labels), (pc.struct_field(found, end) for end in ("src", "dst"))
        )
        weights = parse_weights(pc.struct_field(found, "weight"), report) if "?P<weight>" in self.pattern else None
        return edges_unless_null(src, dst, weights)


def edges_unless_null(src: pa.Array, dst: pa.Array, weights: pa.Array | None = None) -> tuple[Chunk, Array]:
    is_good = reduce(pc.and_, (column.is_valid() for column in (src, dst, weights) if column is not None))
    chunk = chunk_of(src.filter(is_good), dst.filter(is_good))
    return chunk if weights is None else chunk._replace(weights=np.array(weights.filter(is_good))), ~np.asarray(is_good)


class Words(NamedTuple):
    text: pa.Array
    row: Array
    place: Array
    """In its row, from 0."""

    def linked_to_first(self, chosen: Array) -> Chunk:
        """An edge from each row's first word to its chosen ones. A first word is a node in any case."""
        places = np.flatnonzero(chosen)
        firsts = self.text.filter(self.place == 0)
        return chunk_of(self.text.take(places - self.place[places]), self.text.take(places), firsts)


def words_in(rows: pa.Array, separator: str = BLANKS, padding: str = " ") -> Words:
    lists = pc.ascii_split_whitespace(rows) if separator == BLANKS else pc.split_pattern_regex(rows, separator)
    text = pc.ascii_trim(lists.flatten(), padding)
    is_filled = np.asarray(pc.binary_length(text)) > 0
    row = np.asarray(pc.list_parent_indices(lists))[is_filled]
    counts = np.bincount(row, minlength=len(rows))
    return Words(text.filter(is_filled), row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row])

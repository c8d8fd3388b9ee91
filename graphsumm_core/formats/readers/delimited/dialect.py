"""How one table of text is written, and the parsing of its blocks."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.formats.layout import BAD_ROWS_SHOWN, ROW_LIKE_COMMENTS, HeldRow, Layout, Report, Seam
from graphsumm_core.formats.lines import decoded, edges_unless_null
from graphsumm_core.formats.readers.delimited import tokenizer
from graphsumm_core.formats.readers.delimited.separator import split
from graphsumm_core.formats.streams import LINE_BREAK
from graphsumm_core.formats.weights import as_text, attribute_pattern, count_long_integers, parse_weights
from graphsumm_core.graph.chunks import Chunk, chunk_of, chunk_of_integers
from graphsumm_core.graph.labels import TEXT

CTRL_A = "\x01"
_END_MARK = rb"(?i:-1|end|eof|\\?\.|\x1a|\(\d+ rows?\))"
_ONLY_LINE = rb"(?:\A|[\r\n])([ \t]*(?:%b)[ \t,;|]*[\r\n][\s\x1a]*)\Z"
_NOTES = {
    tokenizer.ROW_LIKE_COMMENT: ROW_LIKE_COMMENTS,
    tokenizer.HEADER: "Skipped {} repeat(s) of the header.",
    tokenizer.CONTINUED: "Read {} line(s) as part of a quoted field that began above.",
}


@dataclass(frozen=True, kw_only=True)
class Dialect(Layout):
    description: str = "no rows"
    separator: str = "\t"
    columns: tuple[int, int] = (0, 1)
    """The same twice in a list of nodes."""
    width: int = 0
    """Fields in the first row; 0 if there is no row."""
    header: str = ""
    comments: bool = True
    has_node_rows: bool = False
    """APOC puts nodes in the same table, with both ends empty."""
    weights: int | None = None
    """Their column."""
    weight_attribute: str | None = None
    """Their name, if that column is a dict as networkx prints it."""

    waits_for_the_end = True

    def parse(self, data: bytes, encoding: str | None, seam: Seam, report: Report) -> Chunk:
        data, mark = self._without_end_mark(data, report), CTRL_A if len(self.separator) > 1 else self.separator
        if mark != self.separator:
            data = data.replace(self.separator.encode(), mark.encode())
        data = self._with_plain_weights(data)
        if self.columns == (0, 1) and self.weights in (None, 2):
            src, dst, weights, is_plain = tokenizer.scan_integers(_ending_in_lf(data), ord(mark), self.weights == 2)
            if is_plain:
                report.lines += len(src) + len(LINE_BREAK.findall(report.carry))
                count_long_integers(weights, report)
                return chunk_of_integers(src, dst)._replace(weights=weights.copy() if self.weights else None)
        data = decoded(data, encoding, report)
        if self.separator == CTRL_A:
            data = data.replace(b"\\N", b"")  # Hive's null
        header = np.frombuffer(self.header.replace(self.separator, mark).encode(errors="replace"), np.uint8)
        rules = tokenizer.Rules(
            ord(mark), *self.columns, -1 if self.weights is None else self.weights, self.comments, header, seam.is_last
        )
        kinds, ends, text, read = tokenizer.scan_text(_ending_in_lf(data), rules)
        if read < len(data):
            report.carry, report.last_row = (
                data[read:].replace(mark.encode(), self.separator.encode()) + report.carry,
                None,
            )
        fields = pa.Array.from_buffers(TEXT, len(ends) - 1, [None, pa.py_buffer(ends), pa.py_buffer(text)])
        if self.weights is None:
            rows = np.arange(0, len(fields), 2)
            chunk = chunk_of(fields.take(rows), fields.take(rows + 1))
        else:
            src, dst, raw = (fields.take(np.arange(k, len(fields), 3)) for k in range(3))
            chunk, is_bad = edges_unless_null(src, dst, parse_weights(raw, report, self.separator != ","))
            kinds[np.flatnonzero(kinds == tokenizer.EDGE)[is_bad]] = tokenizer.NO_WEIGHT
        self._account(kinds, data, report)
        return chunk.without_edges() if self.columns[0] == self.columns[1] else chunk

    def weight_of(self, row: str, report: Report) -> pa.Array:
        """Of a row that was held back."""
        fields = split(self._with_plain_weights(row.encode()).decode(), self.separator)
        return parse_weights(as_text(fields[self.weights :][:1] or [""]), report, self.separator != ",")

    def _with_plain_weights(self, data: bytes) -> bytes:
        if not self.weight_attribute:
            return data
        return re.sub(attribute_pattern(self.weight_attribute).encode(errors="replace"), rb"\1", data)

    def _without_end_mark(self, data: bytes, report: Report) -> bytes:
        """If another block follows, the mark goes on to it, as the row that it then is."""
        if self.columns[0] == self.columns[1]:
            return data
        gap = rb"[ \t]*%b[ \t]*" % (rb"[ \t]" if self.separator == " " else re.escape(self.separator.encode()))
        counts = self.first_row.counts if self.first_row else ()
        values = rb"-1|0" if counts else rb"-1"
        pattern = _ONLY_LINE % (rb"%b|(?P<edge>%b)(?:%b(?P=edge)){1,2}" % (_END_MARK, values, gap))
        found = re.compile(pattern).search(data, max(len(data) - 200, 0))
        if not found:
            return data
        edge = (found["edge"].decode(),) * 2 if found["edge"] else None
        report.carry, report.last_row = found[1], HeldRow(found[1].decode().strip(), edge, "end mark", counts)
        return data[: found.start(1)]

    def _account(self, kinds: Array, data: bytes, report: Report) -> None:
        bad = np.flatnonzero(kinds >= tokenizer.NO_ENDS + self.has_node_rows)
        lines = LINE_BREAK.split(data) if len(bad) else []
        for line in bad[:BAD_ROWS_SHOWN]:
            report.reject(line, tokenizer.FAULTS[kinds[line]], lines[line][:320].decode(errors="replace"))
        for line in np.flatnonzero(kinds == tokenizer.TOO_LONG)[:1]:
            report.fatal = report.lines + int(line) + 1, tokenizer.FAULTS[tokenizer.TOO_LONG]
        for kind, note in _NOTES.items():
            report.count(note, int((kinds == kind).sum()))
        report.bad_rows = len(bad)
        report.lines += len(kinds) + len(LINE_BREAK.findall(report.carry))


def _ending_in_lf(data: bytes) -> Array:
    """The kernels rely on that to stay in bounds."""
    return np.frombuffer(data if data.endswith(b"\n") or not data else data + b"\n", np.uint8)

"""The start of a table of text, taken apart: comments, titles, a header and rows. Edges and nodes share this."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from graphsumm_core.inputs.files.sample import SAMPLE_ROWS, Sample
from graphsumm_core.inputs.formats.delimited.dialect import ANY_NUMBER, Dialect
from graphsumm_core.inputs.formats.delimited.header import Split, filled, names_in_comments
from graphsumm_core.inputs.formats.delimited.separator import TITLE_LINES, split
from graphsumm_core.inputs.rules.sheet import TextRows

LEAST_TITLE_WORDS = 3


class Record(NamedTuple):
    text: str
    start: int
    stop: int
    """Numbers of lines. A quoted field may take several."""


@dataclass(frozen=True)
class Opening:
    sample: Sample
    separator: str
    records: list[Record]
    rows: TextRows
    """The fields of the records, and then any from a larger part."""

    @property
    def split(self) -> Split:
        return _splitter(self.sample, self.separator)

    @property
    def comments(self) -> list[str]:
        """Those above the first record."""
        return list(filter(self.sample.is_comment, self.sample.lines[: self.records[0].start]))

    def names_in_comments(self) -> list[str] | None:
        return names_in_comments(self.comments, self.rows, self.sample.options, self.split)

    def without_titles(self) -> "Opening":
        """A title is a phrase that fills one field, above rows that fill more."""
        for at, (record, row) in enumerate(zip(self.records[:TITLE_LINES], self.rows, strict=False)):
            has_gap = not "".join(self.sample.lines[record.stop : record.stop + 1]).strip(" \t,;|")
            is_phrase = re.search(r"[^\W\d]", record.text) and (has_gap or len(row[0].split()) >= LEAST_TITLE_WORDS)
            if filled(row) > 1 or not is_phrase or at + 1 == len(self.records):
                is_below_titles = at > 0 and filled(row) > 1
                return replace(self, records=self.records[at:], rows=self.rows[at:]) if is_below_titles else self
        return self

    def dialect(self, header: Record | None, width: int) -> Dialect:
        """The columns are still to be chosen."""
        options = self.sample.options
        return Dialect(
            skip=header.stop if header else self.records[0].start,
            separator=self.separator,
            quote=options.quote,
            escape=options.escape,
            width=width,
            most_fields=ANY_NUMBER if options.format == "edges" else width,
            header=header.text if header else "",
            comments=options.comments,
            decimal=options.decimal,
        )


def records_of(sample: Sample) -> list[Record]:
    """The first ones that are neither blank nor comments."""
    return list(islice(_records(sample), declared_separator(sample)[1], SAMPLE_ROWS))


def declared_separator(sample: Sample) -> tuple[str | None, int]:
    """By an option, by Excel's first line or by Zeek's; and the rows that this takes."""
    first = sample.lines[0] if sample.lines else ""
    excel = re.fullmatch(r"sep=([ -~\t])", first)
    own = excel[1] if excel else "\t" if first == "#separator \\x09" else None
    return sample.options.separator_character or own, int(bool(excel))


def opening_of(sample: Sample, records: list[Record], separator: str) -> Opening:
    split_line = _splitter(sample, separator)
    rows = [split_line(record.text) for record in records]
    further = [row for row in map(split_line, sample.further_rows) if len(row) == len(rows[-1])]
    return Opening(sample, separator, records, rows + further)


def _splitter(sample: Sample, separator: str) -> Split:
    return partial(split, separator=separator, quote=sample.options.quote, escape=sample.options.escape)


def _records(sample: Sample) -> Iterator[Record]:
    lines, start, quote = sample.lines, 0, sample.options.quote
    open_quote = re.compile(r'(?:^|[,;|\t]) *"(?:[^"]|"")*$'.replace('"', re.escape(quote)))
    while start < len(lines):
        stop, line = start + 1, lines[start]
        if line.strip(" \t,;|") and not sample.is_comment(line):
            if line.count(quote) % 2 and open_quote.search(line[-2000:]):
                closing = (n + 1 for n in range(stop, min(len(lines), stop + 1000)) if lines[n].count(quote) % 2)
                stop = next(closing, stop)
            yield Record("\n".join(lines[start:stop]), start, stop)
        start = stop

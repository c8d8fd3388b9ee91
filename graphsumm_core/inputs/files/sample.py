"""The start of a file, from which the driver tells its format."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import IO

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.reading import ReadOptions
from graphsumm_core.engines.files.storage import Entry, Storage
from graphsumm_core.inputs.files.file_names import ending_of
from graphsumm_core.inputs.files.streams import (
    LINE_TOO_LONG,
    MAX_LINE_BYTES,
    container_of,
    content_of,
    decompressed,
    ends_listing,
    is_tar,
    marked_encoding,
    members_of,
    pieces,
    unpacking,
    with_plain_breaks,
)
from graphsumm_core.inputs.layout import Layout

SAMPLE_BYTES = 1 << 16
SAMPLE_ROWS = 200
_PACKAGES = rb"(?s)PK.{28}(\w+\.npy|\[Content_Types\]|_rels/|docProps/|xl/|mimetype)"
"""Zips that are one document, such as a workbook."""


@dataclass(frozen=True)
class Sample:
    path: str
    container: str
    member: str | None
    head: bytes
    is_complete: bool
    options: ReadOptions
    first_part: Layout | None = None
    """Of the file that this one follows, in an input of several."""
    is_alone: bool = True
    further_rows: tuple[str, ...] = ()
    """From a larger part, for a file that may hold no more than the header."""

    @property
    def ending(self) -> str:
        return ending_of(self.member or self.path)

    @property
    def is_open_to_guesses(self) -> bool:
        """These options say that the file is a table."""
        return self.options.separator is None and self.options.columns is None and self.options.header is None

    @cached_property
    def encoding(self) -> str | None:
        return marked_encoding(self.head) or self.options.encoding

    @cached_property
    def text(self) -> str:
        try:
            text = self.head.removeprefix(codecs.BOM_UTF8).decode(self.encoding or "utf-8", "replace")
        except UnicodeError as error:
            raise InputError(f"{self.path} is not valid {self.encoding}: {error}") from None
        return with_plain_breaks(text)

    @cached_property
    def lines(self) -> list[str]:
        lines = self.text.split("\n")
        if max(map(len, lines)) > MAX_LINE_BYTES:
            number = next(number for number, line in enumerate(lines, 1) if len(line) > MAX_LINE_BYTES)
            raise InputError(f"{self.path}, line {number} {LINE_TOO_LONG}.")
        return lines if self.is_complete and lines[-1] else lines[:-1]

    @cached_property
    def row_numbers(self) -> list[int]:
        """Of the first lines that are neither blank nor comments."""
        found = (number for number, line in enumerate(self.lines) if line.strip() and not self.is_comment(line))
        return [number for number, _ in zip(found, range(SAMPLE_ROWS), strict=False)]

    @cached_property
    def rows(self) -> list[str]:
        return [self.lines[number].strip() for number in self.row_numbers]

    @property
    def has_all_rows(self) -> bool:
        return self.is_complete and len(self.rows) < SAMPLE_ROWS

    def is_comment(self, line: str) -> bool:
        return self.options.comments is not False and line.lstrip(" \t").startswith(("#", "%"))


def samples_of(storage: Storage, entry: Entry, options: ReadOptions) -> Iterator[Sample]:
    """One of a file, or one of each file in an archive."""
    with storage.open(entry.path) as stream:
        start = stream.read(64)
        stream.seek(0)
        container = "plain" if re.match(_PACKAGES, start) else container_of(start)
        with unpacking(entry.path, container):
            sample = Sample(entry.path, container, None, *_head(decompressed(stream, container)), options)
    if container != "zip" and not is_tar(sample.head):
        yield sample
        return
    with storage.open(entry.path) as stream, unpacking(entry.path, container if container == "zip" else "tar"):
        for member in members_of(stream, container):
            head, is_complete = _head(content_of(member))
            yield replace(sample, member=member.name, head=head, is_complete=is_complete)
            if ends_listing(member, container):
                return


def _head(stream: IO[bytes]) -> tuple[bytes, bool]:
    """It reaches past any opening comments."""
    head = b""
    for piece in pieces(stream, SAMPLE_BYTES):
        head += piece
        rows = sum(not line.startswith((b"#", b"%", b"c ")) for line in head.splitlines() if line.strip())
        if len(head) > 2 * MAX_LINE_BYTES or (rows > 10 and len(piece) == SAMPLE_BYTES):
            return head, False
    return head, True

"""Files that a reader parses: told apart on the driver, and parsed block by block in the partitions."""

import codecs
import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from typing import IO, TypeVar

from graphsumm_core.basics.errors import InputError
from graphsumm_core.engines.inputs import BLOCK_BYTES, Block
from graphsumm_core.graph.chunks import NO_EDGES, Chunk
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.inputs.files.lines import decoded
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.files.streams import (
    LINE_BREAK,
    decompressed,
    is_wide,
    line_blocks,
    pieces,
    pieces_of_member,
    unpacking,
)
from graphsumm_core.inputs.layout import Layout, Seam, Seams
from graphsumm_core.inputs.reports import Report, described, in_order

MOST_PASSES = 12
Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class TextFile:
    path: str
    size: int
    container: str
    member: str | None
    encoding: str | None
    layout: Layout

    @property
    def is_divisible(self) -> bool:
        return not (is_wide(self.encoding) or self.member or self.layout.limit)

    def blocks(self, stream: IO[bytes], size: int = BLOCK_BYTES) -> Iterator[Block["TextFile"]]:
        """The whole file. A fault comes as a block too, so that no task fails and is retried over bad input."""
        number = -1
        try:
            raw = self._pieces(stream, size)
            cut = [self._whole(raw)] if self.layout.limit else line_blocks(raw, self.encoding, self.path)
            for number, data in enumerate(cut):
                yield Block(self, (0, number), data)
        except InputError as error:
            yield Block(self, (0, number + 1), b"", str(error))

    def check_size(self, size: int) -> None:
        if self.layout.limit and size > self.layout.limit:
            raise InputError(
                f"{self.path} is {self.layout.description}, which is read whole, up to {self.layout.limit >> 20} MiB. "
                "Convert it to an edge list, in text or Parquet."
            )

    def _pieces(self, stream: IO[bytes], size: int) -> Iterator[bytes]:
        with unpacking(self.path, "tar" if self.member and self.container != "zip" else self.container):
            if self.member:
                yield from pieces_of_member(stream, self.container, self.member, self.path, size)
            else:
                yield from pieces(decompressed(stream, self.container), size)

    def _whole(self, raw: Iterator[bytes]) -> bytes:
        whole = io.BytesIO()  # it hands its bytes over without a copy
        for piece in raw:
            self.check_size(whole.tell() + len(piece))
            whole.write(piece)
        return whole.getvalue()


def text_file(sample: Sample, size: int, layout: Layout) -> TextFile:
    file = TextFile(sample.path, size, sample.container, sample.member, sample.encoding, replace(layout, sheet=None))
    file.check_size(0 if sample.member else size)
    return file


def parse_block(block: Block[TextFile], seams: Seams) -> tuple[Chunk, Report]:
    chunk, report = read_block(block, seams, type(block.file.layout).parse)
    return (NO_EDGES, report) if chunk is None else described(chunk, report)


def read_block(block: Block[TextFile], seams: Seams, parse: Callable[..., Parsed]) -> tuple[Parsed | None, Report]:
    """`parse` is a method of the file's layout."""
    layout, encoding, data = block.file.layout, block.file.encoding, block.data
    report = Report(block.file.path, block.position, size=len(data), failure=block.failure)
    seam = seams.get((report.path, report.position), Seam())
    if block.failure:
        return None, report
    if not layout.limit:
        data = data if data.endswith(b"\n") or not data else data + b"\n"
        data = _without_opening(data, layout.skip if block.position == (0, 0) else seam.skip, report)
    if seam.before:
        report.lines -= len(LINE_BREAK.findall(seam.before))
        data, encoding = seam.before + decoded(data, encoding, report), "utf-8"
    return parse(layout, data, encoding, seam, report), report


def _without_opening(data: bytes, lines: int, report: Report) -> bytes:
    data, start = data.removeprefix(codecs.BOM_UTF8), 0
    for _, line_break in zip(range(lines), LINE_BREAK.finditer(data), strict=False):
        start, report.lines = line_break.end(), report.lines + 1
    return data[start:]


def parsed_in_context(
    parse: Callable[[Seams], Parts[tuple[Parsed, Report]]],
    layouts: Mapping[str, Layout],
    name: str,
    cleanup: ExitStack,
    is_whole: bool = True,
) -> tuple[Parts[tuple[Parsed, Report]], list[Report], Seams]:
    """Blocks are parsed apart. Where one depends on those before it, they are parsed again with what those said."""
    seams: Seams = {}
    for _ in range(MOST_PASSES):
        held = cleanup.enter_context(parse(seams).kept())
        reports = held.collect(itemgetter(1))
        earlier, seams = seams, _seams_after(reports, layouts, seams)
        if not is_whole:
            seams = {key: seam._replace(is_last=False) for key, seam in seams.items()}
        if seams == earlier:
            return held, in_order(reports), seams
        held.release()
    raise InputError(f"{name}: its quotes span too many lines to tell where rows start. Save it as Parquet.")


def _seams_after(reports: list[Report], layouts: Mapping[str, Layout], earlier: Seams) -> Seams:
    """What the blocks should have known. Those that need nothing are left out."""
    seams = {}
    for path, group in groupby(in_order(reports), lambda report: report.path):
        seam, lines, blocks = Seam(), 0, list(group) if path in layouts else []
        for report in blocks:
            key = path, report.position
            if report is blocks[-1] and (report.carry or earlier.get(key, Seam()).is_last):
                seam = seam._replace(is_last=layouts[path].waits_for_the_end)
            if seam != Seam():
                seams[key] = seam
            lines += report.lines
            seam = layouts[path].seam_after(seam, report)._replace(skip=max(layouts[path].skip - lines, 0))
    return seams

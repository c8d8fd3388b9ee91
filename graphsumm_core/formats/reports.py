"""What the partitions report about their blocks, and the verdict: refuse the input, or say what was left out."""

import re
from collections import Counter
from itertools import groupby

import pyarrow.compute as pc

from graphsumm_core.errors import InputError
from graphsumm_core.formats.layout import BAD_ROWS_SHOWN, UNSET, Report
from graphsumm_core.formats.streams import CODE_PAGE
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.labels import is_text

FIRST_EDGES = 32
FIRST_BLOCKS = 4
FEW_BAD_ROWS = 0.1


def described(chunk: Chunk, report: Report) -> tuple[Chunk, Report]:
    """Add what the checks after reading ask about the edges."""

    def shown(codes: object) -> list[str]:
        return [str(label)[:100] for label in chunk.labels.take(codes).to_pylist()]

    report.rows, report.has_weights = len(chunk.src), chunk.weights is not None
    if report.rows:
        source, target = (shown(end[:1])[0] if end.min() == end.max() else None for end in (chunk.src, chunk.dst))
        report.constants = source, target
    if report.position < (0, FIRST_BLOCKS):
        report.first_edges = list(zip(shown(chunk.src[:FIRST_EDGES]), shown(chunk.dst[:FIRST_EDGES]), strict=True))
    if len(chunk.labels) and not is_text(chunk.labels):
        report.span = tuple(pc.min_max(chunk.labels).as_py().values())
    report.has_unset = is_text(chunk.labels) and chunk.place_of(UNSET) >= 0
    return chunk, report


def in_order(reports: list[Report]) -> list[Report]:
    return sorted(reports, key=lambda report: (report.path, report.position))


def judge(reports: list[Report], skip_bad_rows: bool) -> list[str]:
    """Notes for the user. Raises on the first fault."""
    reports = in_order(reports)
    for report in reports:
        if report.failure:
            raise InputError(report.failure)
    notes, examples = [], []
    bad, good = sum(report.bad_rows for report in reports), sum(report.rows for report in reports)
    for path, group in groupby(reports, lambda report: report.path):
        before, encodings = 0, set()
        for report in group:
            for line, problem in [report.fatal] if report.fatal else report.examples:
                examples.append(f"{path}, {report.unit} {before + line} {problem}.")
                if report.fatal or not skip_bad_rows:
                    raise InputError(examples[-1] + ("" if report.fatal else f" {_advice(bad, good, problem, report)}"))
            before += report.lines
            encodings.add(report.encoding)
        if {"utf-8", CODE_PAGE} <= encodings:
            raise InputError(f"{path} mixes UTF-8 with another encoding. Mend it, or force one with `encoding=`.")
        if CODE_PAGE in encodings:
            notes.append(f"{path} was read as Windows-1252. If its accents come out wrong, pass `encoding=`.")
    if bad:
        notes.append(f"Skipped {bad:,} bad row(s). " + " ".join(examples[:BAD_ROWS_SHOWN]))
    counts = sum((Counter(report.notes) for report in reports), Counter[str]())
    return notes + [note.format(f"{count:,}") for note, count in counts.items()]


def _advice(bad: int, good: int, problem: str, report: Report) -> str:
    """Skipping many rows would hide that the file is misunderstood."""
    if good and bad <= max(FEW_BAD_ROWS * (bad + good), 1):
        return "`skip_bad_rows=True` leaves such rows out."
    many = f"That is so for {bad:,} of {bad + good:,} rows."
    if "weight" in problem.partition(":")[0]:
        return f"{many} Check `weights=`."
    if report.unit == "edge":
        return f"{many} `skip_bad_rows=True` leaves them out."
    if "too few fields" not in problem:
        return f"{many} Check `columns=`" + (", `separator=` and `format=`." if report.unit == "line" else ".")
    if mark := re.search(r": '\w+ ?([^\w\s'\"\\.]{1,4}) ?\w", problem):
        return f"{many} Try `separator={mark[1]!r}`."
    return f"{many} Check `separator=`, or pass `format='adjacency-list'` if a row may hold a node alone."

"""Whether a doubtful first or last row is an edge."""

from contextlib import ExitStack

import pyarrow as pa
import pyarrow.compute as pc

from graphsumm_core.errors import InputError
from graphsumm_core.formats.layout import HeldRow
from graphsumm_core.formats.settling.totals import Totals
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.labels import TEXT
from graphsumm_core.graph.numbering import number_labels, totals_of
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.progress import Progress

TOO_MANY_FOR_CHANCE = 100
"""Rows. An edge will not give their number by accident."""


def is_edge_for_now(row: HeldRow, progress: Progress) -> bool:
    """A guess, for when only the start of the input was read."""
    is_kept = row.suspicion == "stray" or (row.suspicion == "counts" and row.counts[-1] <= row.counts[0])
    if not (row.edge and is_kept):
        progress.note(f"The row {row.text!r} is left out here. The whole input will tell if it is an edge.")
    return is_kept


def is_edge(row: HeldRow, chunks: Parts[Chunk], totals: Totals, skip_bad_rows: bool, progress: Progress) -> bool:
    if row.suspicion == "counts":
        return not _are_counts(row, chunks, totals, skip_bad_rows, progress)
    if row.suspicion == "end mark" and row.edge == ("0", "0") and row.counts[1:]:
        is_counted_out = totals.rows == row.counts[-1] and totals.span and totals.span[1] <= row.counts[0]
        if not is_counted_out:
            return True
    if row.edge and (any(chunks.collect(_mentions_any, row.edge)) or not totals.rows):
        if row.suspicion == "title":
            progress.doubt(
                f"The first row, {row.text!r}, is unlike the others, and was read as an edge. `header=True` skips it."
            )
        return True
    if row.suspicion == "stray":
        progress.doubt(
            f"The labels of the first row, {row.text!r}, occur nowhere else. If it is a header, pass `header=True`."
        )
    elif row.suspicion == "end mark":
        progress.note(f"Skipped the last row, {row.text!r}, as an end mark.")
    else:
        progress.doubt(
            f"Skipped the first row, {row.text!r}, as a {row.suspicion}: its labels occur nowhere else. "
            "`header=False` keeps it."
        )
    return row.suspicion == "stray"


def _are_counts(row: HeldRow, chunks: Parts[Chunk], totals: Totals, skip_bad_rows: bool, progress: Progress) -> bool:
    rows, highest = totals.rows + totals.bad_rows, totals.span[1] if totals.span else None
    if row.edge:
        nodes, edges = row.counts[0], row.counts[-1]
        within = highest is not None and highest <= nodes
        could_match = edges == rows or (within and 2 * edges == rows and edges > nodes)
        is_unlikely_edge = within and (edges > nodes or rows >= TOO_MANY_FOR_CHANCE or len(row.counts) == 3)
        matches = could_match and ((is_unlikely_edge and edges == rows) or nodes == _count_labels(chunks))
        if not matches and within and rows > 2 and (could_match or (edges > nodes and nodes - 1 <= (highest or 0))):
            progress.doubt(
                f"The first row, {row.text!r}, was read as an edge. If it counts the nodes and edges, "
                f"it does not match the {rows:,} rows below it, and `header=True` skips it."
            )
    else:
        matches = rows in row.counts or any(count in (2 * rows, rows / 2) for count in row.counts[1:])
        if len(row.counts) == 1 and not matches:
            (nodes,) = row.counts
            matches = (highest is not None and nodes / 2 <= highest <= nodes) or nodes == _count_labels(chunks)
        if not matches and not skip_bad_rows:
            raise InputError(
                f"The first row, {row.text!r}, is no edge, and does not count the {rows:,} rows below it "
                "or their nodes. Is the file cut short? `skip_bad_rows=True` leaves that row out."
            )
        if not matches:
            progress.note(f"Skipped the first row, {row.text}, as a bad row.")
            return True
    if matches:
        advice = " `header=False` keeps it." if row.edge else ""
        progress.note(f"Skipped the first row, {row.text}: it counts the nodes and edges.{advice}")
    return matches


def _mentions_any(chunk: Chunk, labels: tuple[str, ...]) -> bool:
    return bool(pc.is_in(chunk.labels.cast(TEXT), pa.array(labels, TEXT)).true_count)


def _count_labels(chunks: Parts[Chunk]) -> int:
    with ExitStack() as cleanup:
        labels = number_labels(chunks, totals_of(chunks), 1, cleanup).labels
        labels.parts.release()
        return labels.count

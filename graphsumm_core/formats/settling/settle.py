"""From parsed blocks to the edges that the input means."""

from contextlib import ExitStack
from operator import itemgetter
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import InputError
from graphsumm_core.formats.documents import FREE_NODES, chunk_of_values
from graphsumm_core.formats.ends.columns import WEIGHT
from graphsumm_core.formats.layout import UNSET, Declared, HeldRow, Report, Sheet
from graphsumm_core.formats.opened import Opened, Parsed
from graphsumm_core.formats.readers.delimited.dialect import Dialect
from graphsumm_core.formats.reports import in_order, judge
from graphsumm_core.formats.settling.held_rows import is_edge, is_edge_for_now
from graphsumm_core.formats.settling.label_types import with_binary_alike, with_label_type
from graphsumm_core.formats.settling.plausibility import Evidence, check_plausible
from graphsumm_core.formats.settling.sides import are_kept_apart, warn_of_two_things, with_sides_apart
from graphsumm_core.formats.settling.spellings import with_plain_integers
from graphsumm_core.formats.settling.totals import Totals, totals_of
from graphsumm_core.formats.shapes import are_integers
from graphsumm_core.formats.text import Seams, seams_after
from graphsumm_core.formats.weights import BAD_WEIGHT, ignored_weights, weight_kind
from graphsumm_core.graph.build import Direction, partition_count
from graphsumm_core.graph.chunks import NO_EDGES, Chunk
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.weights import INTEGER
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.progress import Progress

MOST_PASSES = 12
NODES_PER_CHUNK = 1 << 20


class Settled(NamedTuple):
    chunks: Parts[Chunk]
    direction: Direction
    bad_rows: int
    weight_kind: str | None
    has_sides_apart: bool
    text_ends: tuple[bool, bool]
    """The ends whose labels stayed as they were spelled, so that a list of changes must stay so too."""
    sheet: Sheet | None


def settle(
    engine: Engine,
    opened: Opened,
    name: str,
    options: ReadOptions,
    progress: Progress,
    cleanup: ExitStack,
    is_whole: bool = True,
) -> Settled:
    """The chunks last until `cleanup` closes. Without `is_whole`, they are of the input's start only."""
    parsed, reports = _parsed_in_context(opened, name, cleanup, is_whole)
    notes = judge(reports, options.skip_bad_rows)
    for note in [f"Read {name}: {opened.description}.", *opened.notes, *notes]:
        progress.note(note)
    is_hex = any("hex" in report.binary_as for report in reports)
    chunks, totals = parsed.map(with_binary_alike, is_hex), totals_of(reports)
    declared = next((report.declared for report in in_order(reports) if report.declared), opened.declared)
    sheet = next((report.sheet for report in in_order(reports) if report.sheet), opened.sheet)
    for row in _held_rows(opened, reports):
        if is_whole:
            is_kept = is_edge(row, chunks, totals, options.skip_bad_rows, progress)
        else:
            is_kept = is_edge_for_now(row, progress)
        if row.edge and is_kept:
            chunk, report = _chunk_of_held(row, opened, name)
            for note in judge([report], options.skip_bad_rows):
                progress.note(note)
            chunks, reports = engine.spread([chunk]).union(chunks), [*reports, report]
            totals = totals._replace(rows=totals.rows + 1, span=totals.span if are_integers(row.edge) else None)

    check_plausible(Evidence(totals, declared, sheet, options), name, is_whole, progress)
    kind = weight_kind(reports, name, progress) if options.weights else INTEGER if options.count_repeats else None
    if any(report.has_unset for report in reports):
        chunks = _without_unset_addresses(chunks, totals, progress)
    if declared.is_one_triangle and options.directed:
        chunks = chunks.map(Chunk.both_ways)
    if options.count_repeats:
        chunks = chunks.map(lambda chunk: chunk._replace(weights=np.ones(len(chunk.src), np.int64)))
    elif not kind and (ignored := ignored_weights(sheet) or (declared.has_weights and WEIGHT)):
        progress.note(f"It seems to have weights, which were left out. `weights={ignored!r}` keeps them.")

    if opened.layouts and not totals.span and not (declared.is_typed or options.keeps_spellings):
        chunks, text_ends = with_plain_integers(chunks, totals.first_edges, options.text_ends, progress)
    else:
        are_text = options.keeps_spellings or not totals.span
        text_ends = are_text, are_text
    if declared.nodes and is_whole and not options.bipartite:
        chunks = _with_declared_nodes(engine, chunks, declared, totals, progress)
    if options.labels == "text" and not totals.rows:  # some chunk must carry the type
        chunks = chunks.union(engine.spread([NO_EDGES]))
    chunks = with_label_type(chunks, options.labels, name)

    partitions, is_bipartite = partition_count(totals.rows, engine.cores), options.bipartite
    if is_bipartite is None and declared.two_sides:
        is_bipartite = are_kept_apart(chunks, partitions, bool(totals.span) or declared.is_typed, progress)
    elif is_bipartite is None and sheet:
        warn_of_two_things(sheet, totals, chunks, partitions, progress)
    requested = declared.directed if declared.is_typed and options.directed is None else options.directed
    return Settled(
        chunks.map(with_sides_apart) if is_bipartite else chunks,
        Direction(requested, declared.directed),
        totals.bad_rows,
        kind,
        bool(is_bipartite),
        text_ends if totals.rows else options.text_ends,
        sheet,
    )


def _parsed_in_context(opened: Opened, name: str, cleanup: ExitStack, is_whole: bool) -> tuple[Parsed, list[Report]]:
    """Blocks are parsed apart. Where one depends on those before it, they are parsed again with what those said."""
    assert opened.parse
    seams: Seams = {}
    for _ in range(MOST_PASSES):
        held = cleanup.enter_context(opened.parse(seams).kept())
        reports = held.collect(itemgetter(1))
        earlier, seams = seams, seams_after(reports, opened.layouts, seams)
        if not is_whole:
            seams = {key: seam._replace(is_last=False) for key, seam in seams.items()}
        if seams == earlier:
            return held, reports
        held.release()
    raise InputError(f"{name}: its quotes span too many lines to tell where rows start. Save it as Parquet.")


def _without_unset_addresses(chunks: Parts[Chunk], totals: Totals, progress: Progress) -> Parts[Chunk]:
    """A flow log has a row of dashes for a time without traffic."""
    if not all(end.is_address for end in totals.profile_of_ends()):
        return chunks

    def without(chunk: Chunk) -> Chunk:
        return chunk.without_node(chunk.place_of(UNSET))

    rows = sum(chunks.collect(lambda chunk: chunk.rows - without(chunk).rows))
    progress.note(f"Skipped {rows:,} row(s) that have {UNSET!r} for an address.")
    return chunks.map(without)


def _held_rows(opened: Opened, reports: list[Report]) -> list[HeldRow]:
    last_reports = {report.path: report for report in in_order(reports)}.values()
    rows = [report.last_row for report in last_reports] + [layout.first_row for layout in opened.layouts.values()]
    return [row for row in dict.fromkeys(rows) if row]


def _chunk_of_held(row: HeldRow, opened: Opened, name: str) -> tuple[Chunk, Report]:
    """It was an edge after all."""
    assert row.edge
    layout, report = opened.first_layout, Report(name, unit="outer row")
    if not isinstance(layout, Dialect) or layout.weights is None:
        return chunk_of_values([row.edge]), report
    weights = layout.weight_of(row.text, report)
    if weights.null_count:
        report.bad_rows = 1
        report.reject(0, BAD_WEIGHT, row.text)
        return NO_EDGES, report
    return chunk_of_values([row.edge])._replace(weights=np.array(weights)), report


def _with_declared_nodes(
    engine: Engine, chunks: Parts[Chunk], declared: Declared, totals: Totals, progress: Progress
) -> Parts[Chunk]:
    count, first = declared.nodes or 0, 0 if totals.span and totals.span[0] == 0 else 1
    if count > FREE_NODES + totals.size:
        progress.doubt(f"It declares {count:,} nodes, far more than it names. Those without an edge were left out.")
        return chunks
    starts = range(first, first + count, NODES_PER_CHUNK)
    return chunks.union(engine.spread(starts).map(_nodes_from, first + count))


def _nodes_from(start: int, end: int) -> Chunk:
    return NO_EDGES._replace(labels=pa.array(np.arange(start, min(start + NODES_PER_CHUNK, end), dtype=np.int64)))

"""Whether the graph looks like the file. It is refused if it cannot be meant, and gets a warning if it could be."""

import re
from collections.abc import Callable
from typing import NamedTuple

from graphsumm_core.errors import InputError
from graphsumm_core.formats.companions import may_be_node_table
from graphsumm_core.formats.ends.columns import is_a_guess
from graphsumm_core.formats.ends.judgement import FEWEST_ROWS, Doubt, Judgement
from graphsumm_core.formats.ends.names import plain_name
from graphsumm_core.formats.layout import Declared, Sheet
from graphsumm_core.formats.sample import SAMPLE_ROWS
from graphsumm_core.formats.settling.totals import Totals
from graphsumm_core.formats.shapes import (
    NUMBER,
    column,
    is_distinct,
    is_fraction,
    is_tree_or_matching,
    overlap,
    share,
)
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.progress import Progress

_BRACKETS = dict(zip("([{<", ")]}>", strict=True))


class Evidence(NamedTuple):
    totals: Totals
    declared: Declared
    sheet: Sheet | None
    options: ReadOptions

    @property
    def ends(self) -> list[list[str]]:
        return [[edge[side] for edge in self.totals.first_edges] for side in (0, 1)]

    @property
    def spare(self) -> Sheet | None:
        """The sheet, if it has columns to spare, and nothing but their order chose the ends."""
        return self.sheet if self.sheet and is_a_guess(self.sheet, self.options) else None


def check_plausible(evidence: Evidence, name: str, is_whole: bool, progress: Progress) -> None:
    """Without `is_whole`, the evidence is of the input's start only."""
    checks: list[Callable[[Evidence], Doubt | None]] = [_counts] if is_whole else []
    if not evidence.declared.is_typed and evidence.totals.first_edges:
        checks += [_ragged_rows, _wide_rows, _ends, _node_table, _brackets]
    doubts = [doubt for check in checks if (doubt := check(evidence))]
    for doubt in sorted(doubts, key=lambda doubt: not doubt.refuses)[:2]:
        if doubt.refuses:
            raise InputError(f"{name}: {doubt.message}")
        progress.doubt(f"{name}: {doubt.message}")


def _counts(evidence: Evidence) -> Doubt | None:
    declared, totals = evidence.declared, evidence.totals
    rows = totals.rows + totals.bad_rows
    is_skipping = totals.bad_rows > 0 and len(declared.rows_per_edge) > 1
    if declared.edges is not None and rows not in [declared.edges * factor for factor in declared.rows_per_edge]:
        message = f"it declares {declared.edges:,} edges or entries, and holds {totals.rows:,}. Is it cut short?"
        return Doubt(message, not declared.is_comment and not is_skipping)
    if declared.nodes is not None and totals.span and totals.span[1] > declared.nodes:
        return Doubt(f"it declares {declared.nodes:,} nodes, and has a node {totals.span[1]}.", True)
    return None


def _ragged_rows(evidence: Evidence) -> Doubt | None:
    sheet = evidence.spare
    if not sheet or sheet.columns != (0, 1) or evidence.options.format:
        return None
    rows = [row for row in (list(filter(None, row)) for row in sheet.rows[:SAMPLE_ROWS]) if len(row) > 1]
    further, lengths = [field for row in rows for field in row[2:]], set(map(len, rows))
    if not further or len(sheet.names) >= max(lengths) or any(re.search(r"[ {]", field) for field in further):
        return None
    kinds = [
        {re.sub(r"[^\W\d]\w*", "a", re.sub(r"\d+", "0", field)) for field in fields}
        for fields in (further, column(rows, 1))
    ]
    are_alike = kinds[0] <= kinds[1] and kinds[0] != {"0"}  # numbers may be weights
    if not are_alike and any(map(is_fraction, further)):
        return None
    spread, has_keys = max(lengths) - min(lengths), is_distinct(column(rows, 0))
    are_nodes = share(further, {field for row in rows for field in row[:2]}.__contains__) >= 0.5
    is_real = is_tree_or_matching(rows) or not overlap(column(rows, 0), column(rows, 1))
    are_lists = has_keys and (are_nodes or are_alike if spread > 1 else spread > 0 and are_nodes and not is_real)
    may_be_lists = spread > 2 or (are_nodes and (spread > 1 or (has_keys and (spread or min(lengths) > 3))))
    if not (are_lists or may_be_lists):
        return None
    advice = "If each lists a node's neighbours, pass `format='adjacency-list'`. `format='edges'` takes the first two."
    return Doubt(f"its rows have up to {max(lengths)} fields. {advice}", are_lists)


def _wide_rows(evidence: Evidence) -> Doubt | None:
    sheet = evidence.spare
    if not sheet or not sheet.rows or evidence.options.format or sheet.names or evidence.totals.rows > FEWEST_ROWS:
        return None
    if len(sheet.rows[0]) < 2 * FEWEST_ROWS or not all(map(NUMBER.fullmatch, sheet.rows[0])):
        return None
    advice = "Pass `format='edge-index'` for a row of sources and one of targets, or else the format matrix or edges."
    return Doubt(f"it has {len(sheet.rows[0])} columns of numbers, and few rows. {advice}", True)


def _ends(evidence: Evidence) -> Doubt | None:
    """Some of this was judged before the reading. Only now is it known whether an end is constant."""
    sheet, options = evidence.sheet, evidence.options
    if sheet and sheet.rows and is_a_guess(sheet, options):
        return Judgement(sheet).doubt(evidence.totals.constants)
    dates = [column for column in evidence.totals.profile_of_ends() if column.is_date]
    if len(dates) == 2 and sheet and sheet.width > 3 and not options.columns:
        return Doubt(
            f"both ends of its edges are dates, such as {dates[0].first_value!r}. Name the ends with `columns=`.", True
        )
    if len(dates) == 1 and not options.columns:
        return Doubt(f"one end of its edges is all dates, such as {dates[0].first_value!r}. Is that meant?")
    return None


def _node_table(evidence: Evidence) -> Doubt | None:
    sheet = evidence.sheet
    if evidence.options.columns or not sheet or not may_be_node_table(sheet) or len(sheet.names) < 2:
        return None
    if plain_name(sheet.names[1]) not in ("name", "label", "title") or not is_distinct(evidence.ends[0]):
        return None
    return Doubt("it lists nodes with their names, not edges. Give it as `node_list=`, or pass `columns=[1, 2]`.", True)


def _brackets(evidence: Evidence) -> Doubt | None:
    if evidence.options.format or evidence.options.separator:
        return None
    (sources, targets), has_many_rows = evidence.ends, evidence.totals.rows >= FEWEST_ROWS - 1
    for opening, closing in _BRACKETS.items():
        if all(label.startswith(opening) for label in sources) and not re.fullmatch(r"\(.*,.*\)", sources[0]):
            is_cut = not any(closing in label for label in sources)
            advice = "remove them first. `format='edges'` keeps them" if is_cut else "remove them first"
            return Doubt(
                f"its labels have brackets, as in {sources[0]!r}. If those are not part of them, {advice}.",
                is_cut and has_many_rows,
            )
    for mark in ":;,":
        marked = [all(label.endswith(mark) for label in end) for end in (sources, targets)]
        if marked.count(True) == 1:
            example = (sources if marked[0] else targets)[0]
            advice = f"Pass `separator={mark!r}` if that parts them" if marked[0] else "Remove that mark"
            return Doubt(
                f"one end of every edge ends as {example!r} does. {advice}. `format='edges'` keeps it.", has_many_rows
            )
    return None

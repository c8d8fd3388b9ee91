"""Whether the graph looks like the file. It is refused if it cannot be meant, and gets a warning if it could be."""

import re
from collections.abc import Callable
from typing import NamedTuple

from graphsumm_core.errors import InputError
from graphsumm_core.formats.columns import known_columns, plain_name, twin_columns
from graphsumm_core.formats.companions import may_be_node_table
from graphsumm_core.formats.layout import Declared, Sheet
from graphsumm_core.formats.settling.totals import Totals
from graphsumm_core.formats.shapes import (
    NUMBER,
    TextRows,
    are_integers,
    column,
    is_distinct,
    is_fraction,
    is_increasing,
    is_tree_or_matching,
    overlap,
    share,
)
from graphsumm_core.options.reading import ReadOptions
from graphsumm_core.progress import Progress

FEWEST_ROWS = 4
"""Fewer show nothing by their shape."""
_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d{1,3}|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)([T ]\d.*)?|\d\d?:\d\d:\d\d([.,]\d+)?"
)
_EPOCH = re.compile(r"[12][0-9]{9}([0-9]{3}|\.[0-9]+)?")
_ROW_ID = re.compile(
    r"(.*(edge|interaction|row|event|transaction|relation|relationship|link|record) ?)?(id|key|no|number)"
)
_MEASURE = re.compile(r"(?i)weight|rating|score|count|value|amount|cost|length|time|parent")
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
        sheet = self.sheet
        if not sheet or self.options.columns or known_columns(sheet.names):
            return None
        last_read = max(*sheet.columns, sheet.weights or 0)
        return sheet if max([len(sheet.names), *map(len, sheet.rows)]) > last_read + 1 else None


class Doubt(NamedTuple):
    message: str
    refuses: bool = False


def check_plausible(evidence: Evidence, name: str, is_whole: bool, progress: Progress) -> None:
    """Without `is_whole`, the evidence is of the input's start only."""
    checks: list[Callable[[Evidence], Doubt | None]] = [_counts] if is_whole else []
    if not evidence.declared.is_typed and evidence.totals.first_edges:
        checks += [_ragged_rows, _wide_rows, _dates, _constant, _row_ids, _node_table, _brackets]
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
    rows = [row for row in (list(filter(None, row)) for row in sheet.rows) if len(row) > 1]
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


def _dates(evidence: Evidence) -> Doubt | None:
    sheet = evidence.spare
    are_dates = [all(map(_DATE.fullmatch, end)) for end in evidence.ends]
    if sheet and not any(are_dates) and _are_ends(sheet, 1, 2):
        are_dates = [all(map(_EPOCH.fullmatch, end)) for end in evidence.ends]
    if are_dates.count(True) != 1 or evidence.options.columns:
        return None
    side = are_dates.index(True)
    return Doubt(
        f"one end of its edges is all dates, such as {evidence.ends[side][0]!r}. {_instead(sheet, side)}", bool(sheet)
    )


def _constant(evidence: Evidence) -> Doubt | None:
    """A star has a constant end too, but does not repeat its leaves."""
    sheet, constants = evidence.spare, evidence.totals.constants
    if not sheet or evidence.totals.rows < FEWEST_ROWS - 1 or constants.count(None) != 1:
        return None
    side = constants.index(None) ^ 1
    others = [at for at in range(3) if at != sheet.columns[side]][:2]
    refuses = _are_ends(sheet, *others) and not is_distinct(column(sheet.rows, sheet.columns[1 - side]))
    return Doubt(f"one end of every edge is {constants[side]!r}. {_instead(sheet, side)}", refuses)


def _row_ids(evidence: Evidence) -> Doubt | None:
    sheet, firsts = evidence.spare, evidence.ends[0]
    if not sheet or sheet.columns != (0, 1) or len(firsts) < 2 or not is_distinct(column(sheet.rows, 0) or firsts):
        return None
    if any(map(_MEASURE.search, sheet.names[1:2])):
        return None
    is_named = bool(sheet.names and _ROW_ID.fullmatch(plain_name(sheet.names[0])))
    is_real = is_tree_or_matching(sheet.rows or [list(edge) for edge in evidence.totals.first_edges])
    has_many_rows, has_other_ends = len(firsts) >= FEWEST_ROWS, _are_ends(sheet, 1, 2)
    refuses = (
        bool(twin_columns(sheet.names[1:3]))
        or (has_other_ends and (is_named or (has_many_rows and not is_real)))
        or (is_named and _counts_up(firsts) and not is_real and bool(sheet.rows))
    )
    is_suspect = is_named or (has_many_rows and (has_other_ends or (_counts_up(firsts) and not is_real)))
    if refuses or (is_suspect and is_increasing(firsts)):
        return Doubt(f"its first column is all distinct, and may only number the rows. {_instead(sheet, 0)}", refuses)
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


def _counts_up(fields: list[str]) -> bool:
    return are_integers(fields) and int(fields[-1]) - int(fields[0]) == len(fields) - 1


def _are_ends(sheet: Sheet, one: int, other: int) -> bool:
    """Whether two columns share their labels. A weight would now and then equal the label beside it."""
    rows: TextRows = [row for row in sheet.rows if len(row) > other]
    if any(map(_MEASURE.search, sheet.names[other : other + 1])) or any(row[one] == row[other] for row in rows):
        return False
    return overlap(column(rows, one), column(rows, other)) >= 0.3


def _instead(sheet: Sheet | None, side: int) -> str:
    if not sheet:
        return "Is that meant?"
    spare = [at for at in range(max([len(sheet.names), *map(len, sheet.rows)])) if at != sheet.columns[side]]
    others = [at + 1 for at in spare if not all(map(_DATE.fullmatch, column(sheet.rows, at) or [""]))]
    keep = f"`columns=[{sheet.columns[0] + 1}, {sheet.columns[1] + 1}]` keeps these"
    return (
        f"If the ends are other columns, name them, as in `columns={others[:2]}`; {keep}."
        if len(others) > 1
        else f"{keep}."
    )

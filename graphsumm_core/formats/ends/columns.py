"""The choice of the columns to read: the two ends, and any weights."""

from collections.abc import Callable, Sequence
from typing import Any

from graphsumm_core.errors import InputError
from graphsumm_core.formats.ends.judgement import Judgement
from graphsumm_core.formats.ends.names import known_columns
from graphsumm_core.formats.ends.profile import PROFILED_ROWS
from graphsumm_core.formats.layout import Sheet
from graphsumm_core.formats.shapes import TextRows
from graphsumm_core.options.reading import ReadOptions

WEIGHT = "weight"
_INDEX_NAMES = ("", "#", "index", "unnamed: 0", "__index_level_0__")


def chosen_sheet(names: Sequence[str], first_rows: Callable[[], TextRows], options: ReadOptions, where: str) -> Sheet:
    """For a table with names. Its rows may be costly to get, so they are fetched only if the names leave a choice."""
    sheet = Sheet.of([], names, columns_to_read(names, len(names), options, where))
    return by_evidence(sheet._replace(rows=first_rows()), options, where) if is_a_guess(sheet, options) else sheet


def sheet_of_records(
    records: Sequence[Any], names: list[str] | None, width: int, options: ReadOptions, where: str
) -> Sheet:
    """For JSON's objects, which may leave out a name, or its arrays."""
    rows = [
        list(map(_as_field, map(record.get, names or ()) if isinstance(record, dict) else record))
        for record in records[:PROFILED_ROWS]
    ]
    return by_evidence(Sheet.of(rows, names, columns_to_read(names, width, options, where)), options, where)


def _as_field(value: Any) -> str:
    return "" if value is None or isinstance(value, dict | list) else str(value)


def by_evidence(sheet: Sheet, options: ReadOptions, where: str) -> Sheet:
    """With other ends if their names and values speak for them. Raises if the first columns cannot be the ends."""
    if not sheet.rows or not is_a_guess(sheet, options):
        return sheet
    judgement = Judgement(sheet)
    if twins := judgement.twins():
        return sheet._replace(columns=twins.places, is_proved=True)
    if (doubt := judgement.doubt()) and doubt.refuses:
        raise InputError(f"{where}: {doubt.message}")
    return sheet


def is_a_guess(sheet: Sheet, options: ReadOptions) -> bool:
    """Whether nothing but their order chose the ends, and there are other columns to choose from."""
    if sheet.is_proved or options.columns or known_columns(sheet.names) == sheet.columns:
        return False
    width = max([len(sheet.names), *map(len, sheet.rows)])
    return any(at not in sheet.read for at in range(min(sheet.columns), width))


def choose_columns(names: Sequence[str] | None, width: int, options: ReadOptions, where: str) -> tuple[int, int]:
    """By the options, by known names, or else the first two."""
    if options.columns is not None:
        source, target = (_find_column(wanted, names or (), width, where) for wanted in options.columns)
        if source == target:
            raise InputError("`columns=` names the same column twice.")
        return source, target
    if names is not None and width < 2:
        raise InputError(f"{where} has one column, and an edge needs two.")
    if names and (known := known_columns(names)):
        return known
    first = int(bool(names and width > 2 and names[0].lower() in _INDEX_NAMES))  # as pandas and R write it
    taken = _place_of(options.weights, names or (), width) if options.weights and width > first + 2 else None
    source, target, *_ = (at for at in range(first, first + 3) if at != taken)
    return source, target


def weight_column(
    names: Sequence[str] | None, width: int, ends: tuple[int, int], options: ReadOptions, where: str
) -> int | None:
    """Where it has no name, `weight` is the column after the ends."""
    if options.weights is None:
        return None
    is_next = str(options.weights).lower() == WEIGHT and len(names or ()) <= max(ends) + 1 < width
    at = max(ends) + 1 if is_next else _find_column(options.weights, names or (), width, where, "`weights=`")
    if at in ends:
        raise InputError(f"`weights=` names an end of the edges in {where}. Choose the ends with `columns=`.")
    return at


def columns_to_read(names: Sequence[str] | None, width: int, options: ReadOptions, where: str) -> tuple[int, ...]:
    """The ends, and then any weights."""
    ends = choose_columns(names, width, options, where)
    weights = weight_column(names, width, ends, options, where)
    return ends if weights is None else (*ends, weights)


def weight_name(options: ReadOptions) -> str | None:
    """Of the attribute in a graph's own format. It follows the ends, so it is also column 3."""
    return None if options.weights is None else WEIGHT if str(options.weights) == "3" else str(options.weights)


def wants_own_weights(options: ReadOptions, where: str) -> bool:
    """For a format with one nameless value an edge."""
    if weight_name(options) not in (None, WEIGHT):
        raise InputError(f"{where} has no column {options.weights!r} (`weights=`). Its weights are called {WEIGHT}.")
    return options.weights is not None


def _place_of(wanted: str | int, names: Sequence[str], width: int) -> int | None:
    if isinstance(wanted, str):
        for candidates, name in ((list(names), wanted), ([name.lower() for name in names], wanted.lower())):
            if name in candidates:
                return candidates.index(name)
    return int(wanted) - 1 if str(wanted).isdecimal() and 1 <= int(wanted) <= width else None


def _find_column(wanted: str | int, names: Sequence[str], width: int, where: str, option: str = "`columns=`") -> int:
    if (place := _place_of(wanted, names, width)) is not None:
        return place
    known = f"Its columns are {', '.join(names)}" if names else f"It has no header, and columns 1 to {width}"
    raise InputError(f"{where} has no column {wanted!r} ({option}). {known}.")


def describe_sheet(sheet: Sheet) -> str:
    source, target, *weights = (sheet.names[at] if sheet.names else at + 1 for at in sheet.read)
    weights_in = "".join(f", weights in {name!r}" for name in weights)
    further = ", further columns ignored" if sheet.width > len(sheet.read) else ""
    return f"columns {source!r} and {target!r}{weights_in}{further}"

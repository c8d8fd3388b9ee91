"""Whether the columns that only their order chose look like the ends of edges, and which others do.

They are refused if one holds what is no end, such as dates, or if a rival pair is clearly more like a graph. Stars,
trees and matchings have a constant or a key for an end, so those alone get at most a warning.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from graphsumm_core.formats.ends.names import is_id, is_row_id
from graphsumm_core.formats.ends.pairs import Pair
from graphsumm_core.formats.ends.profile import MOST_COLUMNS, Column, profile_of
from graphsumm_core.formats.ends.rivals import are_two_sides, is_more_alike, rivals_of, shares_more
from graphsumm_core.formats.layout import Sheet

FEWEST_ROWS = 4
"""Fewer show nothing by their shape."""
LEAST_MATRIX_SIZE = 3
RIVALS_SHOWN = 2


class Doubt(NamedTuple):
    message: str
    refuses: bool = False


class Judgement:
    def __init__(self, sheet: Sheet) -> None:
        columns = profile_of(sheet.names, sheet.rows, max(min(sheet.width, MOST_COLUMNS), max(sheet.columns) + 1))
        self._names, self._rows = sheet.names, len(sheet.rows)
        self._ends = Pair(*(columns[at] for at in sheet.columns))
        self._candidates = [column for column in columns[min(sheet.columns) :] if column.place != sheet.weights]

    @cached_property
    def _rivals(self) -> list[Pair]:
        return rivals_of(self._ends, self._candidates)

    def twins(self) -> Pair | None:
        """Two columns named like `id_1` and `id_2`, if they are to be taken instead."""
        ends, best = self._ends, next(iter(self._rivals), None)
        if ends.one.is_key and not ends.are_twins and len(self._candidates) > 2:
            after_key = Pair(ends.other, self._candidates[2])
            if after_key.are_twins and not any(column.flaw for column in after_key.columns):
                return after_key
        if not best or not best.are_twins:
            return None
        doubt = self.doubt()
        is_refused = doubt is not None and doubt.refuses
        if is_id(best.one.name):
            look_like_ends = ends.shared > 0 or ends.are_named_as_ends or ends.are_twins
            return best if is_refused or not look_like_ends else None
        return best if is_refused and (best.shared or best.are_alike) else None

    def doubt(self, constants: Sequence[str | None] = (None, None)) -> Doubt | None:
        """`constants` has each end's label if the whole input has only one. A sorted file may merely start so."""
        found = self._matrix_cells() or self._flawed_end() or self._constant_end(constants) or self._copy()
        if not found and not self._ends.has_constant:
            found = self._key() or self._better_rival() or self._suspect_key()
        return found._replace(message=f"{found.message} {self._advice()}") if found else None

    def _matrix_cells(self) -> Doubt | None:
        of_zeros_and_ones = [column for column in self._candidates if column.counts.keys() == {"0", "1"}]
        is_large_enough = min(self._rows, len(of_zeros_and_ones)) >= LEAST_MATRIX_SIZE
        if is_large_enough and self._ends.other in of_zeros_and_ones:
            return Doubt(
                "its columns hold only 0 and 1. If it is a matrix, save it as text for `format='matrix'`.", True
            )
        return None

    def _flawed_end(self) -> Doubt | None:
        ends = self._ends
        # Versions, days and long ids can be nodes. Then both ends are such, and they make a graph.
        if ends.one.flaw == ends.other.flaw and (ends.are_long_ids or (ends.shared and ends.avoids_loops)):
            return None
        for end, partner in (ends.columns, ends.columns[::-1]):
            if end.flaw and self._is_no_end(end, partner):
                return Doubt(f"one end of its edges is {end.flaw}{_such_as(end)}.", True)
        return None

    def _is_no_end(self, flawed: Column, partner: Column) -> bool:
        if flawed.is_date and not partner.is_date:
            return True
        if self._rows < FEWEST_ROWS:
            return any(rival.shared and rival.avoids_loops for rival in self._rivals)
        has_spare = any(not column.flaw and column not in self._ends.columns for column in self._candidates)
        has_choice = bool(self._rivals) or (has_spare and not partner.flaw)
        return flawed.has_fractions or (has_choice and not self._ends.is_linked)

    def _constant_end(self, constants: Sequence[str | None]) -> Doubt | None:
        """A star has a constant end too, but it does not repeat its leaves."""
        if self._rows < FEWEST_ROWS - 1 or not any(constants):
            return None
        leaves = self._ends.other if constants[0] else self._ends.one
        repeats_leaves = not leaves.is_key and not self._ends.are_named_as_ends
        has_other_ends = any(rival.is_of_one_kind or leaves not in rival.columns for rival in self._rivals)
        refuses = (repeats_leaves and has_other_ends) or self._is_beaten()
        if all(constants) and not refuses:  # one edge, with many weights or times
            return None
        return Doubt(f"one end of every edge is {constants[0] or constants[1]!r}.", refuses)

    def _copy(self) -> Doubt | None:
        """A matching may repeat its edges, but its two ends have one shape."""
        ends = self._ends
        if (ends.are_equal or (ends.is_copy and not ends.have_one_shape)) and self._rivals:
            return Doubt("its first two columns stand for the same things, as a name and its number do.", True)
        return None

    def _key(self) -> Doubt | None:
        ends = self._ends
        keys = [end for end in ends.columns if end.is_key and end.filled > 1]
        keys = [key for key in keys if is_row_id(key.name)] or keys
        others = [rival for rival in self._rivals if not any(key in rival.columns for key in keys)] if keys else []
        if not others or (ends.are_named_as_ends and not ends.one.is_key):
            return None
        if any(is_row_id(key.name) for key in keys):
            only_counts = ends.one.numbers_the_rows and not ends.is_tree
            are_linked = (rival.is_surely_linked if ends.are_named_as_ends else rival.is_linked for rival in others)
            is_row_key = only_counts or any(are_linked)
        else:
            is_row_key = ends.one.is_key and not ends.is_tree and any(shares_more(rival, ends) for rival in others)
        has_other_ends = (others[0].are_twins and not ends.are_twins) or any(map(are_two_sides, others))
        if is_row_key or (has_other_ends and not ends.shared and not ends.is_matching):
            return Doubt("one end of its edges is all distinct, and may only number the rows.", True)
        return None

    def _better_rival(self) -> Doubt | None:
        message = "its first two columns look less like the ends of edges than two others do."
        return Doubt(message, True) if self._is_beaten() else None

    def _is_beaten(self) -> bool:
        rivals = self._rivals if self._rows >= FEWEST_ROWS else []
        return any(shares_more(rival, self._ends) or is_more_alike(rival, self._ends) for rival in rivals)

    def _suspect_key(self) -> Doubt | None:
        first, second = self._ends.columns
        if not first.is_key or not first.is_sorted or self._rows < FEWEST_ROWS or "parent" in second.name.lower():
            return None
        has_other_ends = any(rival.is_linked and first not in rival.columns for rival in self._rivals)
        if is_row_id(first.name) or has_other_ends or (first.numbers_the_rows and not self._ends.is_tree):
            return Doubt("its first column is all distinct, and may only number the rows.")
        return None

    def _advice(self) -> str:
        keep = f"`columns={self._option_for(self._ends)}` keeps the first two."
        shown = [
            f"`columns={self._option_for(rival)}` ({rival.one.first_value!r} to {rival.other.first_value!r})"
            for rival in self._rivals[:RIVALS_SHOWN]
        ]
        return f"The likeliest ends are {', or else '.join(shown)}. {keep}" if shown else keep

    def _option_for(self, pair: Pair) -> list[str] | list[int]:
        """By name, if those can be typed as they are."""
        names = [column.name for column in pair.columns]
        if all(name.replace(".", "_").isidentifier() and self._names.count(name) == 1 for name in names):
            return names
        return [at + 1 for at in pair.places]


def _such_as(column: Column) -> str:
    return f", such as {column.first_value!r}" if column.filled else ""

"""Whether the columns that only their order chose look like the ends of edges, and which others do.

The ends of a real graph are of one kind, share many of their values, and are seldom equal in a row. The first two
columns are refused if they hold what is never an end, such as dates, or if a rival pair is clearly more like ends.
Stars, trees and matchings have a constant or a key for an end, so those alone prove nothing.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from graphsumm_core.formats.ends.names import are_roles, are_twins, is_id, is_row_id
from graphsumm_core.formats.ends.profile import Column, Pair, pair_of, profile_of
from graphsumm_core.formats.layout import Sheet
from graphsumm_core.formats.shapes import is_tree_or_matching

FEWEST_ROWS = 4
"""Fewer show nothing by their shape."""
MOST_COLUMNS = 40
WELL_SHARED = 0.25
"""Two columns of numbers seldom share more of their values by chance."""
CLEARLY_MORE = 1.25
TELLING_LOOPS = 4
"""Where chance would give so many self-loops, having none is no accident."""
SOME_VALUES = 10
"""A column with fewer may be a rating or a category."""


class Doubt(NamedTuple):
    message: str
    refuses: bool = False


class Judgement:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._columns = profile_of(sheet.names, sheet.rows, max(min(sheet.width, MOST_COLUMNS), max(sheet.columns) + 1))
        self.ends = pair_of(*(self._columns[at] for at in sheet.columns))

    @cached_property
    def rivals(self) -> list[Pair]:
        """The other pairs of columns that could be ends, the likeliest first."""
        usable = [
            column
            for column in self._columns
            if column.place != self._sheet.weights and not column.flaw and not column.is_constant
        ]
        pairs = (pair_of(*two) for two in combinations(usable, 2))
        others = [pair for pair in pairs if pair.places != self.ends.places and not _is_copy(pair)]
        return sorted(others, key=_likelihood, reverse=True)

    def twins(self) -> Pair | None:
        """Two columns named like `id_1` and `id_2`, if they are to be taken instead."""
        named = [pair for pair in self.rivals[:1] if _are_twins(pair) and (pair.shared or is_id(pair.one.name))]
        if not named or (_are_twins(self.ends) and not self._flawed_end()):
            return None
        doubt = self.doubt()
        look_like_ends = self.ends.shared or all(is_id(c.name) or are_roles([c.name]) for c in self.ends.columns)
        return named[0] if (doubt and doubt.refuses) or (is_id(named[0].one.name) and not look_like_ends) else None

    def doubt(self, constants: Sequence[str | None] = (None, None)) -> Doubt | None:
        """`constants` has each end's label if the whole input has only one. A sorted file may merely start so."""
        found = self._flawed_end() or self._constant_end(constants) or self._key_or_copy() or self._better_rival()
        found = found or self._suspect_key()
        return found._replace(message=f"{found.message} {self._advice()}") if found else None

    def _flawed_end(self) -> Doubt | None:
        ends = self.ends
        if ends.one.is_date and ends.other.is_date and not self.rivals:
            return None
        # Versions and long ids look like fractions and times, but they recur at both ends.
        if ends.one.flaw == ends.other.flaw and ends.shared and ends.avoids_loops and not self._is_outdone():
            return None
        for end in ends.columns:
            if end.flaw and (end.is_date or self._has_other_choice(end)):
                return Doubt(f"one end of its edges is {end.flaw}, such as {end.examples or 'its first rows'}.", True)
        return None

    def _has_other_choice(self, flawed: Column) -> bool:
        partner = self.ends.other if flawed is self.ends.one else self.ends.one
        if flawed.has_fractions or flawed.filled <= len(flawed.fields) / 2:
            return bool(self.rivals) or (flawed.has_fractions and len(flawed.fields) >= FEWEST_ROWS)
        if len(flawed.fields) < FEWEST_ROWS:
            return any(rival.shared and rival.avoids_loops for rival in self.rivals)
        if partner.flaw and self.ends.are_alike:  # they may be long ids
            return any(
                not rival.one.is_numeric or not rival.other.is_numeric or _are_kin(rival) for rival in self.rivals
            )
        return bool(self.rivals) and not (self.ends.shared >= WELL_SHARED and self.ends.avoids_loops)

    def _constant_end(self, constants: Sequence[str | None]) -> Doubt | None:
        """A star has a constant end too, but it does not repeat its leaves."""
        if len(self.ends.one.fields) < FEWEST_ROWS - 1 or not any(constants):
            return None
        leaves = self.ends.other if constants[0] else self.ends.one
        refuses = bool(self.rivals) and (not leaves.is_key or self._is_outdone())
        if all(constants) and not refuses:
            return None
        return Doubt(f"one end of every edge is {constants[0] or constants[1]!r}.", refuses)

    def _key_or_copy(self) -> Doubt | None:
        ends = self.ends
        if _is_copy(ends) and self.rivals and (ends.loops or not ends.are_alike):
            return Doubt("its first two columns stand for the same things, as a name and its number do.", True)
        keys = [end for end in ends.columns if end.is_key and end.filled > 1]
        if not keys or self._has_constant_end:
            return None
        is_named = any(is_row_id(key.name) for key in keys)
        free = [rival for rival in self.rivals if not any(key in rival.columns for key in keys)]
        refuses = (
            any(_are_twins(rival) for rival in free[:1] if not _are_twins(ends) and not ends.shared)
            or (is_named and any(map(_is_linked, free)))
            or (is_named and ends.one.numbers_the_rows and not self._is_tree and bool(free))
            or (not ends.shared and any(map(_are_two_sides, free)) and not (len(keys) == 2 and ends.are_alike))
            or (not self._is_tree and ends.one.is_key and any(map(self._outdoes, free)))
        )
        return Doubt("one end of its edges is all distinct, and may only number the rows.", True) if refuses else None

    def _better_rival(self) -> Doubt | None:
        if self._has_constant_end or not self._is_outdone():
            return None
        return Doubt("its first two columns look less like the ends of edges than two others do.", True)

    def _suspect_key(self) -> Doubt | None:
        first = self.ends.one
        if not first.is_key or not first.is_sorted or first.filled < FEWEST_ROWS or self.ends.other.name == "parent":
            return None
        has_other_ends = any(_is_linked(rival) and first not in rival.columns for rival in self.rivals)
        if is_row_id(first.name) or has_other_ends or (first.numbers_the_rows and not self._is_tree):
            return Doubt("its first column is all distinct, and may only number the rows.")
        return None

    @property
    def _has_constant_end(self) -> bool:
        return self.ends.one.is_constant or self.ends.other.is_constant

    @cached_property
    def _is_tree(self) -> bool:
        """Or a star or a matching, with the children in either column."""
        rows = [list(row) for row in zip(self.ends.one.fields, self.ends.other.fields, strict=True)]
        if self.ends.one.is_key:
            return is_tree_or_matching(rows)
        return self.ends.other.is_key and is_tree_or_matching([row[::-1] for row in rows])

    def _is_outdone(self) -> bool:
        return len(self.ends.one.fields) >= FEWEST_ROWS and any(map(self._outdoes, self.rivals))

    def _outdoes(self, rival: Pair) -> bool:
        ends = self.ends
        are_unrelated = not ends.are_alike and ends.shared < WELL_SHARED / 2
        if rival.one.is_address and rival.other.is_address:
            return not ends.shared and not (ends.one.is_address and ends.other.is_address)
        if rival.is_text:
            is_alike_only = rival.are_alike and rival.one.shape not in ("", "code") and not ends.are_alike
            is_more_shared = _is_linked(rival) and rival.shared > CLEARLY_MORE * ends.shared
            if ends.shared and (ends.is_text or (ends.are_alike and ends.avoids_loops)):
                return False
            return is_more_shared or (are_unrelated and is_alike_only and _has_some_values(rival))
        if ends.is_text and ends.shared:
            return False
        is_no_accident = rival.loops_by_chance >= TELLING_LOOPS and rival.avoids_loops
        if self._is_usual_shape(rival):
            return is_no_accident and rival.shared >= WELL_SHARED and _has_few_repeats(rival)
        if not rival.avoids_loops:
            return are_unrelated and rival.shared > 2 * WELL_SHARED and _has_some_values(rival)
        is_more_shared = rival.shared > (CLEARLY_MORE if ends.avoids_loops else 1 / CLEARLY_MORE) * ends.shared
        return _is_linked(rival) and is_more_shared and (is_no_accident or rival.loops == 0)

    def _is_usual_shape(self, rival: Pair) -> bool:
        """Whether the ends are a star, a matching or the start of a sorted list, which share few values by nature.

        A weight then easily shares more with one of them.
        """
        ends, common = self.ends, set(rival.places) & set(self.ends.places)
        if ends.one.shape != ends.other.shape and not ends.is_text:
            return False
        is_sorted_list = ends.one.is_sorted and not ends.one.is_key and ends.shared and not ends.loops
        if is_sorted_list and common == {ends.other.place} and _has_few_repeats(ends):
            return True
        is_star_or_matching = self._has_constant_end or (ends.one.is_key and ends.other.is_key and ends.are_alike)
        return is_star_or_matching and bool(common)

    def _advice(self) -> str:
        keep = f"`columns={self._option(self.ends)}` keeps these."
        if not self.rivals:
            return f"Name the ends with `columns=`; {keep}"
        shown = [
            f"`columns={self._option(rival)}` ({rival.one.fields[0][:40]!r} to {rival.other.fields[0][:40]!r})"
            for rival in self.rivals[:2]
        ]
        return f"The likeliest ends are {', or else '.join(shown)}; {keep}"

    def _option(self, pair: Pair) -> list[str] | list[int]:
        """By name, if those can be typed as they are."""
        names = [column.name for column in pair.columns]
        if all(name.replace(".", "_").isidentifier() and self._sheet.names.count(name) == 1 for name in names):
            return names
        return [at + 1 for at in pair.places]


def _likelihood(pair: Pair) -> tuple[bool, bool, bool, float]:
    are_named_ids = _are_twins(pair) and is_id(pair.one.name)
    are_addresses = pair.one.is_address and pair.other.is_address
    keys = sum(column.is_key for column in pair.columns)
    kinship = pair.shared * (1 if pair.avoids_loops else WELL_SHARED) + (pair.are_alike + pair.is_text - keys) / 10
    return are_named_ids, are_addresses, _is_linked(pair), kinship


def _are_twins(pair: Pair) -> bool:
    return are_twins(pair.one.name, pair.other.name)


def _is_copy(pair: Pair) -> bool:
    repeats = pair.one.filled >= 2 * len(pair.one.counts) > 2
    return (pair.is_one_to_one and repeats) or pair.loops == pair.one.filled > 0


def _is_linked(pair: Pair) -> bool:
    return pair.avoids_loops and (pair.shared > 0 if pair.is_text else pair.shared >= WELL_SHARED)


def _are_kin(pair: Pair) -> bool:
    return _is_linked(pair) or (pair.are_alike and _has_some_values(pair))


def _are_two_sides(pair: Pair) -> bool:
    """As customers and products are: both recur, in ever new pairs. Plain numbers could as well be amounts."""
    are_labels = all(not column.is_key and (is_id(column.name) or not column.is_numeric) for column in pair.columns)
    return are_labels and pair.one.filled >= SOME_VALUES and _has_few_repeats(pair)


def _has_some_values(pair: Pair) -> bool:
    return min(len(pair.one.counts), len(pair.other.counts)) >= SOME_VALUES


def _has_few_repeats(pair: Pair) -> bool:
    return pair.distinct_rows > pair.one.filled * 2 / 3

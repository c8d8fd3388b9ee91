"""How two columns of a profile relate."""

from functools import cached_property

from graphsumm_core.formats.ends.names import are_twins, is_of_an_end
from graphsumm_core.formats.ends.profile import SOME_VALUES, Column
from graphsumm_core.formats.shapes import is_tree_or_matching

WELL_SHARED = 0.25
"""Two unrelated columns of numbers seldom share more of their values."""
CLEAR_FACTOR = 4
"""A count that is this far from what chance would give is no accident."""
RANGE_FACTOR = 4
"""Two columns of integers are alike if their largest values are no further apart."""
MOSTLY_NEW = 2 / 3
"""In an edge list, more than this share of the rows are distinct."""


class Pair:
    def __init__(self, one: Column, other: Column) -> None:
        self.one, self.other = self.columns = one, other
        self.places = one.place, other.place
        self._common = one.counts.keys() & other.counts.keys()
        self.shared = len(self._common) / max(len(one.counts) + len(other.counts) - len(self._common), 1)
        """The share of their values that both have."""

    @cached_property
    def _rows(self) -> list[tuple[str, str]]:
        return [row for row in zip(self.one.fields, self.other.fields, strict=True) if all(row)]

    @cached_property
    def loops(self) -> int:
        """Rows with the same value in both."""
        return sum(a == b for a, b in self._rows) if self._common else 0

    @cached_property
    def loops_by_chance(self) -> float:
        """What two unrelated columns with these values would have. A real graph has far fewer self-loops."""
        return sum(self.one.counts[value] * self.other.counts[value] for value in self._common) / len(self.one.fields)

    @property
    def avoids_loops(self) -> bool:
        return not self.loops or self.loops * CLEAR_FACTOR <= self.loops_by_chance

    @property
    def is_text(self) -> bool:
        """Numbers share their values by chance, and text does not."""
        return not self.one.is_numeric and not self.other.is_numeric

    @property
    def is_of_one_kind(self) -> bool:
        return self.one.is_numeric == self.other.is_numeric

    @property
    def is_linked(self) -> bool:
        """As the ends of a real graph are."""
        return self.avoids_loops and (self.shared > 0 if self.is_text else self.shared >= WELL_SHARED)

    @property
    def is_surely_linked(self) -> bool:
        """For numbers: chance would give several self-loops, or far fewer common values."""
        return self.is_linked and (self.loops_by_chance >= CLEAR_FACTOR or self._shares_beyond_chance)

    @property
    def _shares_beyond_chance(self) -> bool:
        if not self.one.integers or not self.other.integers:
            return False
        span = min(max(column.integers) - min(column.integers) + 1 for column in self.columns)
        by_chance = len(self.one.counts) * len(self.other.counts) / span
        return len(self._common) > CLEAR_FACTOR * (by_chance + 1)

    @cached_property
    def are_alike(self) -> bool:
        if self.one.integers and self.other.integers:
            low, high = sorted(max(map(abs, column.integers)) + 1 for column in self.columns)
            return high <= RANGE_FACTOR * low
        return self.have_one_shape

    @property
    def have_one_shape(self) -> bool:
        return self.one.shape == self.other.shape

    @property
    def are_addresses(self) -> bool:
        return self.one.is_address and self.other.is_address

    @property
    def are_long_ids(self) -> bool:
        """They only look like times: in a log, one time would always come before the other."""
        are_epochs = all(column.is_epoch and column.integers for column in self.columns)
        return are_epochs and len({int(a) <= int(b) for a, b in self._rows if a != b}) == 2

    @property
    def are_twins(self) -> bool:
        return are_twins(self.one.name, self.other.name)

    @property
    def are_named_as_ends(self) -> bool:
        return is_of_an_end(self.other.name) and (is_of_an_end(self.one.name) or self._is_hierarchy)

    @property
    def _is_hierarchy(self) -> bool:
        """Such as `id` and `manager_id`, where the key of the rows is an end."""
        return self.one.name.lower() == "id" and self.shared > 0 and not self.loops and self.is_tree

    @property
    def have_some_values(self) -> bool:
        return min(len(self.one.counts), len(self.other.counts)) >= SOME_VALUES

    @property
    def has_constant(self) -> bool:
        return self.one.is_constant or self.other.is_constant

    @cached_property
    def _distinct_rows(self) -> int:
        return len(set(self._rows))

    @property
    def has_few_repeats(self) -> bool:
        return self._distinct_rows > MOSTLY_NEW * len(self._rows)

    @property
    def are_equal(self) -> bool:
        return self.loops == self.one.filled > 0

    @property
    def is_copy(self) -> bool:
        """Each value of one stands for one value of the other, again and again."""
        values = len(self.one.counts)
        repeats = values == len(self.other.counts) and 2 < 2 * values <= self.one.filled
        is_cycle = self.shared == 1 and not self.loops
        return (repeats and self._distinct_rows == values and not is_cycle) or self.are_equal

    @property
    def is_matching(self) -> bool:
        return self.one.is_key and self.other.is_key and self.are_alike and not self.shared

    @cached_property
    def is_tree(self) -> bool:
        """Or a star or a matching, with the children in either column."""
        if self.one.is_key:
            return is_tree_or_matching([[child, parent] for child, parent in self._rows])
        return self.other.is_key and is_tree_or_matching([[child, parent] for parent, child in self._rows])

    @property
    def is_sorted_list(self) -> bool:
        """At its start, such a list has few sources, and they are seldom among the targets."""
        is_grouped = self.one.is_grouped or self.other.is_grouped
        return is_grouped and self.shared > 0 and not self.loops and self.has_few_repeats

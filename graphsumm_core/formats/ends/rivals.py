"""The other pairs of columns that could be the ends, and whether one of them beats the first two.

The ends of a real graph are of one kind, share many of their values, and are seldom equal in a row. A weight may do
all that by chance, so numbers need more evidence than text. They need most against a star, a tree or a matching,
whose true ends share few values by nature.
"""

from itertools import combinations

from graphsumm_core.formats.ends.names import is_id
from graphsumm_core.formats.ends.pairs import WELL_SHARED, Pair
from graphsumm_core.formats.ends.profile import MIXED, SOME_VALUES, WORDS, Column

CLEARLY_MORE = 1.25
MOST_RATINGS = 6
"""A column with no more values than this may be a rating."""
SOME_ROWS = 20
"""With fewer, any column may have few values."""


def rivals_of(ends: Pair, columns: list[Column]) -> list[Pair]:
    """The likeliest first."""
    usable = [column for column in columns if not column.flaw and not column.is_constant]
    pairs = (Pair(*two) for two in combinations(usable, 2))
    return sorted((pair for pair in pairs if pair.places != ends.places and not pair.is_copy), key=_rank, reverse=True)


def _rank(pair: Pair) -> tuple[bool, bool, bool, bool, float]:
    are_twin_ids = pair.are_twins and is_id(pair.one.name)
    keys = sum(column.is_key for column in pair.columns)
    small_signs = (pair.are_alike + pair.is_text - keys) / 10
    return are_twin_ids, pair.are_addresses, pair.is_linked, pair.are_alike, pair.shared + small_signs


def shares_more(rival: Pair, ends: Pair) -> bool:
    """Whether the rival's values show it to be the graph."""
    if ends.is_text and ends.shared:
        return False
    if rival.are_addresses:
        could_be_ends = ends.shared > 0 or ends.are_addresses or are_two_sides(ends)
        return rival.shared > CLEARLY_MORE * ends.shared or not could_be_ends
    if ends.are_named_as_ends and not (rival.are_named_as_ends or rival.are_twins):
        return False
    return _text_shares_more(rival, ends) if rival.is_text else _numbers_share_more(rival, ends)


def _text_shares_more(rival: Pair, ends: Pair) -> bool:
    if not rival.have_some_values:  # they may be the types of the ends
        return _is_more_linked(rival, ends) and (not ends.are_alike or rival.has_few_repeats)
    if rival.is_linked:
        return _is_more_linked(rival, ends) or not ends.avoids_loops
    are_numbered_alike = rival.are_alike and rival.one.shape not in (WORDS, MIXED)
    return are_numbered_alike and _are_unrelated(ends)


def _numbers_share_more(rival: Pair, ends: Pair) -> bool:
    common = [column for column in rival.columns if column in ends.columns]
    if _replaces_a_key(rival, ends):
        return True
    if _may_be_an_end_and_a_weight(rival, ends, common):
        return rival.is_surely_linked and rival.has_few_repeats
    if not rival.avoids_loops:  # a log or a random graph may have as many self-loops as chance gives
        is_well_shared = rival.shared > 2 * WELL_SHARED and min(len(c.counts) for c in rival.columns) > SOME_ROWS
        drops_a_label = any(end.recurs and not end.is_minor and end not in common for end in ends.columns)
        may_be_two_sides = bool(common) and (drops_a_label or common[0].is_grouped)
        return is_well_shared and _are_unrelated(ends) and not may_be_two_sides
    if rival.is_surely_linked and not ends.avoids_loops:
        return rival.shared * CLEARLY_MORE > ends.shared
    has_no_loops = not rival.loops and rival.has_few_repeats
    return _is_more_linked(rival, ends) and (rival.is_surely_linked or has_no_loops)


def _replaces_a_key(rival: Pair, ends: Pair) -> bool:
    """Whether an end seldom recurs and has nothing to do with the other, where the rival's columns recur alike."""
    is_star = ends.has_constant and ends.have_one_shape
    only_counts = any(end.numbers_the_rows for end in ends.columns) and not ends.is_tree
    drops_a_key = any(not end.recurs and end not in rival.columns for end in ends.columns)
    if is_star or not drops_a_key or not (only_counts or (_are_unrelated(ends) and not (ends.is_tree and ends.shared))):
        return False
    if not rival.are_alike or not all(column.recurs and len(column.counts) > MOST_RATINGS for column in rival.columns):
        return False
    if rival.avoids_loops:
        return rival.shared >= WELL_SHARED
    may_be_ratings = ends.one.is_grouped and ends.one in rival.columns and ends.have_one_shape
    return rival.shared > 2 * WELL_SHARED and not may_be_ratings


def _is_more_linked(rival: Pair, ends: Pair) -> bool:
    return rival.is_linked and rival.shared > CLEARLY_MORE * ends.shared


def _are_unrelated(pair: Pair) -> bool:
    return not pair.are_alike and pair.shared < WELL_SHARED / 2


def _may_be_an_end_and_a_weight(rival: Pair, ends: Pair, common: list[Column]) -> bool:
    if not common:
        return False
    if not rival.have_some_values and not ends.has_constant and not any(end.is_key for end in ends.columns):
        return True  # such as a user and a rating
    if not ends.have_one_shape:
        return False
    if ends.is_sorted_list and (not common[0].is_grouped or not rival.have_some_values):
        return True
    if ends.is_tree and ends.shared and (common[0].is_key or ends.one.filled < SOME_ROWS):
        return True
    are_numbered_apart = ends.are_alike and not ends.shared
    return ends.has_constant or are_numbered_apart


def is_more_alike(rival: Pair, ends: Pair) -> bool:
    """The first rows of a large graph share few values. Then it counts that its ends are of one kind."""
    if _are_convincing(ends) or not rival.is_of_one_kind:
        return False
    if rival.is_text and rival.have_some_values and ends.one.is_sorted and not ends.have_one_shape:
        return True  # a log whose time counts from its start
    if not rival.has_few_repeats:
        return False
    if ends.one.is_grouped and not ends.other.is_minor and not rival.shared:
        return False  # a sorted list of two sides may start with targets that are all new
    minor_ends = [end for end in ends.columns if _is_minor_end(end, ends)]
    if any(column.is_minor or column in minor_ends for column in rival.columns):
        return False
    drops_sorted_end = any(end.is_grouped and end not in rival.columns for end in ends.columns)
    is_closer = rival.are_alike and not ends.are_alike and rival.shared > ends.shared and not rival.loops
    return bool(minor_ends) or (is_closer and not drops_sorted_end)


def _are_convincing(ends: Pair) -> bool:
    if ends.one.filled < SOME_ROWS or ends.are_named_as_ends:
        return True
    is_star = ends.has_constant and ends.have_one_shape and not ends.loops
    is_well_shared = ends.shared > 0 if ends.is_text else ends.are_alike and ends.shared >= WELL_SHARED
    return is_star or is_well_shared or ends.is_matching or (ends.is_tree and ends.is_linked)


def _is_minor_end(end: Column, ends: Pair) -> bool:
    if not ends.are_alike:
        return end.is_minor or end.is_key
    return end.is_minor if ends.is_text else end.numbers_the_rows


def are_two_sides(pair: Pair) -> bool:
    """As customers and products are: both recur, in ever new pairs. Plain numbers could as well be amounts."""
    are_labels = all(not column.is_key and (is_id(column.name) or not column.is_numeric) for column in pair.columns)
    return are_labels and pair.one.filled >= SOME_VALUES and pair.has_few_repeats

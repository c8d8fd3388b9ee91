"""The rows of the adjacency matrix, one after another. Each edge costs a bounded number of steps.

A row may name an earlier one that is like it. Then it has a bit for each of its candidates, and last its strays.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.compiled.sorting import Sorter, new_sorter, sort
from graphsumm_core.features.packed.smallest.candidates import (
    LONGEST_RATIO,
    Election,
    choose_candidates,
    close_election,
    code_candidates,
    collect_votes,
    new_election,
)
from graphsumm_core.features.packed.smallest.coder import (
    CONTEXT_VALUES,
    NAMES_A_ROW,
    ROWS_BACK,
    STRAY_COUNT,
    Coder,
    code_bit,
    code_number,
    scale,
)
from graphsumm_core.features.packed.smallest.known import Known, edges_of, learn_row, length_of, uses_of
from graphsumm_core.features.packed.smallest.strays import NEW, OLD, Strays, code_strays, pick_strays

DAMAGED = -1
_HABITS = np.dtype([("namings", "i8"), ("rows_back", "i8")])


class Truth(NamedTuple):
    """The encoder's rows. The decoder's are all empty."""

    starts: Array
    columns: Array
    named: Array
    """By row, the one that it names, or itself."""


class _Scratch(NamedTuple):
    election: Election
    sorter: Sorter
    mass_before: Array
    habits: Array
    """Which of the last rows named another, as bits, and how far back the last of those went."""
    last_strays: Array
    """The latest count of new ones, and of old ones."""


def code_rows(coder: Coder, known: Known, truth: Truth, first: int, last: int) -> bool:
    """Returns whether the rows are sound, and have all the edges that `known` has room for."""
    nodes = len(truth.named)
    mass_before, last_strays = np.zeros(nodes + 1, np.int32), np.zeros(2, np.int64)
    scratch = _Scratch(new_election(nodes), new_sorter(nodes), mass_before, np.zeros(1, _HABITS), last_strays)
    return _code_rows(coder, known, truth, scratch, first, last)


@helper
def _code_rows(coder: Coder, known: Known, truth: Truth, scratch: _Scratch, first: int, last: int) -> bool:
    election = scratch.election
    for row in range(first, last + 1):
        named = _code_named_row(coder, known, scratch, row, as_int(truth.named[row]))
        if named < first:
            return False
        voted = collect_votes(known, election, row, named)
        count = choose_candidates(election, voted, row)
        sort(election.candidates[:count], scratch.sorter)
        length = _code_columns(
            coder, known, truth.columns[truth.starts[row] : truth.starts[row + 1]], scratch, row, count
        )
        if length == DAMAGED or (named != row and length_of(known, named) > LONGEST_RATIO * length):
            return False
        known.starts[row + 1] = known.starts[row] + length
        sort(known.columns[edges_of(known, row)], scratch.sorter)
        close_election(known, election, voted, row)
        learn_row(known, row)
    return bool(known.starts[last + 1] == len(known.columns))


@helper
def _code_named_row(coder: Coder, known: Known, scratch: _Scratch, row: int, named: int) -> int:
    habits, last_length = scratch.habits[0], length_of(known, row - 1) if row else 0
    contexts = ((habits.namings, 0), (scale(uses_of(known, row)), scale(last_length)))
    names_one = code_bit(coder, NAMES_A_ROW, contexts, named < row)
    habits.namings = (2 * habits.namings + names_one) % CONTEXT_VALUES
    if not names_one:
        return row
    hints = (scale(habits.rows_back), scale(row), habits.namings)
    habits.rows_back = 1 + code_number(coder, ROWS_BACK, hints, row - named - 1)
    return as_int(row - habits.rows_back)


@helper
def _code_columns(coder: Coder, known: Known, truth: Array, scratch: _Scratch, row: int, count: int) -> int:
    """Puts the row's columns in its place, unsorted, and returns their number."""
    candidates, place = scratch.election.candidates[:count], known.columns[known.starts[row] :]
    length = hits = code_candidates(coder, known, scratch.election, count, row, truth)
    for novelty in range(NEW, OLD + 1):
        hints = (
            _hint(hits, length - hits),
            _hint(as_int(scratch.last_strays[novelty]), as_int(scratch.last_strays[1 - novelty])),
            _hint(uses_of(known, row), count - hits),
        )
        true_count = pick_strays(known, truth, candidates, novelty, place[length:])
        strays = scratch.last_strays[novelty] = code_number(coder, STRAY_COUNT + novelty, hints, true_count)
        if length + strays > len(place):
            return DAMAGED
        columns = place[length : length + strays]
        if strays and not code_strays(coder, known, Strays(row, novelty, columns, candidates, scratch.mass_before)):
            return DAMAGED
        length += strays
    return length


@inlined
def _hint(major: int, minor: int) -> int:
    return 4 * min(scale(major), 15) + min(minor, 3)

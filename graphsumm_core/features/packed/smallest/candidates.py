"""The likely columns of a row, each of which is coded as one bit.

Some earlier rows vote for their columns: one that the encoder names, the last few, and those that link to this row's
node. Web pages copy links from the pages before them, and friends share friends. Each edge takes part in a bounded
number of votes, whatever the hubs. A column is a candidate only if votes like its own have been right often enough.

The candidates are coded in order. A voter that was right last time is likely to be right again, so the contexts follow
each voter's record within the row. Each voter has a bit in the masks, and the many linking rows share theirs.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.bits import bit_count, bit_length
from graphsumm_core.compiled.jit import as_index, as_int, helper, inlined
from graphsumm_core.compiled.prefetch import prefetch
from graphsumm_core.features.packed.smallest.coder import (
    CANDIDATE,
    CONTEXT_VALUES,
    LOOP,
    Coder,
    code_bit,
    offset,
    scale,
)
from graphsumm_core.features.packed.smallest.known import NO_EDGE, Known, age_of, edges_of, length_of, uses_of

NAMED, SHIFTED, BACK_LINK, FIRST_RECENT = 0, 1, 2, 3
"""The voters' bits. The last row also votes for its columns plus one, and a row that links here votes for itself."""
RECENT_ROWS = 8
FIRST_LINKING, LAST_LINKING = FIRST_RECENT + RECENT_ROWS, 62
RECENT_VOTERS = (1 << FIRST_LINKING) - (1 << FIRST_RECENT)
LONGEST_RATIO = 2
"""A named row has at most so many times the columns of the row that names it."""
WINDOW = 64
"""A linking row votes for at most so many columns on each side of its link."""
WHOLE_VOICE, MOST_VOICE = 1024, 1 << 20
"""Its columns share its voice, so a vote counts for less from a hub."""
RAREST_HIT = 32
"""A class of votes is passed over while fewer than one in so many have been right."""
MOST_TRIES = 1 << 16
"""Then a class's record is halved, so that it can follow a change."""
COLUMNS_PER_CACHE_LINE = 16

_BALLOT = np.dtype([("voters", "i8"), ("votes", "i4"), ("voice", "i4")])
_RECORD = np.dtype([("tries", "i4"), ("hits", "i4")])


class Election(NamedTuple):
    ballots: Array
    """By column: the mask of its voters, and the votes and the voice of the linking rows."""
    voted: Array
    """The columns that have any voter."""
    classes: Array
    """Of the same columns."""
    candidates: Array
    records: Array
    """By class of votes."""


def new_election(nodes: int) -> Election:
    voted, classes, candidates = (np.zeros(nodes + 1, np.int32) for _ in range(3))
    return Election(np.zeros(nodes, _BALLOT), voted, classes, candidates, np.zeros(CONTEXT_VALUES**2, _RECORD))


@helper
def collect_votes(known: Known, election: Election, row: int, named_row: int) -> int:
    """Returns the number of columns in `voted`. A row that names itself names none."""
    count = 0
    if named_row != row:
        count = _vote_for_row(known, election, count, row, named_row, NAMED)
    for back in range(1, min(RECENT_ROWS, row) + 1):
        count = _vote_for_row(known, election, count, row, row - back, FIRST_RECENT + back - 1)
    if row:
        count = _vote_for_row(known, election, count, row, row - 1, SHIFTED)
    edge, voter = as_int(known.latest_edge[row]), FIRST_LINKING
    while edge != NO_EDGE:
        earlier = as_int(known.edges[edge].earlier)
        prefetch(known.edges, earlier)
        for ahead in range(0, WINDOW, COLUMNS_PER_CACHE_LINE):
            prefetch(known.columns, earlier + ahead)
        count = _vote_around_link(known, election, count, edge, voter)
        edge, voter = earlier, voter + 1 if voter < LAST_LINKING else FIRST_LINKING
    return count


@inlined
def _vote_around_link(known: Known, election: Election, count: int, edge: int, voter: int) -> int:
    """Without direction, the columns up to the link are edges that earlier rows have settled."""
    linking = as_int(known.edges[edge].row)
    first = max(as_int(known.starts[linking]), edge - WINDOW) if known.directed else edge + 1
    voice = WHOLE_VOICE // length_of(known, linking)
    for column in known.columns[first : min(as_int(known.starts[linking + 1]), edge + 1 + WINDOW)]:
        count = _vote(election, count, column, voter)
        ballot = election.ballots[as_index(column)]
        ballot.votes, ballot.voice = ballot.votes + 1, min(ballot.voice + voice, MOST_VOICE)
    return _vote(election, count, linking, BACK_LINK) if known.directed else count


@inlined
def _vote_for_row(known: Known, election: Election, count: int, row: int, earlier_row: int, voter: int) -> int:
    lowest = 0 if known.directed else row
    for column in known.columns[edges_of(known, earlier_row)]:
        if lowest <= column + (voter == SHIFTED) < len(election.ballots):
            count = _vote(election, count, column + (voter == SHIFTED), voter)
    return count


@inlined
def _vote(election: Election, count: int, column: int, voter: int) -> int:
    ballot = election.ballots[as_index(column)]
    election.voted[as_index(count)], is_new = column, ballot.voters == 0
    ballot.voters |= 1 << voter
    return count + is_new


@inlined
def _class_of(election: Election, column: int) -> int:
    ballot = election.ballots[as_index(column)]
    nearby = _low_bits(ballot.voters, 4) + 16 * min(bit_count(ballot.voters & RECENT_VOTERS), 3)
    linking = min(bit_length(ballot.voice), 15) + 16 * min(ballot.votes, 3)
    return as_index(nearby * CONTEXT_VALUES + linking)


@inlined
def _low_bits(mask: int, count: int) -> int:
    return mask & (1 << count) - 1


@helper
def choose_candidates(election: Election, voted: int, row: int) -> int:
    """Returns their number. The row's own node is always one."""
    election.candidates[0], count = row, 1
    for k in range(voted):
        election.classes[k] = _class_of(election, election.voted[k])
    for k in range(voted):
        column, record = election.voted[k], election.records[as_index(election.classes[k])]
        election.candidates[as_index(count)] = column
        count += (record.hits * RAREST_HIT >= record.tries) & (column != row)
    return count


@helper
def close_election(known: Known, election: Election, voted: int, row: int) -> None:
    """Note how the votes fared, now that the row is known, and clear them."""
    for column in known.columns[edges_of(known, row)]:
        if election.ballots[column].voters and column != row:
            election.records[_class_of(election, column)].hits += 1
    for k in range(voted):
        column = election.voted[k]
        record, ballot = election.records[as_index(election.classes[k])], election.ballots[as_index(column)]
        record.tries += column != row
        if record.tries == MOST_TRIES:
            record.tries, record.hits = record.tries >> 1, record.hits >> 1
        ballot.voters = ballot.votes = ballot.voice = 0


@helper
def code_candidates(coder: Coder, known: Known, election: Election, count: int, row: int, truth: Array) -> int:
    """Puts the hits in the row's place, and returns their number. The hits of a damaged stream may not all fit there.

    A voter is `right` if its last vote was, and `faultless` while it has voted for all the hits and for nothing else.
    """
    right = history = hits = last_voters = place = 0
    last_column, faultless, links_here = -1, -1, scale(uses_of(known, row))
    found = known.columns[known.starts[row] :]
    for column in election.candidates[:count]:
        prefetch(known.blocks, known.leaves + column)
    for column in election.candidates[:count]:
        ballot, uses = election.ballots[as_index(column)], scale(uses_of(known, column))
        voters = ballot.voters
        sure_for, sure_against = min(bit_count(voters & faultless), 3), min(bit_count(~voters & faultless & right), 3)
        contexts = (
            (_low_bits(voters, 6), _low_bits(right, 6)),
            (scale(ballot.votes), links_here),
            (scale(ballot.voice), uses),
            (_low_bits(history, 5), 2 * min(scale(column - last_column), 15) + (voters == last_voters)),
            (offset(column, row), _low_bits(voters, 3) + 8 * min(bit_length(ballot.votes), 7)),
            (scale(age_of(known, known.leaves + column, row)), scale(bit_count(voters & right))),
            (16 * sure_for + 4 * sure_against + _low_bits(history, 2), scale(hits)),
        )
        while place < len(truth) and truth[place] < column:
            place += 1
        is_edge = place < len(truth) and truth[place] == column
        bit = code_bit(coder, LOOP if column == row else CANDIDATE, contexts, is_edge)
        if bit and hits < len(found):
            found[hits] = column
        hits += bit
        if column != row:
            right = right | voters if bit else right & ~voters
            faultless &= voters if bit else ~voters
            history, last_voters, last_column = _low_bits(2 * history + bit, 5), voters, as_int(column)
    return hits

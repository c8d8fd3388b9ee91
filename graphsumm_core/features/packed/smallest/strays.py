"""The columns of a row that were no candidates. Those that no row had before are coded apart from the others.

Their number comes first. Each is then found by a search from the one before it. The search climbs over ever larger
blocks of the column tree until one holds the next stray, and then descends by halves. Every step is one bit, so a
stray takes at most twice the tree's height.

A block's mass says how likely it is. For new columns that is their number, and for old ones their edges so far, as in
preferential attachment. Candidates have no mass, and a step whose outcome follows from the masses is not coded.
"""

from typing import NamedTuple

from graphsumm_core.compiled.arrays import Array, seek
from graphsumm_core.compiled.bits import trailing_zeros
from graphsumm_core.compiled.jit import as_index, as_int, helper, inlined
from graphsumm_core.compiled.prefetch import prefetch
from graphsumm_core.features.packed.smallest.coder import (
    CLIMB,
    DESCENT,
    LAST_VALUE,
    Coder,
    code_bit,
    offset,
    ratio,
    scale,
)
from graphsumm_core.features.packed.smallest.known import Known, age_of, uses_of

NEW, OLD = 0, 1


class Strays(NamedTuple):
    row: int
    novelty: int
    """NEW or OLD."""
    columns: Array
    """For the decoder, these are still to be filled in."""
    candidates: Array
    mass_before: Array
    """Scratch space, by place among the candidates."""


@inlined
def _mass(known: Known, block: int, novelty: int) -> int:
    own = known.blocks[as_index(block)]
    return as_int(own.uses if novelty == OLD else own.unused)


@inlined
def _mass_from(known: Known, column: int, novelty: int) -> int:
    mass = 0
    while column < known.leaves:
        level = trailing_zeros(column | known.leaves)
        mass, column = mass + _mass(known, (known.leaves + column) >> level, novelty), column + (1 << level)
    return mass


@helper
def code_strays(coder: Coder, known: Known, strays: Strays) -> bool:
    """Returns False if the stream has more strays than there are columns for them."""
    row, novelty, columns, candidates, mass_before = strays
    for k, candidate in enumerate(candidates):
        mass_before[k + 1] = mass_before[k] + _mass(known, known.leaves + candidate, novelty)
    start, first = 0 if known.directed else row, 0
    ahead = _mass_from(known, start, novelty) - mass_before[len(candidates)]
    for found in range(len(columns)):
        if ahead == 0:
            return False
        # The stray lies in a region from `start` on, with the mass `region` and the candidates from `first` to `stop`.
        origin, ahead_of_origin, region, stop, kind = start, ahead, ahead, len(candidates), CLIMB
        level = trailing_zeros(start | known.leaves)
        while level >= 0:
            block, end = (known.leaves + start) >> level, start + (1 << level)
            prefetch(known.blocks, 4 * block + 2)
            middle = seek(candidates, first, stop, end)
            mass = _mass(known, block, novelty) - (mass_before[as_index(middle)] - mass_before[as_index(first)])
            is_inside = mass == region
            if 0 < mass < region:
                contexts = (
                    (ratio(mass, region - mass), ratio((len(columns) - found) * region, ahead)),
                    (level, scale(start - origin) if found else LAST_VALUE),
                    (level, offset(min(max(row, start), end - 1), row)),
                    (scale(age_of(known, block, row)), scale(age_of(known, block + 1, row))),
                    (scale(ahead_of_origin - ahead), scale(mass)),
                )
                is_inside = code_bit(coder, kind + novelty, contexts, columns[found] < end) == 1
            if is_inside:
                region, stop, kind, level = mass, middle, DESCENT, level - 1
            else:
                region, ahead, first, start = region - mass, ahead - mass, middle, end
                level = trailing_zeros(start | known.leaves)
        columns[found] = start
        ahead, start = ahead - region, start + 1
    return True


@helper
def pick_strays(known: Known, truth: Array, candidates: Array, novelty: int, strays: Array) -> int:
    """For the encoder: put those of the row's true columns in `strays`, and return their number."""
    place = count = 0
    for column in truth:
        while place < len(candidates) and candidates[place] < column:
            place += 1
        is_candidate = place < len(candidates) and candidates[place] == column
        if not is_candidate and (OLD if uses_of(known, column) else NEW) == novelty:
            strays[count] = column
            count += 1
    return count

"""Entries, with a row's superedges as a WAH bitmap if that takes fewer words (Seo et al., equations 1 to 3).

Corrections count either way, since decoding needs them.
"""

from graphsumm_core.compiled.jit import helper, inlined
from graphsumm_core.methods.merging.costs.entries import inner_entries, is_superedge, pair_entries
from graphsumm_core.methods.merging.costs.sums import joint_entry, joint_row
from graphsumm_core.methods.merging.tally import Tally, add, clear, new_tally
from graphsumm_core.methods.merging.workspace import Workspace

SEGMENT_BITS = 31
"""The ids that one word of a WAH bitmap holds."""
_SIDES = 2


def new_segments(highest_node: int) -> Tally:
    """Scratch space for the segments of a bitmap that are not empty."""
    return new_tally(_SIDES * (highest_node // SEGMENT_BITS + 2))


@helper
def row_words(workspace: Workspace, segments: Tally, a: int, b: int) -> float:
    """Of the row of `a`, of `b`, or of both merged."""
    start, stop, size = joint_row(workspace, a, b)
    shift, entries, superedges, inside = workspace.shift, 0.0, 0.0, 0.0
    for place in range(start, stop):
        key, edges = joint_entry(workspace, a, b, place)
        other = key >> shift
        if other == a or other == b:  # noqa: SIM109 (numba is slower on tuples)
            inside += edges * (key & shift == 0)
        elif edges:
            pairs = size * workspace.size[other]
            entries += pair_entries(edges, pairs)
            if is_superedge(edges, pairs) or edges == pairs:
                superedges += 1
                add(segments, _segment_key(workspace.name[other], key & shift), 1)
    return inner_entries(shift, inside, size) + entries - superedges + min(superedges, _bitmap_words(segments))


@inlined
def _segment_key(node: int, side: int) -> int:
    """Segments count from 1, so that the key of the one before is never negative."""
    return _SIDES * (node // SEGMENT_BITS + 1) + side


@helper
def _bitmap_words(segments: Tally) -> float:
    """Equation 2: a word for each segment with a neighbour, and one for each gap between them."""
    runs = 0
    for k in range(segments.used[0]):
        runs += segments.counts[segments.keys[k] - _SIDES] == 0  # the segment before is empty
    words = segments.used[0] + max(runs - 1, 0)
    clear(segments)
    return float(words)

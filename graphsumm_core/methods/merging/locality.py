"""An order of a partition's rows in which neighbours are close together.

The search mostly waits for memory when ids say nothing about who links to whom, as with hashes or shuffled numbers. In
breadth-first order, the nodes that one search looks at share cache lines, and the next search finds them still there.
This is the order of Cuthill and McKee (1969), without its sorting by degree.

The order also decides what merges. Breadth-first order reaches a hub before most of its neighbours, so hubs merge with
each other too early, and a summary can come out a third larger. So breadth-first order only assigns the rows to
blocks, each far larger than any hub's neighbourhood. Within a block the rows keep the order that they came in.
"""

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.compiled.jit import kernel
from graphsumm_core.graph.rows import Rows

FEWEST_BLOCK_ROWS = 1 << 13
"""A block of this many rows stays in the processor's cache, whatever their order."""
BLOCK_ROWS_PER_LINK = 64
"""A block has at least this many rows for each link of the largest hub, so that most hubs share a block with their
neighbours."""
FEWEST_BLOCKS = 4
"""A partition with fewer blocks than this gains too little from reordering, and keeps its order."""
NEAR_IDS, ENOUGH_NEAR_SHARE = 1024, 0.25
"""If this share of the rows have their middle link so near, the ids' own order is good already."""


def in_cache_order(rows: Rows, shift: int, most_links: int) -> Rows:
    """`most_links` is the largest number of links that any node of the whole graph has.

    The partition's own largest would not do, since a hub in another partition shapes the merges here too.
    """
    block_rows = max(FEWEST_BLOCK_ROWS, BLOCK_ROWS_PER_LINK * most_links)
    if len(rows.ids) < FEWEST_BLOCKS * block_rows:
        return rows
    middle = rows.links.take((rows.starts[:-1] + rows.starts[1:]) // 2, mode="clip") >> shift
    if np.mean(np.abs(middle - rows.ids) < NEAR_IDS) >= ENOUGH_NEAR_SHARE:
        return rows
    order = _breadth_first(rows.starts, rows.places_of(rows.links >> shift))
    for start in range(0, len(order), block_rows):
        order[start : start + block_rows].sort()
    return rows.take(order)


@kernel
def _breadth_first(starts: Array, neighbor_rows: Array) -> Array:
    """A neighbour in another partition has the row -1, which is a spare last place and counts as seen."""
    count = len(starts) - 1
    order, is_seen, place, seen = np.empty(count + 1, np.int32), np.zeros(count + 1, np.bool_), 0, 0
    is_seen[-1] = True
    for root in range(count):
        if not is_seen[root]:
            order[seen], is_seen[root] = root, True
            seen += 1
        while place < seen:
            for row in neighbor_rows[starts[order[place]] : starts[order[place] + 1]]:
                order[seen] = row
                seen += not is_seen[row]
                is_seen[row] = True
            place += 1
    return order[:count]

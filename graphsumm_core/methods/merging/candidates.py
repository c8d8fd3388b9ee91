"""Likely partners for a merge or a move, found two hops away with bounded work however large a hub is.

Two supernodes gain from a merge when they have neighbours in common. Counting those exactly means reading everything
that links to each neighbour, which is quadratic around a hub. So a search counts them in a sample.

The index gives the partition's supernodes ranks, in an order that puts similar ones close together: by degree band,
and within a band by the min-hash of their keys. (A key is a neighbouring supernode with a direction; see
`workspace.py`.) For each key, the index then lists the ranks of the supernodes that link to it, in rising order.

A search for the partners of one supernode has four steps.

1. Choose some of its keys as pivots.
2. Narrow each pivot's list to a window around the supernode's own rank. All windows are centred on that one rank, so
   they tend to show the same supernodes, and those are the similar ones.
3. Give every supernode in every window a vote. Its votes are then the pivots that it shares with the seeker, as far as
   the windows show. Those with two votes, and some with one, are the nominees.
4. Score each nominee by its votes over the two supernodes' numbers of keys, which follows the Dice coefficient, times a
   random factor from 1 to 1.5. Keep the best few. The caller prices those exactly.

The work is one look at the seeker's keys, a binary search for each pivot, and at most pivots x window votes.
Ordering by min-hash is the shingle order of Chierichetti et al., "On Compressing Social Networks", KDD 2009.
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import HASH_LIMIT, Array, below, mix, uniform
from graphsumm_core.compiled.jit import as_int, helper, inlined
from graphsumm_core.compiled.prefetch import prefetch, prefetch_all
from graphsumm_core.methods.merging.snapshot import Snapshot, entries, prefetch_by_entry
from graphsumm_core.methods.merging.tally import Tally

DEGREE_BAND_RATIO = 3.0
"""The largest degree in a band is this many times its smallest."""
LEAST_HASH_BITS = 18
SECOND_HASH_BITS = 10
SUPERNODE_BITS = 30
SALT_LIMIT = 1 << 30
CENTRING_PRECISION = 8
"""A window is centred to within its width over this. Further steps of the binary search would change little."""
LONE_VOTE_WINDOWS = 2
"""A supernode is nominated by its second vote, which spares scoring most of them. Once no more than this many windows'
worth of votes are left, a first vote is enough. So a seeker with few neighbours still finds candidates."""
VOTE_LIMIT = 1 << 16
"""Votes are 16-bit numbers, so that more of them stay in the processor's cache."""
RANK_MULTIPLIER, SALT_MULTIPLIER = 2654435761, 40503
"""Knuth's multipliers for hashing 32-bit and 16-bit numbers."""
LONGEST_LIST_RATIO = 24
"""For `affordable`: a list up to this many times as long as one's own is always read."""
SHORT_LIST_ALLOWANCE = 4
"""This is added to one's own length, so that a node with one or two links can still read an ordinary list."""


class Search(NamedTuple):
    """How hard to search."""

    pivots: int
    """How many neighbours to look through."""
    window: int
    """How many supernodes to see behind each of them."""
    shortlist: int
    """How many candidates to hand to the caller."""
    margin: float = 0.05
    """For `merges.py`: by how much a new search might beat the best saving that a supernode's last one found."""
    plateau_share: float = 1.0
    """For `moves.py`: how often a node is offered a move that can at best tie. Such moves let others gain later."""


class Windows(NamedTuple):
    """By pivot, a range of places in `PartnerIndex.list_ranks`."""

    start: Array
    stop: Array
    search_start: Array
    """With `search_length`, the range that the binary search has not ruled out yet."""
    search_length: Array


class PartnerIndex(NamedTuple):
    snapshot: Snapshot
    rank_of: Array
    """By supernode."""
    supernode_at: Array
    """By rank."""
    key_count: Array
    """By rank, the number of lists that the supernode is in."""
    list_starts: Array
    """The list of a key is `list_ranks[list_starts[key] : list_starts[key + 1]]`."""
    list_ranks: Array
    # The rest is scratch space for one search.
    windows: Windows
    votes: Array
    """By rank, counted up from `vote_floor`. A value at or below the floor is an old one, and means none."""
    vote_floor: Array
    """One element. Raising it clears all the votes at once."""
    nominees: Array
    """The ranks that have enough votes to be scored."""
    best: Array
    """The outcome: supernodes, the most promising first."""
    best_score: Array


def build_index(snapshot: Snapshot, search: Search, dense_only: bool, stream: Array) -> PartnerIndex:
    """`dense_only` leaves out pairs with under half their possible edges. Sharing such a neighbour seldom saves."""
    own = len(snapshot.member)
    keys, key_starts = np.empty(snapshot.starts[-1] + 1, np.uint32), np.zeros(own + 1, np.int64)
    sort_keys = np.empty(own, np.int64)
    _collect_keys(snapshot, dense_only, stream, keys, key_starts, sort_keys)
    supernode_at = _sorted_by(np.flatnonzero(snapshot.size[:own]), sort_keys)
    rank_of = np.zeros(own, np.int32)
    rank_of[supernode_at] = np.arange(len(supernode_at))
    list_starts = np.zeros((len(snapshot.size) << snapshot.shift) + 2, np.int64)
    list_ranks = np.zeros(key_starts[-1] + 1, np.uint32)
    _fill_lists(keys, key_starts, supernode_at, list_starts, list_ranks)
    # The arrays have a spare place or two, where the loops write an item before they know whether to keep it.
    return PartnerIndex(
        snapshot,
        rank_of,
        supernode_at,
        key_count=np.diff(key_starts)[supernode_at].astype(np.float32),
        list_starts=list_starts,
        list_ranks=list_ranks,
        windows=Windows(*np.empty((len(Windows._fields), search.pivots + 1), np.int64)),
        votes=np.zeros(len(supernode_at), np.uint16),
        vote_floor=np.zeros(1, np.int64),
        nominees=np.empty(search.pivots * search.window + 1, np.uint32),
        best=np.empty(search.shortlist + 2, np.int64),
        best_score=np.empty(search.shortlist + 2),
    )


def _sorted_by(supernodes: Array, sort_keys: Array) -> Array:
    """Sorting numbers that end in the supernode is faster than a stable argsort, and gives the same order."""
    keys_then_supernodes = np.sort((sort_keys[supernodes] << SUPERNODE_BITS) | supernodes)
    return (keys_then_supernodes % (1 << SUPERNODE_BITS)).astype(np.int32)


@inlined
def _sort_key(band: int, least_hash: int, second_hash: int) -> int:
    """The band comes first, since supernodes of very different degrees save little together, whatever they share.

    The chance that two have the same least hash is their Jaccard index. The second least orders those that do.
    """
    least_bits = least_hash & ((1 << LEAST_HASH_BITS) - 1)
    second_bits = second_hash & ((1 << SECOND_HASH_BITS) - 1)
    return (((band << LEAST_HASH_BITS) | least_bits) << SECOND_HASH_BITS) | second_bits


@helper
def _collect_keys(
    snapshot: Snapshot, dense_only: bool, stream: Array, keys: Array, key_starts: Array, sort_keys: Array
) -> None:
    """List each supernode's keys, and work out its sort key.

    The hash and the bands' borders are drawn anew for each index, so two that one order keeps apart meet in another.
    """
    salt, band_offset = below(stream, SALT_LIMIT), uniform(stream)
    shift, used = np.uint64(snapshot.shift), np.uint64(0)
    for supernode in range(len(sort_keys)):
        start = used
        size_to_fill = snapshot.size[supernode] if dense_only else 0
        prefetch_by_entry(snapshot.size, snapshot, supernode, snapshot.shift)
        for k in entries(snapshot, supernode):
            keys[used] = snapshot.keys[k]
            is_kept = 2 * snapshot.edges[k] >= size_to_fill * snapshot.size[keys[used] >> shift]
            used += np.uint64(is_kept)
        key_starts[supernode + 1] = used
        least = second = HASH_LIMIT - 1
        for k in range(start, used):
            hashed = mix(salt, keys[k])
            least, second = min(least, hashed), min(second, max(least, hashed))
        band = int(np.log(used - start + 1.0) / np.log(DEGREE_BAND_RATIO) + band_offset) if used > start else 0
        sort_keys[supernode] = _sort_key(band, least, second)


@helper
def _fill_lists(keys: Array, key_starts: Array, supernode_at: Array, list_starts: Array, list_ranks: Array) -> None:
    """A counting sort, as in `bucket_order`. The supernodes are taken by rank, so each list comes out sorted."""
    for k in range(key_starts[-1]):
        list_starts[keys[k] + 2] += 1
    for key in range(len(list_starts) - 2):
        list_starts[key + 2] += list_starts[key + 1]
    for rank, supernode in enumerate(supernode_at):
        prefetch_all(list_starts, keys[key_starts[supernode] : key_starts[supernode + 1]], 0)
        for k in range(np.uint64(key_starts[supernode]), np.uint64(key_starts[supernode + 1])):
            list_ranks[np.uint64(list_starts[keys[k] + 1])] = rank
            list_starts[keys[k] + 1] += 1


@helper
def shortlist(links: Tally, index: PartnerIndex, search: Search, supernode: int, stream: Array) -> int:
    """Put in `index.best` the supernodes whose keys are most like `links`, and return their number.

    `links` are those of `supernode`, or of one of its members. The windows are centred on its rank, and it is no
    candidate itself.
    """
    _clear_votes(index, search)
    pivots = _choose_pivots(links, index, search, stream)
    _narrow_windows(index, pivots, index.rank_of[supernode], search.window)
    nominees = _vote(index, pivots, search.window)
    index.votes[index.rank_of[supernode]] = 0  # without votes, the seeker cannot be its own partner
    found = _keep_best(index, nominees, links.used[0], search.shortlist, stream)
    for k in range(found):  # the caller reads these next
        prefetch(index.snapshot.keys, index.snapshot.starts[index.best[k]])
        prefetch(index.snapshot.edges, index.snapshot.starts[index.best[k]])
    return found


@inlined
def _clear_votes(index: PartnerIndex, search: Search) -> None:
    """A search gives at most one vote for each pivot, so raising the floor by that many reaches all old votes."""
    index.vote_floor[0] += search.pivots
    if index.vote_floor[0] + search.pivots >= VOTE_LIMIT:
        index.votes[:] = 0
        index.vote_floor[0] = 0


@inlined
def _choose_pivots(links: Tally, index: PartnerIndex, search: Search, stream: Array) -> int:
    """Step 1. Take keys in turn from a random place, and open a window on each one's whole list. Returns their number.

    A seeker with more keys than pivots passes over its weak keys, even if that leaves it few pivots or none. A key is
    weak if it has fewer edges than half the neighbour's size. That is the index's test of density for a seeker of one
    node, which a move has. For a larger seeker it is more lenient.
    """
    keys, chosen, snapshot, windows = links.used[0], 0, index.snapshot, index.windows
    place = below(stream, keys)
    prefetch_all(snapshot.size, links.keys[:keys], snapshot.shift)
    prefetch_all(index.list_starts, links.keys[place : min(place + search.pivots, keys)], 0)
    for _ in range(keys):
        place = place + 1 if place + 1 < keys else 0
        key = links.keys[np.uint64(place)]
        windows.start[chosen], windows.stop[chosen] = index.list_starts[key], index.list_starts[key + np.uint64(1)]
        is_strong = 2 * links.counts[key] >= snapshot.size[key >> np.uint64(snapshot.shift)]
        chosen += is_strong | (keys <= search.pivots)
        if chosen == search.pivots:
            break
    return chosen


@inlined
def _narrow_windows(index: PartnerIndex, pivots: int, rank: int, width: int) -> None:
    """Step 2. Narrow each window to `width` places around the rank, by a binary search for it.

    The searches take their steps in turns, so that their waits for memory overlap.
    """
    start, stop, search_start, search_length = index.windows
    longest = 0
    for k in range(pivots):
        search_start[k], search_length[k] = start[k], stop[k] - start[k]
        longest = max(longest, search_length[k])
        prefetch(index.list_ranks, start[k] + (search_length[k] >> 1))
    if longest <= width:
        return
    while longest > max(width // CENTRING_PRECISION, 1):
        longest = (longest + 1) >> 1
        for k in range(pivots):
            half = search_length[k] >> 1
            is_in_upper_half = index.list_ranks[np.uint64(search_start[k] + half)] <= rank
            search_start[k] += half * is_in_upper_half  # a branch here could not be predicted
            search_length[k] -= half
    for k in range(pivots):
        centred_start = search_start[k] + ((search_length[k] - width) >> 1)
        start[k] = max(start[k], min(centred_start, stop[k] - width))
        stop[k] = min(stop[k], start[k] + width)
        prefetch(index.list_ranks, start[k])
        prefetch(index.list_ranks, stop[k] - 1)


@inlined
def _vote(index: PartnerIndex, pivots: int, width: int) -> int:
    """Step 3. Count the supernodes in the windows, and return the number of nominees. One may be listed twice."""
    windows, floor = index.windows, index.vote_floor[0]
    nominees, votes_left = np.uint64(0), 0
    for pivot in range(pivots):
        votes_left += windows.stop[pivot] - windows.start[pivot]
    for pivot in range(pivots):
        # A supernode's second vote always nominates it. Near the end, so does its first.
        fewest_before = floor + 1 if votes_left > LONE_VOTE_WINDOWS * width else floor
        votes_left -= windows.stop[pivot] - windows.start[pivot]
        for k in range(np.uint64(windows.start[pivot]), np.uint64(windows.stop[pivot])):
            rank = index.list_ranks[k]
            before = max(as_int(index.votes[rank]), floor)
            index.votes[rank] = before + 1
            index.nominees[nominees] = rank
            nominees += np.uint64((fewest_before <= before) & (before <= floor + 1))
    return as_int(nominees)


@inlined
def _keep_best(index: PartnerIndex, nominees: int, own_keys: int, most: int, stream: Array) -> int:
    """Step 4. Keep the `most` nominees with the highest scores, by insertion into `index.best`.

    `own_keys` counts all the seeker's keys, dense or not. It is the same for every nominee.
    """
    found, score_to_beat = 0, 0.0
    for k in range(nominees):
        rank = index.nominees[k]
        votes = (index.votes[rank] - index.vote_floor[0]) * _jitter(rank, stream[0])
        keys_of_both = own_keys + index.key_count[rank]
        if votes <= score_to_beat * keys_of_both:
            continue
        index.votes[rank] = 0  # so that a second listing is passed over
        place, score = found, votes / keys_of_both
        while place > 0 and index.best_score[place - 1] < score:
            index.best[place], index.best_score[place] = index.best[place - 1], index.best_score[place - 1]
            place -= 1
        index.best[place], index.best_score[place] = index.supernode_at[rank], score
        found = min(found + 1, most)
        score_to_beat = index.best_score[found - 1] if found == most else 0.0
    return found


@inlined
def _jitter(rank: int, salt: int) -> float:
    """A factor from 1 to 1.5 that differs from search to search, so that repeated searches try other candidates too."""
    random_byte = ((rank * RANK_MULTIPLIER + salt * SALT_MULTIPLIER) >> 8) & 255
    return 1.0 + random_byte / 512


@inlined
def affordable(own_length: int, other_length: int, stream: Array) -> bool:
    """Whether the caller should read a candidate's list, to price it for the sake of a seeker's.

    A list that is k times too long is read with a chance of 1 in k. So the expected work follows one's own length, and
    a hub is still seen now and then.
    """
    allowed = LONGEST_LIST_RATIO * (own_length + SHORT_LIST_ALLOWANCE)
    return other_length <= allowed or uniform(stream) * other_length < allowed

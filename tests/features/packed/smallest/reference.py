"""A decoder that follows docs/smallest.md and shares no code with the package."""

import math
import struct
import zlib
from bisect import bisect_left
from collections import Counter, defaultdict

MAX_SCALE = 63
MIDDLE_SCALE = 32

WORD = 2**32
CERTAIN = 65536
MAX_ODDS = 1024
ODDS_PER_DOUBLING = 64
WEIGHT_SHIFT = 14
EVIDENCE_SHIFT = 14
MAX_EVIDENCE = 4095 << EVIDENCE_SHIFT
PRIOR_EVIDENCE = 4
BASE_RATE = 49152
RATE_SHIFT = 12

MAX_DIGITS = 31
MAX_LOW_BIT_CONTEXT = 63

NAMED_VOTER = 0
SHIFTED_VOTER = 1
REVERSE_VOTER = 2
FIRST_RECENT_VOTER = 3
RECENT_ROWS = 8
FIRST_LINKING_VOTER = 11
LINKING_VOTERS = 52
ALL_VOTERS = 2 ** (FIRST_LINKING_VOTER + LINKING_VOTERS) - 1
WINDOW = 64
ROW_VOICE = 1024
MAX_VOICE = 2**20
TRIES_PER_HIT = 32
MAX_TRIES = 65536

ROOT = 1
NEW = "new"
OLD = "old"


def decode(stream, directed):
    """Return the sorted (source id, target id) pairs of one row of the table `chunks/`."""
    coder = _Coder(stream["data"])
    ids = _read_ids(coder, stream["nodes"])
    reader = _RowReader(coder, len(ids), directed)
    edges = []
    for r in range(ids.index(stream["first"]), ids.index(stream["last"]) + 1):
        edges.extend((ids[r], ids[c]) for c in reader.read_row(r))

    assert len(edges) == stream["edges"], "wrong number of edges"
    assert coder.position == len(stream["data"]), "bytes left over"
    ends = [source for source, _ in edges] + [target for _, target in edges]
    assert zlib.crc32(struct.pack(f"<{len(ends)}I", *ends)) == stream["checksum"], "wrong checksum"
    return edges


def _length(x):
    return x.bit_length()


def _ones(x):
    return bin(x).count("1")


def _low(x, k):
    return x % 2**k


def _clip(x, lowest, highest):
    return max(lowest, min(x, highest))


def _trailing_zeros(x):
    zeros = 0
    while x % 2 == 0:
        x //= 2
        zeros += 1
    return zeros


def _scale(x):
    s = max(_length(x) - 2, 0)
    return min(2 * s + (x >> s), MAX_SCALE)


def _ratio(a, b):
    return _clip(MIDDLE_SCALE + _scale(2 * a) - _scale(2 * b), 0, MAX_SCALE)


def _offset(c, r):
    return MIDDLE_SCALE + _length(c - r) if c >= r else MIDDLE_SCALE - _length(r - c)


def _hint(a, b):
    return 4 * min(_scale(a), 15) + min(b, 3)


def _wrap_signed(x):
    return (x + WORD // 2) % WORD - WORD // 2


class _Coder:
    """The sections "Bits" and "Numbers"."""

    def __init__(self, data):
        self.data = data
        self.position = 0
        self.bottom = 0
        self.top = WORD - 1
        self.value = int.from_bytes(bytes(self.next_byte() for _ in range(4)), "big")
        self.weights = defaultdict(int)
        self.evidence = defaultdict(int)

    def next_byte(self):
        assert self.position < len(self.data), "too few bytes"
        self.position += 1
        return self.data[self.position - 1]

    def bit(self, kind, contexts):
        keys = [(kind, place, pair) for place, pair in enumerate(contexts)]
        odds = _clip(sum(self.weights[key] for key in keys) >> WEIGHT_SHIFT, -MAX_ODDS, MAX_ODDS)
        chance = round(CERTAIN / (1 + 2 ** (-odds / ODDS_PER_DOUBLING)))

        middle = self.bottom + (self.top - self.bottom) * chance // CERTAIN
        if self.value <= middle:
            bit = 1
            self.top = middle
        else:
            bit = 0
            self.bottom = middle + 1
        while self.bottom >> 24 == self.top >> 24:
            self.bottom = (self.bottom << 8) % WORD
            self.top = (self.top << 8) % WORD + 255
            self.value = (self.value << 8) % WORD + self.next_byte()

        error = CERTAIN * bit - chance
        for key in keys:
            self.evidence[key] = min(self.evidence[key] + error**2 // CERTAIN, MAX_EVIDENCE)
            rate = math.isqrt(BASE_RATE**2 // (PRIOR_EVIDENCE + (self.evidence[key] >> EVIDENCE_SHIFT)))
            self.weights[key] = _wrap_signed(self.weights[key] + ((error * rate) >> RATE_SHIFT))
        return bit

    def number(self, kind, hints):
        def step(s):
            return self.bit(kind, [(0, s)] + [(hint, s) for hint in hints])

        digits = 1
        while digits < MAX_DIGITS and step(digits):
            digits += 1
        x = 1
        if digits > 1:
            x = 2 * x + step(MAX_DIGITS + digits)
        for _ in range(digits - 2):
            x = 2 * x + self.bit("low bit", [(kind, min(x, MAX_LOW_BIT_CONTEXT))])
        return x - 1


def _read_ids(coder, nodes):
    """The section "Nodes"."""
    ids = []
    next_id = last_gap = gap_before = zero_gaps = 0
    for _ in range(nodes):
        gap = coder.number("gap", [_scale(last_gap), _scale(gap_before), _scale(zero_gaps)])
        ids.append(next_id + gap)
        next_id += gap + 1
        gap_before, last_gap = last_gap, gap
        zero_gaps = zero_gaps + 1 if gap == 0 else 0
    return ids


def _blocks_with(column, leaves):
    """Yield the blocks that hold a column, from its leaf up to the root."""
    block = leaves + column
    while block >= ROOT:
        yield block
        block //= 2


class _Masses:
    """The mass of every block, for one sort of stray."""

    def __init__(self, leaves):
        self.leaves = leaves
        self.of_block = [0] * (2 * leaves)

    def of_column(self, column):
        return self.of_block[self.leaves + column]

    def set(self, column, mass):
        change = mass - self.of_column(column)
        if change != 0:
            for block in _blocks_with(column, self.leaves):
                self.of_block[block] += change

    def ahead(self, start):
        """Return the mass of the columns from start on."""
        total = self.of_column(start)
        for block in _blocks_with(start, self.leaves):
            is_left_half = block % 2 == 0
            if is_left_half:
                total += self.of_block[block + 1]
        return total


class _Ballot:
    """What the earlier rows say about one column of the present row."""

    def __init__(self):
        self.voters = 0
        self.votes = 0
        self.voice = 0

    def column_class(self):
        recent = _low(self.voters >> FIRST_RECENT_VOTER, RECENT_ROWS)
        return (
            _low(self.voters, 4) + 16 * min(_ones(recent), 3),
            min(_length(self.voice), 15) + 16 * min(self.votes, 3),
        )


class _RowReader:
    """The section "Rows"."""

    def __init__(self, coder, nodes, directed):
        self.coder = coder
        self.nodes = nodes
        self.directed = directed
        self.leaves = 2 ** _length(nodes)
        self.columns_of_row = defaultdict(list)
        self.rows_with_column = defaultdict(list)
        self.last_row_in_block = {}
        self.habit = 0
        self.back = 0
        self.tries = Counter()
        self.hits = Counter()
        self.latest_count = {NEW: 0, OLD: 0}
        self.masses = {NEW: _Masses(self.leaves), OLD: _Masses(self.leaves)}
        for c in range(nodes):
            self.masses[NEW].set(c, 1)

    def size(self, r):
        return len(self.columns_of_row[r])

    def uses(self, c):
        return len(self.rows_with_column[c])

    def age(self, block, r):
        return r - self.last_row_in_block.get(block, r)

    def first_column(self, r):
        return 0 if self.directed else r

    def read_row(self, r):
        """Return the sorted columns of row r."""
        ballots = self.collect_votes(r, self.read_named_columns(r))
        classes = {c: ballot.column_class() for c, ballot in ballots.items() if c != r}
        promising = [c for c, pair in classes.items() if TRIES_PER_HIT * self.hits[pair] >= self.tries[pair]]
        candidates = sorted([r, *promising])
        found = self.read_candidates(r, candidates, ballots)
        strays = self.read_strays(r, candidates, len(found))
        columns = sorted(found + strays)
        self.update_classes(classes, columns)
        self.remember_row(r, columns)
        return columns

    def read_named_columns(self, r):
        """Step 1. Return the columns of the named row, or none if r names no row."""
        bit = self.coder.bit("naming", [(self.habit, 0), (_scale(self.uses(r)), _scale(self.size(r - 1)))])
        self.habit = _low(2 * self.habit + bit, 6)
        if not bit:
            return []
        self.back = self.coder.number("rows back", [_scale(self.back), _scale(r), self.habit]) + 1
        return self.columns_of_row[r - self.back]

    def collect_votes(self, r, named_columns):
        """Step 2. Return the ballots of the columns that have a voter."""
        ballots = defaultdict(_Ballot)

        def mark(voter, columns):
            for c in columns:
                ballots[c].voters |= 1 << voter

        linking_rows = self.rows_with_column[r]
        mark(NAMED_VOTER, named_columns)
        mark(SHIFTED_VOTER, [c + 1 for c in self.columns_of_row[r - 1]])
        if self.directed:
            mark(REVERSE_VOTER, linking_rows)
        for k in range(RECENT_ROWS):
            mark(FIRST_RECENT_VOTER + k, self.columns_of_row[r - 1 - k])
        for k, linking_row in enumerate(reversed(linking_rows)):
            window = self.window(linking_row, r)
            mark(FIRST_LINKING_VOTER + k % LINKING_VOTERS, window)
            voice = ROW_VOICE // self.size(linking_row)
            for c in window:
                ballots[c].votes += 1
                ballots[c].voice = min(ballots[c].voice + voice, MAX_VOICE)
        return {c: ballot for c, ballot in ballots.items() if self.first_column(r) <= c < self.nodes}

    def window(self, linking_row, r):
        columns = self.columns_of_row[linking_row]
        place = bisect_left(columns, r)
        start = max(place - WINDOW, 0) if self.directed else place + 1
        return columns[start : place + 1 + WINDOW]

    def read_candidates(self, r, candidates, ballots):
        """Step 3. Return the candidates that the row has."""
        found = []
        right = history = last_voters = 0
        last_column = -1
        faultless = ALL_VOTERS
        for c in candidates:
            ballot = ballots.get(c, _Ballot())
            voters = ballot.voters
            faultless_for = min(_ones(voters & faultless), 3)
            faultless_against = min(_ones(~voters & faultless & right), 3)
            contexts = [
                (_low(voters, 6), _low(right, 6)),
                (_scale(ballot.votes), _scale(self.uses(r))),
                (_scale(ballot.voice), _scale(self.uses(c))),
                (_low(history, 5), 2 * min(_scale(c - last_column), 15) + int(voters == last_voters)),
                (_offset(c, r), _low(voters, 3) + 8 * min(_length(ballot.votes), 7)),
                (_scale(self.age(self.leaves + c, r)), _scale(_ones(voters & right))),
                (16 * faultless_for + 4 * faultless_against + _low(history, 2), _scale(len(found))),
            ]
            bit = self.coder.bit("loop" if c == r else "candidate", contexts)
            if bit:
                found.append(c)
            if c == r:
                continue
            if bit:
                right |= voters
                faultless &= voters
            else:
                right &= ~voters
                faultless &= ~voters
            history = _low(2 * history + bit, 5)  # No context sees more than five bits.
            last_voters = voters
            last_column = c
        return found

    def read_strays(self, r, candidates, found):
        """Step 4. Return the new strays and then the old ones."""
        strays = []
        for sort, other_sort in [(NEW, OLD), (OLD, NEW)]:
            hints = [
                _hint(found, len(strays)),
                _hint(self.latest_count[sort], self.latest_count[other_sort]),
                _hint(self.uses(r), len(candidates) - found),
            ]
            count = self.coder.number(f"{sort} count", hints)
            self.latest_count[sort] = count
            if count > 0:
                strays += self.read_strays_of_sort(r, sort, count, candidates)
        return strays

    def read_strays_of_sort(self, r, sort, count, candidates):
        masses = self.masses[sort]
        usual_masses = {c: masses.of_column(c) for c in candidates}
        for c in candidates:
            masses.set(c, 0)

        strays = []
        start = self.first_column(r)
        for left in range(count, 0, -1):
            stray = self.read_stray(r, sort, start, left, is_first=not strays)
            strays.append(stray)
            start = stray + 1

        for c, mass in usual_masses.items():
            masses.set(c, mass)
        return strays

    def read_stray(self, r, sort, origin, left, is_first):
        masses = self.masses[sort]
        start = origin
        ahead_of_origin = ahead = region = masses.ahead(origin)
        kind = f"{sort} climb"
        level = _trailing_zeros(start | self.leaves)
        while level >= 0:
            block = (self.leaves + start) >> level
            end = start + 2**level
            mass = masses.of_block[block]
            if mass == 0 or mass == region:
                inside = mass == region
            else:
                contexts = [
                    (_ratio(mass, region - mass), _ratio(left * region, ahead)),
                    (level, MAX_SCALE if is_first else _scale(start - origin)),
                    (level, _offset(_clip(r, start, end - 1), r)),
                    (_scale(self.age(block, r)), _scale(self.age(block + 1, r))),
                    (_scale(ahead_of_origin - ahead), _scale(mass)),
                ]
                inside = self.coder.bit(kind, contexts)
            if inside:
                region = mass
                kind = f"{sort} descent"
                level -= 1
            else:
                region -= mass
                ahead -= mass
                start = end
                level = _trailing_zeros(start | self.leaves)
        return start

    def update_classes(self, classes, columns):
        """The section "After the row"."""
        for c in columns:
            if c in classes:
                self.hits[classes[c]] += 1
        for pair in classes.values():
            self.tries[pair] += 1
            if self.tries[pair] == MAX_TRIES:
                self.tries[pair] //= 2
                self.hits[pair] //= 2

    def remember_row(self, r, columns):
        self.columns_of_row[r] = columns
        for c in columns:
            self.rows_with_column[c].append(r)
            self.masses[NEW].set(c, 0)
            self.masses[OLD].set(c, self.uses(c))
            for block in _blocks_with(c, self.leaves):
                self.last_row_in_block[block] = r

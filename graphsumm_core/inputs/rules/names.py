"""What the names of a table's columns say."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

WEIGHT = "weight"
LONGEST_NAME = 100
_ROLES = [
    (
        "source src from origin sender start",
        "target tgt dst dest destination to receiver recipient end",
    ),
    ("follower", "followee followed following"),
    ("citing", "cited referenced"),
    ("payer", "payee"),
    ("caller", "callee"),
    ("parent", "child"),
    ("subject", "object"),
    ("head", "tail"),
    ("buyer", "seller"),
    ("lender", "borrower"),
    ("exporter", "importer"),
    ("winner", "loser"),
    ("who", "whom"),
]
"""The words for the two ends of an edge that has a direction."""
_TWINS = [("1", "2", "0 3"), ("0", "1", "2"), ("a", "b", "c"), ("x", "y", "z"), ("u", "v", ""), ("l", "r", "")]
_TWINS += [("left", "right", ""), ("first", "second", "third")]
"""The words for two ends without a direction, and those that would make the two part of a series."""
_EXPORTED = [
    (r"(?i).*:START_ID(\(.*\))?", r"(?i).*:END_ID(\(.*\))?"),
    ("_start", "_end"),
    (r"id[._]orig_h", r"id[._]resp_h"),
    ("sIP", "dIP"),
    ("saddr", "daddr"),
    ("c-ip", "s-ip"),
]
"""By Neo4j, APOC, Zeek, SiLK, Argus and web servers."""
_OF_NFDUMP = ("sa", "da", "sp", "dp")
_GLUED = (
    r"\b(src|dst|dest|source|target|from|to|user|item|node|movie)(?=(node|id|nodeid|ip|addr|ipaddr|address|port)\b)"
)
_OF_NODE = re.compile(
    r"((node|nodeid|vertex|u?u?id|unique|key|index|user|account|person|entity|item|host|page|url|domain|paper|gene"
    r"|protein|station|airport) ?)+"
)
_OF_ADDRESS = re.compile(r"(ip|ipv 4|ipv 6|ipaddr|addr|address)( addr| address)?")
_OF_TITLE = ("name", "label", "title")
_WEIGHTS = re.compile(
    r"(.* )?(weight|rating|stars|score|count|amount|price|cost|quantity|qty|total|bytes|packets|pkts|value|strength"
    r"|distance|length|duration|frequency|volume|probability|similarity|capacity|sum|mean|median|min|max|size)s?"
)
_TIMES = re.compile(r"(.* )?(time|timestamp|ts|date|datetime|dt|hour|day|week|month|year|since|created|updated|at)")
_OF_NO_NODE = re.compile(r".*\b(port|lat|latitude|lon|lng|longitude|valid|effective)\b.*")
_INDEXES = ("", "#", "index", "unnamed: 0", "__index_level_0__")


class NamedPair(NamedTuple):
    source: int
    target: int
    has_direction: bool
    thing: str = ""
    """What the two names share, such as "port" for `src_port` and `dst_port`."""

    @property
    def names_nodes(self) -> bool:
        """Twins such as `feature_1` and `feature_2` may as well describe a row, and so may `start` and `end`."""
        is_address = self.has_direction and _OF_ADDRESS.fullmatch(self.thing)
        return bool(is_address or _OF_NODE.fullmatch(self.thing)) or (self.has_direction and not self.thing)


def plain_name(name: str) -> str:
    """`Person1Id` is `person 1 id`, and `srcaddr` is `src addr`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:LONGEST_NAME]).lower()
    return re.sub(_GLUED, r"\1 ", " ".join(re.findall(r"[^\W\d_]+|\d+", spaced)))


def named_pairs(names: Sequence[str]) -> list[NamedPair]:
    """The columns whose names differ only as `src` and `dst` do, or as 1 and 2."""
    for patterns in _EXPORTED:
        sources, targets = ([at for at, name in enumerate(names) if re.fullmatch(one, name)] for one in patterns)
        if sources and targets and sources[0] != targets[0]:
            return [NamedPair(sources[0], targets[0], True)]
    if set(_OF_NFDUMP) <= set(names):
        return [NamedPair(names.index("sa"), names.index("da"), True)]
    places_by_thing: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for at, words in enumerate(plain_name(name).split() for name in names):
        for k, word in enumerate(words):
            places_by_thing[" ".join(words[:k] + words[k + 1 :])][word].append(at)
    pairs = []
    for thing, places in places_by_thing.items():
        for family in [*_ROLES, *_TWINS] if len(places) > 1 and not re.search("[0-9]{2}", thing) else []:
            sources, targets, *others = ([at for word in some.split() for at in places[word]] for some in family)
            has_direction = family in _ROLES and (not places["start"] or bool(_OF_NODE.fullmatch(thing)))
            if not any(others):
                pairs += [NamedPair(source, target, has_direction, thing) for source in sources for target in targets]
    return sorted(set(pairs))


def possible_ends(names: Sequence[str]) -> list[NamedPair]:
    """The named pairs, without those that only describe the ends, as ports and titles do."""
    pairs = [
        pair
        for pair in named_pairs(names)
        if not (is_weight(pair.thing) or is_time(pair.thing) or _OF_NO_NODE.fullmatch(pair.thing))
    ]
    if any(pair.has_direction and _OF_ADDRESS.fullmatch(pair.thing) for pair in pairs):
        return [pair for pair in pairs if pair.names_nodes]
    if any(pair.names_nodes for pair in pairs):
        return [pair for pair in pairs if pair.thing not in _OF_TITLE]
    return pairs


def has_directed_pair(names: Sequence[str]) -> bool:
    """Whether any two of the names are such as `source` and `target`."""
    return any(pair.has_direction for pair in named_pairs(names))


def have_direction(names: Sequence[str], ends: Sequence[int]) -> bool:
    return any(pair.has_direction and {pair.source, pair.target} == set(ends) for pair in named_pairs(names))


def are_two_things(one: str, other: str) -> bool:
    """As users and movies are. A known pair, twins, single letters, and anyone and their friend name one thing."""
    things = [re.sub(r"\b(\w|\d+)\b", "", plain_name(name)).split() for name in (one, other)]
    are_friends = re.search(r"friend|neighbou?r", f"{one} {other}".lower())
    return all(things) and things[0] != things[1] and not named_pairs([one, other]) and not are_friends


def id_spaces_differ(names: Sequence[str]) -> bool:
    """Neo4j's header may give each end its own ids."""
    return len(set(re.findall(r"(?i):(?:START|END)_ID\((.*?)\)", " ".join(names)))) == 2


def is_weight(name: str) -> bool:
    return bool(_WEIGHTS.fullmatch(plain_name(name)))


def is_time(name: str) -> bool:
    return bool(_TIMES.fullmatch(plain_name(name)))


def is_index(name: str) -> bool:
    """As pandas and R call one."""
    return name.lower() in _INDEXES


def is_key(name: str) -> bool:
    """Such as `id`, `user` or `movieId`."""
    plain = plain_name(name)
    return bool(plain in _OF_TITLE or _OF_NODE.fullmatch(plain) or re.fullmatch(r"[a-z ]+ id", plain))


def are_places(names: Sequence[str]) -> bool:
    """Whether they are what pandas and Spark call columns that have no names."""
    return any(list(names) == [f"{mark}{at}" for at in range(len(names))] for mark in ("", "_c"))

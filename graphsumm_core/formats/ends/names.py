"""What the names of a table's columns say."""

import re
from collections.abc import Sequence

_SOURCE = re.compile(
    r"(?:source|src|from|origin|sender|follower|parent|start(?= id))(?: (.+)|node|id|nodeid|ip|addr|ipaddr|ipaddress|)"
)
_TARGET = re.compile(
    r"(?:target|tgt|dst|dest|destination|to|receiver|recipient|followee|followed|child|end(?= id))"
    r"(?: (.+)|node|id|nodeid|ip|addr|ipaddr|ipaddress|)"
)
_NUMBERED = re.compile(r"(?:node|vertex|id|user|v) ?(?:id)? ?([12])|c([01])")
_EXPORTED = [
    (r"(?i).*:START_ID(\(.*\))?", r"(?i).*:END_ID(\(.*\))?"),
    ("_start", "_end"),
    ("~from", "~to"),
    ("_from", "_to"),
    (r"id[._]orig_h", r"id[._]resp_h"),
    (r"(?i)ipv[46]_src_addr", r"(?i)ipv[46]_dst_addr"),
    (r"(ip|ipv6)\.src", r"(ip|ipv6)\.dst"),
    ("ip_src", "ip_dst"),
    ("sIP", "dIP"),
    ("saddr", "daddr"),
    ("c-ip", "s-ip"),
]
"""By Neo4j, APOC, Neptune and ArangoDB; by Zeek, NetFlow, tshark, pmacct, SiLK, Argus and web servers."""
_OF_NFDUMP = ["sa", "da", "sp", "dp"]
_OF_ADDRESS = re.compile(r"(ip|ipv[46])? ?(addr|address)?")
_OF_DETAIL = re.compile(r"(.* )?(port|mac|country|city|as|asn|zone|vlan|vpc|subnet|mask|type)( id)?")
"""What a log tells of each end, beside its address."""
_OF_NO_END = re.compile(r"(.* )?(bytes|pkts|packets|date|time|timestamp|ts|dt|lat|latitude|lon|lng|longitude)")
_TWINS = [(r"(?<!\d)1(?!\d)", "2"), (r"(?<!\d)0(?!\d)", "1"), (r"\ba\b", "b"), (r"\bx\b", "y"), ("first", "second")]
_SIDED_TWINS = [
    (r"\bl\b", "r"),
    (r"\bleft\b", "right"),
    (r"\bsrc\b", "dst"),
    (r"\bfrom\b", "to"),
    (r"\bsource\b", "target"),
]
"""They tell the ends among a header's names. They are too usual in labels to tell a header from an edge."""
_OF_TRIPLES = [("subject", "object"), ("subject id", "object id"), ("head", "tail")]
_ROLES = re.compile(
    r"(?:node|vertex|entity|id|name|label|key|col|column|field|user|person|people|friend|member|account|contact"
    r"|neighbou?r|item|product|customer|client|buyer|seller|supplier|vendor|author|coauthor|paper|article|citing|cited"
    r"|actor|movie|film|title|artist|song|gene|protein|drug|disease|regulator|tf|ligand|receptor|bait|prey|predator"
    r"|page|link|url|site|domain|host|caller|callee|employee|manager|boss|student|teacher|course|package|module|class"
    r"|dependency|import|importer|exporter|country|city|station|airport|word|term|tag|group|category|team|winner|loser"
    r"|ego|alter|left|right|start|end|in|out|first|second|source|target|from|to|parent|child|follow|follower|following"
    r"|who|whom|other|of|by|mentor|mentee|lender|borrower|payer|payee|cause|effect|upstream|downstream"
    r"|owner|partner|colleague|employer|company|firm|player|opponent|service|server|table|function|file|book|species)s?(id)?[12]?|[a-z12]"
)
"""Words that name the ends of edges."""
_OF_ONE_KIND = re.compile(
    r"(?:node|vertex|entity|col|column|field|var|unnamed|friend|contact|neighbou?r|coauthor|citing|cited|reference|link"
    r"|caller|callee|manager|boss|supervisor|dependency|depends|imports?|importer|exporter|winner|loser|home|away|ego"
    r"|alter|left|right|start|end|in|out|first|second|source|src|target|dst|dest|destination|from|to|origin|orig|resp"
    r"|parent|child|follow|follower|following|followee|who|whom|other|mentor|mentee|lender|borrower|payer|payee|buyer"
    r"|seller|sender|receiver|cause|effect|up|down|upstream|downstream|partner|colleague|opponent|bait|prey|predator"
    r"|regulator|head|tail|row|prev|previous|next|referrer|referer|voter|rater)s?[0-9]*|[a-z]?[0-9]*"
)
"""Words for a role in an edge, which any node may have."""
_KEY_WORDS = re.compile(r" ?\b(id|ids|key|no|number|name|code|idx|index)\b|(?<=\w{4})id$")
_ROW_ID = re.compile(
    r"(.*(edge|interaction|row|event|transaction|relation|relationship|link|record|flow) ?)?(u?id|key|no|number)"
)
_MEASURE = re.compile(
    r"(.* )?(weight|rating|score|count|amount|price|cost|quantity|qty|total|length|distance|duration|bytes|packets|port"
    r"|probability|time|timestamp|ts|date|year|month|day|hour|version|protocol|proto)|t"
)


def plain_name(name: str) -> str:
    """`Person1Id` is `person1 id`."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[0-9])(?=[A-Z][a-z])", " ", name).lower()))


def are_roles(fields: Sequence[str]) -> bool:
    return all(len(field) < 40 and all(map(_ROLES.fullmatch, plain_name(field).split() or [""])) for field in fields)


def twin_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The first two whose names differ only as 1 and 2 do, or as A and B."""
    plain = [plain_name(name) if len(name) < 100 else "" for name in names[:20]]
    for first, name in enumerate(plain):
        twins = {re.sub(one, other, name) for one, other in _TWINS} - {name}
        for second in range(first + 1, len(plain)):
            if plain[second] in twins and re.search(r"[^\W\d]{2}|^[vx]1$", name):
                return first, second
    return None


def are_twins(one: str, other: str) -> bool:
    """As `id_1` and `id_2`, or `x_l` and `x_r`."""
    plain, other_plain = plain_name(one), plain_name(other)
    return plain != other_plain and any(re.sub(a, b, plain) == other_plain for a, b in _TWINS + _SIDED_TWINS)


def is_id(name: str) -> bool:
    return bool(re.search(r"\b(uu)?id[12]?\b|^(user|item|node|movie|product)id\b", plain_name(name)))


def is_row_id(name: str) -> bool:
    return bool(_ROW_ID.fullmatch(plain_name(name)))


def is_of_an_end(name: str) -> bool:
    """Such as `payer` or `movieId`, and not `col_a` or `start`, which could be anything."""
    is_vague = re.fullmatch(
        r"(col|column|field)? ?[a-z]?[0-9]*|start|end|from|to|first|second|in|out", plain_name(name)
    )
    return (is_id(name) or are_roles([name])) and not is_row_id(name) and not is_vague


def is_measure(name: str) -> bool:
    return bool(_MEASURE.fullmatch(plain_name(name)))


def _thing_named(name: str) -> str:
    """`userId`, `userid` and `user_name` name a user."""
    return _KEY_WORDS.sub("", plain_name(name)).strip()


def are_two_things(one: str, other: str) -> bool:
    """As users and movies are. A user and a friend are two roles of one thing."""
    things = [_thing_named(one), _thing_named(other)]
    if known_columns([one, other]) or are_twins(one, other) or not all(things) or things[0] == things[1]:
        return False
    words = [set(thing.split()) for thing in things]
    return not words[0] & words[1] and not any(map(_OF_ONE_KIND.fullmatch, words[0] | words[1]))


def id_spaces_differ(names: Sequence[str]) -> bool:
    """Neo4j's header may give each end its own ids."""
    return len(set(re.findall(r"(?i):(?:START|END)_ID\((.*?)\)", " ".join(names)))) == 2


def known_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The source and target columns, if they have well-known names that end alike, as in `from_id` and `to_id`."""
    for patterns in _EXPORTED:
        places = [[k for k, name in enumerate(names) if re.fullmatch(pattern, name)] for pattern in patterns]
        if all(places) and places[0][0] != places[1][0]:
            return places[0][0], places[1][0]
    plain = list(map(plain_name, names))
    sources, targets = (
        [(match[1] or "", k) for k, name in enumerate(plain) if (match := side.fullmatch(name))]
        for side in (_SOURCE, _TARGET)
    )
    pairs = [(a, source, target) for a, source in sources for b, target in targets if a == b]
    if any(ending and _OF_ADDRESS.fullmatch(ending) for ending, *_ in pairs):
        pairs = [pair for pair in pairs if not _OF_DETAIL.fullmatch(pair[0])]
    if len(names) > 3:  # there is room for other ends
        pairs = [pair for pair in pairs if not _OF_NO_END.fullmatch(pair[0])]
        pairs = [pair for pair in pairs if pair[0] != "port" or {*pair[1:]} == {0, 1}]
    if pairs:  # `source` and `source_id` go before `source_name`, and otherwise the first pair does
        return min(pairs, key=lambda pair: (pair[0] != "", not pair[0].endswith("id"), pair[1]))[1:]
    if set(_OF_NFDUMP) <= set(names):
        return names.index("sa"), names.index("da")
    for source, target in _OF_TRIPLES:
        if source in plain and target in plain:
            return plain.index(source), plain.index(target)
    numbered = sorted((match[1] or match[2], k) for k, name in enumerate(plain) if (match := _NUMBERED.fullmatch(name)))
    return (numbered[0][1], numbered[1][1]) if len(numbered) == 2 and numbered[0][0] != numbered[1][0] else None

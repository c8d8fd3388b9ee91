"""Which two columns of a table are the ends of its edges."""

import re
from collections.abc import Sequence

from graphsumm_core.errors import InputError
from graphsumm_core.options.reading import ReadOptions

_SOURCE = re.compile(r"(?:source|src|from|origin|sender|follower|parent|start(?= id))(?: (.+)|node|id|nodeid|ip|addr|)")
_TARGET = re.compile(
    r"(?:target|tgt|dst|dest|destination|to|receiver|recipient|followee|followed|child|end(?= id))"
    r"(?: (.+)|node|id|nodeid|ip|addr|)"
)
_NUMBERED = re.compile(r"(?:node|vertex|id|user|v) ?(?:id)? ?([12])|c([01])")
_EXPORTED = [
    (r"(?i).*:START_ID(\(.*\))?", r"(?i).*:END_ID(\(.*\))?"),
    ("_start", "_end"),
    ("~from", "~to"),
    ("_from", "_to"),
]
"""By Neo4j, APOC, Neptune and ArangoDB."""
_TWINS = [(r"(?<!\d)1(?!\d)", "2"), (r"(?<!\d)0(?!\d)", "1"), (r"\ba\b", "b"), (r"\bx\b", "y"), ("first", "second")]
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
WEIGHT = "weight"
_INDEX_NAMES = ("", "#", "index", "unnamed: 0")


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
    if pairs:  # `source` and `source_id` go before `source_name`, and otherwise the first pair does
        return min(pairs, key=lambda pair: (pair[0] != "", not pair[0].endswith("id"), pair[1]))[1:]
    for source, target in _OF_TRIPLES:
        if source in plain and target in plain:
            return plain.index(source), plain.index(target)
    numbered = sorted((match[1] or match[2], k) for k, name in enumerate(plain) if (match := _NUMBERED.fullmatch(name)))
    return (numbered[0][1], numbered[1][1]) if len(numbered) == 2 and numbered[0][0] != numbered[1][0] else None


def choose_columns(names: Sequence[str] | None, width: int, options: ReadOptions, where: str) -> tuple[int, int]:
    if options.columns is not None:
        source, target = (_find_column(wanted, names or (), width, where) for wanted in options.columns)
        if source == target:
            raise InputError("`columns=` names the same column twice.")
        return source, target
    if names is not None and width < 2:
        raise InputError(f"{where} has one column, and an edge needs two.")
    if names and (known := known_columns(names)):
        return known
    first = int(bool(names and width > 2 and names[0].lower() in _INDEX_NAMES))  # as pandas and R write it
    taken = _place_of(options.weights, names or (), width) if options.weights and width > first + 2 else None
    source, target, *_ = (at for at in range(first, first + 3) if at != taken)
    return source, target


def weight_column(
    names: Sequence[str] | None, width: int, ends: tuple[int, int], options: ReadOptions, where: str
) -> int | None:
    """Where it has no name, `weight` is the column after the ends."""
    if options.weights is None:
        return None
    is_next = str(options.weights).lower() == WEIGHT and len(names or ()) <= max(ends) + 1 < width
    at = max(ends) + 1 if is_next else _find_column(options.weights, names or (), width, where, "`weights=`")
    if at in ends:
        raise InputError(f"`weights=` names an end of the edges in {where}. Choose the ends with `columns=`.")
    return at


def columns_to_read(names: Sequence[str] | None, width: int, options: ReadOptions, where: str) -> tuple[int, ...]:
    """The ends, and then any weights."""
    ends = choose_columns(names, width, options, where)
    weights = weight_column(names, width, ends, options, where)
    return ends if weights is None else (*ends, weights)


def weight_name(options: ReadOptions) -> str | None:
    """Of the attribute in a graph's own format. It follows the ends, so it is also column 3."""
    return None if options.weights is None else WEIGHT if str(options.weights) == "3" else str(options.weights)


def wants_own_weights(options: ReadOptions, where: str) -> bool:
    """For a format with one nameless value an edge."""
    if weight_name(options) not in (None, WEIGHT):
        raise InputError(f"{where} has no column {options.weights!r} (`weights=`). Its weights are called {WEIGHT}.")
    return options.weights is not None


def _place_of(wanted: str | int, names: Sequence[str], width: int) -> int | None:
    if isinstance(wanted, str):
        for candidates, name in ((list(names), wanted), ([name.lower() for name in names], wanted.lower())):
            if name in candidates:
                return candidates.index(name)
    return int(wanted) - 1 if str(wanted).isdecimal() and 1 <= int(wanted) <= width else None


def _find_column(wanted: str | int, names: Sequence[str], width: int, where: str, option: str = "`columns=`") -> int:
    if (place := _place_of(wanted, names, width)) is not None:
        return place
    known = f"Its columns are {', '.join(names)}" if names else f"It has no header, and columns 1 to {width}"
    raise InputError(f"{where} has no column {wanted!r} ({option}). {known}.")


def describe_columns(columns: Sequence[object], width: int) -> str:
    """The ends, and then any weights."""
    weights = "".join(f", weights in {name!r}" for name in columns[2:])
    further = ", further columns ignored" if width > len(columns) else ""
    return f"columns {columns[0]!r} and {columns[1]!r}{weights}{further}"

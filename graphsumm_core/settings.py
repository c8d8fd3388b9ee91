"""The options that every job shares, and the checks on option values."""

import difflib
import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from decimal import Decimal
from fractions import Fraction
from math import ceil
from numbers import Integral, Real
from typing import Any

from graphsumm_core.errors import InputError

VERSION = "0.3.0"
ENGINES = ("auto", "embedded", "spark")
SUMMARY_ALGORITHMS = ("default", "randomized", "greedy", "apx-greedy")
EFFORTS = ("low", "normal", "high")
COARSE_ALGORITHMS = ("default", "sampled")
SAMPLE_SIZES = ("log", "5log", "log2")
METHODS = ("greedy-cs", "batch", "summary", "wah")
ORDERS = ("slashburn", "natural", "random", "degree", "shingle", "spectral", "cross-association", "best")
DANGLING = ("uniform", "personalized")
FORMATS = (
    *("edges", "adjacency-list", "matrix-market", "metis", "dimacs", "json-lines", "tuples", "sif", "triples", "lgl"),
    *(
        "pajek",
        "graphml",
        "gml",
        "gexf",
        "graph6",
        "json",
        "multiline-adjacency",
        "matrix",
        "edge-index",
        "npz",
        "arrow",
    ),
)
TABLE_PREFIX = "table:"
"""Before a name, in place of a path: a table of the Spark session."""
LARGEST_PLAIN_SHARE = 2
"""All the edges went, and as many came. A larger number is most likely a percentage without its sign."""
MAX_PARTITIONS = 100_000
WHITESPACE = " "
"""As a separator: any run of spaces and tabs."""
SEPARATORS = {"tab": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": WHITESPACE, "ctrl-a": "\x01"}

_OPTION_TYPES: dict[type, tuple[str, ...]] = {
    bool: ("directed", "header", "comments", "skip_bad_rows", "bipartite", "raw_labels", "count_repeats"),
    str: ("separator", "encoding", "format"),
}


@dataclass(frozen=True)
class ReadOptions:
    """None means: detect it."""

    directed: bool | None = None
    columns: Sequence[str | int] | None = None
    separator: str | None = None
    header: bool | None = None
    encoding: str | None = None
    comments: bool = True
    skip_bad_rows: bool = False
    node_list: Any = None
    """A path, or any list, array or table of labels."""
    format: str | None = None
    bipartite: bool | None = None
    raw_labels: bool = False
    weights: str | int | None = None
    """A column's name, or its number from 1. None means that there are none."""
    count_repeats: bool = False
    text_ends: tuple[bool, bool] = (False, False)
    """Not an option: the ends whose labels are known to be text, because an earlier input's were."""

    def __post_init__(self) -> None:
        make_plain(self)
        if isinstance(self.weights, bool) or not isinstance(self.weights, str | int | None) or self.weights in ("", 0):
            raise InputError("--weights takes a column's name, or its number from 1.")
        if self.weights and self.count_repeats:
            raise InputError(
                "Give --weights or --count-repeats, not both. The weights of repeated edges add up anyway."
            )
        for kind, names in _OPTION_TYPES.items():
            for name in names:
                if not isinstance(getattr(self, name), kind | None):
                    raise InputError(f"{name} must be {'true or false' if kind is bool else 'a string'}.")
        if isinstance(self.node_list, bytes | Real):
            raise InputError(f"node_list must be a path, or a list or table of labels, not {self.node_list!r}.")
        are_columns = isinstance(self.columns, list | tuple) and all(isinstance(c, str | int) for c in self.columns)
        if self.columns is not None and not (are_columns and len(self.columns) == 2):
            raise InputError("--columns takes two names or numbers, such as source,target or 1,2.")
        separator = self.separator_character
        if separator is not None and not re.fullmatch(r'[^"\r\n\x80-\U0010ffff]|[!#-/:-@\[-`{-~]{2,4}', separator):
            raise InputError(
                f"--separator takes one ASCII character, a mark such as ::, or one of: {', '.join(SEPARATORS)}."
            )
        if self.format is not None:
            check_choice("--format", self.format, FORMATS)
        try:
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"--encoding {self.encoding} is unknown. Try utf-8, utf-16 or cp1252.") from None

    @property
    def is_weighted(self) -> bool:
        return bool(self.weights or self.count_repeats)

    @property
    def node_list_path(self) -> str | None:
        return self.node_list if is_path(self.node_list) else None

    @property
    def separator_character(self) -> str | None:
        return self.separator and {**SEPARATORS, "\\t": "\t"}.get(self.separator, self.separator)


@dataclass(frozen=True)
class Settings:
    engine: str = "auto"
    master: str | None = None
    conf: Mapping[str, str] = field(default_factory=dict)
    partitions: int | None = None
    seed: int = 0
    overwrite: bool = False
    min_edges: int | None = None
    max_change: float | str | None = None
    quiet: bool = True
    verbose: bool = False
    reading: ReadOptions = field(default_factory=ReadOptions)

    def __post_init__(self) -> None:
        make_plain(self)
        check_choice("engine", self.engine, ENGINES)
        for name in ("overwrite", "quiet", "verbose"):
            check_flag(name, getattr(self, name))
        if not isinstance(self.master, str | None):
            raise InputError(f"master must be a string such as 'local[4]' or 'yarn', not {self.master!r}.")
        if not isinstance(self.conf, Mapping) or not all(isinstance(key, str) for key in self.conf):
            raise InputError("conf must be a dict of Spark settings, such as {'spark.executor.memory': '4g'}.")
        if self.max_change is not None:
            share_of_edges(self.max_change)
        check_integer("seed", self.seed, 0, 2**62)
        if self.min_edges is not None:
            check_integer("min_edges", self.min_edges, 0, 2**62)
        if self.partitions is not None:
            check_integer("partitions", self.partitions, 1, MAX_PARTITIONS)


READ_KEYS = [option.name for option in fields(ReadOptions) if option.name != "text_ends"]
RUN_KEYS = [option.name for option in fields(Settings) if option.name != "reading"]


def settings_from(options: Mapping[str, Any]) -> Settings:
    check_keys(options, RUN_KEYS + READ_KEYS, "option")
    reading = {key: value for key, value in options.items() if key in READ_KEYS}
    running = {key: value for key, value in options.items() if key in RUN_KEYS}
    if running.get("conf") is None:
        running.pop("conf", None)
    return Settings(**running, reading=ReadOptions(**reading))


def plain(value: Any) -> Any:
    """A numpy scalar as Python's own, and a Path as a string, also in a list. Anything else stays as it is."""
    if type(value) in (list, tuple):
        return type(value)(map(plain, value))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        return value.item()
    return value


def make_plain(options: Any) -> None:
    """Apply `plain` to the fields of a frozen dataclass, which go into JSON, fingerprints and Spark's JVM."""
    for option in fields(options):
        object.__setattr__(options, option.name, plain(getattr(options, option.name)))


def is_path(value: Any) -> bool:
    return isinstance(value, str) and not value.startswith(TABLE_PREFIX)


def check_keys(given: Collection[str], known: Collection[str], what: str) -> None:
    for key in given:
        if key not in known:
            nearest = difflib.get_close_matches(key, known, 1, 0.4)
            hint = f"Did you mean {nearest[0]!r}?" if nearest else f"Known: {', '.join(known)}."
            raise InputError(f"Unknown {what} {key!r}. {hint}")


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def check_integer(name: str, value: Any, low: int, high: int) -> None:
    if isinstance(value, bool) or not isinstance(plain(value), Integral) or not low <= value <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")


def check_number(name: str, value: Any, low: float, high: float) -> None:
    if isinstance(value, bool) or not isinstance(plain(value), Real | Decimal) or not low <= value <= high:
        raise InputError(f"{name} must be a number from {low} to {high}, not {value!r}.")


def check_flag(name: str, value: Any) -> None:
    """A string would count as true, even "no"."""
    if value is not None and not (isinstance(plain(value), int) and value in (0, 1)):
        raise InputError(f"{name} must be true or false, not {value!r}.")


def checked_path(name: str, value: Any) -> str:
    path = plain(value)
    if not isinstance(path, str):
        raise InputError(f"{name} must be a path, not {f'{value!r}'[:80]}.")
    if not path:
        raise InputError("A path is empty. Is a variable unset?")
    return path


def check_not_a_table(output: str, reason: str, advice: str) -> None:
    """`advice` may name the output as {table}."""
    if output.startswith(TABLE_PREFIX):
        raise InputError(f"{reason}, so its output cannot be {output}. {advice.format(table=output)}")


def share_of_edges(value: Any) -> Fraction:
    """0.2 and "20%" are the same share."""
    share = _fraction(value)
    if share is None or share < 0 or (share > LARGEST_PLAIN_SHARE and not str(value).strip().endswith("%")):
        raise InputError(f"max_change must be a share such as 0.2 or 20%, not {value!r}.")
    return share


def _fraction(value: Any) -> Fraction | None:
    text = str(value).strip()
    try:
        return Fraction(text[:-1]) / 100 if text.endswith("%") else Fraction(text)
    except (ValueError, ZeroDivisionError):
        return None


def count_or_share(name: str, value: float | str, nodes: int) -> int:
    """100 is a count; 0.05 and "5%" are shares of the nodes, rounded up."""
    text, amount = str(value).strip(), _fraction(value) or Fraction(0)
    if 0 < amount < 1 or (amount == 1 and text.endswith("%")):
        return max(ceil(amount * nodes), 1)
    if amount < 1 or amount.denominator != 1 or text.endswith("%"):
        raise InputError(f"{name} must be a count such as 100, or a share such as 0.05 or 5%, not {value!r}.")
    return int(amount)


def redacted(text: str) -> str:
    """Without the secrets that a URL can carry."""
    text = re.sub(r"(?<=://)[^/\s:@]*:[^\s@]*@", "", text)
    return re.sub(r"(?i)([?&;][\w.-]*(?:sig|token|secret|password|key|credential)[\w.-]*=)[^&\s]+", r"\1***", text)

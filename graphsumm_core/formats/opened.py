"""An input of any kind, ready to be parsed."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from graphsumm_core.engines.base import Engine
from graphsumm_core.formats.layout import Declared, Layout, Report, Sheet
from graphsumm_core.formats.text import Seams
from graphsumm_core.graph.chunks import Chunk
from graphsumm_core.graph.rounds import Parts

Parsed: TypeAlias = Parts[tuple[Chunk, Report]]
Parse: TypeAlias = Callable[[Seams], Parsed]


class Start(NamedTuple):
    """The first rows of an input, to be parsed on the driver."""

    parse: Parse
    is_whole: bool


class Opened(NamedTuple):
    description: str
    parse: Parse
    declared: Declared = Declared()
    sheet: Sheet | None = None
    start: Callable[[Engine], Start] | None = None
    is_large: bool = False
    """Whether its start is worth judging before the rest is read."""
    layouts: Mapping[str, Layout] = {}
    """By path. None for typed columns."""
    has_doubtful_header: bool = False
    notes: Sequence[str] = ()

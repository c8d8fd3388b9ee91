"""What a table of text says about its graph: in SNAP's and KONECT's comments, in Gephi's column, or by arrows."""

import re

from graphsumm_core.formats.layout import Declared, Sheet
from graphsumm_core.formats.readers.delimited.header import filled
from graphsumm_core.formats.readers.delimited.opening import Opening
from graphsumm_core.formats.rules.direction import UNDIRECTED_HEADER
from graphsumm_core.formats.rules.names import id_spaces_differ
from graphsumm_core.formats.rules.questions import OpenQuestions
from graphsumm_core.formats.shapes import TextRows

_DIRECTIONS = {r"(?m)^(#\s*Undirected graph|%\s*sym\b)": False, r"(?m)^(#\s*Directed graph|%\s*asym\b)": True}
_SNAP_COUNTS = re.compile(r"#\s*Nodes: \d+,? Edges: (\d{1,18})\b")
_KONECT = re.compile(r"(?m)^%\s*(a?sym|bip)\b[ \t]*(\S*).*(?:\n%\s*(\d{1,18}) (\d{1,18}) (\d{1,18}))?")
_ARROWS = {"->": True, "-->": True, "--": False}


def declared_ends(opening: Opening, rows: TextRows) -> tuple[int, int] | None:
    if _arrow_in(rows):
        return 0, 2
    return (0, 1) if _KONECT.search("\n".join(opening.comments)) else None


def declared_by_table(opening: Opening, sheet: Sheet, header: str) -> Declared:
    comments = "\n".join(opening.comments)
    declared = Declared(_direction(opening, sheet, header), two_sides=id_spaces_differ(sheet.names), is_comment=True)
    if not (konect := _KONECT.search(comments)):
        return declared._replace(edges=int(snap[1]) if (snap := _SNAP_COUNTS.search(comments)) else None)
    kind, weights, edges, *nodes = konect.groups()
    return declared._replace(
        two_sides=kind == "bip",
        edges=int(edges) if edges else None,
        nodes=tuple(map(int, nodes[: 2 if kind == "bip" else 1])) if edges else (),
        has_weights=weights not in ("", "unweighted", "dynamic") and all(filled(row) > 2 for row in sheet.rows),
    )


def _direction(opening: Opening, sheet: Sheet, header: str) -> bool | None:
    types = {
        value.lower() for at, name in enumerate(sheet.names) if name.lower() == "type" for value in sheet.values(at)
    }
    if types == {"directed", "undirected"} and opening.sample.options.directed is None:
        question = "Some of its edges are directed, and some are not. Pass `directed=True` or `directed=False` for all."
        raise OpenQuestions(opening.sample.path, [question], sheet)
    if types in ({"directed"}, {"undirected"}):
        return "directed" in types
    if arrow := _arrow_in(sheet.rows):
        return _ARROWS[arrow]
    if UNDIRECTED_HEADER.match(header) or id_spaces_differ(sheet.names):
        return id_spaces_differ(sheet.names)
    comments = "\n".join(opening.comments)
    return next((directed for pattern, directed in _DIRECTIONS.items() if re.search(pattern, comments)), None)


def _arrow_in(rows: TextRows) -> str | None:
    marks = {row[1] if len(row) > 2 else "" for row in rows}
    return marks.pop() if len(marks) == 1 and marks <= set(_ARROWS) else None

"""DIMACS and PACE: a `p` line with the counts, then `e u v`, `a u v weight` or `u v`. Also PACE's Steiner files."""

import re

from graphsumm_core.basics.errors import InputError
from graphsumm_core.inputs.files.lines import Matched
from graphsumm_core.inputs.files.sample import Sample
from graphsumm_core.inputs.rules.ends import reads_own_weights
from graphsumm_core.inputs.rules.sheet import Declared

_PROBLEM = re.compile(r"p\s+([A-Za-z_]\w*)\s+(\d{1,18})(?:\s+(\d{1,18}))?\s+(\d{1,18})")
_STEINER = re.compile(r"(?im)^SECTION\s+Graph\s+Nodes\s+(\d{1,18})\s+(Edges|Arcs)\s+(\d{1,18})")
_ENDS = r"0*(?P<src>[0-9]{1,18})\s+0*(?P<dst>[0-9]{1,18})"
_WEIGHT, _REST = r"\s+(?P<weight>\S+)", r"(?:\s+[-+.0-9eE]+)*$"
_BOUNDS = r"\s+\S+\s+\S+"
"""In a minimum-cost flow, they stand between an arc's ends and its cost."""
_NO_GRAPHS = ("cnf", "wcnf", "sat", "hs", "htd")


def claims(sample: Sample) -> bool:
    return sample.options.columns is None and bool(_opening(sample) or _STEINER.search(sample.text[:4096]))


def layout_of(sample: Sample) -> Matched:
    steiner, opening = _STEINER.search(sample.text[:4096]), _opening(sample)
    # A cost, a length or a capacity follows the ends.
    has_weights = bool(re.search(r"(?m)^[eaEA][ \t]+\d+[ \t]+\d+[ \t]+[-+.\d]", sample.text))
    weight = _WEIGHT if reads_own_weights(sample.options, sample.path, has_weights) else ""
    row = _ENDS + weight + _REST
    if steiner:
        is_directed, nodes = steiner[2].lower() == "arcs", (int(steiner[1]),)
        declared = Declared(is_directed, nodes=nodes, edges=int(steiner[3]), has_weights=has_weights)
        return Matched(description="STP", pattern=rf"^[EA]\s+{row}", ignored=r"^$|^[^EA]|^.\S", declared=declared)
    if not opening:
        raise InputError(f"{sample.path} has no line such as 'p edge 7 9' before its edges, as DIMACS does.")
    skip, (problem, count, others, edges), has_arcs = opening
    if problem in _NO_GRAPHS:
        raise InputError(f"{sample.path} is a DIMACS file of the kind {problem!r}, which is not a graph.")
    if problem == "min" and weight:
        row = _ENDS + _BOUNDS + weight + _REST
    # Some count an edge twice, and some list it twice.
    declared = Declared(
        has_arcs,
        nodes=(int(count) + int(others or 0),),
        edges=int(edges),
        rows_per_edge=(1,) if has_arcs else (1, 2, 0.5),
        has_weights=has_weights,
    )
    pattern, ignored = rf"^(?:[ea]\s+)?{row}", r"^$|^[c#%]|^[nvdx]\s"
    return Matched(description="DIMACS or PACE", skip=skip, pattern=pattern, ignored=ignored, declared=declared)


def _opening(sample: Sample) -> tuple[int, tuple[str, ...], bool] | None:
    """The lines up to the `p` line, its fields, and whether arcs follow."""
    lines = ((n, line.strip()) for n, line in enumerate(sample.lines, 1) if not re.match(r"\s*([c#%]|$)", line))
    number, first = next(lines, (0, ""))
    problem = _PROBLEM.fullmatch(first)
    if not problem or not re.match(r"([eanv]\s+)?[-0-9]|[dx]\s", next(lines, (0, "0"))[1]):
        return None
    return number, problem.groups(), problem[1] in ("sp", "max", "min", "asn") or "\na " in sample.text

"""The blocks' reports, added up."""

from typing import NamedTuple

from graphsumm_core.formats.ends.profile import Column, profile_of
from graphsumm_core.formats.layout import Report
from graphsumm_core.formats.reports import in_order


class Totals(NamedTuple):
    rows: int
    bad_rows: int
    size: int
    span: tuple[int, int] | None
    """The lowest and the highest label, if all are integers."""
    first_edges: list[tuple[str, str]]
    constants: tuple[str | None, ...]

    def profile_of_ends(self) -> list[Column]:
        """The sources and the targets of the first edges."""
        return profile_of((), list(map(list, self.first_edges)), 2)


def totals_of(reports: list[Report]) -> Totals:
    filled = [report for report in in_order(reports) if report.rows]
    spans = [report.span for report in reports if report.span]
    are_integers = spans and all(report.span for report in filled)
    ends = [{report.constants[side] for report in filled} for side in (0, 1)]
    return Totals(
        sum(report.rows for report in reports),
        sum(report.bad_rows for report in reports),
        sum(report.size for report in reports),
        (min(low for low, _ in spans), max(high for _, high in spans)) if are_integers else None,
        next((report.first_edges for report in filled if report.first_edges), []),
        tuple(labels.pop() if len(labels) == 1 else None for labels in ends),
    )

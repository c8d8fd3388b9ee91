"""What the page shows for one result. Each kind says what its charts, pictures and top nodes are."""

from typing import Any, cast

from graphsumm_core.reporting.charts import bar_chart, spy_plot
from graphsumm_core.reporting.drawing import LONGEST_LABEL, drawing
from graphsumm_core.results.abilities import WithOddities
from graphsumm_core.results.changes import Changes
from graphsumm_core.results.directory import Directory
from graphsumm_core.results.figures import approximation_notice, figures, settings_line
from graphsumm_core.results.findings import describe
from graphsumm_core.results.group_abilities import WithGrouping, WithGroups
from graphsumm_core.results.overlap_abilities import WithOverlaps
from graphsumm_core.results.overlap_findings import describe_overlaps
from graphsumm_core.results.stored_result import BarChart, StoredResult

SPY_PIXELS = 240
TOP_NODES = 20
FINDINGS_OF_A_KIND = 3
LARGEST_GROUPS = 10
NODES_WITH_GROUPS = 500


def section(result: StoredResult, directory: Directory, changes: Changes | None, label_bytes: int) -> dict[str, Any]:
    charts = [*result.charts(), BarChart("Seconds by stage", result.manifest["seconds"], "{:,.2f}")]
    pictures = result.matrix_pictures(SPY_PIXELS)
    densest = max((int(pixels.max()) for pixels in pictures.values()), default=0)
    content: dict[str, Any] = {
        "title": result.TITLE,
        "name": result.path.rpartition("/")[2],
        "result": result,
        "settings": settings_line(result.manifest),
        "notice": approximation_notice(result.manifest),
        "figures": figures(result.manifest),
        "charts": [(chart.title, chart.values, bar_chart(chart.values, chart.number_format)) for chart in charts],
        "spy_plots": [(title, spy_plot(pixels, densest)) for title, pixels in pictures.items()],
        "top": _top_nodes(result, directory),
        "changes": changes,
    }
    if isinstance(result, WithOddities):
        content["oddities"] = result.oddities(directory, TOP_NODES)
    if isinstance(result, WithOverlaps):
        content["overlaps"] = describe_overlaps(result, directory, LARGEST_GROUPS, NODES_WITH_GROUPS)
    if isinstance(result, WithGrouping):
        content["findings"] = describe(
            result, directory, FINDINGS_OF_A_KIND if result.MEMBERS_LINK_ALIKE else LARGEST_GROUPS
        )
    if has_drawing(result):
        content["drawing"] = drawing(cast(WithGroups, result), directory.names, label_bytes)
    return content


def has_drawing(result: StoredResult) -> bool:
    return isinstance(result, WithGroups) and result.MEMBERS_LINK_ALIKE


def _top_nodes(result: StoredResult, directory: Directory) -> list[tuple[str, float]]:
    top = result.top_nodes(TOP_NODES) or []
    names = [str(label) for label, _ in top]
    if top and directory.has_names:
        names = directory.names.take(directory.labels.ids_of(names)).to_pylist()
    return [(name[:LONGEST_LABEL], score) for name, (_, score) in zip(names, top, strict=True)]

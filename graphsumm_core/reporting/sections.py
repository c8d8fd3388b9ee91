"""What the page shows for one result. Each kind says what its charts, pictures and top nodes are."""

from typing import Any, cast

from graphsumm_core.reporting.charts import bar_chart, spy_plot
from graphsumm_core.reporting.drawing import LONGEST_LABEL, drawing
from graphsumm_core.results.comparing.changes import Changes
from graphsumm_core.results.describing.described import Described
from graphsumm_core.results.figures import approximation_notice, figures, settings_line
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.results.result import Result
from graphsumm_core.results.stored_result import BarChart
from graphsumm_core.results.tables.directory import Directory

SPY_PIXELS = 240
TOP_NODES = 20


def section(result: Result, directory: Directory, changes: Changes | None, label_bytes: int) -> dict[str, Any]:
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
    if isinstance(result, Described):
        content["findings"] = result.findings(directory, None)
    if has_drawing(result):
        content["drawing"] = drawing(cast(GroupResult, result), directory.names, label_bytes)
    return content


def has_drawing(result: Result) -> bool:
    return isinstance(result, GroupResult) and result.MEMBERS_LINK_ALIKE


def _top_nodes(result: Result, directory: Directory) -> list[tuple[str, float]]:
    top = result.top_nodes(TOP_NODES) or []
    names = [str(label) for label, _ in top]
    if top and directory.has_names:
        names = directory.names.take(directory.labels.ids_of(names)).to_pylist()
    return [(name[:LONGEST_LABEL], score) for name, (_, score) in zip(names, top, strict=True)]

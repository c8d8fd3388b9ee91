"""What the page shows for one result. Each kind says what its charts, pictures and top nodes are."""

from typing import Any

from graphsumm_core.reporting.charts import bar_chart, spy_plot
from graphsumm_core.reporting.drawing import LONGEST_LABEL, drawing
from graphsumm_core.results.abilities import WithGroups
from graphsumm_core.results.comparison import compare
from graphsumm_core.results.figures import approximation_notice, figures, settings_line
from graphsumm_core.results.findings import describe
from graphsumm_core.results.stored_result import BarChart, StoredResult

SPY_PIXELS = 240
TOP_NODES = 20
FINDINGS_OF_A_KIND = 3


def section(result: StoredResult, previous: StoredResult | None, label_bytes: int) -> dict[str, Any]:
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
        "top": [(str(label)[:LONGEST_LABEL], score) for label, score in result.top_nodes(TOP_NODES) or []],
    }
    if previous:
        content["changes"] = compare(previous, result, FINDINGS_OF_A_KIND)
    if isinstance(result, WithGroups):
        content |= {"findings": describe(result, FINDINGS_OF_A_KIND), "drawing": drawing(result, label_bytes)}
    return content

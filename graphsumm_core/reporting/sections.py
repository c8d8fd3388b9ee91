"""What the page shows for each kind of result."""

from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.engines.base import Engine
from graphsumm_core.graph.rows import Edges
from graphsumm_core.reporting.charts import bar_chart, spy_plot
from graphsumm_core.reporting.drawing import LONGEST_LABEL, drawing
from graphsumm_core.results.comparison import compare
from graphsumm_core.results.contents import block_cells
from graphsumm_core.results.figures import approximation_notice, figures, settings_line
from graphsumm_core.results.findings import KINDS_DESCRIBED, describe
from graphsumm_core.results.opened import OpenResult
from graphsumm_core.results.ranks import Ranks
from graphsumm_core.storage.manifest import WEIGHT_TABLE
from graphsumm_core.storage.stored import Stored

SPY_PIXELS = 240
TOP_NODES = 20
FINDINGS_OF_A_KIND = 3
TITLES = {
    "summary": "Summary",
    "coarse": "Coarse graph",
    "packed": "Packed graph",
    "blocks": "Block layout",
    "ranks": "PageRank",
}


def section(result: Stored, previous: Stored | None, engine: Engine, label_bytes: int) -> dict[str, Any]:
    content: dict[str, Any] = {
        "title": TITLES[result.kind],
        "name": result.path.rpartition("/")[2],
        "result": result,
        "settings": settings_line(result.manifest),
        "notice": approximation_notice(result.manifest),
        "figures": figures(result.manifest),
        "charts": [*_cost_charts(result, engine), ("Seconds by stage", result.manifest["seconds"], "{:,.2f}")],
    }
    content["charts"] = [(title, values, bar_chart(values, style)) for title, values, style in content["charts"]]
    if previous:
        content["changes"] = compare(OpenResult(previous, engine), OpenResult(result, engine), FINDINGS_OF_A_KIND)
    if result.kind in KINDS_DESCRIBED:
        opened = OpenResult(result, engine)
        content |= {"findings": describe(opened, FINDINGS_OF_A_KIND), "drawing": drawing(opened, label_bytes)}
    if result.kind == "blocks":
        content["spy_plots"] = _spy_plots(result, engine)
    if result.kind == "ranks":
        content["top"] = [(str(label)[:LONGEST_LABEL], rank) for label, rank in Ranks(result, engine).top(TOP_NODES)]
    return content


def _cost_charts(result: Stored, engine: Engine) -> list[tuple[str, dict[str, float], str]]:
    metrics = result.metrics
    if result.kind == "summary":
        removed = sum(result.parts(engine, "corrections").collect(_count_negative))
        loops = {"self-loops": metrics["self_loops"]} if metrics["self_loops"] else {}
        added = metrics["corrections"] - removed - metrics["self_loops"]
        parts = {"superedges": metrics["superedges"], "added edges": added, "removed edges": removed, **loops}
        return [("Where the cost goes", {**parts, "(the edge list)": result.edges}, "{:,.0f}")]
    if result.kind == "packed":
        nodes = sum(result.manifest["files"][name][0] for name in result.files("nodes"))
        names = {"headers": "row headers", "starts": "first entries", "gaps": "list gaps", "bitmaps": "bitmaps"}
        streams = {names[stream]: size for stream, size in metrics["stream_bytes"].items()}
        if result.weight_kind:
            streams["weights"] = sum(result.manifest["files"][name][0] for name in result.files(WEIGHT_TABLE))
        return [("Where the bytes go", {"labels and numbering": nodes, **streams}, "{:,.0f}")]
    if result.kind == "blocks" and len(metrics["bits_per_edge_by_order"]) > 1:
        return [("Bits per edge by order", metrics["bits_per_edge_by_order"], "{:.2f}")]
    return []


def _count_negative(corrections: pa.Table) -> int:
    return int((np.array(corrections["sign"]) < 0).sum())


def _spy_plots(result: Stored, engine: Engine) -> list[tuple[str, str]]:
    counts = (
        block_cells(result, engine).map(_pixel_counts, inverse(result.node_vector(engine, "position"))).reduce(np.add)
    )
    order = result.metrics["order"]
    names = ["SlashBurn order" if order == "slashburn" else f"{order.capitalize()} order", "Natural order"]
    return [(name, spy_plot(pixels, counts.max())) for name, pixels in zip(names, counts, strict=True)]


def _pixel_counts(cells: Edges, node_at: Array) -> Array:
    nodes = max(len(node_at), 1)
    side = min(nodes, SPY_PIXELS)
    pictures = []
    for row, col in (cells, (node_at[cells.src], node_at[cells.dst])):
        pixel = row.astype(np.int64) * side // nodes * side + col.astype(np.int64) * side // nodes
        pictures.append(np.bincount(pixel, minlength=side * side).reshape(side, side))
    return np.array(pictures)

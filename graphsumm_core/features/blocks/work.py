"""From a graph to a block store."""

from typing import Any, NamedTuple

import pyarrow as pa

from graphsumm_core.basics.options.values import count_of_nodes
from graphsumm_core.compiled.arrays import Array, inverse
from graphsumm_core.features.blocks.block_format import BLOCKS, BlockCost, block_cost, encode_blocks, matrix_cells
from graphsumm_core.features.blocks.cross_association import cross_association_order
from graphsumm_core.features.blocks.job import Reorder
from graphsumm_core.features.blocks.simple import degree_order, natural_order, random_order, shingle_order
from graphsumm_core.features.blocks.slashburn import slashburn
from graphsumm_core.features.blocks.spectral import spectral_order
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.table import Table
from graphsumm_core.methods.products.tiles import default_block_width
from graphsumm_core.running.source import Source
from graphsumm_core.storage.draft import Draft

CHEAP_ORDERS = ("slashburn", "natural", "degree", "shingle")
_ORDERS = {
    "natural": natural_order,
    "random": random_order,
    "degree": degree_order,
    "shingle": shingle_order,
    "spectral": spectral_order,
    "cross-association": cross_association_order,
}


class BlockLayout(NamedTuple):
    order: str
    position: Array
    blocks: Parts[pa.Table]
    cost: BlockCost
    metrics: dict[str, Any]


def draft_blocks(job: Reorder, source: Source, context: Context) -> Draft:
    graph = source.graph()
    hubs, width = count_of_nodes(job.hubs, graph.nodes), int(job.block_width or default_block_width(graph.nodes))
    best, bits_by_order = None, {}
    for name in CHEAP_ORDERS if job.order == "best" else [job.order]:
        layout = _layout(graph, name, hubs, width, context)
        bits_by_order[name] = layout.cost.bits_per_edge
        best = layout if best is None else _keep_cheaper(best, layout)
    assert best
    metrics = {
        "self_loops": graph.self_loops,
        "order": best.order,
        "nonempty_blocks": best.cost.blocks,
        "bits_per_edge": best.cost.bits_per_edge,
        "block_bytes": best.cost.stored_bytes,
        **best.metrics,
        "bits_per_edge_by_order": bits_by_order,
    }
    tables, settled = {"blocks": Table(best.blocks, BLOCKS)}, {"hubs": hubs, "block_width": width}
    return Draft(graph, metrics, {"position": best.position}, tables, settled)


def _keep_cheaper(a: BlockLayout, b: BlockLayout) -> BlockLayout:
    cheaper, dearer = (b, a) if b.cost.bits_per_edge < a.cost.bits_per_edge else (a, b)
    dearer.blocks.release()
    return cheaper


def _layout(graph: Graph, name: str, hubs: int, width: int, context: Context) -> BlockLayout:
    metrics: dict[str, Any] = {}
    with context.progress.stage("order"):
        if name == "slashburn":
            order, iterations = slashburn(graph, hubs, context)
            metrics = {"iterations": iterations, "wing_width_ratio": hubs * iterations / max(graph.nodes, 1)}
        else:
            order = _ORDERS[name](graph, context.seed)
    with context.progress.stage("encode"):
        position = inverse(order)
        cells = graph.edge_parts(context).map(matrix_cells, position, graph.directed)
        blocks = context.hold(encode_blocks(cells, width, graph.partitions))
        return BlockLayout(name, position, blocks, block_cost(blocks, graph.nodes, width), metrics)

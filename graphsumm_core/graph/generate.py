"""A seeded graph that compresses as web graphs do: power-law degrees, and pages that copy their neighbours' links.

Runs of consecutive nodes form sites. Each stretch of nodes is drawn on its own, so the graph streams in any size.

A site draws one weight from a Pareto distribution, and its pages' degrees follow that. Its first pages set a template
of links, which the others mostly copy, as in the copying model of Kumar et al., FOCS 2000. A link that is not copied
goes to a page nearby, or to a popular one.
"""

import math
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, below, mix, offsets, random_stream, uniform
from graphsumm_core.compiled.jit import helper, kernel
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges

EDGES_PER_STRETCH = 1_000_000
MEAN_SITE_SIZE = 25
DEGREE_TAIL = 1.8
COPIED_SHARE = 0.92
LOCAL_SHARE = 0.5
LOCAL_REACH = 200
POPULARITY_SKEW = 4


class Stretch(NamedTuple):
    first: int
    last: int
    edges: int


def generate_edges(nodes: int, edges: int, context: Context) -> Parts[Edges]:
    """Exactly `edges` distinct directed edges without self-loops."""
    count = min(nodes, math.ceil(edges / EDGES_PER_STRETCH) or 1)
    cuts = [nodes * k // count for k in range(count + 1)]
    shares = [edges * cut // nodes for cut in cuts]
    stretches = [Stretch(cuts[k], cuts[k + 1], shares[k + 1] - shares[k]) for k in range(count)]
    return context.spread(stretches).map(_draw_stretch, nodes, context.seed)


def _draw_stretch(stretch: Stretch, nodes: int, seed: int) -> Edges:
    random, size = np.random.default_rng([seed, stretch.first]), stretch.last - stretch.first
    site = np.cumsum(random.random(size) < 1 / MEAN_SITE_SIZE)
    weight = (1 + random.pareto(DEGREE_TAIL, site[-1] + 1))[site]
    degree = np.full(size, int(stretch.edges >= size))
    while missing := stretch.edges - degree.sum():
        weight[degree == nodes - 1] = 0
        degree = np.minimum(degree + random.multinomial(missing, weight / weight.sum()), nodes - 1)
    dst = _draw_links(stretch.first, nodes, site, offsets(degree), random_stream(seed, stretch.first, 1))
    return Edges(np.repeat(np.arange(stretch.first, stretch.last, dtype=np.int32), degree), dst)


@kernel
def _draw_links(first: int, nodes: int, site: Array, starts: Array, stream: Array) -> Array:
    """A page copies most of its links from the first pages of its site, which set the site's template."""
    dst, linked = np.empty(starts[-1], np.int32), np.zeros(nodes, np.bool_)
    template, known = np.empty(starts[-1], np.int32), 0
    for page in range(len(site)):
        node = first + page
        if page and site[page] != site[page - 1]:
            known = 0  # a new site starts with an empty template
        linked[node] = True
        for k in range(starts[page + 1] - starts[page]):
            target = template[k] if k < known and uniform(stream) < COPIED_SHARE else _fresh_target(node, nodes, stream)
            while linked[target]:
                target = below(stream, nodes)
            dst[starts[page] + k], linked[target] = target, True
            if k == known:
                template[k], known = target, known + 1
        linked[node] = False
        for target in dst[starts[page] : starts[page + 1]]:
            linked[target] = False
    return dst


@helper
def _fresh_target(node: int, nodes: int, stream: Array) -> int:
    if uniform(stream) < LOCAL_SHARE:
        return (node + below(stream, LOCAL_REACH) - LOCAL_REACH // 2) % nodes
    return mix(nodes, int(nodes * uniform(stream) ** POPULARITY_SKEW)) % nodes

"""The questions about the whole graph, which have no batch form."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from graphsumm_core.algorithms.analytics import reach
from graphsumm_core.algorithms.analytics.reach import Region
from graphsumm_core.errors import InputError
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.options.commands import QueryOptions
from graphsumm_core.questions.question import COUNT, STARTS, Answer, Question
from graphsumm_core.results.abilities import WithEdges
from graphsumm_core.results.node_table import NodeValues

TOP = Question(
    "top", (COUNT,), "the highest ranks", {}, gives_list=True, advice="Run pagerank on the graph, and ask the ranks."
)
"""kinds/ranks.py answers it."""
TRIANGLES = Question("triangles", (), "an estimate of the number of triangles, from a coarse graph", {})
"""kinds/coarse.py answers it."""


def _components(result: WithEdges) -> NodeValues:
    with _regions(result, both_ways=True) as (_, regions):
        return NodeValues("component", reach.components(regions, result.nodes))


COMPONENTS = Question("components", (), "each node's connected component", {WithEdges: Answer(single=_components)})


def _distances(result: WithEdges, *sources: Label, within: int | None = None) -> NodeValues:
    within = QueryOptions(within=within).within
    if not sources:
        raise InputError("distances takes at least one node to start from.")
    with _regions(result, both_ways=not result.directed) as (at_work, regions):
        starts = at_work.labels.ids_of(list(sources))
        most_hops = reach.FAR if within is None else within
        hops = reach.distances(regions, result.nodes, starts, most_hops, partial(_connected_regions, at_work))
        return NodeValues("distance", hops, is_listed=hops < reach.FAR)


DISTANCES = Question(
    "distances",
    (STARTS,),
    "the hops to each node from the nearest N",
    {WithEdges: Answer(single=_distances)},
    options=("within",),
)


@contextmanager
def _regions(result: WithEdges, both_ways: bool) -> Iterator[tuple[WithEdges, Parts[Region]]]:
    """In this process the regions stay loaded for the next question. A Spark session gets its memory back."""
    with result.at_work() as at_work:
        if at_work.engine.name == "spark":
            with at_work.regions(both_ways).kept() as regions:
                yield at_work, regions
        else:
            yield at_work, result.remembered(_two_way_regions if both_ways else _one_way_regions)


def _connected_regions(result: WithEdges) -> Parts[Region]:
    order = reach.connected_order(result.regions(both_ways=True), result.nodes)
    return result.regions(not result.directed, order)


def _two_way_regions(result: WithEdges) -> Parts[Region]:
    return result.regions(both_ways=True).keep()


def _one_way_regions(result: WithEdges) -> Parts[Region]:
    return result.regions(both_ways=False).keep()

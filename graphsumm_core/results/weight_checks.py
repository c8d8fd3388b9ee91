"""Compare the weights of a result and a graph that have the same edges, in the partitions."""

from functools import partial
from itertools import chain

import numpy as np

from graphsumm_core.compiled.arrays import Array, unpack
from graphsumm_core.graph.counts import Counts, split_by_key, sums_by_key, united
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.rounds import Parts, meet
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.results.verification import EXAMPLES, Verdict

Unequal = tuple[int, list[tuple[int, float, float]]]
"""How many keys differ, and examples as (key, expected, found)."""


def verify_weights(found: Parts[WeightedEdges], labels: Labels, graph: Graph) -> Verdict:
    assert graph.weights
    expected = graph.weights.edges.map(weights_by_key, graph.labels.ids_in(labels), graph.directed)
    wrong, examples = unequal(expected, found.map(weights_by_key, None, graph.directed), 0, graph.partitions)
    figures: dict[str, float] = {"missing_edges": 0, "extra_edges": 0, "wrong_weights": wrong}
    if not wrong:
        return Verdict(
            True,
            f"The result holds exactly the {graph.edges:,} edges of the input, with their weights.",
            figures=figures,
        )
    sources, targets = (labels.take(end).to_pylist() for end in unpack(np.array([key for key, _, _ in examples])))
    shown = [
        f"{source!r} {'->' if graph.directed else '--'} {target!r} weighs {ours}, and in the input {theirs}"
        for source, target, (_, theirs, ours) in zip(sources, targets, examples, strict=True)
    ]
    return Verdict(False, f"{wrong:,} edge(s) have another weight.", shown, figures)


def weights_by_key(edges: WeightedEdges, rename: Array | None, directed: bool) -> Counts:
    return (edges.ends if rename is None else Edges(rename[edges.src], rename[edges.dst])).keys(directed), edges.weight


def unequal(expected: Parts[Counts], found: Parts[Counts], slack: float, partitions: int) -> Unequal:
    """Of the keys that both have. The values under one key add up."""
    split = partial(split_by_key, count=partitions)
    compared = meet(expected, split, found, split, partial(_compare, slack=slack), partitions)
    counts, examples = zip(*compared.collect(lambda part: part), strict=True)
    return sum(counts), sorted(chain(*examples))[:EXAMPLES]


def _compare(expected: list[Counts], found: list[Counts], slack: float) -> Unequal:
    if not expected or not found:
        return 0, []
    (keys, theirs), (our_keys, ours) = (sums_by_key(*united(side, side[0][1].dtype.type)) for side in (expected, found))
    keys, there, here = np.intersect1d(keys, our_keys, assume_unique=True, return_indices=True)
    theirs, ours = theirs[there], ours[here]
    wrong = np.flatnonzero(np.abs(theirs - ours) > slack if slack else theirs != ours)
    return len(wrong), list(zip(*(values[wrong[:EXAMPLES]].tolist() for values in (keys, theirs, ours)), strict=True))

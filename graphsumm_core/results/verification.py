"""Compare a result with a graph, edge by edge and weight by weight, in the partitions."""

from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import Array, pair_of, unpack
from graphsumm_core.graph.counts import Counts, split_by_key, summed, sums_by_key, united
from graphsumm_core.graph.differences import with_ids_for_the_rest
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.label_parts import Labels
from graphsumm_core.graph.rounds import Context, Parts, meet
from graphsumm_core.graph.rows import Edges, WeightedEdges
from graphsumm_core.graph.vectors import Sparse, fold
from graphsumm_core.methods.encoding import error_budgets
from graphsumm_core.storage.stored import Stored

EXAMPLES = 5

Unequal = tuple[int, list[tuple[int, float, float]]]
"""How many keys differ, and examples as (key, expected, found)."""


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true in a condition if the result keeps its promise.

    Attributes:
        ok: Whether the check passed.
        message: The outcome, in a sentence.
        examples: A few of the differences, in words.
        figures: What was measured, such as `missing_edges` or `l1_distance`.
    """

    ok: bool
    message: str
    examples: list[str] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.ok


class Difference(NamedTuple):
    missing: int
    extra: int
    examples: list[tuple[int, int]]
    """(pair key, what the graph has less what the result has)."""


def difference(expected: Parts[Counts], found: Parts[Counts], partitions: int) -> Parts[Counts]:
    """By pair: what the graph has, less what the result has."""
    return summed(expected.union(found.map(lambda counts: (counts[0], -counts[1]))), partitions)


def described(differences: Parts[Counts]) -> Difference:
    missing, extra, examples = zip(*differences.collect(_describe), strict=True)
    return Difference(sum(missing), sum(extra), sorted(chain(*examples))[:EXAMPLES])


def edge_counts(edges: Edges, rename: Array | None, directed: bool) -> Counts:
    edges = edges if rename is None else Edges(rename[edges.src], rename[edges.dst])
    return edges.keys(directed), np.ones(len(edges.src), np.int8)


def _describe(counts: Counts) -> Difference:
    keys, sums = counts
    examples = list(zip(keys[:EXAMPLES].tolist(), sums[:EXAMPLES].tolist(), strict=True))
    return Difference(int(sums[sums > 0].sum()), -int(sums[sums < 0].sum()), examples)


def verify_edges(found: Parts[Edges], labels: Labels, epsilon: float, graph: Graph, context: Context) -> Verdict:
    """Works in the result's ids. Nodes that only the graph has get the ids after those."""
    ids = graph.labels.ids_in(labels)
    unknown = np.flatnonzero(ids < 0)
    with_ids_for_the_rest(ids, labels.count)
    expected = graph.edge_parts(context).map(edge_counts, ids, graph.directed)
    differences = difference(expected, found.map(edge_counts, None, graph.directed), graph.partitions)
    differences = context.hold(differences) if epsilon else differences
    diff = described(differences)
    figures: dict[str, float] = {"missing_edges": diff.missing, "extra_edges": diff.extra}
    if not epsilon and diff.examples:
        message = f"{diff.missing:,} edge(s) are missing and {diff.extra:,} are extra."
        return Verdict(False, message, _examples(diff, labels, graph, unknown), figures)
    if len(unknown):
        return unknown_nodes(graph.labels, unknown)
    if not epsilon:
        return Verdict(True, f"The result holds exactly the {graph.edges:,} edges of the input.", figures=figures)
    sides = graph.shift + 1
    wrong = np.array([fold(differences.map(_ends, side, graph.directed), labels.count) for side in range(sides)])
    degrees = np.zeros_like(wrong)
    degrees[:, ids] = graph.degrees()
    return _check_bound(wrong, degrees, labels, epsilon, figures)


def _examples(diff: Difference, labels: Labels, graph: Graph, unknown: Array) -> list[str]:
    ends = np.unique(unpack(np.array([key for key, _ in diff.examples])))
    new = unknown[ends[ends >= labels.count] - labels.count]
    names = labels.take(ends[ends < labels.count]).to_pylist() + graph.labels.take(new).to_pylist()
    name = dict(zip(ends.tolist(), map(str, names) if labels.is_text or graph.labels.is_text else names, strict=True))
    examples = []
    for key, count in diff.examples:
        source, target = pair_of(key)
        edge = f"{name[source]!r} {'->' if graph.directed else '--'} {name[target]!r}"
        examples.append(f"{'missing from' if count > 0 else 'only in'} the result: {edge}")
    return examples


def _ends(counts: Counts, side: int, directed: bool) -> Sparse:
    src, dst = unpack(counts[0])
    ends = (src, dst)[side] if directed else np.concatenate([src, dst[src != dst]])
    return ends, np.ones(len(ends), np.int32)


def _check_bound(wrong: Array, degrees: Array, labels: Labels, epsilon: float, figures: dict[str, float]) -> Verdict:
    over = np.flatnonzero((wrong > error_budgets(degrees, epsilon)).any(axis=0))
    errors = wrong[degrees > 0] / degrees[degrees > 0]
    figures |= {"worst_error": float(errors.max(initial=0)), "mean_error": float(errors.sum() / max(len(errors), 1))}
    measured = f"The worst error is {figures['worst_error']:.4f} of a degree, and the mean {figures['mean_error']:.4f}."
    if len(over):
        examples = [f"over its budget: {label!r}" for label in labels.take(over[:EXAMPLES]).to_pylist()]
        return Verdict(False, f"{len(over):,} node(s) break the bound of {epsilon}. {measured}", examples, figures)
    return Verdict(True, f"Every node is within the bound of {epsilon}. {measured}", figures=figures)


def unknown_nodes(labels: Labels, unknown: Array) -> Verdict:
    examples = [f"missing from the result: {label!r}" for label in labels.take(unknown[:EXAMPLES]).to_pylist()]
    return Verdict(False, f"{len(unknown):,} node(s) of the input are not in the result.", examples)


def ranks_verdict(distance: float, allowed: float, result: Stored) -> Verdict:
    message = f"The ranks are {distance:.2g} from the input's, in L1."
    if result.epsilon:
        advice = "They come from an approximate summary and promise no bound: verify that instead."
        return Verdict(False, f"{message} {advice}")
    if not result.metrics["converged"] and result.parameters.get("iterations") is None:
        return Verdict(False, f"{message} They did not converge.")
    return Verdict(distance <= allowed, message, figures={"l1_distance": distance})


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

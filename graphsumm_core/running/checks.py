"""Check each kind of result against the edges it came from."""

from dataclasses import replace

import numpy as np

from graphsumm_core.algorithms.ranking.job import DEFAULT_TOLERANCE, product_of_graph, restart_at
from graphsumm_core.algorithms.ranking.pagerank import ANYWHERE, power_iteration
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.base import Engine
from graphsumm_core.errors import InputError
from graphsumm_core.graph.build import partition_count
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.rows import Rows
from graphsumm_core.results.contents import counts_in, edge_parts, stored_weights
from graphsumm_core.results.verification import Verdict, described, difference, edge_counts, unknown_nodes, verify_edges
from graphsumm_core.results.weight_checks import unequal, verify_weights, weights_by_key
from graphsumm_core.running.likeness import spelled_like, weighed_like
from graphsumm_core.running.source import Source
from graphsumm_core.storage.manifest import KINDS_WITH_EDGES
from graphsumm_core.storage.stored import Stored

ROUNDING = 1e-10


def check(result: Stored, source: Source) -> Verdict:
    if source.settings.reading.directed not in (None, result.directed):
        return Verdict(False, f"The result is {'directed' if result.directed else 'undirected'}, and the input is not.")
    if source.is_weighted and not result.weight_kind and not source.result:
        return Verdict(False, "The input has weights, and the result has none.")
    if not source.has_read_graph:  # a pipeline checks against the graph that it made the result from
        source = spelled_like(result, source)
    return _best_check(result, list(weighed_like(result, source)))


def _best_check(result: Stored, readings: list[Source]) -> Verdict:
    """It is enough that one reading matches. If none does, the first that fits the input says why."""
    failures: list[Verdict | InputError] = []
    for reading in [one for one in readings if len(readings) > 1 and one.can_be_opened()] or readings[:1]:
        try:
            if verdict := _check_against(reading, result):
                return verdict
            failures.append(verdict)
        except InputError as error:
            failures.append(error)
    if isinstance(failures[0], InputError):
        raise failures[0]
    return failures[0]


def _check_against(source: Source, result: Stored) -> Verdict:
    engine, graph = source.engine, source.graph(directed=result.directed)
    context = Context(engine.spread, progress=source.progress)
    if result.weight_kind and not graph.weights:
        return Verdict(False, "The result has weights, and the input has none.")
    graph = graph if result.weight_kind else replace(graph, weights=None)
    with source.progress.stage("verify"), context.cleanup:
        labels = result.labels(engine)
        if result.kind in KINDS_WITH_EDGES:
            partitions = max(graph.partitions, partition_count(result.edges, engine.cores))
            if not result.weight_kind:
                return verify_edges(edge_parts(result, engine, partitions), labels, result.epsilon, graph, context)
            found = context.hold(stored_weights(result, engine, partitions).edges)
            verdict = verify_edges(found.map(lambda part: part.ends), labels, 0, graph, context)
            return verdict and verify_weights(found, labels, graph)
        ids = graph.labels.ids_in(labels)
        if (ids < 0).any():
            return unknown_nodes(graph.labels, np.flatnonzero(ids < 0))
        if result.kind == "coarse":
            return _check_counts(result, engine, graph, ids)
        return _check_ranks(result, engine, graph, ids, context)


def _check_counts(result: Stored, engine: Engine, graph: Graph, ids: Array) -> Verdict:
    supernode = result.node_vector(engine, "supernode")[ids]
    expected = graph.rows.map(Rows.edges, graph.shift).map(edge_counts, supernode, graph.directed)
    found = result.parts(engine, "superedges").map(counts_in, graph.directed)
    diff = described(difference(expected, found, graph.partitions))
    if not diff.examples and graph.weights:
        return _check_sums(result, engine, graph, supernode)
    if not diff.examples:
        return Verdict(True, f"The counts of all {result.metrics['superedges']:,} superedges match the input.")
    examples = [
        f"supernodes {key >> 32} and {key & 0xFFFFFFFF}: the input has {count:+,}" for key, count in diff.examples
    ]
    return Verdict(False, f"The counts lack {diff.missing:,} edge(s) and have {diff.extra:,} too many.", examples)


def _check_sums(result: Stored, engine: Engine, graph: Graph, supernode: Array) -> Verdict:
    """Sums of floats depend a little on the partitions."""
    assert graph.weights
    found = stored_weights(result, engine, graph.partitions).edges.map(weights_by_key, None, graph.directed)
    slack = 1e-13 * graph.weights.magnitude * (graph.weights.sum_type is np.float64)
    wrong, examples = unequal(graph.weights.by_pair(supernode, graph.directed), found, slack, graph.partitions)
    if not wrong:
        return Verdict(
            True, f"The counts and weights of all {result.metrics['superedges']:,} superedges match the input."
        )
    shown = [
        f"supernodes {key >> 32} and {key & 0xFFFFFFFF}: {ours} in the result, {theirs} in the input"
        for key, theirs, ours in examples
    ]
    return Verdict(False, f"{wrong:,} superedge(s) have another weight.", shown)


def _check_ranks(result: Stored, engine: Engine, graph: Graph, ids: Array, context: Context) -> Verdict:
    """Ranks promise to be within their recorded bound of the converged ones."""
    if graph.nodes != result.nodes:
        return Verdict(False, f"The ranks are of {result.nodes:,} nodes, and the input has {graph.nodes:,}.")
    restart = ANYWHERE
    if result.parameters["personalized"]:
        weights = result.node_vector(engine, "restart")[ids]
        restart = restart_at(
            np.flatnonzero(weights), weights[weights > 0], result.parameters.get("dangling", "uniform")
        )
        del weights
    damping, tolerance = result.parameters["damping"], min(result.metrics["error_bound"], DEFAULT_TOLERANCE) + ROUNDING
    fresh = power_iteration(product_of_graph(graph, context), restart, damping, tolerance, None, context)
    gaps = result.node_vector(engine, "pagerank")
    np.subtract.at(gaps, ids, fresh.rank)
    distance = float(np.abs(gaps, out=gaps).sum())
    message = f"The ranks are {distance:.2g} from the input's, in L1."
    if result.epsilon:
        return Verdict(
            False, f"{message} They come from an approximate summary and promise no bound: verify that instead."
        )
    return Verdict(
        distance <= result.metrics["error_bound"] + fresh.error_bound + ROUNDING,
        message,
        figures={"l1_distance": distance},
    )

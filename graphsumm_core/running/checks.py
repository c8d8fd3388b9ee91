"""Check a result against the edges that it came from. Each kind knows its own promise."""

from dataclasses import replace

from graphsumm_core.errors import InputError
from graphsumm_core.graph.rounds import Context
from graphsumm_core.results.stored_result import StoredResult
from graphsumm_core.results.verification import Verdict
from graphsumm_core.running.reading_alike import spelled_like, weighed_like
from graphsumm_core.running.source import Source


def check(result: StoredResult, source: Source) -> Verdict:
    if source.reading.directed not in (None, result.directed):
        return Verdict(False, f"The result is {'directed' if result.directed else 'undirected'}, and the input is not.")
    if source.is_weighted and result.USES_WEIGHTS and not result.weight_kind and not source.result:
        return Verdict(False, "The input has weights, and the result has none.")
    if not source.has_read_graph:  # a pipeline checks against the graph that it made the result from
        source = spelled_like(result, source)
    return _best_check(result, list(weighed_like(result, source)))


def _best_check(result: StoredResult, readings: list[Source]) -> Verdict:
    """It is enough that one reading matches. If none does, the first that fits the input says why."""
    if len(readings) > 1:
        readings = [reading for reading in readings if reading.can_be_opened()] or readings[:1]
    failures: list[Verdict | InputError] = []
    for reading in readings:
        try:
            if verdict := _check_against(reading, result):
                return verdict
            failures.append(verdict)
        except InputError as error:
            failures.append(error)
    if isinstance(failures[0], InputError):
        raise failures[0]
    return failures[0]


def _check_against(source: Source, result: StoredResult) -> Verdict:
    graph, runtime = source.graph(directed=result.directed), source.runtime
    if result.weight_kind and not graph.weights:
        return Verdict(False, "The result has weights, and the input has none.")
    if not result.weight_kind:
        graph = replace(graph, weights=None)
    context = Context(runtime.engine.spread, progress=runtime.progress)
    with runtime.progress.stage("verify"), context.cleanup:
        return result.verify(graph, context)

"""Check each kind of result against the edges it came from."""

from graphsumm_core.results.base import EdgeResult, Result
from graphsumm_core.results.verification import Verdict, verify_edges
from graphsumm_core.rounds import Context
from graphsumm_core.running.source import Source


def check(result: Result, source: Source) -> Verdict:
    engine, requested = source.engine, source.settings.reading.directed
    if requested not in (None, result.directed):
        return Verdict(False, f"The result is {'directed' if result.directed else 'undirected'}, and the input is not.")
    graph, context = source.graph(result.directed), Context(engine.spread, progress=source.progress)
    with source.progress.stage("verify"), context.cleanup:
        assert isinstance(result, EdgeResult)
        return verify_edges(result._edge_parts(engine), result.labels, result.epsilon, graph, context)

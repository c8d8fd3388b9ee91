"""What the results that group their nodes have in common."""

from graphsumm_core.results.base import Result
from graphsumm_core.results.description import Description
from graphsumm_core.results.findings import describe


class Grouped(Result):
    def describe(self, top: int = 5) -> Description:
        """The `top` cliques, bipartite cores, stars and twins that save most edges, and the largest supernodes."""
        with self._opened() as result:
            return describe(result, top)

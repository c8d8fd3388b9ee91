"""A graph's rows, which stay where a round of moves left them, so that only those with a new home travel.

On a web graph, most clusters form again in each round. Where they do not, as with few alike nodes, keeping the rows
would cost more than it saves, so all of them travel from the graph's own partitions. A partition gets the same rows
either way.
"""

from collections import deque

import numpy as np

from graphsumm_core.compiled.arrays import Array, narrow_type
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Mail, Parts
from graphsumm_core.graph.rows import Rows, join_rows, split_rows

LEAST_STAYING_SHARE = 0.5
"""Of the links."""
MOST_ROUNDS_IN_A_ROW = 6
"""Spark computes a lost partition through all those rounds at once, so the rows then start from the graph again."""
STAYS = -1


class ResidentRows:
    def __init__(self, graph: Graph, home: Array | None) -> None:
        """`home` is that of a resumed run. Without it, the rows are in the graph's own partitions."""
        self._graph, self._kept, self._rounds = graph, deque[Parts[Rows]](), 0
        self._rows: Parts[Rows] | None = None
        if home is None:
            numbers: Array = np.arange(graph.partitions, dtype=narrow_type(graph.partitions))
            home, self._rows = np.repeat(numbers, np.diff(graph.cuts)), graph.rows
        self.home = home

    def moved_to(self, home: Array, is_last: bool) -> Parts[Rows]:
        graph, stays = self._graph, home == self.home
        most_stay = graph.links.sum(where=stays) >= LEAST_STAYING_SHARE * graph.links.sum()
        if self._rows and most_stay and self._rounds < MOST_ROUNDS_IN_A_ROW:
            destination = np.where(stays, STAYS, home)
            leaving = self._rows.map(_leaving, destination, graph.partitions)
            rows, self._rounds = self._rows.receive(leaving).map(_rejoined, destination), self._rounds + 1
            while len(self._kept) > 1:  # Spark computes lazily, and needs the last round's rows until then
                self._kept.popleft().release()
        else:
            rows, self._rounds = graph.regrouped(home), 0
            self.close()
        self.home, self._rows = home, None
        if most_stay and not is_last:
            rows = self._rows = rows.keep()
            self._kept.append(rows)
        return rows

    def close(self) -> None:
        while self._kept:
            self._kept.pop().release()


def _leaving(rows: Rows, destination: Array, count: int) -> Mail:
    return split_rows(rows.take(np.flatnonzero(destination[rows.ids] != STAYS)), destination, count)


def _rejoined(inputs: tuple[Rows, list[Rows]], destination: Array) -> Rows:
    rows, arrivals = inputs
    return join_rows([rows.take(np.flatnonzero(destination[rows.ids] == STAYS)), *arrivals])

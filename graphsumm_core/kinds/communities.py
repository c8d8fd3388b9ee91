"""The kind `communities`: connected groups with many edges inside, and the number of edges between each two."""

from dataclasses import replace
from typing import cast

import numpy as np

from graphsumm_core.algorithms.communities.job import MODULARITY_DIGITS
from graphsumm_core.algorithms.communities.levels import first_level, modularity
from graphsumm_core.algorithms.merging.grouping import leaders
from graphsumm_core.algorithms.ordering.components import components_of
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.graph.rows import Rows
from graphsumm_core.questions.groups import COMMUNITY_OF, MEMBERS, group_of_node
from graphsumm_core.result_objects.groups import SupergraphResult
from graphsumm_core.results.counted_groups import WithCountedEdges
from graphsumm_core.results.stored_result import BarChart
from graphsumm_core.results.verification import Verdict, other_nodes

MODULARITY_ROUNDING = 10 * 0.1**MODULARITY_DIGITS


class Communities(SupergraphResult):
    """Each node's community. They are numbered from 0, which is the largest."""

    def community(self, node: Label) -> int:
        """The number of the community that holds `node`."""
        return cast(int, self._ask(COMMUNITY_OF, node))

    def members(self, community: int) -> list[Label]:
        """The labels of the nodes in the community with the number `community`, in order."""
        return cast(list[Label], self._ask(MEMBERS, community))


class StoredCommunities(WithCountedEdges):
    KIND = "communities"
    TITLE = "Communities"
    GROUP, GROUPS = "community", "communities"
    MEMBERS_LINK_ALIKE = False

    def link_counts(self) -> Array:
        return self.node_vector("degree")

    def charts(self) -> list[BarChart]:
        return [self.chart_of_sizes()]

    def verify(self, graph: Graph, context: Context) -> Verdict:
        """Communities promise their counts of edges, their modularity, and that each is connected."""
        own_id = graph.labels.ids_in(self.labels)
        if (refusal := other_nodes(own_id, graph.labels, self.nodes)) is not None:
            return refusal
        community, count = self.node_vector(self.GROUP)[own_id], self.metrics["communities"]
        del own_id
        if not (counted := self.verify_counts(graph, community)):
            return counted
        pieces = len(leaders(components_of(replace(graph, rows=graph.rows.map(_inside, community, graph.shift)))))
        if pieces != count:
            return Verdict(False, f"In the input, the {count:,} communities fall into {pieces:,} connected pieces.")
        level = first_level(graph)
        context.cleanup.callback(level.rows.release)
        found, stored = modularity(level, community, self.parameters["resolution"]), self.metrics["modularity"]
        if not np.isclose(found, stored, MODULARITY_ROUNDING, MODULARITY_ROUNDING):
            return Verdict(False, f"The modularity is {found:.6f} in the input, and {stored:.6f} in the result.")
        message = f"All {count:,} communities are connected, and their edges and modularity match the input."
        return Verdict(True, message, figures={"modularity": found})


def _inside(rows: Rows, community: Array, shift: int) -> Rows:
    node, link = rows.entries()
    return rows.keeping(community[node] == community[link >> shift])


COMMUNITY_OF.answered_by(StoredCommunities, group_of_node)

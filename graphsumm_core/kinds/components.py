"""The kind `components`: each node's connected component, whatever the direction of the edges."""

from typing import cast

import numpy as np

from graphsumm_core.algorithms.merging.grouping import named_by_first
from graphsumm_core.algorithms.ordering.components import components_of
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.questions.groups import COMPONENT_OF, MEMBERS, group_of_node
from graphsumm_core.result_objects.groups import GroupedResult
from graphsumm_core.results.group_abilities import WithKeys
from graphsumm_core.results.stored_result import BarChart
from graphsumm_core.results.verification import EXAMPLES, Verdict, other_nodes


class Components(GroupedResult):
    """Each node's connected component. They are numbered from 0, which is the largest."""

    def component(self, node: Label) -> int:
        """The number of the component that holds `node`."""
        return cast(int, self._ask(COMPONENT_OF, node))

    def members(self, component: int) -> list[Label]:
        """The labels of the nodes in the component with the number `component`, in order."""
        return cast(list[Label], self._ask(MEMBERS, component))


class StoredComponents(WithKeys):
    KIND = "components"
    TITLE = "Connected components"
    GROUP, GROUPS = "component", "components"
    MEMBERS_LINK_ALIKE = False
    USES_WEIGHTS = False

    def link_counts(self) -> Array:
        return self.node_vector("degree")

    def charts(self) -> list[BarChart]:
        return [self.chart_of_sizes()]

    def verify(self, graph: Graph, context: Context) -> Verdict:
        own_id = graph.labels.ids_in(self.labels)
        if (refusal := other_nodes(own_id, graph.labels, self.nodes)) is not None:
            return refusal
        wrong = np.flatnonzero(named_by_first(self.node_vector(self.GROUP)[own_id]) != components_of(graph))
        if len(wrong):
            examples = [f"in another component: {label!r}" for label in graph.labels.take(wrong[:EXAMPLES]).to_pylist()]
            return Verdict(False, f"The input has other components, which shows at {len(wrong):,} node(s).", examples)
        return Verdict(True, f"The input has exactly these {self.metrics['components']:,} component(s).")


COMPONENT_OF.answered_by(StoredComponents, group_of_node)

"""The kind `components`: each node's connected component, whatever the direction of the edges."""

import numpy as np

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.rounds import Context
from graphsumm_core.methods.components import components_of
from graphsumm_core.methods.merging.grouping import named_by_first
from graphsumm_core.results.groups import GroupResult, group_of_batch
from graphsumm_core.results.questions.members import MEMBERS, members_of_batch
from graphsumm_core.results.questions.question import NODE, Question, answers
from graphsumm_core.results.stored_result import BarChart
from graphsumm_core.results.verification import EXAMPLES, Verdict

COMPONENT_OF = Question(
    "component", (NODE,), "the number of the component of N", "Run components on the graph, and ask that result."
)


class Components(GroupResult):
    """Each node's connected component. They are numbered from 0, which is the largest."""

    KIND = "components"
    TITLE = "Connected components"
    GROUP, GROUPS = "component", "components"
    MEMBERS_LINK_ALIKE = False
    USES_WEIGHTS = False
    HAS_KEYS, HAS_BUNDLES = True, False

    @answers(COMPONENT_OF, group_of_batch)
    def component(self, node: Label) -> int:
        """The number of the component that holds `node`."""
        return self.group_of(node)

    @answers(MEMBERS, members_of_batch)
    def members(self, component: int) -> list[Label]:
        """The labels of the nodes in the component with the number `component`, in order."""
        return self.members_of(component)

    def link_counts(self) -> Array:
        return self.node_vector("degree")

    def charts(self) -> list[BarChart]:
        return [self.chart_of_sizes()]

    def verify_matched(self, graph: Graph, own_id: Array, context: Context) -> Verdict:
        wrong = np.flatnonzero(named_by_first(self.node_vector(self.GROUP)[own_id]) != components_of(graph))
        if len(wrong):
            examples = [f"in another component: {label!r}" for label in graph.labels.take(wrong[:EXAMPLES]).to_pylist()]
            return Verdict(False, f"The input has other components, which shows at {len(wrong):,} node(s).", examples)
        return Verdict(True, f"The input has exactly these {self.metrics['components']:,} component(s).")


KINDS = (Components,)

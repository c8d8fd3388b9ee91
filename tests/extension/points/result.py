import numpy as np
import pyarrow as pa

from graphsumm_core.graph.sorting import ASCENDING, DESCENDING
from graphsumm_core.results.questions.question import NODE, Question, answers, by_node
from graphsumm_core.results.result import Result
from graphsumm_core.results.stored_result import BarChart
from graphsumm_core.results.tables.listing import StoredListing
from graphsumm_core.results.verification import Verdict

POINTS = pa.schema({"id": pa.int32(), "points": pa.int32()})


def points_by_node(result):
    return result.node_vector("points")


class Points(Result):
    KIND = "points"
    TITLE = "Points for links"
    LISTINGS = (StoredListing("nodes", "nodes", POINTS, [("points", DESCENDING), ("label", ASCENDING)]),)

    @answers(Question("points", (NODE,), "the points of N"), by_node(points_by_node))
    def points(self, node):
        return self.value_at(points_by_node, node)

    def verify_matched(self, graph, own_id, context):
        expected = graph.links * self.parameters["per_link"]
        return Verdict(np.array_equal(points_by_node(self)[own_id], expected), "Compared.")

    def charts(self):
        return [BarChart("All points", {"sum": self.metrics["all_points"]})]


KINDS = (Points,)

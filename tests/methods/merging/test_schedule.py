from dataclasses import dataclass

import networkx as nx
import numpy as np
from hypothesis import given

from graphsumm_core.graph.rounds import Checkpoint
from graphsumm_core.methods.merging.efforts import MOVING
from graphsumm_core.methods.merging.grouping import singletons
from graphsumm_core.methods.merging.placement import place
from graphsumm_core.methods.merging.schedule import MoveRound, Objective, improve
from graphsumm_core.methods.merging.twins import group_twins
from graphsumm_core.methods.merging.workspace import merge
from tests.methods.merging import reference
from tests.support import graphs, internal_graph, matrix_of, partition_counts, planted


@dataclass
class History(Checkpoint):
    groupings: list

    def save(self, stage, **state):
        self.groupings.append(state["supernode"])


@given(graphs(most_nodes=24, loops=False), partition_counts)
def test_the_best_grouping_of_all_rounds_is_returned(graph, partitions):
    with internal_graph(graph, partitions=partitions) as (built, context):
        context.checkpoint = history = History([singletons(built.nodes)])
        best = improve(
            built, singletons(built.nodes), [MoveRound(MOVING, 2, then_merges=True)] * 4, Objective(), context
        )
    matrix = matrix_of(graph)
    costs = [reference.total_cost(matrix, reference.groups_of(step), built.directed) for step in history.groupings]
    assert len(costs) == 5
    assert reference.total_cost(matrix, reference.groups_of(best), built.directed) == min(costs)


def test_a_harmful_round_is_undone():
    class MergeEverything:
        moves_nodes = False

        def __call__(self, workspace, model, stream):
            for node in range(1, workspace.own):
                merge(workspace, int(workspace.group[0]), node)

    with internal_graph(planted(60, 10, 0, False, 0), partitions=2) as (built, context):
        twins = group_twins(built)
        assert np.array_equal(improve(built, twins, [MergeEverything()], Objective(), context), twins)


def test_placement_keeps_similar_nodes_together_and_partitions_even():
    with internal_graph(planted(1200, 120, 0, False, 2), partitions=6) as (built, context):
        home, twin = place(built, singletons(built.nodes), context, 0), group_twins(built)
        assert (home == home[twin]).mean() > 0.95
        assert np.bincount(home, built.links).max() < 1.3 * built.links.sum() / 6


def test_most_of_a_clique_stays_together_though_a_partition_has_room_for_five_members():
    graph = nx.disjoint_union(nx.gnp_random_graph(150, 0.95, seed=1), nx.path_graph(500))
    with internal_graph(graph, partitions=32) as (built, context):
        home = place(built, singletons(built.nodes), context, 0)
    assert np.bincount(home[:150]).max() > 100
    assert len(set(home)) > 2

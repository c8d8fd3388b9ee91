"""The groups of a two-sided graph, read as the roles of hierarchical access control (Sandhu et al., 1996).

Call the left nodes users, and the right ones permissions. Every group lies on one side, so each membership and each
positive superedge can be turned to lead from left to right: up the groups of users, across, and down the groups of
permissions. Such a step is an assignment. From a user it gives a role, between two roles it includes one in the other,
and to a permission it grants it. Exceptions aside, a user has the permissions that the assignments lead to.
"""

import numpy as np

from graphsumm_core.features.summary.overlap.excerpts import Excerpt, Overlapping, one_step
from graphsumm_core.features.summary.overlap.groups import Groups, NodesAndGroups, with_directness
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, concatenate_edges
from graphsumm_core.methods.encoding import Entries


def assignments(graph: Overlapping, groups: Groups) -> Parts[Edges]:
    positive = graph.superedges.map(_positive)
    return graph.memberships.union(positive).map(_rightwards, groups)


def _positive(superedges: Entries) -> Edges:
    return Edges(*superedges.take(superedges.sign > 0)[:2])


def _rightwards(pairs: Edges, groups: Groups) -> Edges:
    is_turned = groups.is_on_right(pairs.src)
    return Edges(np.where(is_turned, pairs.dst, pairs.src), np.where(is_turned, pairs.src, pairs.dst))


def roles_in(excerpt: Excerpt) -> NodesAndGroups:
    """The roles that each own user has, or that grant each own permission. The excerpt must ignore direction."""
    own, reached = Edges(excerpt.own, excerpt.own), excerpt.reached(excerpt.own, excerpt.plus)
    roles = concatenate_edges([excerpt.memberships(excerpt.own), reached.take(reached.dst >= excerpt.nodes)])
    direct = concatenate_edges([one_step(excerpt.parents, own), one_step(excerpt.plus, own)])
    return with_directness(excerpt, roles, direct)

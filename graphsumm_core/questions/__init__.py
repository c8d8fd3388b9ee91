"""The questions that a result answers. Each is one `Question`, and one line below.

To add one, write its `Question` in the module of its topic, and register it here. That is enough for `graphsumm query`
and for `Result.query`. For Python's users, also give it a method in `result_objects/`, and if it has a batch form, add
its name to `BatchQuestion` in `result_objects/result.py`. Then list it in docs/answers.md.
"""

from graphsumm_core.questions import groups, links, lists, weights, whole_graph
from graphsumm_core.questions.question import register_question

register_question(links.NEIGHBORS)
register_question(links.PREDECESSORS)
register_question(links.DEGREE)
register_question(links.IN_DEGREE)
register_question(links.EDGE)
register_question(weights.WEIGHT)
register_question(weights.STRENGTH)
register_question(links.CENTRALITY)
register_question(groups.SUPERNODE_OF)
register_question(groups.COMPONENT_OF)
register_question(groups.COMMUNITY_OF)
register_question(groups.GROUPS_OF)
register_question(groups.MEMBERS)
register_question(lists.SIMILAR)
register_question(lists.RANKING)
register_question(whole_graph.TOP)
register_question(whole_graph.COMPONENTS)
register_question(whole_graph.DISTANCES)
register_question(whole_graph.TRIANGLES)

"""The questions about groups. Each kind answers the question that has its own word for a group."""

from operator import attrgetter

from graphsumm_core.errors import InputError
from graphsumm_core.graph.joins import with_each
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.table import Table, column
from graphsumm_core.questions.by_node import by_node
from graphsumm_core.questions.question import NODE, SUPERNODE, Answer, Question
from graphsumm_core.results.group_abilities import WithMembers

SUPERNODE_OF = Question("supernode", (NODE,), "the number of the supernode of N", {})
COMPONENT_OF = Question("component", (NODE,), "the number of the component of N", {})
COMMUNITY_OF = Question("community", (NODE,), "the number of the community of N", {})
GROUPS_OF = Question(
    "groups",
    (NODE,),
    "the numbers of the overlapping groups of N",
    {},
    gives_list=True,
    advice="Run summarize with `overlap=True` on the graph, and ask that result.",
)
group_of_node = by_node(attrgetter("supernode"))


def _members_of_batch(result: WithMembers, groups: Table) -> Table:
    pairs = result.member_parts()
    listed = with_each(groups, lambda rows: column(rows, "supernode_id"), pairs, "answer", result.partitions)
    return result.labels.with_labels(listed, "answer")


def _members_of_group(result: WithMembers, group: int) -> list[Label]:
    if isinstance(group, bool) or not hasattr(group, "__index__") or not 0 <= group < result.group_count:
        raise unknown_group(group, result)
    return result.labels_of(result.member_ids(group))


MEMBERS = Question(
    "members",
    (SUPERNODE,),
    "the nodes of the supernode, group, component or community number S",
    {WithMembers: Answer(_members_of_batch, _members_of_group)},
    gives_list=True,
)


def unknown_group(name: object, result: WithMembers, more: str = "") -> InputError:
    if not result.group_count:
        return InputError(f"There is no {result.GROUP} {name!r}, and nor is there any other.{more}")
    return InputError(
        f"There is no {result.GROUP} {name!r}. They are numbered from 0 to {result.group_count - 1:,}, and the "
        f"question `{result.group_question}` gives a node's number.{more}"
    )

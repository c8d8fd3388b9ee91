"""The questions about groups. Each kind answers the question that has its own word for a group."""

from operator import attrgetter

from graphsumm_core.errors import InputError
from graphsumm_core.graph.joins import with_each
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.table import Table, column
from graphsumm_core.questions.by_node import by_node
from graphsumm_core.questions.question import NODE, SUPERNODE, Answer, Question
from graphsumm_core.results.group_abilities import WithGroupColumn

SUPERNODE_OF = Question("supernode", (NODE,), "the number of the supernode of N", {})
COMPONENT_OF = Question("component", (NODE,), "the number of the component of N", {})
COMMUNITY_OF = Question("community", (NODE,), "the number of the community of N", {})
group_of_node = by_node(attrgetter("supernode"))


def _members_of_batch(result: WithGroupColumn, supernodes: Table) -> Table:
    pairs = result.labels.parts.map(lambda part, supernode: (supernode[part.ids], part.ids), result.supernode)
    listed = with_each(supernodes, lambda rows: column(rows, "supernode_id"), pairs, "answer", result.partitions)
    return result.labels.with_labels(listed, "answer")


def _members_of_supernode(result: WithGroupColumn, supernode: int) -> list[Label]:
    nodes, starts = result.loaded_members
    count = len(starts) - 1
    if isinstance(supernode, bool) or not hasattr(supernode, "__index__") or not 0 <= supernode < count:
        raise unknown_group(supernode, count, result.GROUP)
    return result.labels_of(nodes[starts[supernode] : starts[supernode + 1]])


MEMBERS = Question(
    "members",
    (SUPERNODE,),
    "the nodes of the supernode, component or community number S",
    {WithGroupColumn: Answer(_members_of_batch, _members_of_supernode)},
    gives_list=True,
)


def unknown_group(name: object, count: int, group: str, more: str = "") -> InputError:
    return InputError(
        f"There is no {group} {name!r}. They are numbered from 0 to {count - 1:,}, and the question `{group}` "
        f"gives a node's number.{more}"
    )

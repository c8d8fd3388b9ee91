"""The questions about supernodes."""

from operator import attrgetter

from graphsumm_core.errors import InputError
from graphsumm_core.graph.joins import with_each
from graphsumm_core.graph.labels import Label
from graphsumm_core.graph.table import Table, column
from graphsumm_core.questions.by_node import by_node
from graphsumm_core.questions.question import NODE, SUPERNODE, Answer, Question
from graphsumm_core.results.abilities import WithSupergraph

SUPERNODE_OF = Question(
    "supernode", (NODE,), "the number of the supernode of N", {WithSupergraph: by_node(attrgetter("supernode"))}
)


def _members_of_batch(result: WithSupergraph, supernodes: Table) -> Table:
    pairs = result.labels.parts.map(lambda part, supernode: (supernode[part.ids], part.ids), result.supernode)
    listed = with_each(supernodes, lambda rows: column(rows, "supernode_id"), pairs, "answer", result.partitions)
    return result.labels.with_labels(listed, "answer")


def _members_of_supernode(result: WithSupergraph, supernode: int) -> list[Label]:
    nodes, starts = result.loaded_members
    count = len(starts) - 1
    if isinstance(supernode, bool) or not hasattr(supernode, "__index__") or not 0 <= supernode < count:
        raise unknown_supernode(supernode, count)
    return result.labels_of(nodes[starts[supernode] : starts[supernode + 1]])


MEMBERS = Question(
    "members",
    (SUPERNODE,),
    "the nodes of supernode number S",
    {WithSupergraph: Answer(_members_of_batch, _members_of_supernode)},
    gives_list=True,
)


def unknown_supernode(name: object, supernodes: int, more: str = "") -> InputError:
    return InputError(
        f"There is no supernode {name!r}. They are numbered from 0 to {supernodes - 1:,}, and the question `supernode` "
        f"gives a node's number.{more}"
    )

"""The question of a group's members."""

from typing import Any, ClassVar, Protocol, cast

from graphsumm_core.basics.errors import InputError
from graphsumm_core.graph.joins import with_each
from graphsumm_core.graph.table import Table, column
from graphsumm_core.results.questions.question import SUPERNODE, Question

MEMBERS = Question("members", (SUPERNODE,), "the nodes of the supernode, group, component or community number S")


class HasMembers(Protocol):
    """A result whose groups have numbers from 0."""

    GROUP: ClassVar[str]

    @property
    def group_count(self) -> int: ...

    @property
    def group_question(self) -> str:
        """The name of the question that leads from a node to such a number."""


def members_of_batch(result: Any, groups: Table) -> Table:
    """The result's `member_parts` gives (group, node) for every member of every group."""
    pairs = result.member_parts()
    listed = with_each(groups, lambda rows: column(rows, "supernode_id"), pairs, "answer", result.partitions)
    return cast(Table, result.label_parts.with_labels(listed, "answer"))


def check_group(group: int, result: HasMembers) -> None:
    if isinstance(group, bool) or not hasattr(group, "__index__") or not 0 <= group < result.group_count:
        raise unknown_group(group, result)


def unknown_group(name: object, result: HasMembers, more: str = "") -> InputError:
    if not result.group_count:
        return InputError(f"There is no {result.GROUP} {name!r}, and nor is there any other.{more}")
    return InputError(
        f"There is no {result.GROUP} {name!r}. They are numbered from 0 to {result.group_count - 1:,}, and the "
        f"question `{result.group_question}` gives a node's number.{more}"
    )

"""What a summary with overlapping groups found, and how that is put in words."""

from dataclasses import dataclass
from typing import Any

from graphsumm_core.basics.options.wording import counted
from graphsumm_core.graph.labels import Label
from graphsumm_core.results.describing.description import Group, numbered_entry, with_name
from graphsumm_core.results.figures import printable

NUMBERS_IN_A_SENTENCE = 12


@dataclass(frozen=True)
class SavingGroup:
    """One of the overlapping groups. In a graph of two sides it is a role. It prints as a sentence.

    Attributes:
        number: Its number, as in the exported tables and the question `members`.
        saved: How many more entries the summary would have without it.
        members: Its nodes. For a role, the nodes of the left side that have it.
        targets: The other nodes that its members link to, apart from exceptions. For a role, what it grants,
            with the rarest as its `best_connected`.
        sources: In a directed graph, the other nodes that link to its members. None for a role, or without direction.
        are_linked: Whether its members link to each other.
        includes: The numbers of the groups that lie directly within it. For a role, of the roles that it includes.
        is_role: Whether it is a role.
    """

    number: int
    saved: int
    members: Group
    targets: Group
    sources: Group | None
    are_linked: bool
    includes: list[int]
    is_role: bool

    def details(self) -> list[str]:
        """The lines below its sentence."""
        parts: list[tuple[str, Group | None]]
        if self.is_role:
            parts = [("It is held by", self.members), ("It grants", self.targets)]
        else:
            parts = [
                ("Its members are", self.members),
                ("They link to each other, and to" if self.are_linked else "They link to", self.targets),
                ("They have links from", self.sources),
            ]
        lines = []
        for opening, nodes in parts:
            if nodes and nodes.size:
                lines += [f"{opening} {nodes}", *(f"Among those, {trait}" for trait in nodes.traits)]
        if self.are_linked and not self.targets.size:
            lines.append("They link to each other")
        if self.includes:
            lines.append(f"It includes {_numbered(_word(self.is_role), self.includes)}")
        return lines

    def __str__(self) -> str:
        saving = f"saves {self.saved:,} {'entry' if self.saved == 1 else 'entries'}"
        if self.is_role:
            sizes = f"{counted(self.members.size, 'holder')} and {counted(self.targets.size, 'grant')}"
            return f"Role {self.number} has {sizes}, and {saving}"
        return f"Group {self.number} has {self.members.size:,} nodes, and {saving}"


@dataclass(frozen=True)
class NodeGroups:
    """A node's groups or roles, and its exceptions. It prints as the node.

    Attributes:
        label: The node's label.
        name: Its name, or None if it has none.
        groups: The numbers of the groups that it is directly in, or of the roles that it is given directly.
        added: The nodes that it links to, although no group says so.
        removed: The nodes that it does not link to, although a group says so.
        has_roles: Whether the numbers are those of roles.
    """

    label: Label
    name: str | None
    groups: list[int]
    added: Group
    removed: Group
    has_roles: bool

    def details(self) -> list[str]:
        """The lines below the node."""
        groups = _numbered(_word(self.has_roles), self.groups)
        if self.has_roles:
            lines, openings = [f"It has {groups}"], ("Beyond its roles, it has", "Despite its roles, it lacks")
        else:
            lines, openings = [f"It is in {groups}"], ("It also has single links to", "It lacks the links to")
        exceptions = zip(openings, (self.added, self.removed), strict=True)
        return lines + [f"{opening} {nodes}" for opening, nodes in exceptions if nodes.size]

    def __str__(self) -> str:
        return with_name(self.label, self.name)


@dataclass(frozen=True)
class Overlaps:
    """What `describe` found in a summary whose groups overlap. It prints as text.

    Attributes:
        headline: The opening sentences, which are about the whole graph.
        groups: The groups or roles that save most.
        nodes: The nodes that are in most groups. In a graph of two sides, those of the left with most exceptions.
        sides: In a graph of two sides, their names. Otherwise None.
    """

    headline: str
    groups: list[SavingGroup]
    nodes: list[NodeGroups]
    sides: tuple[str, str] | None

    @property
    def groups_heading(self) -> str:
        """The heading above `groups`."""
        return f"{'Roles' if self.sides else 'Groups'} that save most"

    @property
    def nodes_heading(self) -> str:
        """The heading above `nodes`."""
        return f"Most exceptions, by {printable(self.sides[0])}" if self.sides else "Nodes in most groups"

    def __str__(self) -> str:
        lines = [self.headline]
        lists: dict[str, Any] = {self.groups_heading: self.groups, self.nodes_heading: self.nodes}
        for heading, found in lists.items():
            if found:
                lines += ["", heading, *(numbered_entry(k, one, *one.details()) for k, one in enumerate(found, 1))]
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))


def _word(is_role: bool) -> str:
    return "role" if is_role else "group"


def _numbered(word: str, numbers: list[int]) -> str:
    """Such as "role 3" and "2 roles: 3, 7"."""
    if len(numbers) <= 1:
        return f"{word} {numbers[0]}" if numbers else f"no {word}"
    others = len(numbers) - NUMBERS_IN_A_SENTENCE
    listed = ", ".join(map(str, numbers[:NUMBERS_IN_A_SENTENCE]))
    return f"{counted(len(numbers), word)}: {listed}" + (f" and {others:,} more" if others > 0 else "")

"""What changed between two results, and how that is put in words."""

from dataclasses import dataclass, field
from typing import Any

from graphsumm_core.graph.labels import Label
from graphsumm_core.results.description import Group, in_a_list

MOST_GROUPS_NAMED = 3


@dataclass(frozen=True)
class KeyedGroup(Group):
    key: int


@dataclass(frozen=True)
class GroupChange:
    kind: str
    before: list[KeyedGroup]
    after: list[KeyedGroup]
    joined: Group | None = None
    """For one that grew or shrank, the members that came."""
    left: Group | None = None

    def __str__(self) -> str:
        if self.joined is None or self.left is None:
            sides = (_listed(side) for side in (self.before, self.after) if side)
            return " became ".join(sides)
        moves = [f"{group} {verb}" for group, verb in ((self.joined, "joined"), (self.left, "left")) if group.size]
        return f"{_listed(self.after)}, from {self.before[0].size:,}: {'; '.join(moves)}"


def _listed(groups: list[KeyedGroup]) -> str:
    named = [f"[{group}] (key {group.key}, {group.size:,} nodes)" for group in groups[:MOST_GROUPS_NAMED]]
    return " + ".join(named + [f"{len(groups) - len(named):,} more"] * (len(groups) > len(named)))


@dataclass(frozen=True)
class Mover:
    label: Label
    before: float
    """0 for a node that was not there."""
    after: float

    def __str__(self) -> str:
        return f"{in_a_list(self.label)}: {self.before:.6g} to {self.after:.6g} ({self.after - self.before:+.3g})"


@dataclass(frozen=True)
class Changes:
    nodes_added: int
    nodes_removed: int
    edges_added: int | None = None
    """None between ranks, which hold no edges."""
    edges_removed: int | None = None
    weights_changed: int | None = None
    examples: dict[str, list[Any]] = field(default_factory=dict)
    """The first labels or pairs of labels, under the names of the first four fields."""
    group_counts: dict[str, int] = field(default_factory=dict)
    groups: list[GroupChange] = field(default_factory=list)
    movers: list[Mover] = field(default_factory=list)

    @property
    def headline(self) -> str:
        sentences = [f"Nodes: {self.nodes_added:,} added, {self.nodes_removed:,} removed."]
        if self.edges_added is not None:
            weights = "" if self.weights_changed is None else f", {self.weights_changed:,} with another weight"
            sentences.append(f"Edges: {self.edges_added:,} added, {self.edges_removed:,} removed{weights}.")
        return " ".join(sentences)

    def by_heading(self) -> dict[str, list[str]]:
        lists = {
            f"Groups that {kind}: {count:,}": [str(group) for group in self.groups if group.kind == kind]
            for kind, count in self.group_counts.items()
        }
        lists["Largest movers"] = list(map(str, self.movers))
        for name, examples in self.examples.items():
            shown = (" to ".join(map(in_a_list, item if isinstance(item, tuple) else [item])) for item in examples)
            lists[f"{name.replace('_', ' ').capitalize()}: {getattr(self, name):,}"] = list(shown)
        return {heading: lines for heading, lines in lists.items() if lines}

    def __str__(self) -> str:
        parts = ([heading, *(f"  {line}" for line in lines)] for heading, lines in self.by_heading().items())
        return "\n\n".join([self.headline, *map("\n".join, parts)])

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

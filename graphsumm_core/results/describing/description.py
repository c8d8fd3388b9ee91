"""What a summary found, and how that is put in words."""

from dataclasses import dataclass, field
from typing import Any

from graphsumm_core.basics.options.wording import counted
from graphsumm_core.graph.labels import SIDES, Label
from graphsumm_core.methods.analytics.structures import CLIQUE, CORE, STAR
from graphsumm_core.results.figures import number, percent, printable, shortened

TWINS = "twins"
HEADINGS = {
    CLIQUE: "Cliques: close-knit groups",
    CORE: "Bipartite cores: one set of nodes that links to another",
    STAR: "Stars: one node and its neighbours",
    TWINS: "Twins: nodes with the same neighbours",
}
GROUP_HEADINGS = {
    "supernode": "Largest supernodes: nodes that the result stores as one",
    "community": "Largest communities",
    "component": "Largest components",
}
LONGEST_VALUE = 80
LABELS_IN_A_SENTENCE = 3


@dataclass(frozen=True)
class Trait:
    """The value of an attribute that is far more common in a group than in the graph. It prints as a sentence.

    Attributes:
        column: The attribute's name.
        value: The value, as text.
        members: How many of the group's nodes have it.
        size: How many of the group's nodes have any value in that column.
        overall: Its share among all the graph's nodes that have a value in that column.
        is_of_all: Whether all the group's nodes have a value.
    """

    column: str
    value: str
    members: int
    size: int
    overall: float
    is_of_all: bool = True

    def __str__(self) -> str:
        column, value = (printable(shortened(text, LONGEST_VALUE)) for text in (self.column, self.value))
        nodes = f"{self.size:,}" if self.is_of_all else f"{self.size:,} that have one"
        some = f"{self.members:,} of the {nodes} ({percent(self.members, self.size)})"
        share = f"all {nodes}" if self.members == self.size else some
        return f"{column} is {value} for {share}, against {percent(self.overall, 1)} overall"


@dataclass(frozen=True)
class Group:
    """Some nodes, by label.

    Attributes:
        size: The number of nodes.
        labels: The labels of the first 1,000 of them, in order.
        side: In a graph of two sides, the name of the column that they all come from, if it has one.
        best_connected: The labels of the few with most edges, the best connected first.
        names: Their names, if a table of attributes gave names, or if the graph has two named sides.
        traits: The values of attributes that set them apart from the graph, the most telling first.
    """

    size: int
    labels: list[Label]
    side: str | None = field(default=None, kw_only=True)
    best_connected: list[Label] = field(default_factory=list, kw_only=True)
    names: list[str] = field(default_factory=list, kw_only=True)
    traits: list[Trait] = field(default_factory=list, kw_only=True)

    @property
    def named(self) -> list[Label]:
        """The few members that a sentence names, by their names or else their labels."""
        has_one_more = self.size == LABELS_IN_A_SENTENCE + 1  # "and 1 more" would be no shorter than its label
        members = [*(self.names or self.best_connected or self.labels)]
        return members[: self.size if has_one_more else LABELS_IN_A_SENTENCE]

    @property
    def others(self) -> str:
        """The words for the rest, such as " and 57 more"."""
        return f" and {self.size - len(self.named):,} more" if self.size > len(self.named) else ""

    def __str__(self) -> str:
        return ", ".join(map(in_a_list, self.named)) + self.others


def in_a_list(label: Label) -> str:
    return repr(label) if "," in str(label) else printable(label)


def with_name(label: Label, name: str | None) -> str:
    """The label follows the name, unless the name says it already, as "user 7" does of left:7."""
    if name is None or name == str(label):
        return in_a_list(label)
    ids = [str(label).removeprefix(side) for side in SIDES if str(label).startswith(side)]
    if ids and (name == ids[0] or name.endswith(f" {ids[0]}")):
        return in_a_list(name)
    return f"{printable(name)} ({printable(label)})"


@dataclass(frozen=True)
class Supernode(Group):
    """One of a result's supernodes, communities or components.

    Attributes:
        size: The number of nodes.
        labels: The labels of the first 1,000 of them, in order.
        side: In a graph of two sides, the name of the column that they all come from, if it has one.
        best_connected: The labels of the few with most edges, the best connected first.
        names: Their names, if a table of attributes gave names, or if the graph has two named sides.
        traits: The values of attributes that set them apart from the graph, the most telling first.
        number: Its number, which the question `members` takes.
        trait: In words, what its members' edges have in common.
    """

    number: int
    trait: str


@dataclass(frozen=True)
class Structure:
    """A clique, a bipartite core, a star or a set of twins. It prints as a sentence.

    Attributes:
        kind: "clique", "core", "star" or "twins".
        size: The number of its nodes.
        density: The share of its possible edges that exist.
        edges: The number of its edges.
        saved: The edges that its superedges stand for, less those superedges and their corrections.
        sides: One group for a clique or twins, and two for a core or a star. In a directed graph, the first links to
            the second. In a graph of two sides, the first is of the left.
        weight: The sum of its edges' weights, or None without weights.
        are_linked: For twins, whether they link to each other. None for the other kinds.
    """

    kind: str
    size: int
    density: float
    edges: int
    saved: int
    sides: list[Group]
    weight: int | float | None = None
    are_linked: bool | None = None

    @property
    def verb(self) -> str:
        """The words that follow its first side in a sentence."""
        if self.kind == TWINS and self.are_linked:
            return "link to each other, and have the same other neighbours"
        if self.kind == TWINS:
            return "have the same neighbours, and do not link to each other"
        extent = "" if self.density == 1 else "mostly " if self.density > 0.5 else "partly "
        if self.kind == CLIQUE:
            return f"{extent}link to each other"
        return f"{extent}links to" if self.sides[0].size == 1 else f"{extent}link to"

    @property
    def figures(self) -> str:
        """Its nodes and edges, in one line."""
        nodes = " and ".join(f"{side.size:,}" for side in self.sides)
        weight = "" if self.weight is None else f" of weight {number(self.weight)}"
        line = f"{nodes} nodes, with {self.edges:,} edges{weight}"
        if self.kind in (TWINS, STAR) and self.density == 1:
            return line
        return f"{line}: {percent(self.density, 1)} of those possible"

    @property
    def traits(self) -> list[str]:
        """In words, the values of attributes that set its sides apart."""
        if len(self.sides) == 1:
            return list(map(str, self.sides[0].traits))
        places = zip(("first", "second"), self.sides, strict=True)
        return [f"in the {place} set, {trait}" for place, side in places for trait in side.traits]

    def __str__(self) -> str:
        return " ".join(map(str, [self.sides[0], self.verb, *self.sides[1:]]))


@dataclass(frozen=True)
class Description:
    """What `describe` found in a result. It prints as text.

    Attributes:
        nodes: The number of nodes in the graph.
        edges: The number of edges in the graph.
        saved: The edges saved by all cliques, cores and stars, listed or not. Twins lie within those.
        structures: The findings, with those that save most first.
        largest_supernodes: The supernodes, communities or components with most members.
        overview: How the nodes fall into groups, in words.
        group_word: What such a group is called: "supernode", "community" or "component".
    """

    nodes: int
    edges: int
    saved: int
    structures: list[Structure]
    largest_supernodes: list[Supernode]
    overview: str = field(default="", kw_only=True)
    group_word: str = field(default="supernode", kw_only=True)

    @property
    def headline(self) -> str:
        """The opening sentences, which are about the whole graph."""
        return f"The graph has {self.nodes:,} nodes and {self.edges:,} edges. {self.overview}".rstrip()

    def by_heading(self) -> dict[str, list[Structure]]:
        """The structures under the heading of their kind. The kind that saves most comes first, and twins last."""
        kinds = sorted(dict.fromkeys(found.kind for found in self.structures), key=lambda kind: kind == TWINS)
        return {HEADINGS[kind]: [found for found in self.structures if found.kind == kind] for kind in kinds}

    @property
    def largest_heading(self) -> str:
        """The heading above `largest_supernodes`."""
        return GROUP_HEADINGS[self.group_word]

    def details_of(self, group: Supernode) -> list[str]:
        """The lines below one `group` of `largest_supernodes`."""
        size = f"{self.group_word} {group.number} has {counted(group.size, 'node')}"
        return [f"{size}, and {group.trait}", *map(str, group.traits)]

    def __str__(self) -> str:
        lines = [self.headline]
        for heading, structures in self.by_heading().items():
            lines += ["", heading]
            for place, found in enumerate(structures, 1):
                lines.append(numbered_entry(place, found, found.figures, *found.traits))
        if self.largest_supernodes:
            lines += ["", self.largest_heading]
        for place, group in enumerate(self.largest_supernodes, 1):
            lines.append(numbered_entry(place, group, *self.details_of(group)))
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))


def numbered_entry(place: int, title: object, *details: object) -> str:
    return "\n      ".join([f"{place:4}. {title}", *map(str, details)])

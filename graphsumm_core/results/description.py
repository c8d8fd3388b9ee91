"""What a summary found, and how that is put in words."""

from dataclasses import dataclass, field
from typing import Any

from graphsumm_core.algorithms.analytics.structures import CLIQUE, CORE, STAR
from graphsumm_core.graph.labels import Label
from graphsumm_core.results.figures import number, printable

TWINS = "twins"
HEADINGS = {CLIQUE: "Cliques: close-knit groups", CORE: "Bipartite cores", STAR: "Stars", TWINS: "Twins"}
LABELS_IN_A_SENTENCE = 3


@dataclass(frozen=True)
class Group:
    """Some nodes, by label.

    Attributes:
        size: The number of nodes.
        labels: The labels of the first 1,000 of them, in order.
        side: In a graph of two sides, the name of the column that they all come from, if it has one.
    """

    size: int
    labels: list[Label]
    side: str | None = field(default=None, kw_only=True)

    @property
    def named(self) -> list[Label]:
        """The few labels that a sentence names."""
        has_one_more = self.size == LABELS_IN_A_SENTENCE + 1  # "and 1 more" would be no shorter than its label
        return self.labels[: self.size if has_one_more else LABELS_IN_A_SENTENCE]

    @property
    def others(self) -> str:
        """The words for the rest, such as " and 57 more"."""
        return f" and {self.size - len(self.named):,} more" if self.size > len(self.named) else ""

    def __str__(self) -> str:
        listed = ", ".join(map(in_a_list, self.named)) + self.others
        return f"{printable(self.side)} {listed}" if self.side else listed


def in_a_list(label: Label) -> str:
    return repr(label) if "," in str(label) else printable(label)


@dataclass(frozen=True)
class Supernode(Group):
    """One of a result's supernodes.

    Attributes:
        size: The number of nodes.
        labels: The labels of the first 1,000 of them, in order.
        side: In a graph of two sides, the name of the column that they all come from, if it has one.
        number: Its number, which the question `members` takes.
        trait: In words, what its members have in common, by the superedge that saves most.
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
    """

    kind: str
    size: int
    density: float
    edges: int
    saved: int
    sides: list[Group]
    weight: int | float | None = None

    @property
    def verb(self) -> str:
        """The words that follow its first side in a sentence."""
        if len(self.sides) == 1:
            return "link to each other" if self.kind == CLIQUE else "have the same neighbours"
        return "links to" if self.sides[0].size == 1 else "link to"

    @property
    def figures(self) -> str:
        """Its size, edges, density and saving, in one line."""
        size = " x ".join(f"{side.size:,}" for side in self.sides)
        weight = "" if self.weight is None else f" of weight {number(self.weight)}"
        return f"{size} nodes, {self.edges:,} edges{weight}, density {self.density:.2f}, saves {self.saved:,}"

    def __str__(self) -> str:
        return " ".join(map(str, [self.sides[0], self.verb, *self.sides[1:]]))


@dataclass(frozen=True)
class Description:
    """What `describe` found in a result. It prints as text.

    Attributes:
        nodes: The number of nodes in the graph.
        edges: The number of edges in the graph.
        saved: The edges saved by the listed cliques, cores and stars. Twins lie within those, and add nothing.
        structures: The findings, with those that save most first.
        largest_supernodes: The supernodes with most members.
    """

    nodes: int
    edges: int
    saved: int
    structures: list[Structure]
    largest_supernodes: list[Supernode]

    @property
    def headline(self) -> str:
        """The opening sentences, which say how much the findings save."""
        if not self.saved:
            return f"Among {self.nodes:,} nodes and {self.edges:,} edges, no clique, core or star saves an edge."
        return (
            f"The graph has {self.nodes:,} nodes and {self.edges:,} edges. Naming the cliques, cores and stars below "
            f"saves listing {self.saved:,} edges ({self.saved / self.edges:.1%}). Those that save most come first."
        )

    def by_heading(self) -> dict[str, list[Structure]]:
        """The structures under the heading of their kind. The kind that saves most comes first, and twins last."""
        kinds = sorted(dict.fromkeys(found.kind for found in self.structures), key=lambda kind: kind == TWINS)
        return {HEADINGS[kind]: [found for found in self.structures if found.kind == kind] for kind in kinds}

    def __str__(self) -> str:
        lines = [self.headline]
        for heading, structures in self.by_heading().items():
            lines += ["", heading, *(f"{k:4}. {s}\n      {s.figures}" for k, s in enumerate(structures, 1))]
        if self.largest_supernodes:
            lines += ["", "Largest supernodes: nodes that the summary stores as one, because they link alike"]
        for k, group in enumerate(self.largest_supernodes, 1):
            lines.append(f"{k:4}. {group}\n      {group.size:,} nodes, supernode {group.number}: {group.trait}")
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

"""What a summary found, and how that is put in words."""

from dataclasses import dataclass
from typing import Any

from graphsumm_core.algorithms.analytics.structures import CLIQUE, CORE, STAR
from graphsumm_core.graph.labels import Label
from graphsumm_core.results.figures import number, printable

TWINS = "twins"
HEADINGS = {CLIQUE: "Cliques: close-knit groups", CORE: "Bipartite cores", STAR: "Stars", TWINS: "Twins"}
LABELS_IN_A_SENTENCE = 3


@dataclass(frozen=True)
class Group:
    size: int
    labels: list[Label]
    """The first 1,000."""

    @property
    def named(self) -> list[Label]:
        return self.labels[: LABELS_IN_A_SENTENCE + (self.size == LABELS_IN_A_SENTENCE + 1)]

    @property
    def others(self) -> str:
        return f" and {self.size - len(self.named):,} more" * (self.size > len(self.named))

    def __str__(self) -> str:
        return ", ".join(map(in_a_list, self.named)) + self.others


def in_a_list(label: Label) -> str:
    return repr(label) if "," in str(label) else printable(label)


@dataclass(frozen=True)
class Supernode(Group):
    number: int
    trait: str
    """What its members have in common, by the superedge that saves most."""


@dataclass(frozen=True)
class Structure:
    kind: str
    size: int
    """Its nodes."""
    density: float
    edges: int
    saved: int
    sides: list[Group]
    """One for a clique or twins. Two for a core or a star, and in a directed graph the first links to the second."""
    weight: int | float | None = None
    """The sum of its edges' weights."""

    @property
    def verb(self) -> str:
        if len(self.sides) == 1:
            return "link to each other" if self.kind == CLIQUE else "have the same neighbours"
        return "links to" if self.sides[0].size == 1 else "link to"

    @property
    def figures(self) -> str:
        size = " x ".join(f"{side.size:,}" for side in self.sides)
        weight = "" if self.weight is None else f" of weight {number(self.weight)}"
        return f"{size} nodes, {self.edges:,} edges{weight}, density {self.density:.2f}, saves {self.saved:,}"

    def __str__(self) -> str:
        return " ".join(map(str, [self.sides[0], self.verb, *self.sides[1:]]))


@dataclass(frozen=True)
class Description:
    nodes: int
    edges: int
    saved: int
    """By the cliques, cores and stars that are listed. Twins lie within such structures, so they do not add to it."""
    structures: list[Structure]
    largest_supernodes: list[Supernode]

    @property
    def headline(self) -> str:
        if not self.saved:
            return f"Among {self.nodes:,} nodes and {self.edges:,} edges, no clique, core or star saves an edge."
        return (
            f"The graph has {self.nodes:,} nodes and {self.edges:,} edges. Naming the cliques, cores and stars below "
            f"saves listing {self.saved:,} edges ({self.saved / self.edges:.1%}). Those that save most come first."
        )

    def by_heading(self) -> dict[str, list[Structure]]:
        """The kind that saves most comes first, and twins last."""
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

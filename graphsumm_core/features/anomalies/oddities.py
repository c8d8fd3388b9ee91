"""What `anomalies` found, and how that is put in words."""

from dataclasses import dataclass
from typing import Any

from graphsumm_core.graph.labels import Label
from graphsumm_core.results.describing.description import numbered_entry, with_name
from graphsumm_core.results.figures import printable


@dataclass(frozen=True)
class Oddity:
    """An unexpected edge, a missing edge or an odd node. It prints as its nodes.

    Attributes:
        labels: The source and the target of the edge, or the one node.
        names: Their names, or None where no table of attributes gave one.
        score: How odd it is. Only scores of the same sort can be compared.
        reason: Why, in words.
    """

    labels: list[Label]
    names: list[str | None]
    score: float
    reason: str

    def __str__(self) -> str:
        return " to ".join(map(with_name, self.labels, self.names))


@dataclass(frozen=True)
class Oddities:
    """The oddest edges and nodes that `anomalies` found. It prints as text.

    Attributes:
        headline: The opening sentences, with the counts of all that was found.
        edges: The most unexpected edges.
        missing: The edges whose absence is most unexpected.
        nodes: The oddest nodes.
    """

    headline: str
    edges: list[Oddity]
    missing: list[Oddity]
    nodes: list[Oddity]

    def by_heading(self) -> dict[str, list[Oddity]]:
        """The lists that are not empty, under their headings."""
        lists = {"Unexpected edges": self.edges, "Odd nodes": self.nodes, "Missing edges": self.missing}
        return {heading: found for heading, found in lists.items() if found}

    def __str__(self) -> str:
        lines = [self.headline]
        for heading, found in self.by_heading().items():
            lines += ["", heading]
            for place, one in enumerate(found, 1):
                lines.append(numbered_entry(place, one, f"Score {one.score:.2f}: {printable(one.reason)}"))
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

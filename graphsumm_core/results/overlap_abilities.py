"""The ability of a result whose groups nest and overlap. `abilities.py` says how abilities work."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from graphsumm_core.algorithms.analytics.reach import Region
from graphsumm_core.algorithms.overlapping.excerpts import NOBODY, Excerpt, Overlapping, excerpts
from graphsumm_core.algorithms.overlapping.groups import Groups, groups_of
from graphsumm_core.algorithms.overlapping.product import OverlapProduct
from graphsumm_core.algorithms.overlapping.walks import region_of
from graphsumm_core.algorithms.ranking.products import Product
from graphsumm_core.compiled.arrays import Array, balanced_ranges, ranges_along
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.results.abilities import WithProduct
from graphsumm_core.results.listing import Listing
from graphsumm_core.results.overlap_listings import OverlapListings, exceptions_listing, roles_listing


class WithOverlaps(WithProduct):
    """It holds the edges as memberships and signed superedges. That brings `describe`, and the tables of groups."""

    @abstractmethod
    def as_overlapping(self) -> Overlapping: ...

    @cached_property
    def home(self) -> Array:
        """By node, the partition that decodes its links."""
        return balanced_ranges(self.link_counts() + 1, self.partitions)

    @cached_property
    def groups(self) -> Groups:
        left_nodes = self.labels.on_left_side() if self.side_names else self.nodes
        return groups_of(self.as_overlapping(), self.home, left_nodes)

    def excerpts(self, is_asked: Array | None = None, backwards: bool = False) -> Parts[Excerpt]:
        """Of all nodes, or of those that are asked."""
        task = self.home if is_asked is None else np.where(is_asked, self.home, NOBODY)
        return excerpts(self.as_overlapping(), task, backwards)

    def edge_parts(self) -> Parts[Edges]:
        links = self.excerpts().map(_own_links)
        return links if self.directed else links.map(lambda part: part.take(part.src <= part.dst))

    def edges_from(self, is_asked: Array, backwards: bool = False) -> Parts[Edges]:
        return self.excerpts(is_asked, backwards).map(_own_links)

    def regions(self, both_ways: bool, order: Array | None = None) -> Parts[Region]:
        """An excerpt's region joins the two ends of each link, so for components it need not go both ways."""
        task = self.home if order is None else ranges_along(order, self.link_counts() + 1, self.partitions)
        return excerpts(self.as_overlapping(), task, False).map(region_of)

    def product(self, context: Context) -> Product:
        return OverlapProduct(self.excerpts(backwards=True), self.link_counts(), self.directed, context)

    def listings(self) -> dict[str, Callable[[], Listing]]:
        listings: dict[str, Callable[[], Listing]] = {
            "nodes": lambda: self._listings().of_nodes(self.excerpts()),
            "groups": lambda: self._listings().of_groups(),
            "members": lambda: self._listings().of_members(self.excerpts()),
            "nesting": lambda: self._listings().of_nesting(),
            "links": lambda: self._listings().of_links(),
            "exceptions": lambda: exceptions_listing(self.as_overlapping(), self.home),
            "edges": self.edge_listing,
        }
        if self.side_names:
            listings["holders"] = lambda: self._roles_of_side(is_right=False)
            listings["grants"] = lambda: self._roles_of_side(is_right=True)
            listings["includes"] = lambda: self._listings().of_includes()
        return listings

    def _listings(self) -> OverlapListings:
        return OverlapListings(self.as_overlapping(), self.groups, self.side_names)

    def _roles_of_side(self, is_right: bool) -> Listing:
        """The edges of a directed graph of two sides go from left to right."""
        is_asked = (np.arange(self.nodes) >= self.labels.on_left_side()) == is_right
        return roles_listing(self.excerpts(is_asked, backwards=is_right), self.nodes)


def _own_links(excerpt: Excerpt) -> Edges:
    return excerpt.in_global_ids(excerpt.links(excerpt.own))

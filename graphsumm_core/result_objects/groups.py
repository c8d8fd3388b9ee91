"""The methods of the results that group their nodes."""

from __future__ import annotations

import os
from typing import Any, cast

from graphsumm_core.engines.filesystem import failing_in_words
from graphsumm_core.errors import InputError
from graphsumm_core.graph.labels import Label
from graphsumm_core.options.commands import AttributeOptions, ListingOptions
from graphsumm_core.options.settings import Settings
from graphsumm_core.paths import checked_path
from graphsumm_core.questions.groups import MEMBERS, SUPERNODE_OF
from graphsumm_core.result_objects.foreign_types import GraphFrame, NetworkxGraph
from graphsumm_core.result_objects.result import Columns, Result
from graphsumm_core.results.description import Description
from graphsumm_core.results.findings import describe
from graphsumm_core.results.group_abilities import WithGrouping, WithSupergraph
from graphsumm_core.results.supergraph import supergraph_of, write_graphml


class GroupedResult(Result):
    """A result that puts each node in a group."""

    def describe(
        self, top: int = ListingOptions.top, *, attributes: Any = None, key: Columns = None, name: Columns = None
    ) -> Description:
        """Name the largest groups. For a summary, also name its main cliques, bipartite cores, stars and twins.

        Args:
            top: How many of each kind to list.
            attributes: A table with a row for each node, or a list of such tables, as for `export`.
            key: Its column of labels. By default, the first.
            name: Its column of names, by which nodes are shown.

        Returns:
            The findings, which print as text.
        """
        top = ListingOptions(top=top).top
        with self._with_directory(AttributeOptions(attributes=attributes, key=key, name=name)) as (result, directory):
            return describe(cast(WithGrouping, result), directory, top)


class SupergraphResult(GroupedResult):
    """A result that stores a graph of supernodes."""

    def to_networkx(self) -> NetworkxGraph:
        """The graph of supernodes, in which each has its `size` and its `members`.

        A superedge's `weight` is the sum of the weights that it stands for. In a coarse graph without weights, it is
        the number of edges.
        """
        return supergraph_of(cast(WithSupergraph, self._stored))

    def to_graphml(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write the graph of supernodes for Gephi and Cytoscape.

        A supernode's `members` has one label a line, and its `label` names one of them.

        Args:
            path: The file to write, which ends in .graphml.
            overwrite: Replace the file if it exists.
        """
        Settings(overwrite=overwrite)
        with self._with_directory(AttributeOptions()) as (result, directory):
            write_graphml(cast(WithSupergraph, result), directory, checked_path("path", path), overwrite)

    def to_graphframe(self) -> GraphFrame:
        """The graph of supernodes as a GraphFrame. An undirected superedge is there once."""
        if self._stored.engine.name != "spark":
            raise InputError("A GraphFrame needs Spark: load the result with `engine='spark'`.")
        from graphsumm_core.engines.spark.graphframes import supergraph_frame

        with failing_in_words():
            return supergraph_frame(
                self._stored.frame("nodes"), self._stored.frame("superedges"), cast(WithSupergraph, self._stored).GROUP
            )


class SupernodeResult(SupergraphResult):
    """A result whose groups are called supernodes."""

    def supernode(self, node: Label) -> int:
        """The number of the supernode that holds `node`."""
        return cast(int, self._ask(SUPERNODE_OF, node))

    def members(self, supernode: int) -> list[Label]:
        """The labels of the nodes in the supernode with the number `supernode`, in order."""
        return cast(list[Label], self._ask(MEMBERS, supernode))

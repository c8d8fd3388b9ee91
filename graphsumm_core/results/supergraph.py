"""The results that store a graph of their groups, for networkx, Gephi, Cytoscape and GraphFrames."""

import io
import os
import re
from collections.abc import Callable
from typing import ClassVar

import numpy as np
import pyarrow as pa

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.commands import AttributeOptions
from graphsumm_core.basics.options.settings import Settings
from graphsumm_core.basics.paths import checked_path
from graphsumm_core.compiled.arrays import Array, pair_of
from graphsumm_core.engines.files.storage import failing_in_words
from graphsumm_core.graph.counts import Counts
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.rows import Edges, Rows, WeightedEdges
from graphsumm_core.graph.weights import Weights
from graphsumm_core.methods.analytics.bundles import Bundles, bundles_of_counts
from graphsumm_core.methods.superedge_counts import SUPEREDGES, Superedges
from graphsumm_core.results.foreign_types import GraphFrame, NetworkxGraph
from graphsumm_core.results.groups import GroupResult
from graphsumm_core.results.tables.directory import Directory
from graphsumm_core.results.tables.group_listings import links_listing
from graphsumm_core.results.tables.group_views import links_view
from graphsumm_core.results.tables.listing import Listing
from graphsumm_core.results.tables.sql import Sql
from graphsumm_core.results.verification import Verdict, described, difference, edge_counts, unequal, weights_by_key
from graphsumm_core.storage.exports import writing_file

GRAPHML_ENDINGS = (".graphml", ".xml")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
FLOAT_SUM_TOLERANCE = 1e-13
"""As a share of all weights. Sums of floats depend a little on the partitions."""


class SupergraphResult(GroupResult):
    """A result that stores a graph of its groups."""

    TABLES: ClassVar[tuple[str, ...]] = ("nodes", "superedges")

    def to_networkx(self) -> NetworkxGraph:
        """The graph of supernodes, in which each has its `size` and its `members`.

        A superedge's `weight` is the sum of the weights that it stands for. In a coarse graph without weights, it is
        the number of edges.
        """
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        nodes, starts = self.loaded_members
        members = pa.LargeListArray.from_arrays(starts, self.labels.take(nodes)).to_pylist()
        graph.add_nodes_from(
            (number, {"size": len(labels), "members": labels}) for number, labels in enumerate(members)
        )
        for attributes in self.loaded_table("superedges").to_pylist():
            ends = attributes.pop("src"), attributes.pop("dst")
            if list(attributes) == ["edges"]:
                attributes = {"weight": attributes["edges"]}
            graph.add_edge(*ends, **attributes)
        return graph

    def to_graphml(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Write the graph of supernodes for Gephi and Cytoscape.

        A supernode's `members` has one label a line, and its `label` names one of them.

        Args:
            path: The file to write, which ends in .graphml.
            overwrite: Replace the file if it exists.
        """
        Settings(overwrite=overwrite)
        with self._with_directory(AttributeOptions()) as (result, directory):
            result.write_graphml(directory, checked_path("path", path), overwrite)

    def to_graphframe(self) -> GraphFrame:
        """The graph of supernodes as a GraphFrame. An undirected superedge is there once."""
        if self.engine.name != "spark":
            raise InputError("A GraphFrame needs Spark: load the result with `engine='spark'`.")
        from graphsumm_core.engines.spark.graphframes import supergraph_frame

        with failing_in_words():
            return supergraph_frame(self.frame("nodes"), self.frame("superedges"), self.GROUP)

    def write_graphml(self, directory: Directory, path: str, overwrite: bool) -> None:
        import networkx

        if not path.lower().endswith(GRAPHML_ENDINGS):
            raise InputError(f"{path}: the output must end in .graphml.")
        with writing_file(self.storage, path, overwrite) as draft:
            graph, text = self.to_networkx(), io.BytesIO()
            leaders = self.group_facts().leader
            for (_, supernode), name in zip(
                graph.nodes(data=True), directory.names.take(leaders).to_pylist(), strict=True
            ):
                label = f"{name} +{supernode['size'] - 1}" if supernode["size"] > 1 else name
                members = "\n".join(map(str, supernode["members"]))
                supernode.update(label=_NOT_IN_XML.sub("\ufffd", label), members=_NOT_IN_XML.sub("\ufffd", members))
            networkx.write_graphml(graph, text, named_key_ids=True)
            self.storage.write(draft, text.getvalue())

    # Unless it also holds the edges, its superedges count them in `edges`, without self-loops.

    def _counts(self) -> Parts[Counts]:
        return self.parts("superedges").map(_counts_in, self.directed)

    def bundles(self) -> Parts[Bundles]:
        return self._counts().map(bundles_of_counts, self.sizes, self.directed)

    def listings(self) -> dict[str, Callable[[], Listing]]:
        return super().listings() | {"links": self._counted_links}

    def _counted_links(self) -> Listing:
        schema = SUPEREDGES
        if self.weight_kind:
            schema = schema.append(pa.field("weight", pa.from_numpy_dtype(self.weights().sum_type)))
        return links_listing(self.stored_table("superedges", schema), self.group_facts())

    def views(self, sql: Sql) -> dict[str, str]:
        figures = ["s.edges", "s.weight"] if self.weight_kind else ["s.edges"]
        return super().views(sql) | {"links": links_view(sql, self.GROUP, figures)}

    def weights(self) -> Weights:
        if not self.weight_kind:
            raise self.no_weights()
        superedges = self.parts("superedges").map(_weighted_superedges_in)
        return Weights(superedges, self.weight_kind, self.metrics["total_weight"], **self.metrics["weights"])

    def verify_counts(self, graph: Graph, supernode: Array) -> Verdict:
        """`supernode` is by the graph's ids."""
        expected = graph.rows.map(Rows.edges, graph.shift).map(edge_counts, supernode, graph.directed)
        found = described(difference(expected, self._counts(), graph.partitions))
        if found.examples:
            examples = [
                f"{_pair_in_words(key, self.GROUPS)}: the input has {count:+,}" for key, count in found.examples
            ]
            message = f"The counts lack {found.missing:,} edge(s) and have {found.extra:,} too many."
            return Verdict(False, message, examples)
        if graph.weights:
            return self._verify_sums(graph.weights, supernode, graph.partitions)
        return Verdict(True, f"The counts of all {self.metrics['superedges']:,} superedges match the input.")

    def _verify_sums(self, weights: Weights, supernode: Array, partitions: int) -> Verdict:
        found = self.weights().edges.map(weights_by_key, None, self.directed)
        slack = FLOAT_SUM_TOLERANCE * weights.magnitude if weights.sum_type is np.float64 else 0
        wrong, examples = unequal(weights.by_pair(supernode, self.directed), found, slack, partitions)
        if not wrong:
            count = self.metrics["superedges"]
            return Verdict(True, f"The counts and weights of all {count:,} superedges match the input.")
        shown = [
            f"{_pair_in_words(key, self.GROUPS)}: {ours} in the result, {theirs} in the input"
            for key, theirs, ours in examples
        ]
        return Verdict(False, f"{wrong:,} superedge(s) have another weight.", shown)


def superedges_in(table: pa.Table) -> Superedges:
    return Superedges(*(np.array(table[name]) for name in Superedges._fields))


def _weighted_superedges_in(table: pa.Table) -> WeightedEdges:
    return WeightedEdges(*(np.array(table[name]) for name in WeightedEdges._fields))


def _counts_in(table: pa.Table, directed: bool) -> Counts:
    src, dst, edges = superedges_in(table)
    return Edges(src, dst).keys(directed), edges


def _pair_in_words(key: int, groups: str) -> str:
    first, second = pair_of(key)
    return f"{groups} {first} and {second}"

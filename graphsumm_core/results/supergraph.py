"""What summaries and coarse graphs share: supernodes with members, and their export to other tools."""

import io
import os
import re
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from graphsumm_core.algorithms.merging.grouping import Members, members_of
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.filesystem import failing_in_words
from graphsumm_core.errors import InputError
from graphsumm_core.graph.labels import Label
from graphsumm_core.results.batches import no_supernode
from graphsumm_core.results.grouped import Grouped
from graphsumm_core.settings import check_flag, checked_path
from graphsumm_core.storage.exports import writing_file

GRAPHML_ENDINGS = (".graphml", ".xml")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Supergraph(Grouped):
    @cached_property
    def _supernode(self) -> Array:
        return self._node_column("supernode")

    @cached_property
    def _members(self) -> Members:
        return members_of(self._supernode)

    @cached_property
    def _sizes(self) -> Array:
        return np.diff(self._members.starts)

    @cached_property
    def _superedges(self) -> pa.Table:
        return self._stored.table("superedges")

    def supernode(self, node: Label) -> int:
        return int(self._supernode[self._id(node)])

    def members(self, supernode: int) -> list[Label]:
        if isinstance(supernode, bool) or not hasattr(supernode, "__index__") or not 0 <= supernode < len(self._sizes):
            raise no_supernode(supernode, len(self._sizes))
        nodes, starts = self._members
        return list(self.labels.take(nodes[starts[supernode] : starts[supernode + 1]]).to_pylist())

    def to_networkx(self) -> Any:
        """The graph of supernodes, each with its `size` and `members`.

        An edge's `weight` is the sum of those that it stands for. Without any, a coarse graph's is their number.
        """
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        members = pa.LargeListArray.from_arrays(self._members.starts, self.labels.take(self._members.nodes)).to_pylist()
        graph.add_nodes_from((id_, {"size": len(labels), "members": labels}) for id_, labels in enumerate(members))
        for edge in self._superedges.to_pylist():
            ends = edge.pop("src"), edge.pop("dst")
            graph.add_edge(*ends, **({"weight": edge["edges"]} if list(edge) == ["edges"] else edge))
        return graph

    def to_graphml(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """The same for Gephi and Cytoscape. `members` has one label a line, and `label` is the first of them."""
        import networkx

        path = checked_path("path", path)
        check_flag("overwrite", overwrite)
        if not path.lower().endswith(GRAPHML_ENDINGS):
            raise InputError(f"{path}: the output must end in .graphml.")
        with failing_in_words(), writing_file(self._stored.storage, path, overwrite) as draft:
            graph, text = self.to_networkx(), io.BytesIO()
            for _, node in graph.nodes(data=True):
                labels = [_NOT_IN_XML.sub("\ufffd", str(label)) for label in node["members"]]
                node.update(label=labels[0] + f" +{len(labels) - 1}" * (len(labels) > 1), members="\n".join(labels))
            networkx.write_graphml(graph, text, named_key_ids=True)
            self._stored.storage.write(draft, text.getvalue())

    def to_graphframe(self) -> Any:
        """The same as a GraphFrame. An undirected superedge is there once."""
        if self._engine.name != "spark":
            raise InputError("A GraphFrame needs Spark: load the result with engine='spark'.")
        from graphsumm_core.engines.spark.graphframes import supergraph_frame

        frames = type(self)(self._stored, self._engine, gives_frames=True)
        return supergraph_frame(frames.table("nodes"), frames.table("superedges"))

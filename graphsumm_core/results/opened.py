"""A stored result on an engine, which is what the work on it in the partitions starts from."""

from functools import cached_property
from typing import Any

import pyarrow as pa

from graphsumm_core.algorithms.analytics.bundles import Bundles, supernode_sizes
from graphsumm_core.algorithms.encoding import Summarized
from graphsumm_core.compiled.arrays import Array
from graphsumm_core.engines.base import Engine
from graphsumm_core.graph.build import partition_count
from graphsumm_core.graph.label_parts import LabelRange, Labels
from graphsumm_core.graph.labels import label_type
from graphsumm_core.graph.rounds import Parts
from graphsumm_core.graph.table import Table
from graphsumm_core.graph.weights import Weights
from graphsumm_core.results import contents
from graphsumm_core.storage.stored import Stored


class OpenResult:
    """Lasts for one piece of the engine's work."""

    def __init__(self, stored: Stored, engine: Engine, partitions: int | None = None) -> None:
        self.stored, self.engine = stored, engine
        self.partitions = partitions or partition_count(stored.edges, engine.cores)

    @cached_property
    def labels(self) -> Labels:
        return self.stored.labels(self.engine)

    @cached_property
    def graph(self) -> Summarized:
        return contents.summarized(self.stored, self.engine, self.partitions)

    @cached_property
    def supernode(self) -> Array:
        return contents.supernodes(self.stored, self.engine)

    @cached_property
    def sizes(self) -> Array:
        return supernode_sizes(self.supernode)

    def bundles(self) -> Parts[Bundles]:
        return contents.bundles(self.stored, self.engine, self.partitions)

    def weights(self) -> Weights:
        return contents.stored_weights(self.stored, self.engine, self.partitions)

    def node_table(self, **vectors: Array) -> Table:
        """Each node's label, and its value in each vector."""
        types: dict[str, Any] = {name: pa.from_numpy_dtype(vector.dtype) for name, vector in vectors.items()}
        schema = pa.schema({"label": label_type(self.labels.is_text), **types})
        return Table(self.labels.parts.map(_beside_labels, vectors), schema)


def _beside_labels(part: LabelRange, vectors: dict[str, Array]) -> pa.Table:
    own = slice(part.first, part.first + len(part.labels))
    return pa.table({"label": part.labels, **{name: vector[own] for name, vector in vectors.items()}})

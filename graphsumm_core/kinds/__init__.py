"""The kinds of result. Each is one module, and one line below.

A kind's module has two classes. The first is a `StoredResult`: it knows the tables, and inherits those abilities of
`results/abilities.py` that fit. The second is the `Result` that users hold. A job in `jobs/` makes the tables.
"""

from graphsumm_core.kinds.anomalies import Anomalies, StoredAnomalies
from graphsumm_core.kinds.blocks import Blocks, StoredBlocks
from graphsumm_core.kinds.coarse import Coarse, StoredCoarse
from graphsumm_core.kinds.communities import Communities, StoredCommunities
from graphsumm_core.kinds.components import Components, StoredComponents
from graphsumm_core.kinds.overlap import Overlap, StoredOverlap
from graphsumm_core.kinds.packed import Packed, StoredPacked
from graphsumm_core.kinds.rankings import Rankings, StoredRankings
from graphsumm_core.kinds.ranks import Ranks, StoredRanks
from graphsumm_core.kinds.similar import Similar, StoredSimilar
from graphsumm_core.kinds.summary import StoredSummary, Summary
from graphsumm_core.results.registry import register_kind

register_kind(StoredSummary, Summary)
register_kind(StoredOverlap, Overlap)
register_kind(StoredCoarse, Coarse)
register_kind(StoredPacked, Packed)
register_kind(StoredBlocks, Blocks)
register_kind(StoredRanks, Ranks)
register_kind(StoredRankings, Rankings)
register_kind(StoredComponents, Components)
register_kind(StoredCommunities, Communities)
register_kind(StoredSimilar, Similar)
register_kind(StoredAnomalies, Anomalies)

"""The public functions, and the types that they take and return. `graphsumm_core` hands these names on.

Each function is a thin way in: it checks its arguments, and calls `running/`. So do the command line and pipelines.
"""

from graphsumm_core.api.analyzing import anomalies, communities, components, similar
from graphsumm_core.api.arguments import Options
from graphsumm_core.api.making import coarsen, compress, pagerank, reorder, summarize, update
from graphsumm_core.api.using import diff, export, generate, load, reconstruct, report, sql, verify
from graphsumm_core.kinds.anomalies import Anomalies
from graphsumm_core.kinds.blocks import Blocks
from graphsumm_core.kinds.coarse import Coarse
from graphsumm_core.kinds.communities import Communities
from graphsumm_core.kinds.components import Components
from graphsumm_core.kinds.overlap import Overlap
from graphsumm_core.kinds.packed import Packed
from graphsumm_core.kinds.rankings import Rankings
from graphsumm_core.kinds.ranks import Ranks
from graphsumm_core.kinds.similar import Similar
from graphsumm_core.kinds.summary import Summary
from graphsumm_core.result_objects.result import Result
from graphsumm_core.results.changes import Changes, GroupChange, KeyedGroup, Mover
from graphsumm_core.results.description import Description, Group, Structure, Supernode, Trait
from graphsumm_core.results.oddities import Oddities, Oddity
from graphsumm_core.results.overlaps import NodeGroups, Overlaps, SavingGroup
from graphsumm_core.results.verification import Verdict

__all__ = [
    "Anomalies", "Blocks", "Changes", "Coarse", "Communities", "Components", "Description", "Group", "GroupChange",
    "KeyedGroup", "Mover", "NodeGroups", "Oddities", "Oddity", "Options", "Overlap", "Overlaps", "Packed", "Rankings",
    "Ranks", "Result", "SavingGroup", "Similar", "Structure", "Summary", "Supernode", "Trait", "Verdict", "anomalies",
    "coarsen", "communities", "components", "compress", "diff", "export", "generate", "load", "pagerank", "reconstruct",
    "reorder", "report", "similar", "sql", "summarize", "update", "verify",
]  # fmt: skip

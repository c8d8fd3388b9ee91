"""ApxMdl: spend the error budgets on dropping corrections, and what is left on dropping superedges."""

from graphsumm_core.compiled.arrays import Array
from graphsumm_core.features.summary.bounded.matching import Corrections, corrections_of, drop_corrections
from graphsumm_core.features.summary.bounded.superedges import drop_superedges
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Edges
from graphsumm_core.methods.encoding import Encoded


def apx_mdl(
    encoded: Parts[Encoded], supernode: Array, budgets: Array, partitions: int, context: Context
) -> Parts[Encoded]:
    """`budgets` has a row for each side."""
    shift = len(budgets) - 1
    corrections, spare = drop_corrections(encoded.map(corrections_of, shift), budgets.T.ravel(), context)
    return drop_superedges(corrections, spare, supernode, shift, partitions, context).map(_remaining, shift)


def _remaining(part: Corrections, shift: int) -> Encoded:
    kept = ~part.dropped
    return Encoded(Edges(*part.superedges), part.near[kept] >> shift, part.far[kept] ^ shift, part.sign[kept])

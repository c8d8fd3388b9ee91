"""graphsumm makes big graphs small, understandable and fast to compute on.

`summarize`, `update`, `coarsen`, `compress`, `reorder`, `pagerank`, `components`, `communities`, `similar` and
`anomalies` each make a `Result`, which answers questions about the graph. `load` opens a stored one. `export`,
`reconstruct`, `sql` and `report` write results out, and `verify` and `diff` compare them. `Options` lists the keyword
arguments that these functions share. Notes go to the logger `graphsumm`. The manual starts at docs/python.md.

The names in `__all__` are the public API. They load on first use, so that importing the package is instant.
"""

import atexit
from importlib import import_module
from typing import TYPE_CHECKING, Any

from graphsumm_core.errors import DamagedResultError, GraphsummError, InputError
from graphsumm_core.temporary import delete_workers_folders
from graphsumm_core.version import VERSION

if TYPE_CHECKING:
    from graphsumm_core.api import (
        Anomalies,
        Blocks,
        Changes,
        Coarse,
        Communities,
        Components,
        Description,
        Group,
        GroupChange,
        KeyedGroup,
        Mover,
        NodeGroups,
        Oddities,
        Oddity,
        Options,
        Overlap,
        Overlaps,
        Packed,
        Rankings,
        Ranks,
        Result,
        SavingGroup,
        Similar,
        Structure,
        Summary,
        Supernode,
        Trait,
        Verdict,
        anomalies,
        coarsen,
        communities,
        components,
        compress,
        diff,
        export,
        generate,
        load,
        pagerank,
        reconstruct,
        reorder,
        report,
        similar,
        sql,
        summarize,
        update,
        verify,
    )

__version__ = VERSION
__all__ = [
    "Anomalies",
    "Blocks",
    "Changes",
    "Coarse",
    "Communities",
    "Components",
    "DamagedResultError",
    "Description",
    "GraphsummError",
    "Group",
    "GroupChange",
    "InputError",
    "KeyedGroup",
    "Mover",
    "NodeGroups",
    "Oddities",
    "Oddity",
    "Options",
    "Overlap",
    "Overlaps",
    "Packed",
    "Rankings",
    "Ranks",
    "Result",
    "SavingGroup",
    "Similar",
    "Structure",
    "Summary",
    "Supernode",
    "Trait",
    "Verdict",
    "anomalies",
    "coarsen",
    "communities",
    "components",
    "compress",
    "diff",
    "export",
    "generate",
    "load",
    "pagerank",
    "reconstruct",
    "reorder",
    "report",
    "similar",
    "sql",
    "summarize",
    "update",
    "verify",
]
atexit.register(delete_workers_folders)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("graphsumm_core.api"), name)


def __dir__() -> list[str]:
    return __all__

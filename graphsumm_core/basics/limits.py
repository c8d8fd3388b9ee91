"""The hard limits on a graph and its layout, which both the options and the algorithms must respect."""

MAX_NODES = 2**30 - 1
"""A link holds a node's id and one bit for its direction, in a signed 32-bit integer."""
MAX_BLOCK_WIDTH = 1 << 16
"""The row and the column of a cell within its block each take 16 bits."""
MAX_PARTITIONS = 100_000

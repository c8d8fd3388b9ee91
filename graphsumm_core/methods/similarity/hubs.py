"""What the search knows of a node's links to hubs, without seeing them.

A node's signature has a few bits of each of HASHES min-hashes of its links to hubs. Two signatures agree in about the
share of places that is the Jaccard index of those links (Li and König, "b-Bit Minwise Hashing", WWW 2010).
"""

from typing import NamedTuple

import numpy as np

from graphsumm_core.compiled.arrays import HASH_LIMIT, Array, mix
from graphsumm_core.compiled.bits import bit_count
from graphsumm_core.compiled.jit import inlined, kernel
from graphsumm_core.graph.graph import Graph
from graphsumm_core.graph.rounds import Context, Parts
from graphsumm_core.graph.rows import Rows

MOST_LINKS_OF_A_PLAIN_NODE = 1000
"""A node with more is a hub."""
HASHES, BITS_PER_HASH = 8, 4
SIGNATURE_BITS = HASHES * BITS_PER_HASH
LOWEST_BIT_OF_EACH_HASH = 0x11111111
CHANCE_AGREEMENT = 1 / (1 << BITS_PER_HASH)
BYTES_PER_NODE = 12
"""On their way to the driver: an id, a count and a signature."""


class Profiles(NamedTuple):
    """By node."""

    links: Array
    hub_links: Array
    signature: Array

    def take(self, nodes: Array) -> "Profiles":
        return Profiles(self.links[nodes], self.hub_links[nodes], self.signature[nodes])


def links_to_hubs(graph: Graph, context: Context) -> tuple[Parts[Rows], Profiles]:
    """The rows with only their links to hubs, and each node's profile."""
    rows = context.hold(graph.rows.map(_only_links_to, graph.links > MOST_LINKS_OF_A_PLAIN_NODE, graph.shift))
    profiles = Profiles(graph.links, np.zeros(graph.nodes, np.int32), np.zeros(graph.nodes, np.uint32))
    for ids, counts, signatures in rows.fetch(BYTES_PER_NODE * graph.nodes, _signed_rows, context.seed):
        profiles.hub_links[ids], profiles.signature[ids] = counts, signatures
    return rows, profiles


def _only_links_to(rows: Rows, is_hub: Array, shift: int) -> Rows:
    return rows.keeping(is_hub[rows.links >> shift])


def _signed_rows(rows: Rows, seed: int) -> tuple[Array, Array, Array]:
    return rows.ids, rows.lengths.astype(np.int32), _signatures(rows, seed)


@kernel
def _signatures(rows: Rows, seed: int) -> Array:
    signatures = np.zeros(len(rows.ids), np.uint32)
    for row in range(len(rows.ids)):
        for number in range(HASHES):
            hashing, least = mix(seed, number), HASH_LIMIT
            for link in rows.links[rows.starts[row] : rows.starts[row + 1]]:
                least = min(least, mix(hashing, link))
            signatures[row] = (signatures[row] << BITS_PER_HASH) | (least % (1 << BITS_PER_HASH))
    return signatures


def turned(signatures: Array, hashes: Array) -> Array:
    """Each signature, rotated by so many hashes. Sorted, they then start with another hash."""
    doubled = signatures.astype(np.uint64) << np.uint64(SIGNATURE_BITS) | signatures
    return (doubled >> (hashes % HASHES * BITS_PER_HASH).astype(np.uint64)).astype(np.uint32)


@inlined
def estimated_common_hubs(profiles: Profiles, u: int, v: int) -> float:
    differing = np.uint64(profiles.signature[u] ^ profiles.signature[v])
    differing |= differing >> np.uint64(2)  # these two steps fold each hash's four bits into its lowest
    differing |= differing >> np.uint64(1)
    agreement = 1 - bit_count(differing & np.uint64(LOWEST_BIT_OF_EACH_HASH)) / HASHES
    jaccard = (agreement - CHANCE_AGREEMENT) / (1 - CHANCE_AGREEMENT)
    return jaccard / (1 + jaccard) * (profiles.hub_links[u] + profiles.hub_links[v])

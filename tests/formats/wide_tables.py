"""Seeded tables: real edge lists among other columns, and the plain edge lists that resemble those."""

import networkx as nx

LABELS = {
    "number": lambda node: node,
    "large number": lambda node: 100_000 + 37 * node,
    "name": lambda node: "".join(chr(ord("a") + int(digit)) for digit in str(node)) + "son",
    "code": lambda node: f"n{node}",
    "address": lambda node: f"10.0.{node // 250}.{node % 250 + 1}",
}
EXTRAS = {
    "seconds": lambda row, chance: 1_700_000_000 + 60 * row + chance.randrange(60),
    "shuffled milliseconds": lambda row, chance: 1_700_000_000_000 + chance.randrange(10**10),
    "date": lambda row, chance: f"2024-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}",
    "moment": lambda row, chance: f"2024-03-02T08:{row // 60 % 60:02}:{row % 60:02}Z",
    "row number": lambda row, chance: row + 1,
    "serial number": lambda row, chance: 500_000 + row,
    "token": lambda row, chance: f"C{chance.getrandbits(64):x}",
    "version": lambda row, chance: 2,
    "protocol": lambda row, chance: "tcp",
    "price": lambda row, chance: f"{chance.uniform(0.5, 900):.2f}",
    "bytes": lambda row, chance: chance.randint(40, 90_000),
    "packets": lambda row, chance: chance.randint(1, 9),
    "service port": lambda row, chance: chance.choice([22, 53, 80, 443, 5432]),
    "client port": lambda row, chance: chance.randint(32_768, 60_999),
    "status": lambda row, chance: chance.choice(["ACCEPT", "REJECT"]),
}
REAL_GRAPHS = [
    lambda seed: nx.karate_club_graph(),
    lambda seed: nx.les_miserables_graph(),
    lambda seed: nx.gnm_random_graph(30, 90, seed),
    lambda seed: nx.gnm_random_graph(200, 500, seed, directed=True),
    lambda seed: nx.barabasi_albert_graph(150, 3, seed),
]


def real_edges(chance):
    graph = nx.convert_node_labels_to_integers(chance.choice(REAL_GRAPHS)(chance.randrange(1000)), chance.randrange(2))
    label, edges = LABELS[chance.choice(list(LABELS))], list(graph.edges)
    if chance.random() < 0.5:
        chance.shuffle(edges)
    return [(label(source), label(target)) for source, target in edges]


def hidden_among_extras(edges, chance):
    """The rows, and what each column holds. The source comes before the target."""
    kinds = [*chance.sample(list(EXTRAS), chance.randint(1, 6)), "end", "end"]
    chance.shuffle(kinds)
    rows = []
    for row, edge in enumerate(edges):
        ends = iter(edge)
        rows.append([next(ends) if kind == "end" else EXTRAS[kind](row, chance) for kind in kinds])
    return rows, kinds


def plain_edges(chance):
    """Its shape's name, and edges whose first columns could pass for a constant, a key or a copy."""
    count, first = chance.choice([8, 20, 60, 300]), chance.randrange(2)
    shapes = {
        "star": [(0, leaf) for leaf in range(1, count)],
        "inward star": [(leaf, 0) for leaf in range(1, count)],
        "tree": [(child, chance.randrange(child)) for child in range(1, count)],
        "downward tree": [(chance.randrange(child), child) for child in range(1, count)],
        "binary tree": [(child, (child - 1) // 2) for child in range(1, count)],
        "path": [(node, node + 1) for node in range(count)],
        "matching": [(2 * pair, 2 * pair + 1) for pair in range(count)],
        "matching of halves": [(node, count + node) for node in range(count)],
        "sparse": list(nx.gnm_random_graph(20 * count, count, chance.randrange(1000)).edges),
        "two sides": sorted({(chance.randrange(count), count + chance.randrange(count)) for _ in range(4 * count)}),
        "dense": list(nx.gnm_random_graph(count, 3 * count, chance.randrange(1000)).edges),
    }
    shape, label = chance.choice(list(shapes)), LABELS[chance.choice(["number", "number", "name", "code"])]
    return shape, [(label(source + first), label(target + first)) for source, target in shapes[shape]]


def with_usual_extras(edges, chance):
    """The rows, with a weight or a time after the ends, and the largest weight."""
    most, has_time = chance.choice([1, 5, 10, 100, 1000, 0.5]), chance.random() < 0.6
    rows = [[*edge, chance.randint(1, most) if most >= 1 else round(chance.random(), 3)] for edge in edges]
    return [[*row, EXTRAS["seconds"](at, chance)] if has_time else row for at, row in enumerate(rows)], most

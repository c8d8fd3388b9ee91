"""Seeded tables: edge lists of many shapes, among other columns."""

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
    "small number": lambda row, chance: chance.randint(0, 4),
    "word": lambda row, chance: chance.choice(["red", "green", "blue", "user"]),
    "status": lambda row, chance: chance.choice(["ACCEPT", "REJECT"]),
}
NAMES = {
    "unknown": lambda kind, at: f"field_{'qwertyuiop'[at]}",
    "numbered": lambda kind, at: f"c{at}",
    "letters": lambda kind, at: "abcdefghij"[at],
    "what they hold": lambda kind, at: {"source": "giver", "target": "taker"}.get(kind, kind.replace(" ", "_")),
    "known": lambda kind, at: kind.replace(" ", "_"),
}


def some_edges(chance):
    count, first, seed = chance.choice([1, 2, 3, 5, 20, 80]), chance.randrange(2), chance.randrange(1000)
    shapes = [
        [(0, leaf) for leaf in range(1, count + 1)],
        [(leaf, 0) for leaf in range(1, count + 1)],
        [(child, chance.randrange(child)) for child in range(1, count + 1)],
        [(node, node + 1) for node in range(count)],
        [(2 * pair, 2 * pair + 1) for pair in range(count)],
        [(node, node) for node in range(count)],
        [(chance.randrange(count), chance.randrange(count)) for _ in range(3 * count)],
        list(nx.gnm_random_graph(count + 2, 3 * count, seed, directed=True).edges),
    ]
    label, edges = LABELS[chance.choice(list(LABELS))], chance.choice(shapes)
    if chance.random() < 0.5:
        chance.shuffle(edges)
    return [(label(source + first), label(target + first)) for source, target in edges]


def hidden_among_extras(edges, chance):
    """The rows, and what each column holds. The source comes before the target."""
    kinds = [*chance.sample(list(EXTRAS), chance.randint(0, 6)), "end", "end"]
    chance.shuffle(kinds)
    ends = iter(["source", "target"])
    kinds = [next(ends) if kind == "end" else kind for kind in kinds]
    rows = []
    for row, (source, target) in enumerate(edges):
        own = {"source": source, "target": target}
        rows.append([own[kind] if kind in own else EXTRAS[kind](row, chance) for kind in kinds])
    return rows, kinds

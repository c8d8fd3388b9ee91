"""Seeded graphs of kinds that the public ones lack."""

import numpy as np


def overlapping_cliques(authors: int = 12_000, consortia: int = 12, seed: int = 0) -> np.ndarray:
    """A collaboration graph. Every paper joins all its authors, and a consortium of 60 to 260 writes several, each
    without some of its members. Those cliques outgrow a partition's share."""
    random, papers = np.random.default_rng(seed), []
    for _ in range(consortia):
        members = random.choice(authors, random.integers(60, 260), replace=False)
        for _ in range(random.integers(2, 7)):
            signing = members[random.random(len(members)) < random.uniform(0.5, 0.95)]
            papers.append(np.concatenate([signing, random.integers(authors, size=5)]))
    for _ in range(authors // 2):
        size = min(2 + int(2 * random.pareto(1.8)), 40)
        papers.append((random.integers(authors) + random.integers(60, size=size)) % authors)
    pairs = np.concatenate([paper[np.column_stack(np.triu_indices(len(paper), 1))] for paper in papers])
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0)


def dense_social(people: int = 80_000, seed: int = 0) -> np.ndarray:
    """Friendships, about 75 a person: in overlapping circles of every size and density, and with popular strangers."""
    random, pairs = np.random.default_rng(seed), []
    activity = np.minimum(random.lognormal(0, 0.9, people), 40)
    reach = np.cumsum(activity) / activity.sum()
    for _ in range(people // 8):
        size = min(int(14 * (1 + random.pareto(1.6))), 400)
        # A circle draws on one neighbourhood, and on its most active people first.
        members = np.unique(np.searchsorted(reach, (random.random() + random.random(size) * 1500 / people) % 1))
        circle = members[np.column_stack(np.triu_indices(len(members), 1))]
        pairs.append(circle[random.random(len(circle)) < random.beta(2, 2) * min(1, (40 / size) ** 0.7)])
    pairs.append(np.searchsorted(reach, random.random((8 * people, 2))))
    friends = random.permutation(people)[np.concatenate(pairs)]
    return np.unique(np.sort(friends[friends[:, 0] != friends[:, 1]]), axis=0)


def _shuffled(pairs: np.ndarray) -> np.ndarray:
    return np.random.default_rng(0).permutation(pairs.max() + 1)[pairs]


def shuffled_path(edges: int) -> np.ndarray:
    return _shuffled(np.column_stack([np.arange(edges), np.arange(edges) + 1]))


def grid(edges: int) -> np.ndarray:
    side = round((edges / 2) ** 0.5)
    nodes = np.arange(side * side).reshape(side, side)
    across, down = (nodes[:, :-1], nodes[:, 1:]), (nodes[:-1], nodes[1:])
    return np.concatenate([np.column_stack([end.ravel() for end in ends]) for ends in (across, down)])


def tiny_components(edges: int) -> np.ndarray:
    """Shuffled paths of two and of three nodes, in turn."""
    return _shuffled((5 * np.arange(edges // 3)[:, None, None] + [[0, 1], [2, 3], [3, 4]]).reshape(-1, 2))


def star(edges: int) -> np.ndarray:
    return np.column_stack([np.zeros(edges, int), np.arange(edges) + 1])


SHAPES = {"shuffled path": shuffled_path, "grid": grid, "tiny components": tiny_components, "star": star}


def five_hubs(nodes: int = 300_000, seed: int = 0) -> np.ndarray:
    """Each node links to one random node, and to each of five hubs with probability 0.6."""
    random = np.random.default_rng(seed)
    to_hubs = np.argwhere(random.random((nodes, 5)) < 0.6) + np.array([0, nodes])
    return np.concatenate([np.column_stack([np.arange(nodes), random.integers(nodes, size=nodes)]), to_hubs])


def coauthors(authors: int = 380_000, seed: int = 0) -> np.ndarray:
    """Papers of a few authors each, mostly from one group: about a million edges, at a mean degree of 7."""
    random, cliques = np.random.default_rng(seed), []
    activity = np.cumsum(np.minimum(random.lognormal(0, 1, authors), 50))
    for size, share in {2: 0.35, 3: 0.3, 4: 0.15, 5: 0.06, 6: 0.025, 8: 0.008, 12: 0.001}.items():
        shape = round(share * authors), size
        in_group = random.random((shape[0], 1)) + random.random(shape) * 40 / authors
        places = np.where(random.random(shape) < 0.9, in_group % 1, random.random(shape))
        papers = np.searchsorted(activity, places * activity[-1])
        cliques.append(papers[:, np.column_stack(np.triu_indices(size, 1))].reshape(-1, 2))
    return _shuffled(np.concatenate(cliques))

"""Seeded instances of every problem, each with a poor current solution and a budget that binds."""

import itertools
import math
from collections.abc import Callable
from random import Random
from typing import Any

Json = dict[str, Any]
Edge = tuple[int, int]


def change_costs(rng: Random) -> Json:
    return {"add_cost": rng.randint(1, 20), "delete_cost": rng.randint(1, 20)}


def random_edges(rng: Random, vertices: int, count: int) -> list[Edge]:
    edges: set[Edge] = set()
    while len(edges) < count:
        low, high = sorted(rng.sample(range(vertices), 2))
        edges.add((low, high))
    return sorted(edges)


def graph(rng: Random, vertices: int, edges: list[Edge]) -> Json:
    return {
        "vertices": [{"id": v, "weight": rng.randint(1, 100), **change_costs(rng)} for v in range(vertices)],
        "edges": [{"from": a, "to": b} for a, b in edges],
    }


def first_fit(sizes: list[int], capacity: int) -> list[int]:
    loads, slots = [0] * len(sizes), []
    for size in sizes:
        slots.append(next(slot for slot, load in enumerate(loads) if load + size <= capacity))
        loads[slots[-1]] += size
    return slots


def knapsack(rng: Random, n: int) -> Json:
    weights = [rng.randint(1, 1000) for _ in range(n)]
    current = rng.sample(range(n), n // 4)
    return {
        "problem": "knapsack",
        "items": [
            {"id": k, "weight": weight, "value": weight + rng.randint(0, 300), **change_costs(rng)}
            for k, weight in enumerate(weights)
        ],
        "capacity": sum(weights[k] for k in current),
        "current": current,
        "budget": n,
    }


def multiple_choice(rng: Random, groups: int) -> Json:
    items = [
        {"id": k, "group": k // 8, "weight": rng.randint(1, 1000), "value": rng.randint(1, 1000), **change_costs(rng)}
        for k in range(8 * groups)
    ]
    current = [8 * group + rng.randrange(8) for group in range(groups)]
    return {
        "problem": "multiple-choice",
        "choose": "exactly-one",
        "items": items,
        "capacity": sum(items[k]["weight"] for k in current) * 9 // 10,
        "current": current,
        "budget": 5 * groups,
    }


def assignment(rng: Random, pairs: int) -> Json:
    n = math.isqrt(pairs)
    return {
        "problem": "assignment",
        "items": [{"id": k, **change_costs(rng)} for k in range(n)],
        "slots": list(range(n)),
        "values": [[rng.randint(1, 1000) for _ in range(n)] for _ in range(n)],
        "current": list(enumerate(rng.sample(range(n), n))),
        "budget": 6 * n,
    }


def assignment_with_sizes(rng: Random, n: int) -> Json:
    slots = 8
    sizes = [[rng.randint(5, 25) for _ in range(slots)] for _ in range(n)]
    loads = [sum(sizes[k][slot] for k in range(slot, n, slots)) for slot in range(slots)]
    return {
        "problem": "assignment",
        "items": [{"id": k, **change_costs(rng)} for k in range(n)],
        "slots": [{"id": slot, "capacity": load * 9 // 10} for slot, load in enumerate(loads)],
        "values": [[rng.randint(10, 50) for _ in range(slots)] for _ in range(n)],
        "sizes": sizes,
        "current": [(k, k % slots) for k in range(n)],
        "budget": 6 * n,
    }


def network(rng: Random, n: int) -> tuple[list[Edge], list[Json]]:
    """A random tree, each edge from parent to child, and a graph of three times as many edges around it."""
    tree = [(rng.randrange(child), child) for child in range(1, n)]
    edges = sorted({*tree, *random_edges(rng, n, 2 * n)})
    return tree, [{"from": a, "to": b, "weight": rng.randint(1, 1000), **change_costs(rng)} for a, b in edges]


def spanning_tree(rng: Random, n: int) -> Json:
    tree, edges = network(rng, n)
    return {"problem": "spanning-tree", "edges": edges, "current": tree, "budget": 3 * n}


def steiner_tree(rng: Random, n: int) -> Json:
    tree, edges = network(rng, n)
    terminals = [0, *rng.sample(range(1, n), n // 8)]
    needed = set(terminals)
    for parent, child in reversed(tree):
        if child in needed:
            needed.add(parent)
    current = [edge for edge in tree if edge[1] in needed]
    return {"problem": "steiner-tree", "edges": edges, "terminals": terminals, "current": current, "budget": 2 * n}


def load_balance(rng: Random, n: int) -> Json:
    """One server in eight is new."""
    servers = max(n // 25, 8)
    return {
        "problem": "load-balance",
        "items": [{"id": k, "size": rng.randint(1, 40) ** 2, **change_costs(rng)} for k in range(n)],
        "slots": list(range(servers)),
        "current": [(k, rng.randrange(servers * 7 // 8)) for k in range(n)],
        "budget": n // 2,
    }


def bin_packing(rng: Random, n: int) -> Json:
    """The items have shrunk since they were packed."""
    sizes = [rng.randint(15, 70) for _ in range(n)]
    slots = first_fit(sizes, 100)
    return {
        "problem": "bin-packing",
        "items": [{"id": k, "size": rng.randint(size // 2, size), **change_costs(rng)} for k, size in enumerate(sizes)],
        "slots": [{"id": slot, "capacity": 100} for slot in range(max(slots) + 1)],
        "current": list(enumerate(slots)),
        "budget": 3 * n,
    }


def coloring(rng: Random, n: int) -> Json:
    edges, colors = random_edges(rng, n, 4 * n), list[int]()
    for vertex in range(n):
        taken = {colors[a] for a, b in edges if b == vertex}
        colors.append(rng.choice([color for color in range(max(8, len(taken) + 1)) if color not in taken]))
    return {
        "problem": "coloring",
        "vertices": [{"id": v, **change_costs(rng)} for v in range(n)],
        "edges": [{"from": a, "to": b} for a, b in edges],
        "colors": list(range(max(colors) + 1)),
        "current": list(enumerate(colors)),
        "budget": 7 * n,
    }


def vertex_cover(rng: Random, n: int) -> Json:
    edges = random_edges(rng, n, 3 * n)
    current = sorted({rng.choice(edge) for edge in edges})
    return {"problem": "vertex-cover", **graph(rng, n, edges), "current": current, "budget": 2 * n}


def clique(rng: Random, edges: int) -> Json:
    n = 2 * math.isqrt(edges)
    links = random_edges(rng, n, edges)
    return {"problem": "clique", **graph(rng, n, links), "current": list(links[0]), "budget": 80}


def clustering(rng: Random, pairs: int) -> Json:
    n = math.isqrt(pairs)
    spots = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(n)]
    distances = [[round(math.dist(a, b)) for b in spots] for a in spots]
    centres = range(n // 12)
    return {
        "problem": "clustering",
        "points": [{"id": k, **change_costs(rng)} for k in range(n)],
        "distances": distances,
        "clusters": len(centres),
        "current": [(k, min(centres, key=row.__getitem__)) for k, row in enumerate(distances)],
        "budget": 6 * n,
    }


def ranking(rng: Random, pairs: int) -> Json:
    """Most preferences agree with the order of the ids."""
    n = math.isqrt(2 * pairs)
    wishes = [pair if rng.random() < 0.8 else pair[::-1] for pair in itertools.combinations(range(n), 2)]
    return {
        "problem": "ranking",
        "items": list(range(n)),
        "preferences": [{"above": a, "below": b, "weight": rng.randint(1, 20)} for a, b in wishes],
        "current": sorted(range(n), key=lambda k: k + rng.gauss(0, n / 3)),
        "budget": 3 * n,
    }


def custom(rng: Random, n: int) -> Json:
    """Sparse packing constraints."""
    rows = [[(k, rng.randint(1, 30)) for k in rng.sample(range(n), 12)] for _ in range(n // 10)]
    return {
        "problem": "custom",
        "items": [{"id": k, "value": rng.randint(1, 100), **change_costs(rng)} for k in range(n)],
        "constraints": [{"name": f"rule {k}", "max": 60, "terms": terms} for k, terms in enumerate(rows)],
        "budget": 2 * n,
    }


# Each generator with its size n and what n counts.
CASES: dict[str, tuple[Callable[[Random, int], Json], int, str]] = {
    "knapsack": (knapsack, 5000, "items"),
    "multiple-choice": (multiple_choice, 1000, "groups"),
    "assignment": (assignment, 10_000, "pairs"),
    "assignment-with-sizes": (assignment_with_sizes, 100, "items"),
    "spanning-tree": (spanning_tree, 100, "vertices"),
    "steiner-tree": (steiner_tree, 100, "vertices"),
    "load-balance": (load_balance, 200, "items"),
    "bin-packing": (bin_packing, 50, "items"),
    "coloring": (coloring, 60, "vertices"),
    "vertex-cover": (vertex_cover, 1000, "vertices"),
    "clique": (clique, 4000, "edges"),
    "clustering": (clustering, 5000, "pairs"),
    "ranking": (ranking, 500, "pairs"),
    "custom": (custom, 500, "items"),
}

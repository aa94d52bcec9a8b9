"""Planning models of the usual kinds, as LP files.

Each is built from two sources of chance. `shape` fixes what lasts from one week to the next, and `week` the prices and
the demand, so that two weeks give two models with the same variables.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from random import Random

Terms = Iterable[tuple[float, str]]


@dataclass
class Model:
    objective: list[tuple[float, str]] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    bounds: list[str] = field(default_factory=list)
    whole: list[str] = field(default_factory=list)

    def variable(self, name: str, cost: float, most: float = math.inf, whole: bool = False) -> str:
        self.objective.append((cost, name))
        self.bounds.append(f"0 <= {name} <= {most:+}")
        if whole:
            self.whole.append(name)
        return name

    def binary(self, name: str, cost: float) -> str:
        return self.variable(name, cost, 1, whole=True)

    def row(self, terms: Terms, relation: str, side: float) -> None:
        self.rows.append(f"r{len(self.rows)}: {total(terms)} {relation} {side:g}")

    def text(self) -> str:
        parts = ["Minimize", f"obj: {total(self.objective)}", "Subject To", *self.rows, "Bounds", *self.bounds]
        return "\n".join([*parts, "General", *self.whole, "End\n"])


def total(terms: Terms) -> str:
    return "\n ".join(f"{factor:+g} {name}" for factor, name in terms)


def drift(week: Random, usual: float, share: float = 0.3) -> int:
    return round(usual * week.uniform(1 - share, 1 + share))


def facilities(shape: Random, week: Random) -> Model:
    model, sites, towns = Model(), range(40), range(80)
    spots = [(shape.random(), shape.random()) for _ in range(len(sites) + len(towns))]
    demand = [drift(week, shape.randint(5, 35)) for _ in towns]
    for s in sites:
        room = shape.randint(80, 250)
        model.binary(f"open_{s}", drift(week, 300 + 30 * math.sqrt(room)))
        flows = [model.variable(f"ship_{s}_{t}", round(10 * math.dist(spots[s], spots[-1 - t]), 2)) for t in towns]
        model.row([*((1, flow) for flow in flows), (-room, f"open_{s}")], "<=", 0)
    for t in towns:
        model.row(((1, f"ship_{s}_{t}") for s in sites), ">=", demand[t])
    return model


def lot_sizing(shape: Random, week: Random) -> Model:
    model, products, periods = Model(), range(10), range(12)
    for p in products:
        setup, holding = shape.randint(150, 600), shape.randint(1, 4)
        demand = [drift(week, shape.randint(20, 100), 0.6) for _ in periods]
        for t in periods:
            run, make = model.binary(f"run_{p}_{t}", setup), model.variable(f"make_{p}_{t}", 0)
            stock, late = model.variable(f"stock_{p}_{t}", holding), model.variable(f"buy_{p}_{t}", 40)
            before = [(1.0, f"stock_{p}_{t - 1}")] if t else []
            model.row([*before, (1, make), (1, late), (-1, stock)], "=", demand[t])
            model.row([(1, make), (-sum(demand[t:]), run)], "<=", 0)
    for t in periods:
        model.row(((1, f"make_{p}_{t}") for p in products), "<=", 900)
    return model


def power_plants(shape: Random, week: Random) -> Model:
    model, plants, hours = Model(), range(20), range(24)
    sizes = [shape.randint(50, 400) for _ in plants]
    for p in plants:
        fuel, start, stay = drift(week, shape.randint(15, 40)), shape.randint(300, 2000), shape.randint(2, 5)
        for h in hours:
            on, power = model.binary(f"on_{p}_{h}", 2 * sizes[p]), model.variable(f"power_{p}_{h}", fuel)
            model.variable(f"start_{p}_{h}", start, 1)
            model.row([(1, power), (-sizes[p], on)], "<=", 0)
            model.row([(1, power), (-0.4 * sizes[p], on)], ">=", 0)
            if h:
                model.row([(1, f"start_{p}_{h}"), (-1, on), (1, f"on_{p}_{h - 1}")], ">=", 0)
            model.row([*((1, f"start_{p}_{g}") for g in range(max(0, h - stay), h + 1)), (-1, on)], "<=", 0)
    for h in hours:
        load = drift(week, sum(sizes) * (0.55 - 0.25 * math.cos(h * math.pi / 12)), 0.05)
        model.row(((1, f"power_{p}_{h}") for p in plants), "=", load)
        model.row(((sizes[p], f"on_{p}_{h}") for p in plants), ">=", round(1.1 * load))
    return model


def network(shape: Random, week: Random) -> Model:
    model, nodes = Model(), range(40)
    links = sorted({(a, b) for a in nodes for b in [(a + 1) % len(nodes), *shape.sample(nodes, 4)] if a != b})
    demand = [shape.randint(0, 20) for _ in nodes]
    for a, b in links:
        built = model.binary(f"built_{a}_{b}", drift(week, shape.randint(50, 300), 0.5))
        model.row([(1, model.variable(f"flow_{a}_{b}", shape.randint(1, 5))), (-sum(demand), built)], "<=", 0)
    for n in nodes[2:]:
        model.row(((1 if b == n else -1, f"flow_{a}_{b}") for a, b in links if n in (a, b)), "=", demand[n])
    return model


def covering(shape: Random, week: Random) -> Model:
    model = Model()
    sets = [model.binary(f"use_{s}", drift(week, shape.randint(10, 100), 0.5)) for s in range(1000)]
    for _ in range(300):
        model.row(((1, name) for name in shape.sample(sets, 25)), ">=", 1)
    return model


def projects(shape: Random, week: Random) -> Model:
    model, count = Model(), 120
    uses = [[shape.randint(1, 100) for _ in range(count)] for _ in range(5)]
    gains = [drift(week, sum(use[p] for use in uses) / 5 + shape.randint(0, 50)) for p in range(count)]
    names = [model.binary(f"fund_{p}", -gain) for p, gain in enumerate(gains)]
    for use in uses:
        model.row(zip(use, names, strict=True), "<=", sum(use) // 3)
    for _ in range(30):
        model.row(zip((1, -1), shape.sample(names, 2), strict=True), "<=", 0)
    return model


def jobs(shape: Random, week: Random) -> Model:
    model, machines, tasks = Model(), range(8), range(80)
    for m in machines:
        hours = [(shape.randint(5, 25), model.binary(f"do_{m}_{t}", drift(week, shape.randint(10, 50)))) for t in tasks]
        model.row(hours, "<=", drift(week, 125, 0.05))
    for t in tasks:
        model.row(((1, f"do_{m}_{t}") for m in machines), "=", 1)
    return model


def staffing(shape: Random, week: Random) -> Model:
    model, hours = Model(), range(168)
    shifts = [(start, length) for start in hours for length in (4, 6, 9)]
    for start, length in shifts:
        model.variable(f"staff_{start}_{length}", 30 + length * shape.randint(18, 24), 12, whole=True)
    for h in hours:
        present = [(1, f"staff_{s}_{n}") for s, n in shifts if (h - s) % len(hours) < n and (h - s, n) != (4, 9)]
        short = model.variable(f"short_{h}", 90)
        model.row([*present, (1, short)], ">=", drift(week, 14 - 9 * math.cos(h * math.pi / 12)))
    return model


MODELS: dict[str, Callable[[Random, Random], Model]] = {
    build.__name__.replace("_", "-"): build
    for build in (facilities, lot_sizing, power_plants, network, covering, projects, jobs, staffing)
}

"""Times territories, depots and channels, and prints a Markdown table."""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path
from random import Random

from generators import Json


def towns(random: Random, count: int) -> list[tuple[float, float]]:
    """Latitudes and longitudes that crowd around sixty cities."""
    cities = [(random.uniform(44, 54), random.uniform(0, 20), random.uniform(0.2, 1.2)) for _ in range(60)]
    return [
        (random.gauss(lat, size), random.gauss(lon, 1.5 * size)) for lat, lon, size in random.choices(cities, k=count)
    ]


def position(lat: float, lon: float) -> Json:
    return {"lat": round(lat, 4), "lon": round(lon, 4)}


def territories(random: Random, accounts: int, reps: int) -> Json:
    """A quarter of the reps have twice the accounts of the others, and a quarter of the accounts may move."""
    homes = towns(random, reps)
    items = []
    for account in range(accounts):
        rep = random.randrange(reps if random.random() < 0.8 else reps // 4)
        where = position(random.gauss(homes[rep][0], 0.35), random.gauss(homes[rep][1], 0.5))
        items.append({"id": account, "size": 1 + int(random.lognormvariate(2, 0.7)), "current": rep, **where})
    slots = [{"id": rep, **position(*home)} for rep, home in enumerate(homes)]
    keys = {"values": "distance", "tolerance": "15%", "defaults": {"move_cost": 1}, "budget": accounts // 4}
    return {"problem": "assignment", "items": items, "slots": slots, **keys}


def depots(random: Random, shops: int, sites: int) -> Json:
    """A third of the sites are open, and the budget pays for a few openings and closings."""
    places = towns(random, shops + sites)
    slots = [
        {
            "id": site,
            "capacity": random.randint(80, 160) * shops // sites,
            "fixed_cost": random.randint(3000, 7000) * shops // sites,
            "open_cost": random.randint(12, 28),
            "close_cost": random.randint(5, 13),
            **position(*places[shops + site]),
        }
        for site in range(sites)
    ]
    sizes = [random.choice([8, 12, 16, 24, 48]) for _ in range(shops)]
    items = [
        {"id": shop, "size": size, "weight": size, "current": shop % (sites // 3), **position(*places[shop])}
        for shop, size in enumerate(sizes)
    ]
    keys = {"values": "distance", "defaults": {"move_cost": 0}, "budget": 3 * sites, "instant": True}
    return {"problem": "assignment", "items": items, "slots": slots, **keys}


def channels(random: Random, points: int, count: int) -> Json:
    """Each access point disturbs about twenty others, and a tenth of them may change."""
    spots = [complex(random.random(), random.random()) for _ in range(points)]
    reach = (7 / points) ** 0.5
    links = [
        {"from": a, "to": b, "weight": 1 + int(40 * (1 - abs(spots[a] - spots[b]) / reach))}
        for a in range(points)
        for b in range(a)
        if abs(spots[a] - spots[b]) < reach
    ]
    return {
        "problem": "assignment",
        "items": [{"id": point, "current": random.randrange(count)} for point in range(points)],
        "slots": [{"id": channel, "capacity": "inf"} for channel in range(count)],
        "rules": [{"rule": "apart", "links": links, "penalty": 1}],
        "defaults": {"move_cost": 1},
        "budget": points // 10,
    }


CASES = [
    (territories, 2_000, 25),
    (territories, 10_000, 50),
    (territories, 100_000, 500),
    (territories, 10_000, 500),
    (depots, 300, 40),
    (depots, 3_000, 150),
    (channels, 100, 3),
    (channels, 2_000, 8),
]


def solve(binary: str, path: Path, *flags: str) -> tuple[Json, float, int]:
    """With its seconds, and its peak memory in megabytes."""
    started = time.perf_counter()
    # By GNU time, since a direct child would be charged with this interpreter's memory.
    command = ["time", "--format=%M", binary, "solve", str(path), "--json", "--no-goal", *flags]
    run = subprocess.run(command, capture_output=True, check=True)
    seconds = time.perf_counter() - started
    return json.loads(run.stdout), seconds, int(run.stderr.split()[-1]) // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", default="10")
    parser.add_argument("--binary", default="target/release/restructure")
    arguments = parser.parse_args()
    print("| case | items | slots | today | after | bound | gap | to 2% | peak memory |\n" + "|---" * 9 + "|")
    for invent, items, slots in CASES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "case.json")
            path.write_text(json.dumps(invent(Random(arguments.seed), items, slots)))
            plan, _, memory = solve(arguments.binary, path, "--time-limit", arguments.seconds)
            value, bound, to_the_gap = plan["value"], plan["bound"], "never"
            if bound and value <= 1.02 * bound:
                to_the_gap = f"{solve(arguments.binary, path, '--gap', '2%')[1]:.2f} s"
        figures = [
            f"{it:,.0f}" if it is not None else "none" for it in (items, slots, plan["current"]["value"], value, bound)
        ]
        gap = f"{value / bound - 1:.2%}" if bound and value else "no bound"
        print("|", " | ".join([invent.__name__, *figures, gap, to_the_gap, f"{memory} MB"]), "|", flush=True)


if __name__ == "__main__":
    main()

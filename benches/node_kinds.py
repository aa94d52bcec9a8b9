"""Merges nodes into kinds of other sizes and prices, beside CP-SAT, and prints a Markdown table."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random
from typing import NamedTuple

from generators import Json


class Kind(NamedTuple):
    cpu: int
    ram: int
    price: int


def invent_kinds(random: Random) -> list[Kind]:
    """The price follows the size, give or take a quarter."""
    shapes = [(cpu, cpu * ram_a_cpu) for cpu in (4, 8, 16) for ram_a_cpu in (2, 4, 8)]
    return [
        Kind(cpu, ram, round((3 * cpu + ram / 2) * random.uniform(0.75, 1.25)))
        for cpu, ram in random.sample(shapes, random.randint(3, 5))
    ]


def cluster(random: Random, nodes: int) -> Json:
    """Nodes that are about half full, a few empty ones of each kind, and a budget for some of the pods."""
    kinds = invent_kinds(random)
    in_use = random.choices(kinds, k=nodes)
    slots = [
        {"id": f"n{node}", "capacity": {"cpu": kind.cpu, "ram": kind.ram}, "weight": kind.price}
        for node, kind in enumerate(in_use + kinds * (nodes // 10 + 1))
    ]
    items: list[Json] = []
    for node, kind in enumerate(in_use):
        share = random.uniform(0.35, 0.85)
        cpu_left, ram_left = share * kind.cpu, share * kind.ram
        while True:
            cpu = random.choice([0.25, 0.5, 0.5, 1, 1, 2])
            ram = cpu * random.choice([1, 2, 3, 4, 6])
            cpu_left, ram_left = cpu_left - cpu, ram_left - ram
            if min(cpu_left, ram_left) < 0:
                break
            size = {"cpu": cpu, "ram": ram}
            items.append({"id": f"p{len(items)}", "size": size, "move_cost": 1, "current": f"n{node}"})
    budget = round(len(items) * random.uniform(0.25, 0.7))
    return {"problem": "bin-packing", "slots": slots, "items": items, "budget": budget}


def output(*command: object) -> str:
    return subprocess.run([*map(str, command)], stdout=subprocess.PIPE, text=True, check=True).stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nodes", nargs="*", type=int, default=[15, 20, 30, 40, 60], help="one cluster of each size")
    parser.add_argument("--binary", default="target/release/restructure")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--peer-seconds", type=float, default=60)
    options = parser.parse_args()

    print("| nodes | pods | today | CP-SAT | restructure | bound |\n|---|---|---|---|---|---|")
    is_behind = False
    with tempfile.TemporaryDirectory() as folder:
        path, model = Path(folder, "nodes.json"), Path(folder, "nodes.mps")
        for nodes in options.nodes:
            instance = cluster(Random(f"{options.seed}/{nodes}"), nodes)
            path.write_text(json.dumps(instance))
            model.write_text(output(options.binary, "export", path, "--no-goal", "--format=mps"))
            peers = Path(__file__).with_name("peers.py")
            is_proven, theirs, _ = json.loads(output(sys.executable, peers, "CP-SAT", model, options.peer_seconds))
            limit = f"--time-limit={options.seconds}"
            ours = json.loads(output(options.binary, "solve", path, "--json", "--no-goal", limit))
            is_behind |= theirs is not None and ours["value"] > theirs + 0.5
            peer = "no plan" if theirs is None else f"{theirs:.0f}" + ", proven" * is_proven
            row = [nodes, len(instance["items"]), ours["current"]["value"], peer, ours["value"], ours["bound"]]
            print("| " + " | ".join(map(str, row)) + " |", flush=True)
    sys.exit(is_behind)


if __name__ == "__main__":
    main()

"""Races restructure against general solvers on the exported model, and prints a Markdown table."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from random import Random

import peers
from generators import CASES
from peers import PEERS, Outcome

COLUMNS = ["case", "n", "restructure", "peak memory", *PEERS, "ratio", "at 10n", "heuristic's gap"]
MAXIMISED = {"knapsack", "multiple-choice", "assignment", "clique", "custom"}


@dataclass
class Racer:
    binary: str
    limit: float

    def command(self, instance: Path) -> list[str]:
        return [self.binary, "solve", str(instance), "--json", "--no-goal", f"--time-limit={self.limit}"]

    def solve(self, instance: Path, *flags: str) -> Outcome:
        """The fastest of up to five runs."""
        runs: list[Outcome] = []
        while len(runs) < 5 and sum(run.seconds for run in runs) < 1:
            start = time.perf_counter()
            # Warnings are kept out of the table.
            done = subprocess.run([*self.command(instance), *flags], capture_output=True, check=False)
            seconds = time.perf_counter() - start
            if not done.stdout:
                sys.exit(done.stderr.decode())
            result = json.loads(done.stdout)
            runs.append(Outcome(result["status"] == "optimal", result["value"], seconds))
        return min(runs, key=lambda run: run.seconds)

    def peak_megabytes(self, instance: Path) -> float:
        """By GNU time, since a direct child would be charged with this interpreter's memory."""
        run = subprocess.run(["time", "--format=%M", *self.command(instance)], capture_output=True, check=False)
        return int(run.stderr.split()[-1]) / 1024

    def ask_peers(self, instance: Path) -> list[Outcome]:
        model = instance.with_suffix(".mps")
        model.write_bytes(subprocess.check_output([self.binary, "export", instance, "--no-goal", "--format=mps"]))
        commands = ([sys.executable, peers.__file__, name, str(model), str(self.limit)] for name in PEERS)
        return [Outcome(*json.loads(subprocess.check_output(command).splitlines()[-1])) for command in commands]


def optima_agree(ours: Outcome, theirs: list[Outcome], maximised: bool) -> bool:
    """Whether every proven value is the best found by anyone. All the generated values are whole.

    An MPS model always minimises, so the peers report a maximum with its sign turned.
    """
    if maximised and ours.value is not None:
        ours = ours._replace(value=-ours.value)
    outcomes = [ours, *theirs]
    best = min((outcome.value for outcome in outcomes if outcome.value is not None), default=0)
    return all(outcome.value is not None and abs(outcome.value - best) < 0.5 for outcome in outcomes if outcome.proven)


def time_cell(outcome: Outcome) -> str:
    if not outcome.proven:
        return "unproven"
    return f"{1000 * outcome.seconds:.0f} ms" if outcome.seconds < 1 else f"{outcome.seconds:.1f} s"


def ratio_cell(ours: Outcome, theirs: list[Outcome], limit: float) -> str:
    fastest = min((outcome.seconds for outcome in theirs if outcome.proven), default=None)
    if not ours.proven:
        return "none" if fastest is None else "lost"
    ratio = (limit if fastest is None else fastest) / ours.seconds
    return ("> " if fastest is None else "") + (f"{ratio:.1f}×" if ratio < 10 else f"{ratio:.0f}×")


def gap_cell(heuristic: Outcome, exact: Outcome) -> str:
    if heuristic.value is None or not exact.value:
        return "none"
    return f"{abs(heuristic.value - exact.value) / abs(exact.value):.2%}"


def race(racer: Racer, name: str, seed: int, folder: Path) -> tuple[list[str], bool]:
    """A row of the table, and whether the optima agree."""
    generate, size, unit = CASES[name]
    path, tenfold, instance = folder / "n.json", folder / "10n.json", generate(Random(seed), size)
    path.write_text(json.dumps(instance))
    ours, memory, theirs = racer.solve(path), racer.peak_megabytes(path), racer.ask_peers(path)
    heuristic = racer.solve(path, "--method=heuristic")
    tenfold.write_text(json.dumps(generate(Random(seed), 10 * size)))
    cells = [name, f"{size:,} {unit}", time_cell(ours), f"{memory:.0f} MB", *map(time_cell, theirs)]
    cells += [ratio_cell(ours, theirs, racer.limit), time_cell(racer.solve(tenfold)), gap_cell(heuristic, ours)]
    return cells, optima_agree(ours, theirs, instance["problem"] in MAXIMISED)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"some of {', '.join(CASES)}; by default all")
    parser.add_argument("--binary", default="target/release/restructure")
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of each solver")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {min(unknown)}")

    racer, disputed = Racer(options.binary, options.seconds), []
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    for name in options.cases or CASES:
        with tempfile.TemporaryDirectory() as folder:
            cells, agreed = race(racer, name, options.seed, Path(folder))
        print("|", " | ".join(cells), "|", flush=True)
        disputed += [] if agreed else [name]
    if disputed:
        sys.exit(f"the optima differ on {', '.join(disputed)}")


if __name__ == "__main__":
    main()

"""Races restructure on a user's own model against HiGHS and SCIP on the same model with a budget row."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random
from typing import Any

import peers
from model_generators import MODELS
from peers import Outcome

BINARY = "target/release/restructure"
RIVALS = ["HiGHS", "SCIP"]
POINTS = 10


def timed(*words: object) -> tuple[str, float]:
    start = time.perf_counter()
    done = subprocess.run([BINARY, *map(str, words)], capture_output=True, text=True, check=True)
    return done.stdout, time.perf_counter() - start


def result(*words: object) -> tuple[Any, float]:
    text, seconds = timed(*words, "--json")
    return json.loads(text), seconds


def race(name: str, seed: int, limit: float, folder: Path) -> tuple[list[Outcome], float]:
    """Our outcome, then each rival's; and the time of separate solves over that of the frontier."""
    old, new, current, budgeted = (folder / file for file in ("old.lp", "new.lp", "old.sol", "budgeted.mps"))
    for week, path in enumerate((old, new), start=1):
        path.write_text(MODELS[name](Random(seed), Random(seed + 100 * week)).text())
    current.write_text(timed("solve", old, "--emit=sol", f"--time-limit={limit}")[0])
    given = [new, "--current", current]
    curve, curve_seconds = result("frontier", *given, f"--points={POINTS}", f"--time-limit={POINTS * limit}")
    least, most = curve["points"][0]["cost"], curve["points"][-1]["cost"]

    def solve(budget: object) -> Outcome:
        plan, seconds = result("solve", *given, f"--budget={budget}", "--no-goal", f"--time-limit={limit}")
        return Outcome(plan["status"] == "optimal", plan["value"], seconds)

    budgets = [*(least + (most - least) * part // (POINTS - 1) for part in range(POINTS - 1)), "none"]
    separate = [solve(budget) for budget in budgets]
    middle = POINTS // 2 - 1
    budgeted.write_text(timed("export", *given, f"--budget={budgets[middle]}", "--no-goal", "--format=mps")[0])
    commands = ([sys.executable, peers.__file__, rival, str(budgeted), str(limit)] for rival in RIVALS)
    theirs = [Outcome(*json.loads(subprocess.check_output(command).splitlines()[-1])) for command in commands]
    return [separate[middle], *theirs], sum(run.seconds for run in separate) / curve_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help=f"default: all of {', '.join(MODELS)}")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=10, help="seconds for each solve")
    options = parser.parse_args()
    print(f"| model | restructure | {' | '.join(RIVALS)} | ratio | frontier |\n|---|---|---|---|---|---|")
    ratios, savings = [], []
    for name in options.models or MODELS:
        with tempfile.TemporaryDirectory() as folder:
            runs, saving = race(name, options.seed, options.limit, Path(folder))
        best = min(run.value for run in runs if run.value is not None)
        if any(run.proven and run.value is not None and run.value - best > 1e-6 * abs(best) for run in runs):
            sys.exit(f"{name}: the optima differ: {runs}")
        seconds = [run.seconds if run.proven else options.limit for run in runs]
        ratios.append(min(seconds[1:]) / seconds[0])
        savings.append(saving)
        cells = [f"{run.seconds:.2f} s" if run.proven else "unproven" for run in runs]
        print(f"| {name} | {' | '.join(cells)} | {ratios[-1]:.1f}× | {saving:.1f}× |", flush=True)
    means = (f"{statistics.geometric_mean(figures):.1f}×" for figures in (ratios, savings))
    print(f"| geometric mean | | | | {' | '.join(means)} |")


if __name__ == "__main__":
    main()

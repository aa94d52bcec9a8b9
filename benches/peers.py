"""`peers.py NAME MODEL.mps SECONDS` solves a model and prints the outcome as JSON.

Each solver runs in a process of its own, because their libraries clash when loaded together.
The clock covers the search alone, not starting Python or reading the model.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from typing import NamedTuple


class Outcome(NamedTuple):
    proven: bool
    value: float | None
    seconds: float


def timed(search: Callable[[], object]) -> float:
    start = time.perf_counter()
    search()
    return time.perf_counter() - start


def highs(path: str, limit: float) -> Outcome:
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", limit)
    solver.readModel(path)
    seconds = timed(solver.run)
    value = solver.getObjectiveValue() if solver.getSolution().value_valid else None
    return Outcome(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal, value, seconds)


def scip(path: str, limit: float) -> Outcome:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParam("limits/time", limit)
    seconds = timed(model.optimize)
    return Outcome(model.getStatus() == "optimal", model.getObjVal() if model.getNSols() else None, seconds)


def cp_sat(path: str, limit: float) -> Outcome:
    from ortools.linear_solver.python import model_builder

    model, solver, statuses = model_builder.Model(), model_builder.Solver("sat"), []
    if not model.import_from_mps_file(path):
        sys.exit(f"CP-SAT cannot read {path}")
    solver.set_time_limit_in_seconds(limit)
    solver.set_solver_specific_parameters(f"num_workers: {os.cpu_count()}")
    seconds = timed(lambda: statuses.append(solver.solve(model).name))
    value = solver.objective_value if statuses[0] in ("OPTIMAL", "FEASIBLE") else None
    return Outcome(statuses[0] == "OPTIMAL", value, seconds)


PEERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}

if __name__ == "__main__":
    print(json.dumps(PEERS[sys.argv[1]](sys.argv[2], float(sys.argv[3]))))

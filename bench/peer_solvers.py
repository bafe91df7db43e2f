"""Runs one peer solver on one instance and prints what it found as JSON.

It runs in a process of its own, since the solvers' wheels bundle libraries that clash.

Usage: peer_solvers.py SOLVER MODEL INSTANCE.json MODEL.mps SECONDS THREADS
"""

import json
import math
import sys
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

# CP-SAT needs a whole makespan. Two makespans on the grid differ by at least 1 / (91 * 90).
SCALE = 10_000


@dataclass
class Found:
    """Times count from the start of the solve, after reading and modelling."""

    assignment: list[int] = field(default_factory=list)
    units: list[int] = field(default_factory=list)
    proved: bool = False
    seconds: float = 0.0
    trace: list[tuple[float, float]] = field(default_factory=list)


@dataclass
class Job:
    model: str
    a: list[list[float]]
    b: list[list[float]]
    units: int
    mps: str
    seconds: float
    threads: int

    @property
    def tasks(self) -> range:
        return range(len(self.a))

    @property
    def machines(self) -> range:
        return range(len(self.a[0]))

    def makespan_cap(self) -> float:
        """The cap that export gives the MILPs, so that every model starts from the same one."""
        lines = Path(self.mps).read_text().splitlines()
        return next(float(line.split()[3]) for line in lines if line.split()[:3] == ["UP", "BOUND", "T"])

    def read_schedule(self, values: dict[str, float], found: Found) -> None:
        found.assignment = [max(self.machines, key=lambda k: values[f"x_{i}_{k}"]) for i in self.tasks]
        found.units = [round(values[f"u_{k}"]) for k in self.machines]


def run_highs(job: Job) -> Found:
    import highspy

    found = Found()
    solver: Any = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(job.mps)
    for name, value in {"time_limit": job.seconds, "threads": job.threads, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    start = time.perf_counter()
    solver.cbMipImprovingSolution.subscribe(
        lambda event: found.trace.append((time.perf_counter() - start, event.data_out.objective_function_value))
    )
    solver.run()
    found.seconds = time.perf_counter() - start
    found.proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    if solver.getSolution().value_valid:
        job.read_schedule(dict(zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)), found)
    return found


def add_nonlinear_model(job: Job, solver: Any) -> None:
    from pyscipopt import quicksum

    cap = job.makespan_cap()
    makespan = solver.addVar("T", ub=cap)
    x = [[solver.addVar(f"x_{i}_{k}", vtype="B") for k in job.machines] for i in job.tasks]
    units = [solver.addVar(f"u_{k}", vtype="I", lb=1, ub=job.units - len(job.machines) + 1) for k in job.machines]
    for choices in x:
        solver.addCons(quicksum(choices) == 1)
    solver.addCons(quicksum(units) <= job.units)
    for k in job.machines:
        spare = solver.addVar(f"s_{k}", ub=cap)
        solver.addCons(quicksum(job.a[i][k] * x[i][k] for i in job.tasks) + spare <= makespan)
        solver.addCons(quicksum(job.b[i][k] * x[i][k] for i in job.tasks) <= spare * units[k])
    solver.setObjective(makespan)


def run_scip(job: Job) -> Found:
    from pyscipopt import SCIP_PARAMSETTING, Model

    found = Found()
    solver: Any = Model()
    solver.hideOutput()
    if job.model == "product":
        add_nonlinear_model(job, solver)
    else:
        solver.readProblem(job.mps)
    solver.setParam("limits/time", job.seconds)
    # With its default separation, SCIP spends the whole limit at the root of even the small instances.
    solver.setSeparating(SCIP_PARAMSETTING.FAST)
    solver.setParam("separating/maxroundsroot", 5)
    start = time.perf_counter()
    solver.optimize()
    found.seconds = time.perf_counter() - start
    found.proved = solver.getStatus() == "optimal"
    found.trace = sorted((solver.getSolTime(one), solver.getSolObjVal(one)) for one in solver.getSols())
    if solver.getNSols() > 0:
        job.read_schedule({variable.name: solver.getVal(variable) for variable in solver.getVars()}, found)
    return found


def run_cp_sat(job: Job) -> Found:
    from ortools.sat.python import cp_model

    found = Found()
    model: Any = cp_model.CpModel()
    cap = math.ceil(job.makespan_cap() * SCALE)
    most = job.units - len(job.machines) + 1
    makespan = model.new_int_var(0, cap, "T")
    x = [[model.new_bool_var(f"x_{i}_{k}") for k in job.machines] for i in job.tasks]
    units = [model.new_int_var(1, most, f"u_{k}") for k in job.machines]
    for choices in x:
        model.add_exactly_one(choices)
    model.add(sum(units) == job.units)
    for k in job.machines:
        serial = sum(round(job.a[i][k] * SCALE) * x[i][k] for i in job.tasks)
        parallel = sum(round(job.b[i][k] * SCALE) * x[i][k] for i in job.tasks)
        if job.model == "product":
            spare = model.new_int_var(0, cap, f"s_{k}")
            product = model.new_int_var(0, cap * most, f"p_{k}")
            model.add(serial + spare <= makespan)
            model.add_multiplication_equality(product, [spare, units[k]])
            model.add(parallel <= product)
        else:
            levels = [model.new_bool_var(f"y_{k}_{u}") for u in range(1, most + 1)]
            model.add_map_domain(units[k], levels, 1)
            sums = [model.new_int_var(0, cap * most, f"{name}_{k}") for name in "AB"]
            model.add(sums[0] == serial)
            model.add(sums[1] == parallel)
            model.add(sums[0] <= makespan)
            for u, level in enumerate(levels, 1):
                model.add(u * sums[0] + sums[1] <= u * makespan).only_enforce_if(level)
    model.minimize(makespan)

    class Tracer(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            found.trace.append((self.wall_time, self.objective_value / SCALE))

    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = job.seconds
    solver.parameters.num_workers = job.threads
    found.proved = solver.solve(model, Tracer()) == cp_model.OPTIMAL
    found.seconds = solver.wall_time
    if found.trace:
        job.read_schedule({one.name: solver.value(one) for row in [*x, units] for one in row}, found)
    return found


def main() -> None:
    solver, model, instance, mps, seconds, threads = sys.argv[1:]
    data = json.loads(Path(instance).read_text())
    job = Job(model, data["a"], data["b"], data["units"], mps, float(seconds), int(threads))
    print(json.dumps(asdict({"CP-SAT": run_cp_sat, "HiGHS": run_highs, "SCIP": run_scip}[solver](job))))


if __name__ == "__main__":
    main()

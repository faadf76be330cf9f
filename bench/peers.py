"""The planner against other solvers. Usage: peers.py LIBSPARSCHED [SECTION...]

In the section `plans`, each mixed-integer solver gets 300 times the planner's time, one thread, and
the same condensed problem with a switch for each input. conda-forge
 has pyscipopt, daqp and osqp.
"""

import ctypes
import importlib
import importlib.util
import math
import multiprocessing
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import convex_peers
from library import Array, Library, Planner
from models import MODELS, Row, day_planner, day_tables, limited_model, rows_of

PATIENCE, STARTS = 300, 2
BETTER = 1e-5  # a smaller difference is within the solvers' own tolerances


class Job(NamedTuple):
    a: Array
    b: Array
    weights: Array
    limits: Array
    x0: Array
    horizon: int
    sparsity: int
    cost: float

    def least_squares(self) -> tuple[Array, Array]:
        """The G and h of the cost |G u + h|^2."""
        n, m = self.b.shape
        response, free, blocks, offsets = np.zeros((n, self.horizon * m)), self.x0, [], []
        for k in range(self.horizon):
            response, free = self.a @ response, self.a @ free
            response[:, k * m:(k + 1) * m] = self.b
            blocks.append(np.sqrt(self.weights)[:, None] * response)
            offsets.append(np.sqrt(self.weights) * free)
        count = self.horizon * m
        return (np.vstack([*blocks, math.sqrt(self.cost) * np.eye(count)]),
                np.concatenate([*offsets, np.zeros(count)]))

    def cost_of(self, inputs: Array, on: Array) -> float:
        """Of a solver's answer, once it keeps the limits exactly."""
        g, h = self.least_squares()
        ends = np.tile(self.limits, (self.horizon, 1))
        return float(np.sum((g @ (np.clip(inputs, *ends.T) * (on > 0.5)) + h) ** 2))


def read_job(row: Row) -> Job:
    a, b, weights, limits, starts = limited_model(row["model"])
    return Job(a, b, weights, limits, starts[int(row["start"])], int(row["horizon"]),
               int(row["sparsity"]), float(row["cost"]))


def ours(library: Library, job: Job) -> tuple[float, float]:
    """The cost, and the seconds to create the planner and solve."""
    q = np.diag(job.weights)
    planner = Planner(library, library.system(job.a, job.b), job.sparsity, job.horizon,
                      state_weight=q, terminal_weight=q, costs=np.full(len(job.limits), job.cost),
                      lower_limits=job.limits[:, 0], upper_limits=job.limits[:, 1])
    cost, seconds = planner.solve(job.x0)
    return cost, planner.creation_seconds + seconds


def scip(job: Job, seconds: float) -> float:
    """The cost is a sum of squares of a triangular factor, which SCIP can see is convex."""
    package = importlib.import_module("pyscipopt")
    g, h = job.least_squares()
    q, r = np.linalg.qr(g)
    count, m = len(r), len(job.limits)
    model = package.Model()
    model.hideOutput()
    model.setParam("limits/time", seconds)
    u = [model.addVar(lb=job.limits[i % m, 0], ub=job.limits[i % m, 1]) for i in range(count)]
    on = [model.addVar(vtype="B") for _ in u]
    squares = [model.addVar() for _ in u]
    for i, offset in enumerate(q.T @ h):
        model.addCons(u[i] >= job.limits[i % m, 0] * on[i])
        model.addCons(u[i] <= job.limits[i % m, 1] * on[i])
        term = model.addVar(lb=None)
        model.addCons(term == package.quicksum(r[i, j] * u[j] for j in range(i, count)) + offset)
        model.addCons(term * term <= squares[i])
    for first in range(0, count, m):
        model.addCons(package.quicksum(on[first:first + m]) <= job.sparsity)
    model.setObjective(package.quicksum(squares))
    model.optimize()
    if model.getNSols() == 0:
        return math.inf
    return job.cost_of(*(np.array([model.getVal(x) for x in part]) for part in (u, on)))


def daqp_to_the_end(job: Job) -> float:
    g, h = job.least_squares()
    count, m = g.shape[1], len(job.limits)
    lower, upper = np.tile(job.limits, (job.horizon, 1)).T
    one, none = np.eye(count), np.full(count, 1e30)
    hessian = np.block([[g.T @ g, 0 * one], [0 * one, 1e-3 * job.cost * one]])
    rows = np.block([[one, -np.diag(upper)], [-one, np.diag(lower)],
                     [np.zeros((job.horizon, count)), np.kron(np.eye(job.horizon), np.ones(m))]])
    most = np.concatenate([upper, np.ones(count), np.zeros(2 * count),
                           [job.sparsity] * job.horizon])
    least = np.concatenate([lower, np.zeros(count), -none, -none, -none[:job.horizon]])
    binary = np.zeros(len(most), ctypes.c_int)
    binary[count:2 * count] = 16
    linear = np.concatenate([g.T @ h, np.full(count, -5e-4 * job.cost)])
    daqp = importlib.import_module("daqp")
    x, _, flag, _ = daqp.solve(hessian, linear, rows, most, least, binary, iter_limit=10 ** 9)
    return job.cost_of(x[:count], x[count:]) if flag > 0 and np.isfinite(x).all() else math.inf


def daqp(job: Job, seconds: float) -> float:
    """Its branch and bound gives an answer only at its end, so it is stopped from outside."""
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(daqp_to_the_end, (job,)).get(seconds + 0.1)
        except multiprocessing.TimeoutError:
            return math.inf


def plans(library: Library) -> None:
    solvers: dict[str, Callable[[Job, float], float]] = {"pyscipopt": scip, "daqp": daqp}
    beaten: dict[str, set[str]] = {name: set() for name in solvers}
    print(f"{'model':12} {'start':>5} {'our ms':>8}",
          *(f"{name + '/ours':>15}" for name in solvers))
    for row in (row for row in rows_of("plans") if int(row["start"]) < STARTS):
        job = read_job(row)
        cost, seconds = ours(library, job)
        ratios = {name: run(job, PATIENCE * seconds) / cost for name, run in solvers.items()}
        print(f"{row['model']:12} {row['start']:>5} {1e3 * seconds:8.2f}",
              *(f"{ratio:15.5f}" for ratio in ratios.values()), flush=True)
        for name in (name for name, ratio in ratios.items() if ratio < 1 - BETTER):
            beaten[name].add(row["model"])
    for name, models in beaten.items():
        print(f"{name} has the better plan on {len(models)} of the plants", *sorted(models))


def scip_day(row: Row, seconds: float) -> float:
    """With the states as variables, which keeps the problem sparse."""
    package = importlib.import_module("pyscipopt")
    a, b, _, limits, _ = limited_model("building")
    (n, m), steps, run = b.shape, 96, int(row["run"])
    disturbance, forecasts = day_tables(row, steps)
    model = package.Model()
    model.hideOutput()
    model.setParam("limits/time", seconds)
    x, terms = [18.0] * n, []
    on = [[model.addVar(vtype="B") for _ in range(m)] for _ in range(steps)]
    for k in range(steps):
        u, after = [model.addVar() for _ in range(m)], [model.addVar(lb=None) for _ in range(n)]
        model.addCons(package.quicksum(on[k]) <= int(row["sparsity"]))
        for i in range(n):
            model.addCons(after[i] == disturbance[k, i] + package.quicksum(
                weight * value for weight, value in zip([*a[i], *b[i]], x + u) if weight))
        for j in range(m):
            start, breach, squares = (model.addVar() for _ in range(3))
            model.addCons(u[j] <= limits[j, 1] * on[k][j])
            model.addCons(u[j] >= float(row["least"]) * limits[j, 1] * on[k][j])
            model.addCons(start >= on[k][j] - (on[k - 1][j] if k else 0))
            for later in range(k + 1, min(k + run, steps)):
                model.addCons(on[later][j] >= start)
            model.addCons(breach >= forecasts["constraint_lower"][k, j] - after[j])
            model.addCons(breach >= after[j] - forecasts["constraint_upper"][k, j])
            model.addCons(squares >= breach * breach + 0.001 * u[j] * u[j])
            terms += [squares, forecasts["fuel"][k, j] * u[j], float(row["start_cost"]) * start]
        x = after
    model.setObjective(package.quicksum(terms))
    model.optimize()
    return float(model.getObjVal()) if model.getNSols() else math.inf


def day(library: Library) -> None:
    row = rows_of("days")[0]
    planner, disturbance = day_planner(library, row, 96)
    cost, seconds = planner.solve(np.full(planner.n, 18.0), None, disturbance)
    print(f"ours {cost:.2f} in {seconds:.2f} s; SCIP in 100 times as long:",
          f"{scip_day(row, 100 * seconds):.2f}")


def main() -> None:
    sections = {"bands": convex_peers.bands, "constrained": convex_peers.constrained, "day": day,
                "plans": plans}
    if not MODELS.exists() or not all(map(importlib.util.find_spec, ("pyscipopt", "daqp", "osqp"))):
        print("skipped: it needs the reference models, pyscipopt, daqp and osqp")
        return
    for name in sys.argv[2:] or sections:
        print(f"\n== {name}", flush=True)
        sections[name](Library(sys.argv[1]))


if __name__ == "__main__":
    main()

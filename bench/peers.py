"""The reference plans against general mixed-integer solvers. Usage: peers.py LIBSPARSCHED

Each solver gets 300 times the planner's time, one thread, and the same condensed problem with a
switch for each input. A solver that cannot be imported is skipped; conda-forge has pyscipopt and
daqp.
"""

import csv
import ctypes
import importlib
import importlib.util
import math
import multiprocessing
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
MODELS = Path(os.environ.get("SPARSCHED_SHARED", Path(__file__).parents[2] / "shared")) / "models"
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


def read_job(row: dict[str, str]) -> Job:
    folder = MODELS / row["model"]
    read = importlib.import_module("scipy.io").mmread
    a, b = (np.ascontiguousarray(m.toarray() if hasattr(m, "toarray") else m, float)
            for m in (read(folder / "A.mtx"), read(folder / "B.mtx")))
    return Job(a, b, np.loadtxt(folder / "weights.csv"),
               np.loadtxt(folder / "limits.csv", delimiter=",", skiprows=1),
               np.loadtxt(folder / "starts.csv", delimiter=",")[int(row["start"])],
               int(row["horizon"]), int(row["sparsity"]), float(row["cost"]))


def ours(library: ctypes.CDLL, job: Job) -> tuple[float, float]:
    """The cost, and the seconds to create the planner and solve."""
    def call(name: str, *arguments: Any) -> None:
        status = getattr(library, name)(*(
            ctypes.c_size_t(x) if isinstance(x, int) else
            np.ascontiguousarray(x).ctypes.data_as(ctypes.c_void_p) if isinstance(x, np.ndarray)
            else x for x in arguments))
        assert status == 0, name

    (n, m), q = job.b.shape, np.diag(job.weights)
    system, options, planner, cost = (*(ctypes.c_void_p() for _ in range(3)), np.zeros(1))
    call("ss_system_create_from_arrays", n, m, job.a, job.b, 0, None, ctypes.byref(system))
    call("ss_options_create", ctypes.byref(options))
    call("ss_options_set_horizon", options, job.horizon)
    call("ss_options_set_state_weight", options, n, q)
    call("ss_options_set_terminal_weight", options, n, q)
    call("ss_options_set_costs", options, m, np.full(m, job.cost))
    call("ss_options_set_input_limits", options, m, *job.limits.T)
    begun = time.perf_counter()
    call("ss_planner_create", system, job.sparsity, options, None, ctypes.byref(planner))
    call("ss_planner_solve", planner, job.x0, None, None, None, np.zeros(job.horizon * m), cost)
    return cost.item(), time.perf_counter() - begun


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


def main() -> None:
    solvers: dict[str, Callable[[Job, float], float]] = {"pyscipopt": scip, "daqp": daqp}
    solvers = {name: run for name, run in solvers.items() if importlib.util.find_spec(name)}
    if not solvers or not MODELS.exists():
        print("skipped: it needs the reference models, and pyscipopt or daqp")
        return
    library = ctypes.CDLL(sys.argv[1])
    beaten: dict[str, set[str]] = {name: set() for name in solvers}
    print(f"{'model':12} {'start':>5} {'our ms':>8}",
          *(f"{name + '/ours':>15}" for name in solvers))
    with open(MODELS / "plans.tsv") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if int(row["start"]) < STARTS]
    for row in rows:
        job = read_job(row)
        cost, seconds = ours(library, job)
        ratios = {name: run(job, PATIENCE * seconds) / cost for name, run in solvers.items()}
        print(f"{row['model']:12} {row['start']:>5} {1e3 * seconds:8.2f}",
              *(f"{ratio:15.5f}" for ratio in ratios.values()), flush=True)
        for name in (name for name, ratio in ratios.items() if ratio < 1 - BETTER):
            beaten[name].add(row["model"])
    for name, models in beaten.items():
        print(f"{name} has the better plan on {len(models)} of the plants", *sorted(models))


if __name__ == "__main__":
    main()

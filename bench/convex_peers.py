"""Plans with every actuator on, which are quadratic programs, beside DAQP and OSQP.

Each side's time is the best of a few solves from cold, without its set-up. DAQP gets the condensed
problem, and OSQP the same at a tolerance of 1e-6.
"""

import ctypes
import importlib
from typing import Any, NamedTuple

import numpy as np

from library import Array, Library, Planner
from models import constrained_jobs, limited_model, rows_of, solve_constrained

NONE = 1e30


class Program(NamedTuple):
    """The least z'Hz + 2 f'z + constant. The ends are those of z, and then those of the rows."""

    hessian: Array
    linear: Array
    constant: float
    rows: Array
    lower: Array
    upper: Array


def condensed(job: dict[str, Any]) -> Program:
    """A soft constraint gets a variable for its breach."""
    a, b, steps, options = job["A"], job["B"], job["horizon"], job["options"]
    n, m = b.shape
    soft = np.tile(options.get("constraint_weights", []), steps)
    response, free = np.zeros((n, steps * m + len(soft))), job["x0"]
    hessian = np.diag(np.r_[np.tile(options["costs"], steps), soft])
    linear, constant, rows, offsets = np.zeros(len(hessian)), 0.0, [], []
    for k in range(steps):
        response, free = a @ response, a @ free
        response[:, k * m:(k + 1) * m] = b
        weight = options["terminal_weight" if k == steps - 1 else "state_weight"]
        error = free - job["reference"]
        hessian += response.T @ weight @ response
        linear += response.T @ weight @ error
        constant += error @ weight @ error
        rows.append(options["constraint_states"] @ response)
        offsets.append(options["constraint_states"] @ free)
    matrix = np.vstack(rows)
    matrix[:len(soft), steps * m:] = -np.eye(len(soft))
    lower, upper = (np.clip(np.r_[
        np.tile(options[f"{end}_limits"], steps), [none] * len(soft),
        np.tile(options[f"constraint_{end}"], steps) - np.concatenate(offsets)], -NONE, NONE)
        for end, none in (("lower", -NONE), ("upper", NONE)))
    return Program(hessian, linear, constant, matrix, lower, upper)


def by_daqp(program: Program, repeats: int) -> tuple[float, float]:
    daqp = importlib.import_module("daqp")
    runs = [daqp.solve(program.hessian, program.linear, program.rows, program.upper, program.lower,
                       np.zeros(len(program.upper), ctypes.c_int), iter_limit=10 ** 5)
            for _ in range(repeats)]
    return 2 * runs[0][1] + program.constant, min(run[3]["solve_time"] for run in runs)


def by_osqp(program: Program) -> tuple[float, float]:
    sparse = importlib.import_module("scipy.sparse").csc_matrix
    solver = importlib.import_module("osqp").OSQP()
    solver.setup(sparse(np.triu(program.hessian)), program.linear,
                 sparse(np.vstack([np.eye(len(program.linear)), program.rows])), program.lower,
                 program.upper, eps_abs=1e-6, eps_rel=1e-6, max_iter=10 ** 5, verbose=False)
    info = solver.solve().info
    return 2 * info.obj_val + program.constant, info.solve_time


def bands(library: Library) -> None:
    """Half of the states have a band, at 0.3 of their first values and of ten times the weight."""
    print(f"{'model':12} {'K':>4} {'our us':>9} {'DAQP us':>9} {'ratio':>6} {'costs differ':>12}")
    for row in (row for row in rows_of("plans") if row["start"] == "0"):
        a, b, weights, limits, starts = limited_model(row["model"])
        n, m = b.shape
        half, q = 0.3 * np.abs(starts).max(axis=0)[:n // 2], np.diag(weights)
        options = dict(state_weight=q, terminal_weight=q, costs=np.full(m, float(row["cost"])),
                       lower_limits=limits[:, 0], upper_limits=limits[:, 1],
                       constraint_states=np.eye(n)[:n // 2], constraint_lower=-half,
                       constraint_upper=half, constraint_weights=10 * weights[:n // 2])
        for steps, repeats in (10, 30), (100, 1):
            if steps * (m + n // 2) > 2500 or max(abs(np.linalg.eigvals(a))) ** steps > 1e4:
                continue  # DAQP's condensed problem would be huge, or singular
            planner = Planner(library, library.system(a, b), m, steps, **options)
            ours = np.array([planner.solve_cold(repeats + 2, x) for x in starts[:3]])
            theirs = np.array([by_daqp(condensed(dict(A=a, B=b, horizon=steps, x0=x, reference=0,
                                                      options=options)), repeats)
                               for x in starts[:3]])
            own, other = ours[:, 1].mean(), theirs[:, 1].mean()
            print(f"{row['model']:12} {steps:4} {1e6 * own:9.0f} {1e6 * other:9.0f}",
                  f"{own / other:6.2f} {abs(ours[:, 0] / theirs[:, 0] - 1).max():12.0e}")


def constrained(library: Library) -> None:
    print(f"{'model':16} {'K':>3}", *(f"{name + ' us':>9} {'off by':>7}"
                                      for name in ("our", "DAQP", "OSQP")))
    for job in (job for job in constrained_jobs() if job["sparsity"] == job["B"].shape[1]):
        program = condensed(job)
        results = solve_constrained(library, job), by_daqp(program, 5), by_osqp(program)
        print(f"{job['name']:16} {job['horizon']:3}", *(
            f"{1e6 * seconds:9.0f} {abs(cost / job['best_known'] - 1):7.0e}"
            for cost, seconds in results))

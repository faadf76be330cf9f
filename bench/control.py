"""Long plans, constraints, loops and placements, against 0.3.0 where it can do the job.

Usage: control.py LIBSPARSCHED [SECTION...], with that release's library in $SPARSCHED_0_3.
"""

import ctypes
import math
import os
import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from library import Array, Library, Planner
from models import (MODELS, constrained_jobs, day_planner, day_tables, limited_model, matrices,
                    rows_of, solve_constrained)


class MemoryInUse(ctypes.Structure):
    """What glibc's mallinfo2() returns."""

    _fields_ = [("sizes", ctypes.c_size_t * 10)]


def allocated() -> int:
    ask = ctypes.CDLL(None).mallinfo2
    ask.restype = MemoryInUse
    sizes = ask().sizes
    return int(sizes[4] + sizes[7])  # in mapped blocks, and on the heap


def heat_building(library: Library, steps: int) -> tuple[float, float, int]:
    """With s = 7, fuel, a lower band, a least level and a least run: cost, seconds and bytes."""
    a, b, _, limits, _ = limited_model("building")
    n, m = b.shape
    system, weather = library.system(a, b, np.eye(n)[:m]), day_tables({"outside": "5"}, steps)[0]
    library.value(None, "ss_workspace_trim", library.ws)
    before = allocated()
    planner = Planner(library, system, 7, steps, state_weight=0 * a, terminal_weight=0 * a,
                      costs=[0.001] * m, fuel=[0.05] * m, lower_limits=0.4 * limits[:, 1],
                      upper_limits=limits[:, 1], least_on=[2] * m, band_lower=[0] * m)
    library.value(None, "ss_workspace_trim", library.ws)
    memory = allocated() - before
    cost, seconds = planner.solve(np.full(n, 20.0), 20, weather)
    return cost, seconds + planner.creation_seconds, memory


def building(new: Library, old: Library) -> None:
    before, now, longer = heat_building(old, 48), heat_building(new, 48), heat_building(new, 480)
    for name, (cost, seconds, memory) in (("0.3.0", before), ("now", now), ("K = 480", longer)):
        print(f"{name:8} cost {cost:9.2f} {seconds:7.2f} s {memory / 1e6:7.2f} MB")
    print(f"{before[1] / now[1]:.0f} times faster (30); at ten times the horizon",
          f"{longer[1] / now[1]:.1f} times the time (15), {longer[2] / now[2]:.1f} the memory (12)")


def plans(new: Library, old: Library) -> None:
    print(f"{'model':12} {'ms':>7} {'over 0.3.0':>10} {'cost over':>9} {'hold: time over':>15}")
    for row in (row for row in rows_of("plans") if row["start"] == "0"):
        a, b, weights, limits, starts = limited_model(row["model"])
        q, sums = np.diag(weights), []
        for library, hold in (new, False), (old, False), (new, True):
            planner = Planner(library, library.system(a, b, hold=hold), int(row["sparsity"]),
                              int(row["horizon"]), state_weight=q, terminal_weight=q,
                              costs=[float(row["cost"])] * b.shape[1], lower_limits=limits[:, 0],
                              upper_limits=limits[:, 1])
            costs, seconds = zip(*(planner.solve_cold(3, x) for x in starts))
            sums.append((geometric_mean(costs), sum(seconds) / len(starts)))
        now, before, held = sums
        print(f"{row['model']:12} {1e3 * now[1]:7.2f} {now[1] / before[1]:10.2f}",
              f"{now[0] / before[0]:9.4f} {held[1] / now[1]:15.1f}")


def best_tank(outflow: Array, spell: int) -> float:
    """By dynamic programming over the steps pumped, and how long the pump has been on or off."""
    best = {(0, 0, spell): 0.0}
    for drawn in np.cumsum(outflow):
        after: dict[tuple[int, int, int], float] = {}
        for (pumped, on, since), cost in best.items():
            for u in (0, 1) if since >= spell else (on,):
                key = pumped + u, u, min(since + 1, spell) if u == on else 1
                after[key] = min(after.get(key, math.inf), cost + (pumped + u - drawn) ** 2)
        best = after
    return min(best.values())


def tank(new: Library, _: Library) -> None:
    for steps in 96, 192, 288:
        outflow = 0.5 + 0.4 * np.sin(np.arange(steps) / 9)
        planner = Planner(new, new.system(np.eye(1), np.eye(1)), 1, steps, lower_limits=[1],
                          upper_limits=[1], least_on=[4], least_off=[4], costs=[0],
                          terminal_weight=[[1]])
        cost, seconds = planner.solve(np.zeros(1), None, -outflow[:, None])
        print(f"K = {steps:3}: {cost / best_tank(outflow, 4):.3f} of the optimum (1.05),",
              f"in {1e3 * seconds:.0f} ms")


def constrained(new: Library, _: Library) -> None:
    for job in constrained_jobs():
        cost, seconds = solve_constrained(new, job)
        print(f"{job['name']:16} K = {job['horizon']:2}, s = {job['sparsity']} of",
              f"{job['B'].shape[1]}: {cost / job['best_known'] - 1:8.1e} over,",
              f"{1e3 * seconds:6.2f} ms")


def days(new: Library, old: Library) -> None:
    print(f"0.3.0 plans 24 steps in {heat_building(old, 24)[1]:.2f} s")
    ratios = []
    for row in rows_of("days"):
        planner, weather = day_planner(new, row, 96)
        cost, seconds = planner.solve(np.full(planner.n, 18.0), None, weather)
        ratios.append(cost / float(row["best_known"]))
        print(f"{ratios[-1]:.3f} of the best known in {seconds:.2f} s")
    print(f"geometric mean {geometric_mean(ratios):.3f} (1.03)")
    row, (a, b) = rows_of("days")[0], matrices("building")
    planner, x, times = day_planner(new, row, 96)[0], np.full(len(a), 18.0), []
    for step in range(25):
        weather, forecasts = day_tables(row, 96, step)
        planner.forecast(forecasts)
        times.append(planner.solve(x, None, weather)[1])
        planner.advance()
        x = a @ x + b @ planner.inputs[0] + weather[0]
    print(f"in a loop, a warm solve takes {np.mean(times[1:]) / times[0]:.2f} of a cold one (0.2)")


def offset(new: Library, _: Library) -> None:
    """The air is measured, 9 of 12 heaters run, and they are 15% weak in an unknown cold."""
    a, b, _weights, limits, _starts = limited_model("building")
    (n, m), air = b.shape, np.eye(len(a))[:b.shape[1]]
    system = new.system(a, b, air, sensors=air, noise=0.01 * np.eye(m))
    options = dict(process_noise=0.01 * np.eye(n), lower_limits=0.3 * limits[:, 1],
                   upper_limits=limits[:, 1], costs=[0.001] * m, offset_free=0.1)
    step_seconds = 0.0
    for outside in 10, 7:  # below 6 one heater is too weak for its room
        loop = new.create("ss_controller_create_predictive", system, 9,
                          new.options(horizon=12, **options))[0]
        errors, seconds = new.simulate(loop, 1200, new.system(a, 0.85 * b), "offset", x0=[18] * n,
                                       reference=[21] * n, load=outside * (1 - a.sum(axis=1)))
        step_seconds = seconds / 1200
        print(f"at {outside} degrees, the worst room's mean is {abs(errors).max():.4f} K off",
              f"(0.02); a step takes {1e3 * step_seconds:.2f} ms")
    bare = new.create("ss_controller_create_predictive", system, m, new.options(
        horizon=1, process_noise=options["process_noise"], offset_free=0.1))[0]
    seconds = new.simulate(bare, 1200, None, "offset", x0=[18] * n)[1] / 1200
    print(f"the filter, with a plan of one free step, is {seconds / step_seconds:.3f} of it (0.1)")


def losses(new: Library, _: Library) -> None:
    ratios = []
    for row in rows_of("losses"):
        a, b = matrices(row["model"])
        (n, m), q = b.shape, int(row["sensors"])
        system = new.system(a, b, hold=row["hold"] == "1", sensors=np.eye(n)[:q] if q else None)
        chances = [float(row["loss"])] * (m + q)
        cycle, seconds = new.schedule(system, int(row["sparsity"]), horizon=int(row["horizon"]),
                                      metric=4, loss=chances)
        noises = {"process_noise": np.eye(n), **({"sensor_noise": np.eye(q)} if q else {})}
        simulated = new.simulate(new.create("ss_controller_create", system, cycle)[0], 400000, None,
                                 "cost", loss=chances, **noises)[0].item()
        cost = new.figures(cycle)[0]
        ratios.append(cost / float(row["best_known"]))
        print(f"{row['model']:12} {ratios[-1]:.4f} of the best known in {seconds:5.1f} s;",
              f"simulated over stated {simulated / cost:.3f}", flush=True)
    print(f"geometric mean {geometric_mean(ratios):.4f} (1.01)")


def placements(new: Library, old: Library) -> None:
    connectome = dict(model="connectome", horizon="12", sparsity="34", tolerance="0",
                      best_known="24111")
    gaps = []
    for row in [*rows_of("placements"), connectome]:
        a, b = matrices(row["model"])
        tolerances = [float(row["tolerance"])] * len(a) if float(row["tolerance"]) else None
        (made, seconds), (_, before) = (
            library.schedule(library.system(a, b), int(row["sparsity"]), fixed_support=1,
                             horizon=int(row["horizon"]), tolerances=tolerances)
            for library in (new, old))
        energy, bound = new.figures(made)
        gaps.append(energy / bound)
        print(f"{row['model']:10} s = {row['sparsity']}: {energy / float(row['best_known']):.3f}",
              f"of the best known, {gaps[-1]:5.2f} times the bound, in {seconds:.2f} s, which is",
              f"{seconds / before:.1f} times 0.3.0's (10)")
    print(f"geometric mean of placements.tsv over the bounds {geometric_mean(gaps[:-1]):.2f} (2.5)")


STEPPER = """#include "loop.h"
void run(long steps) {
    static loop_state state;
    loop_real measured[64] = {1}, u[16];
    loop_init(&state);
    while (steps-- > 0)
        loop_step(&state, measured, measured, 0, u);
}
"""


def compile_cycle(library: Library, with_filter: bool, folder: Path) -> ctypes.CDLL:
    """Exports a cycle for masses6 in float, and builds it with a function that steps it."""
    a, b = matrices("masses6")
    system = library.system(a, b, hold=with_filter, sensors=np.eye(12)[:6] if with_filter else None)
    cycle = library.schedule(system, 2, horizon=6, metric=4)[0]
    texts = [b"", b""]

    def keep(_: int, file: int, text: int, length: int) -> int:
        texts[file] += ctypes.string_at(text, length)
        return 0

    writer = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p,
                              ctypes.c_size_t)(keep)
    library.call("ss_controller_export", library.create("ss_controller_create", system, cycle)[0],
                 "loop", 1, None, None, writer, None, library.ws, None)
    folder.mkdir()
    for name, text in zip(("loop.h", "loop.c", "run.c"), (*texts, STEPPER.encode())):
        (folder / name).write_bytes(text)
    subprocess.run("cc -O2 -fPIC -shared loop.c run.c -o run.so".split(), cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "run.so"))


def exported(new: Library, old: Library) -> None:
    steps = 100000
    for with_filter in False, True:
        with tempfile.TemporaryDirectory() as folder:
            loops = [compile_cycle(library, with_filter, Path(folder, name))
                     for name, library in (("new", new), ("old", old))]
        seconds = np.array([[timeit.timeit(partial(loop.run, ctypes.c_long(steps)), number=1)
                             for loop in loops] for _ in range(40)]).min(axis=0)
        print(f"a cycle{' with filter and hold' * with_filter}: {1e9 * seconds[0] / steps:.0f} ns",
              f"a step, which is {seconds[0] / seconds[1]:.2f} times 0.3.0's (1.1)")


def main() -> None:
    sections = {run.__name__: run for run in (building, plans, tank, constrained, days, offset,
                                              losses, placements, exported)}
    released = os.environ.get("SPARSCHED_0_3", "")
    if not MODELS.exists() or not os.path.exists(released):
        print("skipped: it needs the reference models, and a build of 0.3.0")
        return
    print("Each target is in brackets.")
    for name in sys.argv[2:] or sections:
        print(f"\n== {name}", flush=True)
        sections[name](Library(sys.argv[1]), Library(released))


if __name__ == "__main__":
    main()

"""Exported code and the library give the same inputs on the same samples, for random loops.

The samples have lost readings, values that are not finite, overrides and forecasts. It needs the
Python package and a C compiler. Usage: same_inputs.py [LOOPS]
"""

import ctypes
import re
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import sparsched

N, M, HORIZON, SAMPLES = 2, 3, 4, 30
HARDWARE = [{"hold": True}, {"delay": 1}, {"offset_free": 0.2, "targets": [0]},
            {"measured": [[1, 0], [1, 1]], "sensor_noise": 0.1}]
RULES = [{"least_on": 2}, {"least_off": 2}, {"longest_rest": 3}, {"groups": [0, 0, 1]},
         {"max_distinct": 2}, {"quotas": [([1, 2, 1], 0, 2)]}, {"budgets": [2, 1, 2, 2]}]
OF_PLANS = [{"limits": (-0.5, 0.8)}, {"limits": (0.2, 1)}, {"fuel": 0.1}, {"rates": 0.4},
            {"move_costs": 0.5}, {"start_costs": 0.2}, {"most_starts": 1, "start_window": 3},
            {"constraints": ["x0<=0.9", "|x1+u0|<=1 ~4"]}, {"bands": (-0.1, 0.1)}]
OF_CYCLES = [{"loss": 0.1}, {"running_filter": True, "measured": [[1, 0], [1, 1]]}]
STATUSES = {type(None): 0, sparsched.OutOfReachError: 1, sparsched.NotFiniteError: 2,
            sparsched.NoneFoundError: 3}


def draw_loop(seed):
    """Each feature comes in turn, with a few others at random. None if they contradict."""
    draw = np.random.default_rng(seed)
    plans = seed % 3 != 0
    features = HARDWARE + RULES + (OF_PLANS if plans else OF_CYCLES)
    keywords = {}
    for place in [*draw.choice(len(features), 2), seed // 3 % len(features)]:
        keywords.update(features[place])
    a, b = draw.normal(size=(N, N)) * draw.choice([0.4, 0.8]), draw.normal(size=(N, M))
    try:
        if plans:
            return sparsched.PredictiveController(a, b, 2, horizon=HORIZON, **keywords), a, b
        return sparsched.schedule(a, b, 3, horizon=HORIZON, metric="quadratic-cost", effort=0.01,
                                  **keywords).controller(), a, b
    except sparsched.Error:
        return None


def build(folder):
    (folder / "size.c").write_text('#include "loop.h"\nsize_t state_size = sizeof(loop_state);\n')
    subprocess.run(["cc", "-O0", "-ffp-contract=off", "-shared", "-fPIC", "loop.c", "size.c", "-lm",
                    "-o", "loop.so"], cwd=folder, check=True)


def address(values):
    return values.ctypes.data_as(ctypes.c_void_p)


def compare(seed, folder, loop, a, b):
    draw = np.random.default_rng(seed)
    code, header = ctypes.CDLL(str(folder / "loop.so")), (folder / "loop.h").read_text()
    state = np.zeros(ctypes.c_size_t.in_dll(code, "state_size").value // 8 + 1)
    sensors = np.array([[1, 0], [1, 1]] if "LOOP_SENSORS 2" in header else np.eye(N))
    x, theirs = draw.normal(size=N), np.zeros(M)
    code.loop_init(address(state))
    for sample in range(SAMPLES):
        given = [sensors @ x, np.full(N, 0.5), np.full(N, 0.01)]
        if draw.random() < 0.3:
            given[draw.integers(3)][draw.integers(N)] = draw.choice([np.nan, np.inf, -np.inf])
        if "loop_forecast" in header and sample % 9 == 4:
            prices = draw.random((3, M))
            loop.forecast("fuel", prices)
            kind = int(re.findall(r"FORECAST_FUEL (\d+)", header)[0])
            assert not code.loop_forecast(address(state), kind, ctypes.c_size_t(3), address(prices))
        ours = loop.step(*given, strict=False)
        status = code.loop_step(address(state), *map(address, given), address(theirs))
        assert np.isfinite(ours).all() and status == STATUSES[type(loop.fault)], (seed, sample)
        assert np.allclose(theirs, ours, 1e-6, 1e-7), (seed, sample, ours, theirs)
        if draw.random() < 0.2:
            ours[draw.integers(M)] = draw.choice([0, 0.3])
            loop.applied(ours)
            code.loop_applied(address(state), address(ours))
        x = np.clip(a @ x + b @ ours + 0.05 * draw.normal(size=N), -5, 5)


def main(count):
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        loops = {seed: made for seed in range(count) if (made := draw_loop(seed))}
        folders = {seed: Path(scratch, str(seed)) for seed in loops}
        for seed, folder in folders.items():
            folder.mkdir()
            loops[seed][0].export(folder / "loop.c")
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(build, folders.values()))
        for seed, made in loops.items():
            compare(seed, folders[seed], *made)
    assert len(loops) > count / 2
    print(f"{len(loops)} loops agree")


main(int(sys.argv[1]) if len(sys.argv) > 1 else 90)

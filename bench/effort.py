"""How much each fitted constant of the effort matters, on plants that none was fitted on.

    ./dev bench effort [CONSTANT ...]

It builds a copy of the sources in which each constant is multiplied by a factor from the
environment, and runs the command on seeded random plants with that constant halved and doubled.
The figures are geometric means over the jobs, against the constant as it is.
"""
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
Array = NDArray[np.float64]
Job = list[str]

# For each kind of job, the constants that bear on it.
CONSTANTS = {
    "energy": ["LEAST_WORK", "SEARCH_SHARE", "DESCENT_SHARE", "RELAXATION_SHARE", "SPECTRAL_SHARE",
               "LEVERAGE_SHARE"],
    "cycle": ["SCREENED_LEAST_WORK"],
    "rules": ["BLOCK_ANNEAL_SHARE", "BLOCK_HEAT", "RUNS_SHARE", "RUNS_HEAT"],
    "placement": ["SUPPORT_SEARCH_SHARE", "SUPPORT_BOUND_SHARE"],
    "smooth plan": ["SMOOTH_TRIALS"],
    "rough plan": ["ROUGH_TRIALS", "FIRST_HEAT", "COLD_UPHILL", "COOLER"],
}
FILES = ["problem/effort.h", "planner/plan_effort.c", "runtime/plan.c", "runtime/plan_search.c"]
FACTOR = '(getenv("SCALE_{0}") ? strtod(getenv("SCALE_{0}"), NULL) : 1)'


def build_copy(folder: Path) -> Path:
    """Builds the command with scalable constants, and returns its path."""
    source = folder / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns("build", ".git", "target"))
    for name in FILES:
        text = (source / "lib" / name).read_text()
        for constant in sum(CONSTANTS.values(), []):
            text = re.sub(rf"^(?:#define {constant}|static const \w+ {constant} =) ([^ ;\n]+);?",
                          rf"#include <stdlib.h>\n#define {constant} "
                          rf"(\1 * {FACTOR.format(constant)})", text, flags=re.M)
        (source / "lib" / name).write_text(text)
    subprocess.run(["meson", "setup", folder / "build", source], check=True, capture_output=True)
    subprocess.run(["ninja", "-C", folder / "build", "examples/cli/sparsched"], check=True,
                   capture_output=True)
    return folder / "build/examples/cli/sparsched"


def diffusion(links: Array) -> Array:
    """The stable plant in which each node moves towards its neighbours."""
    laplacian = np.diag(links.sum(axis=1)) - links
    plant: Array = 0.98 * np.eye(len(links)) - laplacian / (1 + links.sum(axis=1).max())
    return plant


def nearby_points(random: np.random.Generator, n: int) -> Array:
    """A network that links points of a square to their three nearest."""
    points = random.random((n, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    links = np.zeros((n, n))
    for i, order in enumerate(np.argsort(distances)):
        links[i, order[1:4]] = links[order[1:4], i] = 1
    return diffusion(links)


def tree(random: np.random.Generator, n: int) -> Array:
    """A network without loops, as of pipes or feeders."""
    links = np.zeros((n, n))
    for i in range(1, n):
        parent = random.integers(max(0, i - 6), i)
        links[i, parent] = links[parent, i] = random.uniform(0.5, 1.5)
    return diffusion(links)


def oscillators(random: np.random.Generator, n: int) -> Array:
    """Modes of random frequencies, of which some decay and some grow, in mixed coordinates."""
    modes = np.zeros((n, n))
    for i in range(0, n, 2):
        turn = random.uniform(0.7, 1.05) * np.exp(1j * random.uniform(0.1, 1.5))
        modes[i:i + 2, i:i + 2] = [[turn.real, -turn.imag], [turn.imag, turn.real]]
    basis = np.linalg.qr(random.normal(size=(n, n)))[0]
    plant: Array = basis @ modes @ basis.T
    return plant


def jobs_of(kind: str, folder: Path) -> list[Job]:
    """The command's arguments for each family of plants, whose files it writes."""
    random = np.random.default_rng(sum(kind.encode()))
    n, m, flags = {
        "energy": (40, 40, "-k 14 -s 5"),
        "cycle": (20, 12, "-k 8 -s 2 --metric quadratic-cost"),
        "rules": (24, 24, "-k 12 -s 5 --least-on 3"),
        "placement": (36, 36, "-k 10 -s 14 --fixed-support"),
        "smooth plan": (12, 10, "-k 16 -s 2 --plan --limits=-0.4,0.4"),
        "rough plan": (12, 10, "-k 16 -s 3 --plan --limits=0.2,0.5 --least-on 2"),
    }[kind]
    jobs = []
    for family in [nearby_points, tree, oscillators] * (4 if "plan" in kind else 1):
        a, b = (str(folder / f"{kind}-{len(jobs)}-{name}.txt") for name in "AB")
        np.savetxt(a, family(random, n))
        np.savetxt(b, np.eye(n) if m == n else random.normal(size=(n, m)) / np.sqrt(n))
        start = "--x0=" + ",".join(map(str, 2 * random.normal(size=n)))
        jobs.append([a, b, *flags.split(), *([start] if "plan" in kind else [])])
    return jobs


def measure(command: Path, jobs: list[Job], factors: dict[str, str]) -> Array:
    """The geometric means of the objective, the bound and the processor's time."""
    figures = []
    for job in jobs:
        before = os.times().children_user
        done = subprocess.run([str(command), *job, "--threads", "1", "-f", "json"], check=True,
                              capture_output=True, env={**os.environ, **factors})
        seconds = max(os.times().children_user - before, 0.01)  # the clock's tick
        result = json.loads(done.stdout)
        figures.append([result.get("objective") or result["cost"], result["lower_bound"], seconds])
    means: Array = np.exp(np.log(figures).mean(axis=0))
    return means


def main(wanted: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = build_copy(folder)
        print(f"{'':35}{'halved':>27}{'doubled':>27}\n{'':35}" + "    value    bound     time" * 2)
        for kind, constants in CONSTANTS.items():
            chosen = [constant for constant in constants if not wanted or constant in wanted]
            jobs = jobs_of(kind, folder) if chosen else []
            usual = measure(command, jobs, {}) if chosen else 1
            for constant in chosen:
                ratios = np.concatenate([measure(command, jobs, {f"SCALE_{constant}": by}) / usual
                                         for by in ("0.5", "2")])
                print(f"{kind:13}{constant:22}" + "".join(f"{x:9.4f}" for x in ratios), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

"""The reference models, and the jobs on them that several benchmarks share."""

import csv
import importlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from library import Array, Library, Planner

MODELS = Path(os.environ.get("SPARSCHED_SHARED", Path(__file__).parents[2] / "shared")) / "models"
Row = dict[str, str]


def rows_of(name: str) -> list[Row]:
    with open(MODELS / f"{name}.tsv") as table:
        return list(csv.DictReader(table, delimiter="\t"))


def matrices(name: str) -> tuple[Array, Array]:
    read = importlib.import_module("scipy.io").mmread
    a, b = (np.ascontiguousarray(m.toarray() if hasattr(m, "toarray") else m, float)
            for m in (read(MODELS / name / "A.mtx"), read(MODELS / name / "B.mtx")))
    return a, b


def limited_model(name: str) -> tuple[Array, Array, Array, Array, Array]:
    """A, B, the diagonal of Q, the limits and the first states."""
    a, b = matrices(name)
    return (a, b, np.loadtxt(MODELS / name / "weights.csv"),
            np.loadtxt(MODELS / name / "limits.csv", delimiter=",", skiprows=1),
            np.loadtxt(MODELS / name / "starts.csv", delimiter=","))


def day_tables(row: Row, steps: int, first: int = 0) -> tuple[Array, dict[str, Array]]:
    """The weather's disturbance of the building, and the forecasts, in steps of 15 minutes."""
    a, b = matrices("building")
    hours = np.arange(first, first + steps + 1) / 4 % 24
    now, rooms = hours[:-1, None], np.ones(b.shape[1])
    outside = np.round(float(row["outside"]) + 4 * np.sin((now - 9) * np.pi / 12), 2)
    price = np.select([(now < 6) | (now >= 22), (now >= 16) & (now < 20)], [0.025, 0.1], 0.05)
    in_use = ((hours >= 7) & (hours < 19))[1:, None]
    return outside * (1 - a.sum(axis=1)), {
        "fuel": price * rooms, "constraint_lower": np.where(in_use, 20, 16) * rooms,
        "constraint_upper": np.where(in_use, 23, 24) * rooms}


def day_planner(library: Library, row: Row, steps: int) -> tuple[Planner, Array]:
    """The planner of a row of days.tsv with its forecasts, and its disturbance."""
    a, b, _, limits, _ = limited_model("building")
    n, m = b.shape
    planner = Planner(
        library, library.system(a, b), int(row["sparsity"]), steps, state_weight=0 * a,
        terminal_weight=0 * a, costs=[0.001] * m, upper_limits=limits[:, 1],
        lower_limits=limits[:, 1] * float(row["least"]), least_on=[int(row["run"])] * m,
        start_costs=[float(row["start_cost"])] * m, constraint_states=np.eye(n)[:m],
        constraint_lower=[16] * m, constraint_upper=[24] * m, constraint_weights=[1] * m)
    disturbance, forecasts = day_tables(row, steps)
    planner.forecast(forecasts)
    return planner, disturbance


def constrained_jobs() -> Iterator[dict[str, Any]]:
    """Each case of constrained/, with its plant's fields and the options for its constraints."""
    for path in sorted((MODELS / "constrained").glob("*.json")):
        plant = json.loads(path.read_text())
        rows = plant["constraints"]
        options = {name: np.array(plant[name], float) for name in (
            "state_weight", "terminal_weight", "costs", "lower_limits", "upper_limits")}
        options["constraint_states"] = np.array([row["on_state"] for row in rows], float)
        for end, none in ("lower", -np.inf), ("upper", np.inf):
            options[f"constraint_{end}"] = np.array(
                [none if row[end] is None else row[end] for row in rows], float)
        for case in plant["cases"]:
            arrays = {key: np.array({**plant, **case}[key], float)
                      for key in ("A", "B", "x0", "reference")}
            yield {**case, **arrays, "name": path.stem, "options": options}


def solve_constrained(library: Library, job: dict[str, Any]) -> tuple[float, float]:
    planner = Planner(library, library.system(job["A"], job["B"]), job["sparsity"], job["horizon"],
                      **job["options"])
    return planner.solve_cold(5, job["x0"], job["reference"])

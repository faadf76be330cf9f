"""The command's JSON: the format sparsched-schedule, version 1."""

from __future__ import annotations

import copy
import json
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import ArgumentError, UnsupportedError
from ._labels import Axis, Names
from ._matrices import Sparse, compressed, real
from ._system import System

if TYPE_CHECKING:
    from ._schedule import Schedule

FORMAT, VERSION = "sparsched-schedule", 1
FIGURES = ("energy", "energy_error", "objective", "lower_bound", "gap")
FLAGS = ("optimal", "repaired", "stopped_early")
SQUARES = ("prior", "state_weight", "process_noise")


def _texts(axis: Axis, letter: str) -> list[str]:
    return [str(name) for name in axis.names or (f"{letter}{i}" for i in range(axis.size))]


def _objective(schedule: Schedule, system: System) -> dict[str, Any]:
    """All that it takes to give the same figures again."""
    saved: dict[str, Any] = {"states": system._states.size, "outputs": system._outputs.size}
    if system._states.names:
        saved["state_names"] = _texts(system._states, "x")
    if system._c is not None:
        starts, states, values = (part.tolist() for part in compressed(system._c))
        saved["output_names"] = _texts(system._outputs, "y")
        saved["output_rows"] = [{"states": states[i:j], "values": values[i:j]}
                                for i, j in zip(starts, starts[1:])]
    for name, value in schedule._objective.items():
        if name == "transitions":
            saved["transition_start"], saved["transition_end"] = value[4], value[2]
        elif name != "metric":
            saved[name] = value[2]
    return saved


def document(schedule: Schedule) -> dict[str, Any]:
    system = schedule.system
    if system is None:
        return schedule._loaded
    saved: dict[str, Any] = {
        "format": FORMAT, "version": VERSION, "actuators": system._devices.size,
        "names": _texts(system._devices, "y" if system.sensors else "u"),
        **_objective(schedule, system)}
    for name in ("transition_start", "transition_end"):
        if name in saved:
            if len(saved[name]) > 1:
                raise UnsupportedError("the JSON holds one transition; pickle holds any number")
            saved[name] = saved[name][0]
    for name in ("horizon", "sparsity", "method", "metric", "rank", *FLAGS, *FIGURES):
        value = getattr(schedule, name)
        saved[name] = None if name in FIGURES and not math.isfinite(value) else value
    steps: list[dict[str, Any]] = [{"actuators": step, "weights": weights}
                                   for step, weights in zip(schedule.steps, schedule.weights)]
    if schedule.metric == "quadratic-cost" and math.isfinite(schedule.objective):
        for step, gains in zip(steps, schedule.feedback().gains):
            step["gains"] = (gains.T if system.sensors else gains)[step["actuators"]].tolist()
    saved["steps"] = steps
    return {name: value.tolist() if isinstance(value, np.ndarray) else value
            for name, value in saved.items()}


def _read(saved: Any) -> dict[str, Any]:
    if saved["format"] != FORMAT or saved["version"] != VERSION:
        raise ValueError(f"it is {saved['format']!r}, version {saved['version']}")
    m, steps = saved["actuators"], [step["actuators"] for step in saved["steps"]]
    weights = [[float(weight) for weight in step.get("weights", [1] * len(step["actuators"]))]
               for step in saved["steps"]]
    names = tuple(saved.get("names", ()))
    if (not steps or len(steps) != saved.get("horizon", len(steps)) or len(names) not in (0, m)
            or list(map(len, steps)) != list(map(len, weights))
            or not all(type(j) is int and 0 <= j < m for step in steps for j in step)):
        raise ValueError("its steps do not fit its horizon, actuators or weights")
    numbered = any(names == tuple(f"{letter}{j}" for j in range(m)) for letter in "uy")
    figures = {name: math.nan if name not in saved else float(saved[name])
               if saved[name] is not None else -math.inf if name == "lower_bound" else math.inf
               for name in FIGURES}
    return {"steps": steps, "weights": weights, "rank": saved.get("rank", 0), **figures,
            **{name: bool(saved.get(name)) for name in FLAGS},
            "method": saved.get("method", ""), "metric": saved.get("metric", "average-energy"),
            "sparsity": saved.get("sparsity", max(map(len, steps))), "_loaded": saved,
            "_devices": Axis("actuator", m, None if numbered else names or None)}


def fields(text: bytes, path: str) -> dict[str, Any]:
    try:
        return _read(json.loads(text))
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as why:
        cause = f"it has no {why}" if isinstance(why, KeyError) else why
        raise ArgumentError(f"{path} is not a {FORMAT} of version {VERSION}: {cause}") from None


def matched(names: Names | list[str] | None, axis: Axis) -> list[int]:
    """Where each of the saved names is now. Wholly other names go by their places."""
    place = {str(name): i for i, name in enumerate(axis.names or ())}
    known = [place[str(name)] for name in names or () if str(name) in place]
    if known and sorted(known) != list(range(axis.size)):
        raise ArgumentError(f"the schedule's {axis.kind}s have only some of the system's names")
    return known or list(range(axis.size))


def _with_outputs(system: System, saved: dict[str, Any], states: list[int]) -> System:
    rows = saved["output_rows"]
    part = copy.copy(system)
    c = Sparse((len(rows), len(states)),
               np.array([i for i, row in enumerate(rows) for _ in row["states"]], np.intp),
               np.array([states[j] for row in rows for j in row["states"]], np.intp),
               real([value for row in rows for value in row["values"]], "output_rows"))
    part._read_c(c, tuple(saved.get("output_names", ())) or None, None)
    part._build()
    return part


def posed(schedule: Schedule, system: System,
          keywords: dict[str, Any]) -> tuple[System, dict[str, Any]]:
    """The system and the keywords, with what the schedule was judged by where they are silent."""
    saved = _objective(schedule, schedule.system) if schedule.system else schedule._loaded
    if (saved.get("states", system._states.size), schedule._devices.size) != system.shape[:2]:
        raise ArgumentError("the schedule is for a system of other sizes")
    states = matched(saved.get("state_names"), system._states)
    outputs = states
    if "output_rows" in saved:
        system = system if system._c is not None else _with_outputs(system, saved, states)
        outputs = matched(saved.get("output_names"), system._outputs)
    axes = {"costs": [matched(schedule._devices.names, system._devices)], "tolerances": [outputs],
            "transition_start": [states], "transition_end": [outputs],
            **{name: [states, states] for name in SQUARES}}
    kept: dict[str, Any] = {"metric": schedule.metric}
    for name in axes.keys() & saved.keys():
        kept[name] = real(saved[name], name)
        if kept[name].shape[-len(axes[name]):] != tuple(map(len, axes[name])):
            raise ArgumentError(f"the schedule's {name} does not fit this system")
        for axis, places in enumerate(axes[name], -len(axes[name])):
            kept[name] = kept[name].take(np.argsort(places), axis)
    ends = kept.pop("transition_start", None), kept.pop("transition_end", None)
    if ends[1] is not None and keywords.get("metric") in (None, schedule.metric):
        kept["transitions"] = ends
    return system, {**kept, **keywords}

"""The command's JSON: the format sparsched-schedule, version 1."""

from __future__ import annotations

import copy
import json
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import ArgumentError
from ._labels import Axis, Names
from ._matrices import Sparse, compressed, real
from ._options import (ACTUATORS, CASES, FOR_ENERGY, FOR_FEEDBACK, NO_AXIS, OPTIONS, OUTPUTS,
                       STATES, SWITCH, WORD, Option, implies_feedback)
from ._system import System

if TYPE_CHECKING:
    from ._schedule import Schedule
    from ._series import Timeline
    from ._trajectory import Trajectory

FORMAT, VERSION = "sparsched-schedule", 1
FIGURES = ("energy", "energy_error", "objective", "lower_bound", "gap")
FLAGS = ("optimal", "repaired", "stopped_early")


def texts(axis: Axis, letter: str) -> list[str]:
    return [str(name) for name in axis.names or (f"{letter}{i}" for i in range(axis.size))]


def _as_saved(option: Option, value: Any) -> Any:
    """A list, and a single case, are flat. JSON has no infinity, so no limit is null."""
    if option.rows == NO_AXIS:
        return value
    flat = option.columns == NO_AXIS or (option.rows == CASES and value[0] == 1)
    array = value[2].reshape(-1) if flat else value[2].reshape(value[:2])
    array = array != 0 if option.type == SWITCH else array
    return np.where(np.isinf(array), np.array(None), array).tolist()


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _hardware(system: System) -> dict[str, Any]:
    saved: dict[str, Any] = {"holds": system._holds and list(system._holds), "delay": system.delay,
                             "aggregate": system.aggregate, "failures": system.failures}
    if system._bus:
        drives, sensors, c, noise = system._bus
        saved.update(actuator_names=texts(drives, "u"), sensor_names=texts(sensors, "y"),
                     bus_sensors=c.tolist(), sensor_noise=noise.tolist())
    return {name: value for name, value in saved.items() if value}


def _device_texts(system: System) -> list[str]:
    if system._bus and not system._devices.names:
        return texts(system._bus[0], "u") + texts(system._bus[1], "y")
    return texts(system._devices, "y" if system.sensors else "u")


def _loop(schedule: Schedule, system: System, steps: list[dict[str, Any]]) -> dict[str, Any]:
    """All that a controller needs. The gains go into the steps."""
    pairs = [system.matrices(step) for step in range(max(1, system._steps))]
    saved = {name: np.array(matrices if system._steps else matrices[0]).tolist()
             for name, matrices in zip(("A", "C" if system.sensors else "B"), zip(*pairs))}
    if system.sensors or system._bus:
        saved["predicted_variances"], saved["updated_variances"] = (
            part.tolist() for part in schedule.filter_error())
    if system.sensors:
        for step, gains in zip(steps, schedule.feedback().gains):
            step["gains"] = gains.T[step["actuators"]].tolist()
        return saved
    for step, feedback, reference, disturbance, read in zip(steps, *schedule.controller().gains):
        rows = [*feedback.tolist(), *read.tolist()]
        step["gains"] = [rows[j] for j in step["actuators"]]
        step["feedforward"] = [[*reference[j], *disturbance[j]] for j in step["actuators"]
                               if j < len(feedback)]
    return saved


def _objective(options: dict[str, Any], system: System) -> dict[str, Any]:
    """All that it takes to give the same figures again."""
    saved: dict[str, Any] = {"states": system._states.size, "outputs": system._outputs.size,
                             "sensors": system.sensors, **_hardware(system)}
    if system._states.names:
        saved["state_names"] = texts(system._states, "x")
    if system._c is not None:
        starts, states, values = (part.tolist() for part in compressed(system._c))
        saved["output_names"] = texts(system._targets if system.sensors else system._outputs, "y")
        saved["output_rows"] = [{"states": states[i:j], "values": values[i:j]}
                                for i, j in zip(starts, starts[1:])]
    for name, value in options.items():
        if OPTIONS[name].type != WORD:
            saved[name] = _as_saved(OPTIONS[name], value)
    return saved


def _times(timeline: Timeline, first: int, count: int) -> dict[str, Any]:
    if timeline.times(first, 1) is None:
        return {}
    return {"times": timeline.texts(first, count),
            **({"step_seconds": timeline.step_seconds} if timeline.step_seconds else {})}


def document(schedule: Schedule) -> dict[str, Any]:
    system = schedule.system
    if system is None:
        return schedule._loaded
    saved: dict[str, Any] = {
        "format": FORMAT, "version": VERSION, "actuators": system._drives.size,
        "names": _device_texts(system),
        "named": system._devices.names is not None,
        **_objective(schedule._objective, system)}
    if schedule.method == "evaluated":
        saved["broken_rules"] = schedule.broken_rules
    for name in ("horizon", "sparsity", "method", "metric", "rank", *FLAGS, *FIGURES):
        value = getattr(schedule, name)
        saved[name] = None if name in FIGURES and not math.isfinite(value) else value
    steps: list[dict[str, Any]] = [{"actuators": step, "weights": weights}
                                   for step, weights in zip(schedule.steps, schedule.weights)]
    if schedule.members:
        saved["member_objectives"] = list(map(finite, schedule.members))
    elif schedule.metric == "quadratic-cost" and math.isfinite(schedule.objective):
        saved.update(_loop(schedule, system, steps))
    if system.period:
        saved["period"] = system.period
    if schedule.energy_integral is not None:
        saved["energy_integral"] = finite(schedule.energy_integral)
    saved.update(_times(system._new_timeline(), 0, schedule.horizon), steps=steps)
    return saved


def plan_document(made: Trajectory) -> dict[str, Any]:
    """The format sparsched-plan, version 1."""
    assert made._planner is not None
    system, horizon, sparsity, options = made._planner
    job = made._job
    tables = {"inputs": made.inputs, "state_path": made.states, "output_path": made.outputs,
              "reference": made.reference, "offset": made.offset, "commands": made.commands,
              "estimates": made.estimates if system._bus else None}
    for name, rows in (made._rows or {}).items():
        if name not in ("reference", "load"):
            tables[name if name == "disturbance" else f"forecast_{name}"] = rows
    saved = {"format": "sparsched-plan", "version": VERSION, "actuators": system._drives.size,
             "names": texts(system._drives, "u"), **_objective(options, system),
             "horizon": horizon, "sparsity": sparsity, "cost": finite(made.cost),
             "lower_bound": finite(made.lower_bound), "replay_error": finite(made.replay_error),
             "closed_loop": made.closed_loop, "reached": made.reached,
             "stopped_early": made.stopped_early,
             **_times(job.timeline, made._first, len(made.states))}
    if job.constraints.size:
        saved["constraint_names"] = texts(job.constraints, "c")
        tables.update(constraint_values=made.constraint_values, breaches=made.breaches)
    return {**saved, **{name: np.where(np.isfinite(values), values, np.array(None)).tolist()
                        for name, values in tables.items() if values is not None}}


def is_of_sensors(saved: dict[str, Any]) -> bool | None:
    """None for a file from before schedules said so, unless its prior tells."""
    return saved.get("sensors", True if "prior" in saved else None)


def _read(saved: Any) -> dict[str, Any]:
    if saved["format"] != FORMAT or saved["version"] != VERSION:
        raise ValueError(f"it is {saved['format']!r}, version {saved['version']}")
    m = saved["actuators"] + len(saved.get("bus_sensors", ()))
    steps = [step["actuators"] for step in saved["steps"]]
    weights = [[float(weight) for weight in step.get("weights", [1] * len(step["actuators"]))]
               for step in saved["steps"]]
    names = tuple(saved.get("names", ()))
    if (not steps or len(steps) != saved.get("horizon", len(steps)) or len(names) not in (0, m)
            or list(map(len, steps)) != list(map(len, weights))
            or not all(type(j) is int and 0 <= j < m for step in steps for j in step)):
        raise ValueError("its steps do not fit its horizon, actuators or weights")
    numbered = not saved.get("named", not any(
        names == tuple(f"{letter}{j}" for j in range(m)) for letter in "uy"))
    figures = {name: math.nan if name not in saved else float(saved[name])
               if saved[name] is not None else -math.inf if name == "lower_bound" else math.inf
               for name in FIGURES}
    return {"steps": steps, "weights": weights, "rank": saved.get("rank", 0), **figures,
            **{name: bool(saved.get(name)) for name in FLAGS},
            "method": saved.get("method", ""), "metric": saved.get("metric", "average-energy"),
            "sparsity": saved.get("sparsity", max(map(len, steps))), "_loaded": saved,
            "broken_rules": list(saved.get("broken_rules", ())),
            "members": [math.inf if value is None else float(value)
                        for value in saved.get("member_objectives", ())],
            "_devices": Axis("sensor" if is_of_sensors(saved) else "actuator", m,
                             None if numbered else names or None)}


def fields(text: bytes, path: str) -> dict[str, Any]:
    try:
        return _read(json.loads(text))
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as why:
        cause = f"it has no {why}" if isinstance(why, KeyError) else why
        raise ArgumentError(f"{path} is not a {FORMAT} of version {VERSION}: {cause}") from None


def matched(names: Names | list[str] | None, axis: Axis) -> list[int]:
    """Where each of the saved names is now. Wholly other names go by their places."""
    place = {str(name).strip(): i for i, name in enumerate(axis.names or ())}
    if len(place) < len(axis.names or ()):
        place = {str(name): i for i, name in enumerate(axis.names or ())}
    texts = [str(name) if str(name) in place else str(name).strip() for name in names or ()]
    known = [place[text] for text in texts if text in place]
    if known and sorted(known) != list(range(axis.size)):
        raise ArgumentError(f"the schedule's {axis.kind}s have only some of the system's names")
    return known or list(range(axis.size))


def matched_devices(schedule: Schedule, axis: Axis) -> list[int]:
    """An older file does not say whether u0, u1 are real labels. They are if the plant has them."""
    names = schedule._devices.names
    if names is None and "named" not in schedule._loaded:
        saved = schedule._loaded.get("names", ())
        names = saved if set(saved) == set(map(str, axis.names or ())) else None
    return matched(names, axis)


def _restored(option: Option, value: Any, places: dict[int, list[int]], drives: int) -> Any:
    """A saved option, in the order that the system has now."""
    if option.rows == NO_AXIS:
        return value
    if not option.rule and option.name != "loss":
        places = {**places, ACTUATORS: [j for j in places[ACTUATORS] if j < drives]}
    if math.isinf(option.neutral):
        value = [option.neutral if entry is None else entry for entry in value]
    array = real(value, option.name)
    if option.rows == CASES and option.columns != NO_AXIS and array.ndim == 1:
        array = array[None]
    axes = [option.rows] if option.columns == NO_AXIS else [option.rows, option.columns]
    if array.ndim != len(axes) or any(
            axis in places and size != len(places[axis]) for axis, size in zip(axes, array.shape)):
        raise ArgumentError(f"the schedule's {option.name} does not fit this system")
    for i, axis in enumerate(axes):
        array = array.take(np.argsort(places[axis]), i) if axis in places else array
    return array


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


def _with_hardware(system: System, saved: dict[str, Any], states: list[int]) -> System:
    """A system that has none of its own gets the saved hold, delay and bus."""
    if system._has_hardware or not saved.keys() & {"holds", "delay", "bus_sensors"}:
        return system
    if system.members:
        raise ArgumentError("the schedule has hold, delay or a bus, and the members have none")
    drives = matched(saved.get("actuator_names", saved.get("names")), system._devices)
    hold = [drives[j] for j, holds in enumerate(saved.get("holds", ())) if holds]
    c = None if "bus_sensors" not in saved else real(saved["bus_sensors"], "bus_sensors").take(
        np.argsort(states), 1)
    part = copy.copy(system)
    part._read_hardware(np.isin(range(len(drives)), hold) if hold else None,
                        int(saved.get("delay", 0)), c, saved.get("sensor_noise"))
    if part._bus and part._devices.names and "names" in saved:
        names = (*part._devices.names[:len(drives)], *saved["names"][len(drives):])
        part._devices = part._devices._replace(names=names)
        read = part._bus[1]._replace(names=tuple(saved["sensor_names"]))
        part._bus = part._bus[0], read, *part._bus[2:]
    elif part._bus and "names" in saved and saved.get("named"):
        part._devices = part._devices._replace(names=tuple(saved["names"]))
    part._build()
    return part


def posed(schedule: Schedule, system: System,
          keywords: dict[str, Any]) -> tuple[System, dict[str, Any]]:
    """The system and the keywords, with what the schedule was judged by where they are silent."""
    own = schedule.system
    saved = schedule._loaded if not own else {
        "names": _device_texts(own), "named": bool(own._devices.names),
        **_objective(schedule._objective, own)}
    drives = schedule._devices.size - len(saved.get("bus_sensors", ()))
    if (saved.get("states", system._states.size), drives) != system.shape[:2]:
        raise ArgumentError("the schedule is for a system of other sizes")
    states = matched(saved.get("state_names"), system._states)
    system = _with_hardware(system, saved, states)
    outputs = states
    if "output_rows" in saved:
        system = system if system._c is not None else _with_outputs(system, saved, states)
        outputs = states if system.sensors else matched(saved.get("output_names"), system._outputs)
    places = {ACTUATORS: matched_devices(schedule, system._devices), STATES: states,
              OUTPUTS: outputs}
    given = {name: value for name, value in keywords.items() if value is not None}
    metric = str(given.get("metric", "quadratic-cost" if any(map(implies_feedback, given))
                           else schedule.metric)).replace("_", "-")
    # Under another metric, what does not apply to it is left behind.
    tasks = -1 if metric == schedule.metric else (
        FOR_FEEDBACK if metric == "quadratic-cost" else FOR_ENERGY)
    kept = {name: _restored(option, saved[name], places, drives) for name, option in OPTIONS.items()
            if option.saved and option.type != WORD and name in saved and option.applies & tasks}
    ends = kept.pop("transition_start", None), kept.pop("transition_end", None)
    if ends[1] is not None and metric == schedule.metric:
        kept["transitions"] = ends
    return system, {**kept, **keywords, "metric": metric}

"""The one simulation of every controller."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._errors import ArgumentError, Error, NoneFoundError, OutOfReachError, PrecisionError
from ._job import Job
from ._labels import each, square, vector
from ._matrices import Array
from ._options import Progress, count, prepared
from ._system import System
from ._trajectory import Trajectory


def _true_system(model: System, given: Any) -> System:
    """Matrices are taken as the model's were. It must list its states and actuators as those."""
    if not isinstance(given, System):
        pair = given if isinstance(given, tuple) else (given, model._b)
        given = System(*pair, period=model.period) if not hasattr(given, "B") or hasattr(
            given, "iloc") else System(given, period=None if given.dt else model.period)
    for own, other in (model._states, given._states), (model._drives, given._drives):
        if own.names and other.names and own.names != other.names:
            raise ArgumentError(f"the true plant must have the model's {own.kind}s, in their order")
    assert isinstance(given, System)
    return given


def _noises(job: Job, process: Any, sensors: Any, by_default: bool) -> dict[str, Array]:
    """Where one is None, it is that of the design. Intensities become those of a sample."""
    system = job.system
    period = (system.period or 1) if job.options.get("continuous_weights") else 1
    if process is None and ("process_noise" in job.options or by_default):
        process = period * job.options.get("process_noise", (np.eye(system._states.size),))[-1]
    if sensors is None and system._bus and (system._has_sensor_noise or by_default):
        sensors = system._bus[3] / period
    axes = system._states, system._bus[1] if system._bus else system._states
    return {name: square(value, name, axis) for name, value, axis in zip(
        ("process_noise", "sensor_noise"), (process, sensors), axes) if value is not None}


def simulate(job: Job, controller: object, horizon: int, plans: bool, x0: Any, steps: int,
             reference: Any = None, disturbance: Any = None, *, true_plant: Any = None,
             load: Any = None, process_noise: Any = None, sensor_noise: Any = None,
             loss: Any = None, fail: Mapping[Any, int] | None = None,
             forecasts: Mapping[str, Any] | None = None, estimate: Any = None,
             seed: int | None = None, time_limit: float | None = None,
             progress: Callable[[Progress], object] | bool = False) -> Trajectory:
    """Runs the closed loop from the state x0, and from the controller's first step.

    reference, disturbance
        The outputs' set point, and what the controller knows to be added to the state.
    true_plant
        The plant that is really there: a `System`, a state-space model, A or (A, B).
    load
        What is added to the state unknown to the controller. Like a reference, it may have times.
    process_noise, sensor_noise
        Covariances, their diagonals or one value. By default they are those that the controller
        was given. A cycle that nothing else drives gets those that it was designed for.
    loss
        The chance that each device's frame is lost. By default it is that of the design.
    fail
        A dict of actuators and sensors, with the step from which each does nothing.
    forecasts
        A dict of tables, as for `Planner.forecast`.
    estimate
        What the controller first takes the state to be. The default is x0.
    seed, time_limit, progress
        As for `schedule`.

    If the loop diverges, the PrecisionError has the run so far as its `nearest`.
    """
    job, steps, system = job.copy(), count(steps, "steps"), job.system
    if forecasts and not plans:
        raise ArgumentError("a cycle cannot follow forecasts; use the planner")
    job.read_forecasts(forecasts, 0)
    tables = {"reference": reference, "disturbance": disturbance, "load": load}
    rows = job.rows([job.read(name, value, 0) for name, value in tables.items()], 0,
                    steps + (horizon - 1) * plans, steps)
    is_driven = x0 is not None or any(value is not None for value in tables.values())
    conditions = {**rows, **_noises(job, process_noise, sensor_noise, not (plans or is_driven))}
    lists = {"x0": (x0, system._states, 0.0), "estimate": (estimate, system._states, 0.0),
             "fails_at": (fail, system._devices, np.inf)}
    conditions.update({name: vector(value, name, axis, missing)[None]
                       for name, (value, axis, missing) in lists.items() if value is not None})
    if loss is not None or "loss" in job.options:
        conditions["loss"] = each(job.entries("loss", 0) if loss is None else loss, "loss",
                                  system._devices, 0.0)[None]
    truth = None if true_plant is None else _true_system(system, true_plant)
    options = prepared(system, {"seed": seed, "progress": progress, "time_limit": time_limit})
    results: dict[str, tuple[int, bytes]] = {}
    trouble: Error | None = None
    try:
        _core.run_simulation(controller, truth and truth._handle, steps, {
            name: (len(values), values.shape[1], np.ascontiguousarray(values))
            for name, values in conditions.items()}, options, results)
    except (OutOfReachError, NoneFoundError, PrecisionError) as error:
        if not results:
            raise
        trouble = error
    return _result(job, horizon, rows, results, trouble)


def _result(job: Job, horizon: int, rows: dict[str, Array], results: dict[str, tuple[int, bytes]],
            trouble: Error | None) -> Trajectory:
    got = {name: np.frombuffer(data).reshape(size, -1).copy()
           for name, (size, data) in results.items()}
    made = Trajectory._of(job, horizon, rows, 0, got["inputs"], got["states"], got["cost"].item())
    made.closed_loop, made.reached = True, trouble is None
    made.offset, made.costs = got["offset"][0], got["costs"][:, 0]
    made.commands, made.estimates = got["commands"], got["estimates"]
    if isinstance(trouble, PrecisionError):
        trouble.nearest = made
        raise trouble
    if trouble:
        warnings.warn(str(trouble), stacklevel=4)
    return made

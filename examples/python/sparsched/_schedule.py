"""Schedules: the result, and the calls that make one."""

from __future__ import annotations

import copy
import json
import os
import warnings
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core, _draw, _files, _saved
from ._control import Feedback, Plan
from ._controller import Controller
from ._errors import ArgumentError, OutOfReachError
from ._labels import Axis, Names, frame, table, vector
from ._matrices import Array, real
from ._options import (METHODS, METRICS, Progress, choice, count, objective_of, pose, prepared,
                       upgraded)
from ._series import Timeline
from ._system import System, is_whole, system_of

if TYPE_CHECKING:
    from ._studies import Importance


@dataclass
class Schedule:
    """Which actuators act at each step, and what that costs."""

    steps: list[list[int]]  # the actuators of each, ascending, counted from 0
    weights: list[list[float]] = field(repr=False)  # 1 unless it is weighted
    energy: float  # Tr(W^-1); infinite if the schedule is not controllable
    energy_error: float = field(repr=False)
    objective: float  # the value of the metric
    lower_bound: float
    gap: float  # 0.012 reads "within 1.2% of the optimum"
    rank: int = field(repr=False)
    optimal: bool  # proved so
    repaired: bool = field(repr=False)
    stopped_early: bool = field(repr=False)
    method: str = field(repr=False)
    metric: str = field(repr=False)
    sparsity: int = field(repr=False)
    _devices: Axis = field(repr=False, compare=False)
    system: System | None = field(default=None, repr=False, compare=False)  # None once loaded
    peak_memory: int = field(default=0, repr=False, compare=False)  # bytes of scratch
    _objective: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    _handles: dict[str, object] = field(default_factory=dict, repr=False, compare=False)
    _loaded: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    broken_rules: list[str] = field(default_factory=list, repr=False)  # if it was evaluated
    members: list[float] = field(default_factory=list, repr=False)  # an ensemble's own objectives

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_handles": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"broken_rules": [], "members": [], **state})
        self._objective = upgraded(self._objective)

    @property
    def horizon(self) -> int:
        return len(self.steps)

    @property
    def energy_integral(self) -> float | None:
        """For continuous actuators, the energy as an integral, which the period hardly changes."""
        system = self.system
        if not system or not system.period or system.sensors or "tolerances" in self._objective:
            return None
        return self.energy * system.period

    @property
    def names(self) -> Names:
        """Of the actuators; their numbers where they have none."""
        return self._devices.labels()

    @property
    def named_steps(self) -> list[list[Hashable]]:
        names = self.names
        return [[names[j] for j in step] for step in self.steps]

    def to_array(self) -> Array:
        """The weights, with a row for each step and 0 where an actuator rests."""
        array = np.zeros((self.horizon, self._devices.size))
        for row, step, weights in zip(array, self.steps, self.weights):
            row[step] = weights
        return array

    def to_frame(self) -> Any:
        """The same as a data frame, with the actuators' names and any times."""
        return frame(self.to_array(), self._devices).set_axis(self._timeline.index(0, self.horizon))

    @property
    def _timeline(self) -> Timeline:
        return self.system._new_timeline() if self.system else Timeline()

    def _intact(self) -> Schedule:
        """The same schedule with no actuator lost, which is what inputs and gains are for."""
        if self.system is None or not self.system.failures or self.system.members:
            return self
        system = copy.copy(self.system)
        system.failures = None
        system._build()
        return _measure(system, self.steps, self.weights, self._objective)

    def _live(self) -> tuple[System, object]:
        if self.system is None:
            raise ArgumentError("a loaded schedule has no system; pass it to evaluate() with one")
        if not self._handles:
            again = _measure(self.system, self.steps, self.weights, self._objective)
            self._handles = again._handles
        return self.system, self._handles["schedule"]

    def _steering(self) -> tuple[System, tuple[object, object, object]]:
        system, handle = self._live()
        if "steering" not in self._handles:
            self._handles["steering"] = _core.steering(system._handle, handle)
        return system, (system._handle, handle, self._handles["steering"])

    def gramian(self) -> Array:
        """W, without any tolerances or prior."""
        system, handle = self._intact()._live()
        w = np.empty((system._outputs.size,) * 2)
        _core.gramian(system._handle, handle, w)
        return w

    def steer(self, x0: Any = None, xf: Any = None) -> Plan:
        """The least-energy inputs from the state x0 to the outputs xf. Each defaults to 0.

        >>> plan = schedule([[0.5, 0], [0, 0]], [[2, 0], [0, 1]], 1).steer([4, 7], [3, -5])
        >>> plan.inputs.round(9).tolist(), round(plan.energy, 9)
        ([[2.0, 0.0], [0.0, -5.0]], 29.0)
        """
        system, handles = self._intact()._steering()
        start = vector({} if x0 is None else x0, "x0", system._states, 0.0)
        end = vector({} if xf is None else xf, "xf", system._outputs, 0.0)
        m = system._devices.size
        inputs, energies, figures = np.zeros((self.horizon, m)), np.empty(m), np.empty(2)
        try:
            _core.steer(*handles, start, end, inputs, energies, figures)
        except OutOfReachError as miss:
            miss.nearest = Plan(inputs, figures.item(0), figures.item(1), energies, start, system)
            raise
        return Plan(inputs, figures.item(0), figures.item(1), energies, start, system)

    def estimate(self, readings: Any) -> Array:
        """For sensors: x(0), from a row of readings for each step. Only those scheduled count."""
        system, handles = self._intact()._steering()
        given, x0 = table(readings, "readings", system._devices), np.empty(system._states.size)
        if len(given) != self.horizon:
            raise ArgumentError(f"readings needs a row for each of the {self.horizon} steps")
        _core.estimate(*handles, given, x0)
        return x0

    def feedback(self) -> Feedback:
        """The best gains for this schedule, repeated for ever."""
        return Feedback(self._intact())

    def controller(self) -> Controller:
        """The whole loop of this schedule, repeated for ever, in one call a sample."""
        return Controller(self._intact())

    def filter_error(self) -> tuple[Array, Array]:
        """The variance of each state's error at each step, before its readings and after."""
        system, handle = self._intact()._live()
        both = np.empty((2, self.horizon, system._states.size))
        _core.filter_error(system._handle, handle, both)
        return both[0], both[1]

    def importance(self, *, replan: bool = True, **keywords: Any) -> Importance:
        """What losing each actuator costs. The keywords are for the search, such as `effort`."""
        from ._studies import importance

        return importance(self, replan, keywords)

    def to_json(self) -> str:
        """In the format of the sparsched command."""
        return json.dumps(_saved.document(self), allow_nan=False).replace("<", "\\u003c") + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON, or by the path's ending as CSV or a picture."""
        if Path(path).suffix.lower() == ".svg":  # which needs no matplotlib
            Path(path).write_bytes(self._repr_svg_().encode())
            return
        names = _saved._device_texts(self.system) if self.system else _saved.texts(self._devices,
                                                                                   "u")
        _files.save(path, self.to_json, self.plot,
                    lambda: _files.csv_of(names, self.to_array(), self._timeline))

    def plot(self, ax: Any = None) -> Any:
        """Draws it on matplotlib axes, which it returns."""
        return _draw.plot(self, ax)

    def _repr_svg_(self) -> str:
        return _draw.svg(self)


def _adopt(made: _core._Made, system: System, method: str, options: dict[str, Any]) -> Schedule:
    handle, figures, sparsity, peak, raised = made
    result = Schedule(*figures, method, METRICS[options.get("metric", 0)],
                      sparsity, system._devices, system, peak,
                      objective_of(options), {"schedule": handle})
    result.members = np.frombuffer(_core.members(handle)).tolist()
    if raised is not None:
        setattr(raised, "schedule", result)
        raise raised
    return result


def _measure(system: System, steps: list[list[int]], weights: Any,
             options: dict[str, Any]) -> Schedule:
    counts = [len(step) for step in steps]
    if weights is not None and [len(step) for step in weights] != counts:
        raise ArgumentError("weights needs a value for each actuator of each step")
    flat = np.ones(sum(counts)) if weights is None else real(
        [weight for step in weights for weight in step], "weights")
    made = _core.evaluate(system._handle, len(steps), np.array(counts, np.uintp),
                          np.array([j for step in steps for j in step], np.uintp), flat, options)
    result = _adopt(made, system, "evaluated", options)
    if "groups" in options:
        groups = options["groups"][2].reshape(-1)
        result.sparsity = max(len(set(groups[step])) for step in steps)
    return result


def _numbered(steps: Any, system: System, name: str) -> tuple[list[list[int]], Any]:
    """The steps on this system, and their own weights if they have any."""
    devices = system._devices
    if isinstance(steps, Schedule):
        if steps._devices.size != devices.size:
            raise ArgumentError(f"{name} is for another number of {devices.kind}s")
        places = _saved.matched_devices(steps, devices)
        return [[places[j] for j in step] for step in steps.steps], steps.weights
    if hasattr(steps, "iloc") or getattr(steps, "dtype", np.dtype(int)).kind in "bf":
        array = table(steps, name, devices)
        return [np.flatnonzero(row).tolist() for row in array], [row[row != 0] for row in array]
    lists = [list(step) if isinstance(step, Iterable) and not isinstance(step, str) else [step]
             for step in steps]
    found = iter(devices.places([label for step in lists for label in step], name))
    return [[next(found) for _ in step] for step in lists], None


def as_table(steps: Any, system: System) -> tuple[int, int, Array]:
    numbers = _numbered(steps, system, "start")[0]
    on = np.zeros((len(numbers), system._devices.size))
    for row, step in zip(on, numbers):
        row[step] = 1
    return len(on), system._devices.size, on


def schedule(A: Any, B: Any = None, sparsity: int | None = None, *, method: str = "optimize",
             start: Any = None, progress: Callable[[Progress], object] | bool = False,
             **keywords: Any) -> Schedule:
    """Chooses at most `sparsity` actuators for each step; by default the least that works.

    A, B and the keywords of `System` give the plant. The others are:

    horizon
        The number of steps, or the period. By default the number of states.
    method
        "optimize", "greedy", "time-invariant", or one of the paper's four comparisons, such as
        "random-weighted" and "deterministic-unweighted". "round-robin" is the usual baseline, and
        its objective may be infinite.
    metric
        "average-energy", "log-det", "worst-energy", "inverse-trace" or "quadratic-cost".
    budgets, mask, max_activations, fixed_support
        A limit for each step; steps by actuators, false where one is not available; a limit over
        all steps; the same actuators at every step.
    groups, required, max_distinct
        Lists of those that act together in one slot, or a label for each; the names of those that
        are always on, or steps by actuators; the most that are ever used.
    quotas
        A list of (loads, least, most) that hold at each step, where None is no limit. The loads are
        a vector, a dict, or a set of actuators that each count 1.
    uses, dwell, longest_rest
        (least, most) steps on; the least (on, off) times; the most steps in a row at rest. Each is
        one value, one for each actuator, or a dict.
    table
        A data frame with a row for each actuator, and any of the columns cost, lower, upper, fuel,
        group, on, off and so on. A quota's loads may be "load", for that column.
    costs, weighted
        Of each actuator's squared input; let the activations have weights.
    limits
        (lower, upper), which steering keeps. To choose the actuators to suit them, see `plan`.
    tolerances, prior, transitions
        The miss of each output that costs one unit of energy; for sensors, the covariance of x(0);
        a tuple (starts, ends) whose total energy is the objective.
    state_weight, process_noise
        Q and V, which imply the quadratic cost. These and the prior may be diagonals, or one value.
    input_weight, cross_weight, continuous_weights
        A full R in place of the costs; N, of x'Qx + 2 x'Nu + u'Ru; True if these and the noises are
        in continuous time.
    loss, running_filter, offset_free
        For a cycle: the chance that each device's frame is lost; let its controller's filter run
        its covariance; let that remove any offset, by about this share at each step.
    effort, gap, time_limit, seed, threads, memory_limit
        Multiply the work; stop this near the optimum, or after these seconds; the seed; the
        threads (1); the most bytes of scratch.
    start, epsilon, divisor
        A schedule to start from; run the greedy as in the paper.
    progress
        True shows it on standard error. A function is given a `Progress` twenty times a second,
        and stops the call by returning True.

    After Ctrl-C, the KeyboardInterrupt's `schedule` is the best so far, if there was one.

    >>> best = schedule([[0.5, 0], [0, 0]], [[2, 0], [0, 1]], sparsity=1)
    >>> best.steps, round(best.energy, 9), best.optimal
    ([[0], [1]], 2.0, True)
    """
    system, sparsity, options = pose(A, B, sparsity, {**keywords, "progress": progress})
    names = (*METHODS, "round-robin")
    number = choice(method, "method", names)
    if number != 0 and (start is not None or options.get("weighted")):
        raise ArgumentError("start and weighted are for the method optimize")
    if number == len(METHODS) and sparsity is None:
        raise ArgumentError("round robin needs a sparsity")
    if start is not None:
        options["start"] = as_table(start, system)
    made = _core.schedule(system._handle, number if number < len(METHODS) else -1, sparsity is None,
                          0 if sparsity is None else count(sparsity, "sparsity"), options)
    return _adopt(made, system, names[number], options)


def _as_studied(system: System, schedule: Schedule, may_fail: bool) -> System:
    """A saved study counts its failures again. A live one is being tried on the plant as given."""
    own = schedule.system
    failures = None if own else schedule._loaded.get("failures")
    if not own and schedule._loaded.get("aggregate") and not system.members:
        warnings.warn("the schedule was made for several plants, and is evaluated on this one "
                      "alone; for them all, pass their ensemble()", stacklevel=4)
    if failures and may_fail and not system.failures:
        system = copy.copy(system)
        system.failures = failures
        system._build()
    return system


def _system_for(A: Any, B: Any, steps: Any, keywords: dict[str, Any]) -> System:
    """A schedule of sensors is evaluated as one."""
    sensors = None
    if isinstance(steps, Schedule):
        sensors = steps.system.sensors if steps.system else _saved.is_of_sensors(steps._loaded)
    if sensors and not isinstance(A, System):
        keywords.setdefault("sensors", True)
    may_fail = keywords.get("failures") is None
    system = system_of(A, B, keywords)
    if isinstance(steps, Schedule):
        system = _as_studied(system, steps, may_fail)
    if sensors is not None and sensors != system.sensors:
        raise ArgumentError(f"the schedule is of {'sensors' if sensors else 'actuators'}, and the "
                            f"system has {system._devices.kind}s")
    return system


def evaluate(A: Any, B: Any = None, steps: Any = None, weights: Any = None, *,
             sparsity: int | None = None, **keywords: Any) -> Schedule:
    """Measures a schedule of your own, or a loaded one, on a system.

    `steps` lists each step's actuators by number or name. It may also be a table of weights, as a
    data frame or an array of floats or booleans, or a `Schedule`. That brings its outputs, costs,
    metric and rules, and a loaded one its failures, unless the keywords of `schedule` give others.
    Rules that the steps break are listed in the result's `broken_rules`, and in a warning.

    >>> evaluate([[0.5, 0], [0, 0]], [[2, 0], [0, 1]], [[0], [0]]).rank
    1
    """
    if steps is None and is_whole(A):
        B, steps = None, B
    if steps is None:
        raise TypeError("evaluate() needs the steps")
    system = _system_for(A, B, steps, keywords)
    if isinstance(steps, Schedule):
        system, keywords = _saved.posed(steps, system, keywords)
    numbers, own = _numbered(steps, system, "steps")
    if keywords.get("horizon") is not None:
        raise ArgumentError("evaluate() takes the schedule as it is, and no horizon")
    options = prepared(system, keywords)
    result = _measure(system, numbers, own if weights is None else weights, options)
    if sparsity is None:
        sparsity = max(1, result.sparsity, steps.sparsity if isinstance(steps, Schedule) else 0)
    broken = _core.broken_rules(system._handle, result._handles["schedule"],
                                count(sparsity, "sparsity"), options)
    if broken:
        result.broken_rules = broken.split("; ")
        warnings.warn(f"the schedule breaks its rules: {broken}", stacklevel=2)
    return result


def load(path: str | os.PathLike[str]) -> Schedule:
    """Reads the JSON that `Schedule.save` or the command wrote. Pass it to `evaluate` to use it."""
    return Schedule(**_saved.fields(Path(path).read_bytes(), str(path)))

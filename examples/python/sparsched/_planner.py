"""Plans within limits and constraints, from the state as it is."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _constraints, _core, _export, _saved, _simulation
from ._errors import ArgumentError, Error, NotFiniteError, OutOfReachError
from ._job import FORECASTS, Job
from ._labels import vector
from ._matrices import Array
from ._options import FOR_PLANNER, OPTIONS, count, prepared
from ._running import Running
from ._schedule import Schedule, as_table
from ._system import System, is_whole, system_of
from ._trajectory import Trajectory

__all__ = ["Planner", "Trajectory", "plan"]  # pickles look for a Trajectory here

# What a start counts over its whole period does not hold for each plan.
_OVER_THE_PERIOD = ("max_activations", "least_uses", "most_uses")

# Inputs are not fit to be replayed without feedback if rounding alone moves the states this much.
_NOTICEABLE_REPLAY_ERROR = 1e-6

_LONGEST_HORIZON = 1048576


def pose_job(A: Any, B: Any, sparsity: int | None, keywords: dict[str, Any]) -> Job:
    """A start supplies its outputs, weights and rules, where the keywords are silent."""
    if sparsity is None and is_whole(A):
        B, sparsity = None, B
    start, constraints = keywords.pop("start", None), keywords.pop("constraints", None)
    forecasts = dict(keywords.pop("forecasts", None) or {})
    if keywords.get("bus_sensors") is not None:
        warnings.warn("the planner reads every sensor at each step, so they take no slots; say so "
                      "with measured= in place of bus_sensors=", stacklevel=3)
    system = system_of(A, B, keywords)
    if isinstance(start, Schedule):
        system, own = _saved.posed(start, system, {})
        kept = {name: value for name, value in own.items() if name in OPTIONS
                and OPTIONS[name].applies & FOR_PLANNER and name not in _OVER_THE_PERIOD}
        keywords = {**kept, **keywords, "start_is_cycle": start.metric == "quadratic-cost"}
    names, rows = _constraints.as_options(system, () if constraints is None else constraints)
    if any(keywords.get(name) is not None for name in rows):
        raise ArgumentError("give constraints, or constraint_states and its like, not both")
    if system._new_timeline().has_times(keywords.get("mask"), system._drives.labels()):
        forecasts["mask"] = keywords.pop("mask")
    drives = system._with(_bus=None, _devices=system._drives)  # sensors take no slots
    options = prepared(drives, {**keywords, **rows})
    if start is not None:
        options["start"] = as_table(start, drives)
    m = system._drives.size
    sparsity = m if sparsity is None else min(count(sparsity, "sparsity"), m)
    job = Job(system, sparsity, options, names)
    job.read_forecasts(forecasts, 0)
    return job


class Planning(Running):
    """What a planner and a predictive controller share: the job, its forecasts, and the plan."""

    _job: Job
    _planner: object
    _lock: threading.RLock
    horizon: int
    work = 0.0  # the multiply-adds of the last solve

    @property
    def system(self) -> System:
        return self._job.system

    @property
    def sparsity(self) -> int:
        return self._job.sparsity

    def _build(self) -> None:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            job = self._job.copy()
            job.options = {name: job.options[name] for name in job.options if name != "progress"}
            return {**self.__dict__, "_job": job, "_saved": self.state(), "fault": None,
                    "_handle": None, "_planner": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({name: state[name] for name in state if name != "_saved"})
        self._build()
        self.restore(state["_saved"])

    def forecast(self, name: str | None = None, values: Any = None, **tables: Any) -> None:
        """Values that change over the coming steps, as in `forecast(fuel=prices)`.

        The names are fuel, lower_limits, upper_limits, mask, input_reference, constraint_lower and
        constraint_upper. A table has a row for each step from now, of which the last holds, or it
        has times. It may be longer than the horizon. One column stands for all, columns that a
        data frame or a dict leaves out keep their usual values, and None takes the forecast away.
        A refusal leaves the last forecasts in place.
        """
        with self._lock:
            job, before = self._job.copy(), self.state()
            job.read_forecasts({name: values} if name else tables, self._count())
            try:
                self._give(job.rows([], self._count(), self.horizon, 1))
            except Error:
                self.restore(before)
                raise
            self._job = job

    def _give(self, rows: Mapping[str, Array]) -> None:
        """The prices go first, so that new limits are not checked against old prices."""
        _core.forecast(self._planner, "fuel", None)
        for name in FORECASTS:
            _core.forecast(self._planner, name, (self.horizon, rows[name].shape[1], rows[name])
                           if name in rows else None)

    def _look_ahead(self, reference: Any, disturbance: Any) -> dict[str, Array]:
        """The series of the next plan. The planner is given its forecasts."""
        job, step = self._job, self._count()
        tables = [job.read("reference", reference, step),
                  job.read("disturbance", disturbance, step)]
        rows = job.rows(tables, step, self.horizon, self.horizon * (step == 0))
        if job.forecasts:
            self._give(rows)
        return rows

    def _last_plan(self, rows: dict[str, Array], step: int, cost: float) -> Trajectory:
        n, m, _ = self.system.shape
        states, inputs = np.empty((self.horizon + 1, n)), np.empty((self.horizon, m))
        on = np.empty((self.horizon, m), bool)
        self.work, replay_error, stopped, broken = _core.last_plan(
            self.system._handle, self._planner, states, inputs, on)
        made = Trajectory._of(self._job, self.horizon, rows, step, inputs, states, cost)
        made.on, made.replay_error, made.stopped_early = on, replay_error, stopped
        if self.fault:
            self.fault.nearest, made.reached = made, not isinstance(self.fault, OutOfReachError)
        if self.fault and broken >= 0 and self._job.constraints.names:
            name = f"is {self._job.constraints.names[broken]!r}, constraint"
            self.fault.args = (str(self.fault).replace("is constraint", name),)
        return made

    def applied(self, u: Any) -> None:
        """After a sample: the inputs that were really in force. A dict may give just some."""
        with self._lock:
            self._applied(self.system, u)

    def export(self, path: str | os.PathLike[str], *, single: bool = False) -> None:
        """Writes it as C to "loop.c" and "loop.h", or to "loop.fmu". With `single`, in float."""
        if self._job.forecasts:
            warnings.warn("exported code gets its forecasts while it runs, so those that were "
                          "given are not in it", stacklevel=2)
        with self._lock:
            _export.write(self.system, self._handle, path, single,
                          f"a planner with {', '.join(self._job.options)} for {self.system!r}")


class Planner(Planning):
    """Chooses the actuators and their inputs together, over a horizon, from the state as it is.

    It takes the keywords of `System`, those of `schedule` that are rules, and:

    horizon, costs, state_weight, effort, seed, time_limit, progress
        As for `schedule`. Without a sparsity, every actuator may be on.
    limits
        (lower, upper) while an actuator is on, each one value or one for each actuator. At rest
        its input is 0. So (0, 1) is one-way, (0.3, 1) has a least level, and (1, 1) is on or off.
    fuel, input_reference
        The price of each actuator's |u|; the inputs that cost nothing.
    constraints
        A list or a dict of texts such as "speed<=0.1" and "20<=hall<=23 ~5", where ~5 makes it
        soft with that weight, or of `Constraint`s. Or a data frame with the columns lower, upper
        and weight, whose index or other columns say what each is about.
    forecasts
        A dict of tables, as for `forecast`.
    move_costs, rates
        The cost of the square of each input's change, and its largest change in a step.
    start_costs, most_starts, start_window
        What a start costs; at most so many starts in any so many steps.
    bands
        (lower, upper) or (lower, upper, weights): an output's error costs the weight times the
        square of how far it is outside.
    terminal_weight, tolerances
        The weight on the last error; or the miss of each output that costs 1, where 0 is exact.
        By default it is the Riccati solution, of the start if that is a cycle.
    offset_free
        In a loop, remove any offset of the outputs, by about this share at each step.
    start
        A schedule that is always a candidate. A cycle also brings its weights, costs and mask.

    A reference gives the outputs (or all the states), and a disturbance what is added to the state.
    Each is one row, a row for each step of which the last then holds, or a data frame with times.

    >>> planner = Planner([[1.0]], [[1.0, -1.0]], sparsity=1, horizon=3, limits=(0, 1))
    >>> planner.input([5.0]).tolist()
    [0.0, 1.0]
    """

    def __init__(self, A: Any, B: Any = None, sparsity: int | None = None, *, start: Any = None,
                 **keywords: Any) -> None:
        if keywords.get("process_noise") is not None:
            raise ArgumentError("a plan does not foresee noise; give process_noise to simulate(), "
                                "or to a PredictiveController with sensors")
        self._begin(pose_job(A, B, sparsity, {**keywords, "start": start}))

    def _begin(self, job: Job) -> None:
        self._job = job
        self.step = 0  # how many times it has advanced
        self._build()

    def _build(self) -> None:
        options = {name: value for name, value in self._job.options.items() if name != "progress"}
        self._handle, self.horizon = _core.planner(self.system._handle, self.sparsity, options)
        self._planner, self._lock = self._handle, threading.RLock()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of 0.3 has the step, and no history."""
        if "_saved" in state:
            super().__setstate__(state)
            return
        self._begin(Job(state["system"], state["sparsity"], state["_options"]))
        self.work = state["work"]
        self.reset(state["step"])

    def _solve(self, x: Any, rows: dict[str, Array]) -> Trajectory:
        """A fault that leaves a plan is kept in `fault`. Ctrl-C raises, with the `plan` so far."""
        system, cost = self.system, np.full(1, np.nan)
        arrays = (vector({} if x is None else x, "x", system._states, 0.0), rows.get("reference"),
                  rows.get("disturbance"), np.empty((self.horizon, system._drives.size)), cost)
        watch = {name: value for name, value in self._job.options.items() if name == "progress"}
        try:
            self._survive(lambda: _core.plan(system._handle, self._handle, watch, *arrays))
        except KeyboardInterrupt as stop:
            if not np.isnan(cost):
                setattr(stop, "plan", self._last_plan(rows, self.step, cost.item()))
            raise
        if isinstance(self.fault, NotFiniteError):  # which leaves only inputs
            states = np.full((self.horizon + 1, system._states.size), np.nan)
            return Trajectory._of(self._job, self.horizon, rows, self.step, arrays[3], states,
                                  np.nan)
        return self._last_plan(rows, self.step, cost.item())

    def solve(self, x: Any, reference: Any = None, disturbance: Any = None, *,
              bound: bool = False) -> Trajectory:
        """The plan from the state x. With `bound`, also how far from the optimum it may be.

        Rows past the horizon are not looked at. If a hard constraint or an exact end is out of
        reach, the exception has the `nearest` plan. After a bad sample it has safe `inputs`.
        """
        with self._lock:
            made = self._solve(x, self._look_ahead(reference, disturbance))
            self._report(made.inputs[0], True)
            if bound and not made.stopped_early:
                made.lower_bound = _core.plan_bound(self._handle)
        return made

    def advance(self) -> None:
        """The first step was applied; the rest starts the next solve."""
        with self._lock:
            _core.move_planner(self._handle, True)
            self.step += 1

    def reset(self, step: int = 0) -> None:
        """Forgets its history. `reset(planner.step)` keeps the clock of the mask and forecasts."""
        with self._lock:
            self.step = count(step, "step")
            _core.move_planner(self._handle, False)
            _core.planner_step(self._handle, self.step)

    def input(self, x: Any, reference: Any = None, disturbance: Any = None, *,
              strict: bool = True) -> Array:
        """One sample of predictive control: solves, advances, and gives the first input.

        A bad sample, or a constraint that cannot be kept, raises as `solve` does, and does not
        advance. With `strict=False` it is a warning and the `fault`, and the loop goes on.
        """
        with self._lock:
            made = self._solve(x, self._look_ahead(reference, disturbance))
            first = self._report(made.inputs[0], strict)
            self.advance()
        return first

    def simulate(self, x0: Any, steps: int, reference: Any = None, disturbance: Any = None,
                 **conditions: Any) -> Trajectory:
        """Runs the closed loop as `Controller.simulate` does, and leaves the planner reset."""
        options = {name: value for name, value in self._job.options.items() if name != "progress"}
        controller = _core.predictive(self.system._handle, self.sparsity, options)[0]
        self.reset()
        return _simulation.simulate(self._job, controller, self.horizon, True, x0, steps, reference,
                                    disturbance, **conditions)

    def _add_horizon(self, miss: OutOfReachError, x0: Array, rows: dict[str, Array]) -> None:
        """Only a job whose series stay as they are can be tried at another horizon."""
        if self._job.forecasts or self._job.constraints.size or any(
                (values != values[0]).any() for values in rows.values()):
            return
        reference, disturbance = (rows[name][0] if name in rows else None
                                  for name in ("reference", "disturbance"))
        try:
            horizon = _core.horizon_to_reach(self.system._handle, self.sparsity, self._job.options,
                                             x0, reference, disturbance)
        except OutOfReachError:
            return
        miss.remedies["horizon"] = horizon
        miss.args = (f"{miss}; a horizon of {horizon} works",)


def plan(A: Any, B: Any = None, sparsity: int | None = None, *, x0: Any = None, xf: Any = None,
         reference: Any = None, disturbance: Any = None, **keywords: Any) -> Trajectory:
    """One manoeuvre from x0, with a bound on its cost. It takes the keywords of `Planner`.

    `xf` is a reference for the outputs at which the plan must end exactly, unless tolerances or a
    terminal weight say what a miss costs. Without a horizon, a plan with forecasts is as long as
    the longest of them. After Ctrl-C, the KeyboardInterrupt's `plan` is the best so far.

    >>> A, B = [[1, 1], [0, 1]], [[0.5, -0.5], [1, -1]]
    >>> move = plan(A, B, 1, horizon=4, limits=(0, 1), xf=[4, 0])
    >>> move.steps, move.gap
    ([[0], [0], [1], [1]], 0.0)
    """
    if xf is not None and reference is not None:
        raise ArgumentError("xf is the reference, so give only one of them")
    if keywords.get("process_noise") is not None or keywords.get("offset_free"):
        raise ArgumentError("a single plan has no feedback, so process_noise and offset_free are "
                            "for a loop; see Planner.simulate()")
    if xf is not None and keywords.get("terminal_weight") is keywords.get("tolerances") is None:
        keywords["tolerances"] = 0
    job = pose_job(A, B, sparsity, {"once": True, **keywords})
    tables = [job.read("reference", reference if xf is None else xf, 0),
              job.read("disturbance", disturbance, 0)]
    job.rows(tables, 0, 1)
    longest = max(map(job.timeline.length, job.forecasts.values()), default=0)
    if longest > 1:
        job.options.setdefault("horizon", min(longest, _LONGEST_HORIZON))
    planner = Planner.__new__(Planner)
    planner._begin(job)
    rows = job.rows(tables, 0, planner.horizon, planner.horizon)
    planner._give(rows)
    made = planner._solve(x0, rows)
    if isinstance(planner.fault, OutOfReachError):
        planner._add_horizon(planner.fault, made.states[0], rows)
    planner._report(made.inputs[0], True)
    if made.replay_error > _NOTICEABLE_REPLAY_ERROR:
        warnings.warn("the plant is so unstable that rounding alone would move it off this plan "
                      f"(by {made.replay_error:.2g} of its states) if the inputs were applied in "
                      "open loop; plan again at each sample, as a Planner does", stacklevel=2)
    if not made.stopped_early:
        made.lower_bound = _core.plan_bound(planner._handle)
    return made

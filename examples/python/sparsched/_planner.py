"""Plans within limits, and predictive control."""

from __future__ import annotations

import json
import math
import os
import threading
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from . import _core, _draw, _export, _saved
from ._errors import ArgumentError, OutOfReachError
from ._labels import Axis, frame, table, vector
from ._matrices import Array, real
from ._options import FOR_PLANNER, OPTIONS, Progress, count, objective_of, prepared
from ._schedule import Schedule, as_table
from ._system import System, is_whole, system_of

# The bound takes of the order of the cube of the choices, so `plan` leaves it out past this many.
_MOST_BOUNDED_CHOICES = 1000

# What a start counts over its whole period does not hold for each plan.
_OVER_THE_PERIOD = ("max_activations", "least_uses", "most_uses")


@dataclass(eq=False)
class Trajectory:
    """A plan, or a run of the closed loop. Each table has a row for each step."""

    inputs: Array = field(repr=False)  # 0 where an actuator rests
    states: Array = field(repr=False)  # from step 0, so with a row more
    reference: Array = field(repr=False)  # of the outputs, from step 1
    cost: float  # of a plan; of a loop, the mean per step
    lower_bound: float = math.nan  # no plan costs less
    reached: bool = True  # false if an exact end was missed
    closed_loop: bool = field(default=False, repr=False)
    on: Any = field(default=None, repr=False)  # of a plan: true even where the input is 0
    _planner: tuple[System, int, int, dict[str, Any]] | None = field(default=None, repr=False)

    @property
    def system(self) -> System:
        assert self._planner is not None
        return self._planner[0]

    @property
    def outputs(self) -> Array:
        system = self.system
        return self.states if system._c is None else self.states @ system.output_matrix().T

    @property
    def gap(self) -> float:
        """0.012 reads "within 1.2% of the optimum"; NaN without a bound."""
        if self.cost == self.lower_bound:
            return 0.0
        return self.cost / self.lower_bound - 1 if self.lower_bound != 0 else math.inf

    @property
    def steps(self) -> list[list[int]]:
        """The actuators that act at each step or, if they hold, get a new command."""
        holds = np.frombuffer(self.system._holds or bytes(self.inputs.shape[1]), bool)
        changes = np.diff(self.inputs, axis=0, prepend=0) if self.on is None else self.on
        return [np.flatnonzero(row).tolist() for row in np.where(holds, changes, self.inputs)]

    def _entries(self, name: str, axis: Axis) -> Array:
        assert self._planner is not None
        given = self._planner[3].get(name)
        neutral = np.full(axis.size, OPTIONS[name].neutral)
        entries: Array = neutral if given is None else given[2].reshape(-1)
        return entries

    def to_frame(self) -> Any:
        """The inputs, as a data frame with the actuators' names."""
        return frame(self.inputs, self.system._devices)

    def to_json(self) -> str:
        """In the format of the sparsched command."""
        text = json.dumps(_saved.plan_document(self), allow_nan=False)
        return text.replace("<", "\\u003c") + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.to_json(), encoding="utf-8")

    def plot(self, outputs: Any = None, actuators: Any = None) -> Any:
        """Draws the outputs against their bands, and the inputs against their limits.

        It takes those that are listed, or else the first twelve of each, and returns the figure.
        """
        return _draw.plot_trajectory(self, outputs, actuators)


def _from_start(start: Any, system: System,
                keywords: dict[str, Any]) -> tuple[System, dict[str, Any]]:
    """A schedule supplies its outputs, weights and rules, where the keywords are silent."""
    if isinstance(start, Schedule):
        system, own = _saved.posed(start, system, {})
        kept = {name: value for name, value in own.items() if name in OPTIONS
                and OPTIONS[name].applies & FOR_PLANNER and name not in _OVER_THE_PERIOD}
        keywords = {**kept, **keywords, "start_is_cycle": start.metric == "quadratic-cost"}
    options = prepared(system, keywords)
    if start is not None:
        options["start"] = as_table(start, system)
    return system, options


class Planner:
    """Chooses the actuators and their inputs together, over a horizon, from the state as it is.

    It takes the keywords of `System`, those of `schedule` that are rules, and:

    horizon, costs, state_weight, effort, seed
        As for `schedule`. Without a sparsity, every actuator may be on.
    limits
        (lower, upper) while an actuator is on, each one value or one for each actuator. At rest
        its input is 0. So (0, 1) is one-way, (0.3, 1) has a least level, and (1, 1) is on or off.
    fuel
        The price of each actuator's |u|.
    bands
        (lower, upper) or (lower, upper, weights): an output's error costs the weight times the
        square of how far it is outside.
    terminal_weight, tolerances
        The weight on the last error; or the miss of each output that costs 1, where 0 is exact.
        By default it is the Riccati solution, of the start if that is a cycle.
    start
        A schedule that is always a candidate. A cycle also brings its weights, costs and mask.

    A reference gives the outputs (or all the states), and a disturbance what is added to the state.
    Each is one row, or a row for each step of which the last then holds.

    >>> planner = Planner([[1.0]], [[1.0, -1.0]], sparsity=1, horizon=3, limits=(0, 1))
    >>> planner.input([5.0]).tolist()
    [0.0, 1.0]
    """

    def __init__(self, A: Any, B: Any = None, sparsity: int | None = None, *, start: Any = None,
                 **keywords: Any) -> None:
        if sparsity is None and is_whole(A):
            B, sparsity = None, B
        if keywords.get("process_noise") is not None:
            raise ArgumentError("a plan does not foresee noise; give process_noise to simulate()")
        self.system, self._options = _from_start(start, system_of(A, B, keywords), keywords)
        m = self.system._devices.size
        self.sparsity = m if sparsity is None else min(count(sparsity, "sparsity"), m)
        self.step = 0  # how many times it has advanced
        self.work = 0.0  # the multiply-adds of the last solve
        self._build()

    def _build(self) -> None:
        self._handle, self.horizon = _core.planner(self.system._handle, self.sparsity,
                                                   self._options)
        self._lock = threading.RLock()
        self._lift: Array | None = None
        for _ in range(self.step):
            _core.move_planner(self._handle, True)

    def __getstate__(self) -> dict[str, Any]:
        """The step is kept, and the last plan is not."""
        return {**self.__dict__, "_handle": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._build()

    def _reference(self, value: Any) -> Array | None:
        """As states: a set point of the outputs becomes the steady state that has it."""
        system = self.system
        if value is None:
            return None
        n, _, p = system.shape
        if not isinstance(value, Mapping) and np.ndim(value) == 0:
            value = np.full(p, real(value, "reference"))
        if system._c is None or (n != p and np.shape(value)[-1:] == (n,)):
            return table(value, "reference", system._states)
        if self._lift is None:
            self._lift = np.array([system.steady_state(unit) for unit in np.eye(p)])
        return table(value, "reference", system._outputs) @ self._lift

    def _arguments(self, x: Any, reference: Any, disturbance: Any,
                   steps: int) -> tuple[Array, Array | None, Array | None]:
        system = self.system
        tables = [self._reference(reference), None if disturbance is None else table(
            disturbance, "disturbance", system._states)]
        if any(rows is not None and len(rows) == 0 for rows in tables):
            raise ArgumentError("a reference or a disturbance needs at least one row")
        held = [None if rows is None else rows[np.minimum(np.arange(steps), len(rows) - 1)]
                for rows in tables]
        return vector({} if x is None else x, "x", system._states, 0.0), held[0], held[1]

    def _run(self, task: Callable[..., None], given: tuple[Array, Array | None, Array | None],
             steps: int, closed_loop: bool) -> Trajectory:
        system = self.system
        n, m, p = system.shape
        states, inputs, figures = np.empty((steps + 1, n)), np.empty((steps, m)), np.zeros(2)
        reference = np.zeros((steps, p)) if given[1] is None else (
            given[1] if system._c is None else given[1] @ system.output_matrix().T)
        made = Trajectory(inputs, states, reference, math.nan, closed_loop=closed_loop, _planner=(
            system, self.horizon, self.sparsity, objective_of(self._options)))
        try:
            with self._lock:
                task(*given, states, inputs, figures)
        except OutOfReachError as miss:
            made.reached, miss.nearest = False, made
            raise
        finally:
            made.cost, self.work = figures.tolist()
        return made

    def solve(self, x: Any, reference: Any = None, disturbance: Any = None, *,
              bound: bool = False) -> Trajectory:
        """The plan from the state x. With `bound`, also how far from the optimum it may be.

        Rows past the horizon are not looked at. If an exact end is out of reach, the
        OutOfReachError has the `nearest` plan.
        """
        with self._lock:
            made = self._run(lambda *arrays: _core.plan(self.system._handle, self._handle, *arrays),
                             self._arguments(x, reference, disturbance, self.horizon),
                             self.horizon, False)
            made.on = np.frombuffer(_core.picks(self.system._handle, self._handle), bool).reshape(
                made.inputs.shape)
            if bound:
                made.lower_bound = _core.plan_bound(self._handle)
        return made

    def advance(self) -> None:
        """The first step was applied; the rest starts the next solve."""
        with self._lock:
            _core.move_planner(self._handle, True)
            self.step += 1

    def reset(self) -> None:
        """As it was created."""
        with self._lock:
            _core.move_planner(self._handle, False)
            self.step = 0

    def input(self, x: Any, reference: Any = None, disturbance: Any = None) -> Array:
        """One sample of predictive control: solves, advances, and gives the first input."""
        with self._lock:
            first: Array = self.solve(x, reference, disturbance).inputs[0]
            self.advance()
        return first

    def simulate(self, x0: Any, steps: int, reference: Any = None, disturbance: Any = None, *,
                 process_noise: Any = None, seed: int | None = None,
                 progress: Callable[[Progress], object] | bool = False) -> Trajectory:
        """Runs the closed loop on the planner's own model, and leaves the planner reset.

        `process_noise` is the covariance of normal noise that each step adds, unforeseen.
        """
        steps = count(steps, "steps")
        options = prepared(self.system, {"process_noise": process_noise, "seed": seed,
                                         "progress": progress})
        self.step = 0
        try:
            return self._run(lambda *arrays: _core.run_loop(self.system._handle, self._handle,
                                                            steps, options, *arrays),
                             self._arguments(x0, reference, disturbance, steps), steps, True)
        except OutOfReachError as miss:
            warnings.warn(str(miss), stacklevel=2)
            made: Trajectory = miss.nearest
            return made

    def export(self, path: str | os.PathLike[str], *, single: bool = False) -> None:
        """Writes it as C, to "loop.c" and the header beside it. With `single` it is in float."""
        with self._lock:
            _export.write(self.system, self._handle, path, single,
                          f"a planner with {', '.join(self._options)} for {self.system!r}")

    def _add_horizon(self, miss: OutOfReachError,
                     given: tuple[Array, Array | None, Array | None]) -> None:
        if any(rows is not None and (rows != rows[0]).any() for rows in given[1:]):
            return
        reference, disturbance = (None if rows is None else rows[0] for rows in given[1:])
        try:
            horizon = _core.horizon_to_reach(self.system._handle, self.sparsity, self._options,
                                             given[0], reference, disturbance)
        except OutOfReachError:
            return
        miss.remedies["horizon"] = horizon
        miss.args = (f"{miss}; a horizon of {horizon} works",)


def plan(A: Any, B: Any = None, sparsity: int | None = None, *, x0: Any = None, xf: Any = None,
         reference: Any = None, disturbance: Any = None, **keywords: Any) -> Trajectory:
    """One manoeuvre from x0, with a bound on its cost. It takes the keywords of `Planner`.

    `xf` is a reference for the outputs at which the plan must end exactly, unless tolerances or a
    terminal weight say what a miss costs.

    >>> A, B = [[1, 1], [0, 1]], [[0.5, -0.5], [1, -1]]
    >>> move = plan(A, B, 1, horizon=4, limits=(0, 1), xf=[4, 0])
    >>> move.steps, move.gap
    ([[0], [0], [1], [1]], 0.0)
    """
    if xf is not None and reference is not None:
        raise ArgumentError("xf is the reference, so give only one of them")
    if xf is not None and keywords.get("terminal_weight") is keywords.get("tolerances") is None:
        keywords["tolerances"] = 0
    planner = Planner(A, B, sparsity, **keywords)
    reference = reference if xf is None else xf
    try:
        return planner.solve(x0, reference, disturbance, bound=(
            planner.horizon * planner.system._devices.size <= _MOST_BOUNDED_CHOICES))
    except OutOfReachError as miss:
        planner._add_horizon(miss, planner._arguments(x0, reference, disturbance, planner.horizon))
        raise

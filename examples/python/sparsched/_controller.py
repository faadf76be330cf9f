"""The controller that runs a cycle's whole loop."""

from __future__ import annotations

import os
import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _core, _export, _simulation
from ._job import Job
from ._labels import each, vector
from ._matrices import Array
from ._options import count
from ._running import Running
from ._trajectory import Trajectory

if TYPE_CHECKING:
    from ._schedule import Schedule


class Gains(NamedTuple):
    """A matrix for each step, with rows of zeros for those that it does not serve.

    A command is -feedback z + reference r + disturbance d, where z is the estimate and then the
    past commands, newest first. A sensor's row of `filter` is added to the prediction x, times its
    y - c x.
    """

    feedback: Array
    reference: Array
    disturbance: Array
    filter: Array


class StateSpace(NamedTuple):
    """A controller as a linear system, which `control.ss(*system)` takes.

    A step's inputs are its measurements and then the reference for the state, and its outputs are
    the commands. Those of several steps are stacked.
    """

    A: Array
    B: Array
    C: Array
    D: Array
    dt: float  # the time that it spans; in steps if the plant has no period


class Controller(Running):
    """The filter, the gains, the held values and the delay line, from `Schedule.controller`.

    >>> import sparsched
    >>> loop = sparsched.schedule([[0.5]], [[1.0]], 1, metric="quadratic-cost").controller()
    >>> loop.step([4.0], reference=[4.0]).round(6).tolist()
    [2.0]
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self._system, handle = schedule._live()
        self._handle, self.cost, self._width = _core.controller(self._system._handle, handle)
        self._lock = threading.RLock()
        self.reset()

    def __reduce__(self) -> tuple[Any, ...]:
        with self._lock:
            return Controller, (self.schedule,), (self.state(), self.estimate)

    def __setstate__(self, state: tuple[Array, Array]) -> None:
        self.restore(state[0])
        self.estimate = state[1]

    def _count(self) -> int:
        return self.phase

    def _set_count(self, count: int) -> None:
        self.phase = count

    def reset(self, x: Any = None) -> None:
        """Goes back to the cycle's first step, with x or else 0 as the estimate of the state."""
        with self._lock:
            self.estimate = vector({} if x is None else x, "x", self._system._states, 0.0)
            _core.controller_reset(self._system._handle, self._handle, self.estimate)
            self.phase = 0  # the step of the cycle that comes next

    def _set_point(self, value: Any) -> Array:
        system = self._system
        if system._c is None or (not isinstance(value, Mapping) and system.shape[0] != len(
                system.output_names) and np.shape(value) == system.shape[:1]):
            return each(value, "reference", system._states, 0.0)
        outputs = each(value, "reference", system._outputs, 0.0)
        if not np.isfinite(outputs).all():  # a bad sample, which the step itself reports
            return np.full(system._states.size, np.nan)
        return system.steady_state(outputs)

    def step(self, measured: Any, reference: Any = None, disturbance: Any = None, *,
             strict: bool = True) -> Array:
        """The commands in force, from the state or the sensors' readings. NaN is a lost frame.

        The reference is a set point for the outputs or the states, and the disturbance is known to
        be added to the state at each step. It leaves the state's `estimate` up to date.

        Any other value that is not finite raises once the step is made, with the commands as the
        exception's `inputs`. With `strict=False` it is a warning and the `fault`.
        """
        system = self._system
        u, estimate = np.empty(system._drives.size), np.empty(system._states.size)
        given = (vector(measured, "measured", system._readings, np.nan), 1,
                 None if reference is None else self._set_point(reference),
                 None if disturbance is None else each(disturbance, "disturbance", system._states,
                                                       0.0))
        with self._lock:
            self._survive(lambda: _core.controller_step(system._handle, self._handle, *given, u,
                                                        estimate))
            self.estimate, self.phase = estimate, (self.phase + 1) % self.schedule.horizon
            return self._report(u, strict)

    def applied(self, u: Any) -> None:
        """After a step: the inputs that were really in force. A dict may give just some."""
        with self._lock:
            self._applied(self._system, u)

    def simulate(self, x0: Any, steps: int, reference: Any = None, disturbance: Any = None,
                 **conditions: Any) -> Trajectory:
        job = Job(self._system, self.schedule.sparsity, self.schedule._objective)
        with self._lock:
            return _simulation.simulate(job, self._handle, self.schedule.horizon, False, x0, steps,
                                        reference, disturbance, **conditions)

    simulate.__doc__ = _simulation.simulate.__doc__

    def state_space(self, step: int | None = None) -> StateSpace:
        """The lifted system of a whole period or, given a step, that step's matrices."""
        steps = self.schedule.horizon if step is None else 1
        with self._lock:
            order, data = _core.state_space(self._system._handle, self._handle,
                                            count(step or 0, "step"), steps)
        blocks = np.frombuffer(data).reshape(order + steps * self._system._drives.size, -1)
        top, bottom = blocks[:order], blocks[order:]
        return StateSpace(top[:, :order], top[:, order:], bottom[:, :order], bottom[:, order:],
                          steps * (self._system.period or 1))

    @property
    def gains(self) -> Gains:
        n, m, _ = self._system.shape
        commands = np.empty((self.schedule.horizon, m, self._width))
        readings = np.empty((self.schedule.horizon, self._system._devices.size - m, n))
        for step in range(self.schedule.horizon):
            _core.controller_gains(self._system._handle, self._handle, step, commands[step],
                                   readings[step])
        return Gains(commands[..., :-2 * n], commands[..., -2 * n:-n], commands[..., -n:], readings)

    def export(self, path: str | os.PathLike[str], *, single: bool = False) -> float:
        """Writes it as C to "loop.c" and "loop.h", or to "loop.fmu". With `single`, in float.

        It returns the loop's cost with the gains as they are written.
        """
        return _export.write(self._system, self._handle, path, single,
                             f"a cycle at sparsity {self.schedule.sparsity} for {self._system!r}")

"""The controller that runs a cycle's whole loop."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _core, _export
from ._labels import each, vector
from ._matrices import Array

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


class Controller:
    """The filter, the gains, the held values and the delay line, from `Schedule.controller`.

    A copy, or an unpickled one, starts afresh.

    >>> import sparsched
    >>> loop = sparsched.schedule([[0.5]], [[1.0]], 1, metric="quadratic-cost").controller()
    >>> loop.step([4.0], reference=[4.0]).round(6).tolist()
    [2.0]
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self._system, handle = schedule._live()
        self._handle, self.cost, self._width = _core.controller(self._system._handle, handle)
        self.reset()

    def __reduce__(self) -> tuple[Any, ...]:
        return Controller, (self.schedule,)

    def reset(self, x: Any = None) -> None:
        """Goes back to the cycle's first step, with x or else 0 as the estimate of the state."""
        self.estimate = vector({} if x is None else x, "x", self._system._states, 0.0)
        _core.controller_reset(self._system._handle, self._handle, self.estimate)
        self.phase = 0  # the step of the cycle that comes next

    def _set_point(self, value: Any) -> Array:
        system = self._system
        if system._c is None or (not isinstance(value, Mapping) and system.shape[0] != len(
                system.output_names) and np.shape(value) == system.shape[:1]):
            return each(value, "reference", system._states, 0.0)
        return system.steady_state(each(value, "reference", system._outputs, 0.0))

    def step(self, measured: Any, reference: Any = None, disturbance: Any = None) -> Array:
        """The commands in force, from the state or the sensors' readings. NaN is a lost frame.

        The reference is a set point for the outputs or the states, and the disturbance is known to
        be added to the state at each step. It leaves the state's `estimate` up to date.
        """
        system = self._system
        u, estimate = np.empty(system._drives.size), np.empty(system._states.size)
        _core.controller_step(
            system._handle, self._handle,
            vector(measured, "measured", system._bus[1] if system._bus else system._states, np.nan),
            None if reference is None else self._set_point(reference),
            None if disturbance is None else each(disturbance, "disturbance", system._states, 0.0),
            u, estimate)
        self.estimate, self.phase = estimate, (self.phase + 1) % self.schedule.horizon
        return u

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
        """Writes it as C, to "loop.c" and the header beside it. With `single` it is in float.

        It returns the loop's cost with the gains as they are written.
        """
        return _export.write(self._system, self._handle, path, single,
                             f"a cycle at sparsity {self.schedule.sparsity} for {self._system!r}")

"""Predictive control from sensors."""

from __future__ import annotations

import math
import threading
from typing import Any

import numpy as np

from . import _core, _simulation
from ._errors import ArgumentError, NotFiniteError
from ._labels import vector
from ._matrices import Array
from ._planner import Planning, pose_job
from ._trajectory import Trajectory


class PredictiveController(Planning):
    """A Kalman filter and the planner, in one call a sample. It takes the keywords of `Planner`.

    measured, sensor_noise
        A C, or a list of states, and their covariance. These sensors take no slots. Without any,
        the controller is given the whole state.
    process_noise, prior
        The covariance that each step adds to the state (I), and that of the first estimate.

    >>> loop = PredictiveController([[0.75]], [[0.25]], horizon=6, measured=[[1]], offset_free=0.2)
    >>> run = loop.simulate([0], 200, reference=2, true_plant=([[0.7]], [[0.2]]))
    >>> run.outputs[-1].round(6).tolist()
    [2.0]
    """

    def __init__(self, A: Any, B: Any = None, sparsity: int | None = None, **keywords: Any) -> None:
        if keywords.get("progress"):
            raise ArgumentError("a sample shows no progress; give that to simulate()")
        self._job = pose_job(A, B, sparsity, keywords)
        self._build()
        self.reset()

    def _build(self) -> None:
        self._handle, self._planner, self.horizon = _core.predictive(
            self.system._handle, self.sparsity, self._job.options)
        self._lock = threading.RLock()

    def _count(self) -> int:
        return self.samples

    def _set_count(self, count: int) -> None:
        self.samples = count

    def reset(self, x: Any = None) -> None:
        """Goes back to its first step, with x or else 0 as the estimate of the state."""
        with self._lock:
            self.estimate = vector({} if x is None else x, "x", self.system._states, 0.0)
            _core.controller_reset(self.system._handle, self._handle, self.estimate)
            self.samples = 0
            self.plan: Trajectory | None = None

    def step(self, measured: Any, reference: Any = None, disturbance: Any = None, *,
             strict: bool = False) -> Array:
        """The commands, from the sensors' readings. NaN is a reading that did not come.

        The reference and the disturbance are as for `Planner`. It leaves the state's `estimate` and
        the `plan` up to date. A bad sample, or a constraint that cannot be kept, is a warning and
        the `fault`. With `strict` it raises once the step is made, with the commands as `inputs`.
        """
        system = self.system
        u, estimate = np.empty(system._drives.size), np.empty(system._states.size)
        readings = vector(measured, "measured", system._readings, np.nan)
        with self._lock:
            rows = self._look_ahead(reference, disturbance)
            self._survive(lambda: _core.controller_step(
                system._handle, self._handle, readings, self.horizon, rows.get("reference"),
                rows.get("disturbance"), u, estimate))
            self.estimate, self.plan = estimate, None
            if not isinstance(self.fault, NotFiniteError):
                self.plan = self._last_plan(rows, self.samples, math.nan)
            self.samples += 1
            return self._report(u, strict)

    def simulate(self, x0: Any, steps: int, reference: Any = None, disturbance: Any = None,
                 **conditions: Any) -> Trajectory:
        """Runs the closed loop as `Controller.simulate` does, and leaves this one as it was."""
        with self._lock:
            return _simulation.simulate(self._job, self._handle, self.horizon, True, x0, steps,
                                        reference, disturbance, **conditions)

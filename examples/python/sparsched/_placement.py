"""Sensor placement for a basis with no dynamics."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._errors import ArgumentError, UnsupportedError
from ._labels import Axis, table
from ._matrices import Array, real
from ._schedule import Schedule, schedule


@dataclass(eq=False)
class Placement:
    """The rows of a basis to measure, and the way back from their readings."""

    sensors: list[int]  # ascending
    schedule: Schedule = field(repr=False)  # of one step, with the objective and its bound
    basis: Array = field(repr=False)
    _estimator: Array = field(repr=False)

    @property
    def names(self) -> list[Hashable]:
        return self.schedule.named_steps[0]

    def coefficients(self, readings: Any) -> Array:
        """From readings of the chosen sensors alone, in their order: one row, or a row for each."""
        rows = table(readings, "readings", Axis("chosen sensor", len(self.sensors),
                                                tuple(self.names)))
        found: Array = (rows if np.ndim(readings) == 2 else rows[0]) @ self._estimator.T
        return found

    def reconstruct(self, readings: Any) -> Array:
        """The same, as a value at every row of the basis."""
        signal: Array = self.coefficients(readings) @ self.basis.T
        return signal


def place(basis: Any, count: int, **keywords: Any) -> Placement:
    """Chooses `count` rows of a basis, which has a column for each mode, to measure.

    It minimises the error of the modes' coefficients. The keywords are those of `schedule`:
    `costs` are the sensors' noise variances, and a `prior` covariance of the coefficients allows
    fewer sensors than modes.

    >>> chosen = place([[1, 0], [0.1, 0.1], [0, 2]], 2)
    >>> chosen.sensors, chosen.reconstruct([[1, 4]]).round(9).tolist()
    ([0, 2], [[1.0, 0.3, 4.0]])
    """
    values = real(basis, "basis")
    if values.ndim != 2:
        raise ArgumentError("the basis needs a row for each sensor, and a column for each mode")
    modes = values.shape[1]
    best = schedule(np.eye(modes), basis, count, sensors=True, horizon=1, **keywords)
    if best.metric == "quadratic-cost":
        raise UnsupportedError("a basis has no dynamics, so a cycle's weights have no meaning")

    # The library's estimate is linear in the readings, so unit readings give its matrix.
    units = np.zeros((len(best.steps[0]), 1, len(values)))
    units[range(len(units)), 0, best.steps[0]] = 1
    estimator = np.array([best.estimate(unit) for unit in units]).reshape(-1, modes).T
    return Placement(best.steps[0], best, values, estimator)

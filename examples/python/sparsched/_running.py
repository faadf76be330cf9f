"""What planners, controllers and trackers have in common while they run."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core
from ._errors import Error, NoneFoundError, NotFiniteError, OutOfReachError
from ._labels import vector
from ._matrices import Array, real
from ._system import System

# After these a sample still has inputs that can be applied.
SURVIVABLE = NotFiniteError, OutOfReachError, NoneFoundError


class Running:
    """A loop whose state can be saved. A copy or a pickle of it goes on as it would itself."""

    _handle: object
    fault: Error | None = None  # what went wrong at the last sample

    def state(self) -> Array:
        """All that the loop remembers, for `restore`."""
        values = np.empty(_core.save(self._handle, 0, np.empty(0)) + 1)
        _core.save(self._handle, len(values) - 1, values[1:])
        values[0] = self._count()
        return values

    def restore(self, state: Any) -> None:
        """Goes on from the `state` of this loop, or of another that was made in the same way."""
        values = real(state, "state").reshape(-1)
        _core.restore(self._handle, len(values[1:]), values[1:])
        self._set_count(int(values[0]))

    def _count(self) -> int:
        """The samples so far, which the library knows only within its period."""
        return int(getattr(self, "step"))

    def _set_count(self, count: int) -> None:
        setattr(self, "step", count)

    def _survive(self, sample: Callable[[], object]) -> Error | None:
        """Runs a sample, and keeps a fault that leaves inputs to apply."""
        self.fault = None
        try:
            sample()
        except SURVIVABLE as fault:
            self.fault = fault
        return self.fault

    def _report(self, u: Array, strict: bool) -> Array:
        if self.fault:
            self.fault.inputs = u
            if strict:
                raise self.fault
            warnings.warn(str(self.fault), stacklevel=3)
        return u

    def _applied(self, system: System, u: Any) -> None:
        """A dict leaves the others as they were commanded, as NaN does."""
        try:
            _core.applied(system._handle, self._handle, vector(u, "u", system._drives, np.nan))
        except NotFiniteError as fault:
            if not isinstance(u, dict) or not np.isfinite(list(u.values())).all():
                warnings.warn(str(fault), stacklevel=3)

"""What a plan or a loop is asked to do, and its references, disturbances and forecasts."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._errors import ArgumentError
from ._labels import Axis, some_columns, table
from ._matrices import Array, real
from ._options import OPTIONS
from ._series import Series, Timeline
from ._system import System

# In an order in which the planner can check them: a price depends on the limits.
FORECASTS = ("lower_limits", "upper_limits", "fuel", "input_reference", "mask",
             "constraint_lower", "constraint_upper")


@dataclass
class Job:
    """A system and its options, as they are handed to the library."""

    system: System
    sparsity: int
    options: dict[str, Any]
    constraints: Axis = Axis("constraint", 0, None)
    forecasts: dict[str, Series] = field(default_factory=dict)
    timeline: Timeline = field(init=False)
    _lift: Array | None = None  # a steady state for each output

    def __post_init__(self) -> None:
        self.timeline = self.system._new_timeline()
        sizes = [value[0] for name, value in self.options.items() if name.startswith("constraint_")]
        if sizes and not self.constraints.size:
            self.constraints = Axis("constraint", max(sizes), None)

    def copy(self) -> Job:
        """One whose forecasts and timeline can change apart from this one's."""
        other = copy.copy(self)
        other.forecasts, other.timeline = dict(self.forecasts), copy.copy(self.timeline)
        return other

    def entries(self, name: str, size: int) -> Array:
        """A list of the options, or its neutral entries."""
        given = self.options.get(name)
        entries: Array = np.full(size, OPTIONS[name].neutral) if given is None else given[2]
        return entries.reshape(-1)

    def constraint_terms(self) -> tuple[Array, Array, Any]:
        """Their weights on the states and on the inputs, and which hold from step 0."""
        count = self.constraints.size
        n, m, _ = self.system.shape
        on_states = self.entries("constraint_states", count * n).reshape(count, n)
        on_inputs = self.entries("constraint_inputs", count * m).reshape(count, m)
        return on_states, on_inputs, on_inputs.any(axis=1) | (
            self.entries("constraint_early", count) != 0)

    def _as_states(self, value: Any) -> Array:
        """A set point of the outputs becomes the steady state that has it."""
        system = self.system
        n, _, p = system.shape
        if not isinstance(value, Mapping) and np.ndim(value) == 0:
            value = np.full(p, real(value, "reference"))
        if system._c is None or (n != p and np.shape(value)[-1:] == (n,)):
            return table(_unheaded(value, system._states), "reference", system._states)
        if self._lift is None:
            self._lift = np.array([system.steady_state(unit) for unit in np.eye(p)])
        return table(_unheaded(value, system._outputs), "reference", system._outputs) @ self._lift

    def read(self, name: str, value: Any, step: int) -> Series | None:
        """A "reference", "disturbance" or "load", or a forecast, that is given at this step."""
        system = self.system
        if value is None:
            return None
        if name == "reference":
            names = system._states.labels() + system._outputs.labels()
            return self.timeline.read(value, name, names, self._as_states)._replace(since=step)
        axis, usual = system._states, np.zeros(system._states.size)
        if name in FORECASTS:
            axis = self.constraints if name.startswith("constraint") else system._drives
            usual = np.ones(axis.size) if name == "mask" else self.entries(name, axis.size)
        if axis.size == 0:
            raise ArgumentError(f"there are no constraints for a forecast of {name}")
        return self.timeline.read(value, name, axis.labels(), lambda rest: some_columns(
            rest, name, axis, usual, one_for_all=name in FORECASTS))._replace(since=step)

    def read_forecasts(self, given: Mapping[str, Any] | None, step: int) -> None:
        """None takes a forecast away."""
        for name, value in (given or {}).items():
            if name not in FORECASTS:
                raise ArgumentError(f"a forecast is one of {', '.join(FORECASTS)}, not {name!r}")
            series = self.read(name, value, step)
            self.forecasts.pop(name, None)
            self.forecasts.update({name: series} if series else {})

    def rows(self, tables: list[Series | None], step: int, count: int,
             checked_steps: int = 0) -> dict[str, Array]:
        """These tables and the forecasts, with a row for each of so many steps."""
        given = [series for series in (*map(self.forecasts.get, FORECASTS), *tables) if series]
        self.timeline.settle(given, step)
        for series in given * (checked_steps > 0):
            self.timeline.check_cover(series, step, checked_steps)
        return {series.name: self._rows_of(series, step, count) for series in given}

    def _rows_of(self, series: Series, step: int, count: int) -> Array:
        """A reference, and a constraint on the states alone, are about the state after a step."""
        if series.name.startswith("constraint") and series.scale:
            ends = self.timeline.rows(series, step, count + 1)
            return np.where(self.constraint_terms()[2], ends[:-1], ends[1:])
        return self.timeline.rows(series, step, count, int(series.name == "reference"),
                                  series.name == "mask")


def _unheaded(value: Any, axis: Axis) -> Any:
    """The one column of a plant that has one output needs no heading."""
    is_one_column = axis.size == 1 and getattr(value, "shape", ())[1:] == (1,)
    return np.asarray(value) if is_one_column else value

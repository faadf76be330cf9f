"""The result of a plan, or of a simulated loop."""

from __future__ import annotations

import json
import math
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _draw, _files, _saved
from ._job import FORECASTS, Job
from ._labels import Names, frame
from ._matrices import Array
from ._options import objective_of
from ._system import System

# A constraint is broken if it is outside by this share of the sizes that make it up.
_NOTICEABLE_BREACH = 1e-7


@dataclass(eq=False)
class Trajectory:
    """A plan, or a run of the closed loop. Each table has a row for each step."""

    inputs: Array = field(repr=False)  # that were in force; 0 where an actuator rests
    states: Array = field(repr=False)  # from step 0, so with a row more
    reference: Array = field(repr=False)  # of the outputs, from step 1
    cost: float  # of a plan; of a loop, the mean per step
    lower_bound: float = math.nan  # no plan costs less
    reached: bool = True  # false if an exact end or a hard constraint was missed
    closed_loop: bool = field(default=False, repr=False)
    on: Any = field(default=None, repr=False)  # of a plan: true even where the input is 0
    _planner: tuple[System, int, int, dict[str, Any]] | None = field(default=None, repr=False)
    stopped_early: bool = field(default=False, repr=False)  # by the time limit or the progress
    replay_error: float = field(default=math.nan, repr=False)  # of the inputs in open loop
    offset: Any = field(default=None, repr=False)  # of a loop: each output's over its last half
    commands: Any = field(default=None, repr=False)  # of a loop: what the controller sent
    estimates: Any = field(default=None, repr=False)  # of a loop: the controller's states
    costs: Any = field(default=None, repr=False)  # of a loop: each step's
    _asked: Job | None = field(default=None, repr=False)
    _rows: Any = field(default=None, repr=False)  # the series of these steps, by name
    _first: int = field(default=0, repr=False)  # the timeline's step of the first row

    @classmethod
    def _of(cls, job: Job, horizon: int, rows: dict[str, Array], first: int, inputs: Array,
            states: Array, cost: float) -> Trajectory:
        system = job.system
        rows = {name: values[:len(inputs)] for name, values in rows.items()}
        reference = rows.get("reference", np.zeros_like(states[1:]))
        if system._c is not None:
            reference = reference @ system.output_matrix().T
        options = objective_of(job.options)
        kept = job.copy()
        kept.options, kept.forecasts = options, {}
        return cls(inputs, states, reference, cost, _asked=kept, _rows=rows, _first=first,
                   _planner=(system, horizon, job.sparsity, options))

    @property
    def _job(self) -> Job:
        """One that an earlier release pickled has only its options."""
        assert self._planner is not None
        return self._asked or Job(self._planner[0], *self._planner[2:])

    @property
    def system(self) -> System:
        return self._job.system

    @property
    def outputs(self) -> Array:
        """From step 0."""
        system = self.system
        return self.states if system._c is None else self.states @ system.output_matrix().T

    @property
    def gap(self) -> float:
        """0.012 reads "within 1.2% of the optimum"; NaN without a bound."""
        if self.cost == self.lower_bound:
            return 0.0
        above = self.cost - self.lower_bound
        return above / abs(self.lower_bound) if self.lower_bound != 0 else math.inf

    @property
    def steps(self) -> list[list[int]]:
        """The actuators that act at each step or, if they hold, get a new command."""
        holds = np.frombuffer(self.system._holds or bytes(self.inputs.shape[1]), bool)
        changes = np.diff(self.inputs, axis=0, prepend=0) if self.on is None else self.on
        return [np.flatnonzero(row).tolist() for row in np.where(holds, changes, self.inputs)]

    @property
    def times(self) -> Any:
        """Of each row of the states, or None if they are not known."""
        return self._job.timeline.times(self._first, len(self.states))

    def _at_steps(self, name: str, size: int) -> Array:
        """A row for each step: of the forecast, or else of the option."""
        usual = np.tile(self._job.entries(name, size), (len(self.inputs), 1))
        rows: Array = (self._rows or {}).get(name, usual)
        return rows

    @property
    def constraint_names(self) -> Names:
        return self._job.constraints.labels()

    def _terms(self) -> Array:
        """Steps by constraints by the states and the inputs."""
        on_states, on_inputs, early = self._job.constraint_terms()
        x = np.where(early[:, None], self.states[:-1, None], self.states[1:, None])
        return np.concatenate([on_states * x, on_inputs * self.inputs[:, None]], axis=2)

    @property
    def constraint_values(self) -> Array:
        """A column for each. One on the states alone begins at step 1."""
        values: Array = self._terms().sum(axis=2)
        return values

    @property
    def breaches(self) -> Array:
        """How far each constraint is above its upper end, or minus how far below its lower."""
        terms = self._terms()
        values = terms.sum(axis=2)
        lower, upper = (self._at_steps(name, values.shape[1]) for name in FORECASTS[-2:])
        outside = values - np.minimum(np.maximum(values, lower), upper)
        return np.where(abs(outside) > _NOTICEABLE_BREACH * abs(terms).max(axis=(0, 2)), outside, 0)

    def to_frame(self, table: str = "inputs") -> Any:
        """The "inputs", "outputs", "states" or "breaches", with their names and any times."""
        system = self.system
        axis = {"inputs": system._drives, "outputs": system._outputs, "states": system._states,
                "breaches": self._job.constraints}[table]
        values = getattr(self, table)
        return frame(values, axis).set_axis(self._job.timeline.index(self._first, len(values)))

    def to_json(self) -> str:
        """In the format of the sparsched command."""
        text = json.dumps(_saved.plan_document(self), allow_nan=False)
        return text.replace("<", "\\u003c") + "\n"

    def _csv(self) -> str:
        system = self.system
        headings = [f"input {name}" for name in _saved.texts(system._drives, "u")] + [
            f"output {name}" for name in _saved.texts(system._outputs, "xy"[system._c is not None])]
        inputs = np.vstack([self.inputs, np.zeros(system._drives.size)])
        return _files.csv_of(headings, np.hstack([inputs, self.outputs]), self._job.timeline,
                             self._first)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As JSON, or by the path's ending as CSV or a picture."""
        _files.save(path, self.to_json, self.plot, self._csv)

    def plot(self, outputs: Any = None, actuators: Any = None) -> Any:
        """Draws the outputs, the inputs, any prices, and the constraints with their breaches.

        It takes those that are listed, or else twelve of each, and returns the figure.
        """
        return _draw.plot_trajectory(self, outputs, actuators)

"""Design studies: ensembles, sweeps over the sparsity and the horizon, and importance."""

from __future__ import annotations

import copy
import warnings
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _core, _draw, _files, _saved
from ._errors import ArgumentError
from ._matrices import Array, switch
from ._options import count, pose, prepared
from ._schedule import Schedule, _adopt
from ._system import System, aggregate_named, is_whole, system_of


def ensemble(members: Iterable[Any], aggregate: str = "mean", *, failures: bool = False,
             **keywords: Any) -> System:
    """One system for several plants, which a schedule serves by their "mean" or "worst" objective.

    A member is a `System`, a model, a graph, an A or a tuple (A, B), and the keywords are those of
    `System`. With `failures`, each also counts once for each actuator, with that one dead. A
    schedule's `members` has their own objectives. Each member has its own inputs or gains: pass the
    schedule to `evaluate` with that member.

    >>> import sparsched
    >>> both = ensemble([([[0.5]], [[1, 2]]), ([[0.5]], [[1, 0.1]])], "worst")
    >>> best = sparsched.schedule(both, 1)
    >>> best.steps, best.members
    ([[0]], [1.0, 1.0])
    """
    systems = []
    for place, member in enumerate(members):
        own = dict(keywords)
        A, B = member if isinstance(member, tuple) else (member, None)
        try:
            systems.append(system_of(A, B, own))
        except ArgumentError as error:
            raise type(error)(f"member {place}: {error}") from None
        if own:
            raise TypeError(f"unexpected keyword argument {next(iter(own))!r}")
        for axis in ("_states", "_devices", "_outputs"):
            first, other = getattr(systems[0], axis), getattr(systems[-1], axis)
            if first.size == other.size and first.names != other.names:
                raise ArgumentError(f"member {place} labels its {other.kind}s otherwise than "
                                    "member 0 does, or in another order")
    if not systems:
        raise ArgumentError("an ensemble needs at least one member")
    periods = [time for system in systems if (time := system.period or system._stated_period)]
    library_warns = all(system.period for system in systems)
    if not library_warns and not np.allclose(periods, periods[:1], 1e-9, 0):
        warnings.warn(f"the members are sampled every {min(periods):g} to {max(periods):g}, so a "
                      "step of the schedule is not the same time for all", stacklevel=2)
    whole = copy.copy(systems[0])
    whole.members, whole.aggregate = tuple(systems), aggregate_named(aggregate, "aggregate")
    whole.failures = aggregate if switch(failures, "failures") else None
    whole._build()
    return whole


@dataclass(eq=False)
class Sweep:
    """Each table has a row for each sparsity, and a column for each horizon."""

    sparsities: list[int]
    horizons: list[int]
    schedules: list[list[Schedule | None]] = field(repr=False)
    reasons: list[list[str | None]] = field(repr=False)  # why a point has no schedule
    system: System = field(repr=False)

    def _table(self, name: str) -> Array:
        return np.array([[getattr(point, name, np.nan) for point in row] for row in self.schedules])

    @property
    def objectives(self) -> Array:
        """NaN where there is no schedule."""
        return self._table("objective")

    @property
    def lower_bounds(self) -> Array:
        return self._table("lower_bound")

    def _points(self) -> list[dict[str, Any]]:
        return [{"sparsity": sparsity, "horizon": horizon, "reason": reason,
                 **{name: _saved.finite(getattr(point, name, np.nan))
                    for name in ("objective", "lower_bound")}}
                for sparsity, row, reasons in zip(self.sparsities, self.schedules, self.reasons)
                for horizon, point, reason in zip(self.horizons, row, reasons)]

    def to_frame(self) -> Any:
        """A row for each point."""
        import pandas

        return pandas.DataFrame(self._points())

    def save(self, path: str | os.PathLike[str]) -> None:
        """As the command's JSON, or by the path's ending as a picture."""
        points = [{**own, "steps": point and point.steps} for own, point in
                  zip(self._points(), (point for row in self.schedules for point in row))]
        saved = {"format": "sparsched-sweep", "version": _saved.VERSION, "points": points}
        _files.save(path, lambda: json.dumps(saved) + "\n", self.plot)

    def plot(self, ax: Any = None) -> Any:
        """Draws each curve above its bound, on matplotlib axes, which it returns."""
        return _draw.plot_sweep(self, ax)


def sweep(A: Any, B: Any = None, sparsities: Any = None, horizons: Any = None,
          **keywords: Any) -> Sweep:
    """The best schedule and its bound at each sparsity and horizon, each from its neighbour.

    Each of the two is one number or several. By default they are every sparsity, and the usual
    horizon. The keywords are those of `schedule`.

    >>> sweep([[0.5, 0], [0, 0]], [[2, 0], [0, 1]], [1, 2], [1, 2]).objectives.round(3).tolist()
    [[nan, 2.0], [1.25, 1.2]]
    """
    if is_whole(A) and B is not None and horizons is None:
        B, sparsities, horizons = None, B, sparsities
    if horizons is not None and keywords.get("horizon") is not None:
        raise ArgumentError("give horizons or a horizon, not both")
    system, _, options = pose(A, B, 0, keywords)
    sparsities = range(1, system._devices.size + 1) if sparsities is None else sparsities
    rows, columns = ([count(value, name) for value in np.atleast_1d(values)] for name, values in (
        ("a sparsity", sparsities), ("a horizon", 0 if horizons is None else horizons)))
    made = _core.sweep(system._handle, len(rows), np.array(rows, np.uintp), len(columns),
                       np.array(columns, np.uintp), options)
    found = Sweep(rows, columns, [[] for _ in rows], [[] for _ in rows], system)
    for place, point in enumerate(made):
        i, j = divmod(place, len(columns))
        best = None if isinstance(point, str) else _adopt(point, system, "optimize", options)
        if best:
            best.sparsity, columns[j] = min(rows[i], system._devices.size), best.horizon
        found.schedules[i].append(best)
        found.reasons[i].append(point if isinstance(point, str) else None)
    return found


@dataclass(eq=False)
class Importance:
    """The objective without each actuator, which is infinite where nothing works."""

    as_it_stands: Array
    replanned: Array | None
    schedule: Schedule = field(repr=False)

    @property
    def ranking(self) -> list[int]:
        """The actuators, from the one whose loss costs most."""
        last = self.as_it_stands if self.replanned is None else self.replanned
        return sorted(range(len(last)), key=lambda j: (-last[j], -self.as_it_stands[j]))

    def to_frame(self) -> Any:
        """A row for each actuator, in that order."""
        import pandas

        columns = {"as_it_stands": self.as_it_stands, "replanned": self.replanned}
        return pandas.DataFrame(columns, list(self.schedule.names)).iloc[self.ranking]

    def plot(self, ax: Any = None) -> Any:
        """Draws the ranking on matplotlib axes, which it returns."""
        return _draw.plot_importance(self, ax)


def importance(schedule: Schedule, replan: bool, keywords: dict[str, Any]) -> Importance:
    system, handle = schedule._live()
    both = np.empty((2, system._devices.size))
    _core.importance(system._handle, handle, max(1, schedule.sparsity), switch(replan, "replan"),
                     {**prepared(system, keywords), **schedule._objective}, both)
    return Importance(both[0], both[1] if replan else None, schedule)

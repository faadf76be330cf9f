"""What computes inputs: a plan, feedback and the tracker."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core, _draw
from ._labels import frame, vector
from ._matrices import Array
from ._options import count, prepared, upgraded
from ._running import Running
from ._system import System, is_whole, system_of

if TYPE_CHECKING:
    from ._schedule import Schedule


@dataclass(frozen=True, eq=False)
class Plan:
    """The least-energy inputs of one transition."""

    inputs: Array  # a row for each step, 0 where an actuator rests
    energy: float
    residual: float  # how far from the target a simulation of them ends
    energies: Array  # of each actuator
    x0: Array
    system: System = field(repr=False)

    @property
    def outputs(self) -> Array:
        """A row for each step, and one for the end."""
        return self.system.simulate(self.x0, self.inputs)

    @property
    def energy_integral(self) -> float | None:
        """For a continuous plant, the integral of the squared inputs, times their costs."""
        return self.energy * self.system.period if self.system.period else None

    def plot(self, outputs: Any = None, actuators: Any = None) -> Any:
        """Draws the outputs and the inputs that are listed, or else the largest twelve of each."""
        return _draw.plot_run(self.system, self.outputs, self.inputs, outputs, actuators)

    def to_frame(self) -> Any:
        """The inputs, as a data frame with the actuators' names."""
        return frame(self.inputs, self.system._devices)


class Feedback:
    """The periodic gains of a schedule, from `Schedule.feedback`. Steps count on past the period.

    >>> import sparsched
    >>> law = sparsched.schedule([[2.0]], [[1.0]], 1, metric="quadratic-cost").feedback()
    >>> print(f"{law.cost:.4f} {law.input(0, [1.0])[0]:.4f}")
    4.2361 -1.6180
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self._system, handle = schedule._live()
        self._handle, self.cost = _core.feedback(self._system._handle, handle)

    def __reduce__(self) -> tuple[Any, ...]:
        return Feedback, (self.schedule,)

    @property
    def gains(self) -> Array:
        """For each step the K of u = -K x, or for sensors the filter's L."""
        n, m, _ = self._system.shape
        gains = np.empty((self.schedule.horizon, *((n, m) if self._system.sensors else (m, n))))
        for step, out in enumerate(gains):
            _core.gains(self._system._handle, self._handle, step, out)
        return gains

    def _step(self, task: str, step: int, x: Any, other: Array | None) -> Array:
        system = self._system
        out = np.empty((system._devices if task == "i" else system._states).size)
        _core.feedback_step(task, system._handle, self._handle, count(step, "step"),
                            vector(x, "x", system._states, 0.0), other, out)
        return out

    def input(self, step: int, x: Any) -> Array:
        """u = -K x, with 0 where an actuator rests."""
        return self._step("i", step, x, None)

    def estimate(self, step: int, x: Any, readings: Any) -> Array:
        """For sensors: the prediction x, corrected by those of the readings that are scheduled."""
        return self._step("e", step, x, vector(readings, "readings", self._system._devices, np.nan))

    def predict(self, step: int, x: Any, u: Any = None) -> Array:
        """A x + B u. Sensors take no u."""
        given = None if u is None else vector(u, "u", self._system._devices, 0.0)
        return self._step("p", step, x, given)


class Tracker(Running):
    """Chooses the actuators afresh at each step, to bring the next outputs nearest a reference.

    It takes the keywords of `System`, costs and limits, and a mask and budgets, which repeat.

    >>> tracker = Tracker([[0.5, 0], [0, 0.5]], [[1, 0], [0, 1]], sparsity=1)
    >>> tracker.input([2, 0], reference=[2, 4]).round(9).tolist()
    [0.0, 4.0]
    """

    def __init__(self, A: Any, B: Any = None, sparsity: int | None = None, **keywords: Any) -> None:
        if sparsity is None and is_whole(A):
            B, sparsity = None, B
        self.system = system_of(A, B, keywords)
        self.step = 0  # of the next input
        self._asked = count(sparsity, "sparsity"), prepared(self.system, keywords)
        self._handle = _core.tracker(self.system._handle, *self._asked)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_handle": None, "fault": None, "_saved": self.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({name: state[name] for name in state if name != "_saved"})
        self._asked = self._asked[0], upgraded(self._asked[1])
        self._handle = _core.tracker(self.system._handle, *self._asked)
        if "_saved" in state:
            self.restore(state["_saved"])

    def input(self, x: Any, reference: Any, *, strict: bool = True) -> Array:
        """The input for this step, which it then leaves behind. See `Controller.step`."""
        system = self.system
        u = np.empty(system._devices.size)
        given = (count(self.step, "step"), vector(x, "x", system._states, 0.0),
                 vector(reference, "reference", system._outputs, 0.0))
        self._survive(lambda: _core.track(system._handle, self._handle, *given, u))
        self.step += 1
        return self._report(u, strict)

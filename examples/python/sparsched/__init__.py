"""Sparse actuator and sensor scheduling for x(k+1) = A x(k) + B u(k).

>>> import sparsched
>>> best = sparsched.schedule([[0.5, 0], [0, 0]], [[2, 0], [0, 1]], sparsity=1)
>>> best.steps
[[0], [1]]

`schedule` chooses which actuators act when. Its result steers, gives feedback gains, draws and
saves itself. `check` says what a system can do, `evaluate` measures a schedule of your own, and a
`Tracker` chooses afresh at each step. For actuators with limits, `plan` makes a manoeuvre, a
`Planner` is predictive control, and a `PredictiveController` is that from sensors. `ensemble`,
`sweep` and `place` are for design studies. Steps and actuators count from 0.
"""

from . import _core
from ._analysis import Check, Guarantee, check, greedy_guarantee, lower_bound, memory_needed
from ._constraints import Constraint
from ._control import Feedback, Plan, Tracker
from ._controller import Controller, Gains, StateSpace
from ._errors import (ArgumentError, BudgetTooTightError, CancelledError, Error,
                      HorizonTooShortError, NoMemoryError, NoScheduleError, NoneFoundError,
                      NotControllableError, NotFiniteError, OutOfReachError, PrecisionError,
                      RankDeficientError, SparsityTooLowError, TimeLimitError, TooLargeError,
                      UnsupportedError)
from ._options import Progress
from ._placement import Placement, place
from ._planner import Planner, Trajectory, plan
from ._predictive import PredictiveController
from ._schedule import Schedule, evaluate, load, schedule
from ._studies import Importance, Sweep, ensemble, sweep
from ._system import System

__version__: str = _core.version

__all__ = ["schedule", "evaluate", "check", "load", "lower_bound", "memory_needed",
           "greedy_guarantee", "System", "Schedule", "Plan", "Feedback", "Tracker", "Check",
           "Guarantee", "Progress", "ArgumentError", "BudgetTooTightError", "CancelledError",
           "Error", "HorizonTooShortError", "NoMemoryError", "NoScheduleError", "NoneFoundError",
           "NotControllableError", "NotFiniteError", "PrecisionError", "RankDeficientError",
           "SparsityTooLowError", "TimeLimitError", "TooLargeError", "UnsupportedError",
           "plan", "Planner", "Trajectory", "OutOfReachError", "Controller", "Gains", "ensemble",
           "sweep", "Sweep", "Importance", "place", "Placement", "PredictiveController",
           "Constraint", "StateSpace"]

"""What can be asked of a system without scheduling it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._errors import NoScheduleError, TooLargeError, UnsupportedError
from ._matrices import Array
from ._options import METHODS, choice, count, pose

# With outputs, a larger plant is checked without the n^3 of its reachable subspace.
_MOST_ANALYSED_STATES = 3000


@dataclass(eq=False)
class Check:
    """What a system can do. A finding that does not exist is None, and `reasons` says why."""

    controllable: bool = False
    reachable_dimension: int | None = None
    unreachable_directions: Array | None = None  # orthonormal rows
    spectral_radius: float | None = None
    least_sparsity: int | None = None  # at any horizon
    least_sparsity_for_horizon: int | None = None
    sparsity: int | None = None  # that the next two are for
    shortest_horizon: int | None = None
    horizon_bounds: tuple[int, int] | None = None  # the paper's
    fully_actuated_energy: float | None = None
    reasons: dict[str, str] = field(default_factory=dict)
    pushes_every_way: bool | None = None  # under limits, over the horizon
    blocked_direction: Array | None = None  # one in which the actuators cannot push


class Guarantee(NamedTuple):
    alpha: float
    beta: float
    bound: float


def check(A: Any, B: Any = None, sparsity: int | None = None, **keywords: Any) -> Check:
    """Says what a system can do. It takes the arguments of `schedule`.

    >>> found = check([[1, 0], [0, 0.5]], [1, 0])
    >>> found.controllable, found.reachable_dimension, abs(found.unreachable_directions).tolist()
    (False, 1, [[0.0, 1.0]])
    """
    system, sparsity, options = pose(A, B, sparsity, keywords)
    n, _, p = system.shape
    found = Check(sparsity=None if sparsity is None else count(sparsity, "sparsity"))

    def ask(question: str, part: int | slice) -> None:
        try:
            answer = _core.ask(question, system._handle, 0, found.sparsity or 0, options)
            setattr(found, question, answer[part])
        except (NoScheduleError, TooLargeError, UnsupportedError) as refusal:
            found.reasons[question] = str(refusal)

    ask("spectral_radius", 2)
    if system._c is None or n <= _MOST_ANALYSED_STATES:
        ask("reachable_dimension", 0)
    if found.reachable_dimension == p:
        found.unreachable_directions = np.empty((0, p))
        ask("least_sparsity", 0)
    elif found.reachable_dimension is not None:
        basis = np.empty((p, p))
        found.unreachable_directions = basis[:_core.unreachable_basis(system._handle, basis)].copy()
    ask("least_sparsity_for_horizon", 0)
    ask("fully_actuated_energy", 2)
    found.controllable = found.reachable_dimension == p or (
        found.reachable_dimension is None and found.least_sparsity_for_horizon is not None)
    found.sparsity = found.sparsity or found.least_sparsity or found.least_sparsity_for_horizon
    if found.sparsity:
        ask("shortest_horizon", 0)
    if found.sparsity and found.reachable_dimension == p:
        ask("horizon_bounds", slice(2))
    if "lower_limits" in options or "upper_limits" in options:
        direction = np.empty(p)
        try:
            found.pushes_every_way = not _core.blocked_direction(system._handle, options, direction)
            found.blocked_direction = None if found.pushes_every_way else direction
        except (NoScheduleError, TooLargeError, UnsupportedError) as refusal:
            found.reasons["pushes_every_way"] = str(refusal)
    return found


def lower_bound(A: Any, B: Any = None, sparsity: int | None = None, **keywords: Any) -> float:
    """A value of the metric that no schedule is below. It takes the arguments of `schedule`.

    >>> 1.2 <= lower_bound([[0.5, 0], [0, 0]], [[2, 0], [0, 1]], 1) <= 2
    True
    """
    system, sparsity, options = pose(A, B, sparsity, keywords)
    return _core.ask("lower_bound", system._handle, 0, count(sparsity, "sparsity"), options)[2]


def memory_needed(A: Any, B: Any = None, sparsity: int | None = None, *, method: str = "optimize",
                  **keywords: Any) -> int:
    """The bytes of scratch that are enough for `schedule` with these arguments."""
    system, sparsity, options = pose(A, B, sparsity, keywords)
    return _core.ask("memory_needed", system._handle, choice(method, "method", METHODS),
                     count(sparsity, "sparsity"), options)[0]


def greedy_guarantee(A: Any, B: Any = None, *, epsilon: float, optimal_energy: float,
                     **keywords: Any) -> Guarantee:
    """The paper's bound on one greedy pass. Any schedule's energy may stand for the optimum."""
    system, _, options = pose(A, B, None, keywords)
    return Guarantee(*_core.guarantee(system._handle, epsilon, optimal_energy, options))

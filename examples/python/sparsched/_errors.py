"""An exception for each of the library's statuses."""

from typing import Any, NoReturn


class Error(Exception):
    """Any refusal. Its text names the cause, and `status` is the C library's code.

    `remedies` has keywords that were tried on the same job and gave a schedule, each by itself.
    Where a sample of a loop failed, `inputs` can still be applied, and `nearest` is any plan.
    """

    status = 0
    remedies: dict[str, Any] = {}
    inputs: Any = None
    nearest: Any = None


class NoScheduleError(Error):
    """The call was right, and there is no schedule to give."""


class ArgumentError(Error, ValueError):
    """A wrong shape, an unknown name or a value out of range."""

    status = 1


class NotFiniteError(ArgumentError):
    """An entry is NaN or infinite."""

    status = 2


class TooLargeError(ArgumentError):
    """A size is past the library's limits."""

    status = 3


class NoMemoryError(Error, MemoryError):
    """Memory ran out, or `memory_limit` is too low."""

    status = 4


class UnsupportedError(ArgumentError):
    """A combination of features that has no meaning."""

    status = 5


class NotControllableError(NoScheduleError):
    """Not controllable, or for feedback not stabilisable, even with every actuator on."""

    status = 6


class SparsityTooLowError(NoScheduleError):
    """No horizon helps; more actuators per step do."""

    status = 7


class HorizonTooShortError(NoScheduleError):
    """More steps help."""

    status = 8


class BudgetTooTightError(NoScheduleError):
    """The budgets, the mask or the cap leave too little."""

    status = 9


class PrecisionError(NoScheduleError):
    """Overflow, or a rank that rounding cannot settle."""

    status = 10


class NoneFoundError(NoScheduleError):
    """No fixed support, or stable cycle, was found; one may still exist."""

    status = 11


class RankDeficientError(NoScheduleError):
    """This schedule is not controllable, or has no stable gains."""

    status = 12


class CancelledError(Error):
    """The progress callback stopped the call before it had a schedule."""

    status = 13


class TimeLimitError(Error, TimeoutError):
    """The time ran out before there was a schedule."""

    status = 14


class OutOfReachError(NoScheduleError):
    """No inputs within the limits were found that keep the hard constraints and end exactly.

    `nearest` has those that come nearest. remedies["limits"] is the factor by which the limits
    would have to grow.
    """

    status = 16


def fail(status: int, message: str, remedies: dict[str, float]) -> NoReturn:
    kinds = (kind for kind in globals().values() if getattr(kind, "status", None) == status)
    error: Error = next(kinds, Error)(message)
    error.remedies = {name: "optimize" if name == "method" else
                      int(value) if name in ("sparsity", "horizon") else value
                      for name, value in remedies.items()}
    raise error

"""Checks the keywords, and turns them into what the compiled half reads."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ._errors import ArgumentError, NotFiniteError
from ._labels import each, square, table
from ._matrices import real
from ._system import System, is_whole, system_of

METHODS = ("optimize", "greedy", "time-invariant", "random-weighted", "random-unweighted",
           "deterministic-weighted", "deterministic-unweighted")
METRICS = ("average-energy", "log-det", "worst-energy", "inverse-trace", "quadratic-cost")
QUADRATIC = METRICS.index("quadratic-cost")

# What a schedule is judged by.
OBJECTIVE = ("metric", "costs", "tolerances", "prior", "state_weight", "process_noise",
             "transitions")


class Progress(NamedTuple):
    """How far a call has come. The objective is infinite until there is a schedule."""

    fraction: float
    objective: float
    lower_bound: float


def choice(value: Any, name: str, words: tuple[str, ...]) -> int:
    word = str(value).replace("_", "-")
    if word not in words:
        raise ArgumentError(f"{name} is one of {', '.join(words)}, not {value!r}")
    return words.index(word)


def count(value: Any, name: str) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        number = -1
    if not 0 <= number < 2**64:
        raise ArgumentError(f"{name} must be a whole number from 0, not {value!r}")
    return number


def _show(now: Progress) -> None:
    print(f"\r{now.fraction:4.0%}  best {now.objective:<12.6g} bound {now.lower_bound:<12.6g}",
          end="\n" if now.fraction == 1 else "", file=sys.stderr, flush=True)


def _progress(value: Any) -> Callable[[float, float, float], bool]:
    callback = _show if value is True else value
    return lambda fraction, objective, bound: bool(callback(Progress(fraction, objective, bound)))


def _array(name: str, value: Any, system: System) -> tuple[Any, ...]:
    if name == "budgets":
        limits = real(value, name).reshape(-1)
        if not np.all((limits >= 0) & (limits == np.floor(limits))):
            raise ArgumentError("the budgets must be whole numbers from 0")
        return len(limits), 1, np.minimum(limits, system._devices.size).astype(np.uintp)
    if name == "mask":
        mask = table(value, name, system._devices)
        if np.isnan(mask).any():
            raise NotFiniteError("the mask has a NaN")
        return *mask.shape, (mask != 0).astype(np.uint8)
    if name == "transitions":
        if not isinstance(value, tuple) or len(value) != 2:
            raise ArgumentError("transitions is the tuple (starts, ends), each with a row for each")
        n, ends = system._states.size, table(value[1], "the ends", system._outputs)
        starts = np.zeros((len(ends), n)) if value[0] is None else table(
            value[0], "the starts", system._states)
        if len(starts) != len(ends):
            raise ArgumentError("transitions needs as many starts as ends")
        return *ends.shape, ends, n, starts
    if name in ("costs", "tolerances"):
        values = each(value, name, system._devices if name == "costs" else system._outputs)
        return len(values), 1, values
    values = square(value, name, system._states)
    return *values.shape, values


def prepared(system: System, keywords: Mapping[str, Any]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for name, value in keywords.items():
        if value is None or (value is False and name == "progress"):
            continue
        if name in ("horizon", "max_activations", "threads", "seed", "memory_limit"):
            options[name] = count(value, name)
        elif name in ("effort", "gap", "time_limit"):
            options[name] = float(value)
        elif name in ("fixed_support", "weighted"):
            options[name] = bool(value)
        elif name == "metric":
            options[name] = choice(value, name, METRICS)
        elif name == "epsilon":
            options[name] = float(value), float(keywords.get("divisor") or 10)
        elif name == "progress":
            options[name] = _progress(value)
        elif name in OBJECTIVE or name in ("budgets", "mask"):
            options[name] = _array(name, value, system)
        elif name != "divisor" or keywords.get("epsilon") is None:
            raise TypeError(f"unexpected keyword argument {name!r}")
    if "state_weight" in options or "process_noise" in options:
        options.setdefault("metric", QUADRATIC)
    return options


def pose(A: Any, B: Any, sparsity: int | None,
         keywords: dict[str, Any]) -> tuple[System, Any, dict[str, Any]]:
    if sparsity is None and is_whole(A) and isinstance(B, (int, np.integer)):
        B, sparsity = None, int(B)
    system = system_of(A, B, keywords)
    return system, sparsity, prepared(system, keywords)


def objective_of(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in options if name in OBJECTIVE}

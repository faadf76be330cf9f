"""Turns keywords into what the compiled half reads, by the library's table of options."""

from __future__ import annotations

import itertools
import math
import operator
import sys
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._errors import ArgumentError, UnsupportedError
from ._labels import Axis, aligned, are_numbers, each, square, table
from ._matrices import Array, dense, real, switch
from ._rules import are_names, group_numbers, quota_arrays
from ._series import Timeline
from ._system import System, is_whole, system_of

# The values of ss_option_type, ss_axis and ss_applies.
SWITCH, COUNT, REAL, WORD = range(4)
NO_AXIS, STEPS, ACTUATORS, STATES, OUTPUTS, CASES = range(6)
FOR_ENERGY, FOR_FEEDBACK, FOR_PLANNER = 1, 2, 8

# Keywords that give several options at once, as a tuple of which the first two are needed.
TUPLES = {"limits": ("lower_limits", "upper_limits"),
          "bands": ("band_lower", "band_upper", "band_weights"),
          "uses": ("least_uses", "most_uses"), "dwell": ("least_on", "least_off")}

# Short headings in a table of the actuators.
COLUMNS = {"cost": "costs", "lower": "lower_limits", "upper": "upper_limits", "group": "groups",
           "on": "least_on", "off": "least_off"}


class Option(NamedTuple):
    """A row of the library's table; see ss_option in sparsched.h."""

    name: str
    summary: str
    type: int
    rows: int
    columns: int
    words: list[str]
    applies: int
    saved: bool
    rule: bool
    neutral: float


OPTIONS = {row[0]: Option(*row)
           for row in itertools.takewhile(bool, map(_core.option, itertools.count())) if row}

METHODS = ("optimize", "greedy", "time-invariant", "random-weighted", "random-unweighted",
           "deterministic-weighted", "deterministic-unweighted")
METRICS = tuple(OPTIONS["metric"].words)
QUADRATIC = METRICS.index("quadratic-cost")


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


def axis_of(system: System, option: Option, axis: int) -> Axis:
    """A rule, or a loss, is also about the sensors on the bus."""
    devices = system._devices if option.rule or option.name == "loss" else system._drives
    return {ACTUATORS: devices, STATES: system._states, OUTPUTS: system._outputs}[axis]


def _array(option: Option, value: Any, system: System) -> Array:
    """With its labels matched. One value stands for a list, and a list for a diagonal."""
    if option.columns == NO_AXIS and option.rows in (STEPS, CASES):
        return real(value, option.name).reshape(-1, 1)
    if option.columns == NO_AXIS:
        missing = None if math.isnan(option.neutral) else option.neutral
        return each(value, option.name, axis_of(system, option, option.rows), missing)[:, None]
    if (option.rows, option.columns) == (STATES, ACTUATORS):
        value = aligned(value, option.name, system._states, system._drives)
        return dense(value).reshape(len(dense(value)), -1)
    read = square if option.rows == option.columns else table
    return read(value, option.name, axis_of(system, option, option.columns))


def _value(option: Option, value: Any, system: System) -> Any:
    if option.rows != NO_AXIS:
        array = np.ascontiguousarray(_array(option, value, system))
        return *array.shape, array
    if option.type == WORD:
        return choice(value, option.name, tuple(option.words))
    if option.type == REAL:
        return float(value)
    return (count if option.type == COUNT else switch)(value, option.name)


def _transitions(value: Any, system: System) -> dict[str, Any]:
    if not isinstance(value, tuple) or len(value) != 2:
        raise ArgumentError("transitions is the tuple (starts, ends), each with a row for each")
    ends = table(value[1], "the ends", system._outputs)
    starts = np.zeros((len(ends), system._states.size)) if value[0] is None else table(
        value[0], "the starts", system._states)
    if len(starts) != len(ends):
        raise ArgumentError("transitions needs as many starts as ends")
    return {"transition_start": (*starts.shape, starts), "transition_end": (*ends.shape, ends)}


def _resample_rules(system: System, plain: dict[str, Any]) -> Timeline:
    """Gives a mask, or required picks, that has times a row for each step."""
    timeline, devices = system._new_timeline(), system._devices
    rules = [timeline.read(plain[name], name, devices.labels(), partial(table, name=name,
                                                                        axis=devices))
             for name in ("mask", "required") if hasattr(plain.get(name), "columns")]
    timeline.settle(rules)
    for rule in rules:
        steps = count(plain.get("horizon") or timeline.length(rule), "horizon")
        timeline.check_cover(rule, 0, steps)
        plain[rule.name] = timeline.rows(rule, 0, steps, switches=True) if rule.scale else (
            rule.values)
    return timeline


def _plain_keywords(system: System, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """With the actuators' table, and the rules that go by names, as the library's options."""
    plain = {name: value for name, value in keywords.items() if value is not None}
    columns = dict(plain.pop("table", {}).items())
    loads = columns.pop("load", None)
    for heading, column in columns.items():
        name = COLUMNS.get(heading, heading)
        if name in plain or name not in OPTIONS or OPTIONS[name][3:5] != (ACTUATORS, NO_AXIS):
            raise ArgumentError(f"the table's column {heading!r} is given twice, or is not one of "
                                f"load, {', '.join(COLUMNS)} and the actuators' other lists")
        blanks = hasattr(column, "fillna") and not math.isnan(OPTIONS[name].neutral)
        plain[name] = column.fillna(OPTIONS[name].neutral) if blanks else column
    quotas = plain.pop("quotas", [])
    plain.update(quota_arrays(quotas, system._devices, loads) if quotas else {})
    if loads is not None and not any(isinstance(quota[0], str) for quota in quotas):
        warnings.warn('the loads are not used; to cap them, add quotas=[("load", None, most)]',
                      stacklevel=4)
    if "groups" in plain:
        plain["groups"] = group_numbers(plain["groups"], system._devices)
    if are_names(plain.get("required")) or isinstance(plain.get("required"), set):
        plain["required"] = dict.fromkeys(plain["required"], 1)
    elif are_numbers(plain.get("required")) and sorted(plain["required"]) == list(
            range(system._devices.size)):
        warnings.warn(f"required={list(plain['required'])} is taken as a mask, with an entry for "
                      "each actuator; to say so use True and False, and for the actuators' numbers "
                      "use a set", stacklevel=5)
    if "tolerance" in plain and "tolerances" not in plain:  # as the command may spell it
        plain["tolerances"] = plain.pop("tolerance")
    _resample_rules(system, plain)
    return plain


def implies_feedback(name: str) -> bool:
    return name in OPTIONS and OPTIONS[name].applies & (FOR_ENERGY | FOR_FEEDBACK) == FOR_FEEDBACK


def prepared(system: System, keywords: Mapping[str, Any]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for name, value in _plain_keywords(system, keywords).items():
        if value is False and name == "progress":
            continue
        if name == "memory_limit":
            options[name] = count(value, name)
        elif name == "progress":
            options[name] = _progress(value)
        elif name in TUPLES:
            if not isinstance(value, tuple) or not 2 <= len(value) <= len(TUPLES[name]):
                raise ArgumentError(f"{name} is a tuple of {', '.join(TUPLES[name])}")
            options.update(prepared(system, dict(zip(TUPLES[name], value))))
        elif name == "transitions":
            options.update(_transitions(value, system))
        elif name == "divisor" and keywords.get("epsilon") is None:
            raise TypeError("'divisor' needs 'epsilon'")
        elif name in OPTIONS:
            options[name] = _value(OPTIONS[name], value, system)
        elif name in ("constraints", "forecasts"):
            raise UnsupportedError(f"{name} are for the planner; use plan() or a Planner")
        else:
            raise TypeError(f"unexpected keyword argument {name!r}")
    if any(map(implies_feedback, options)) or system._bus:
        options.setdefault("metric", QUADRATIC)
    return options


def upgraded(options: Mapping[str, Any]) -> dict[str, Any]:
    """Options from a pickle of any release, in today's form."""
    new = {name: (value[0], value[1], value[2].astype(float)) if isinstance(value, tuple) else value
           for name, value in options.items() if name != "epsilon" or not isinstance(value, tuple)}
    if new.pop("transitions", None):
        rows, outputs, ends, states, starts = options["transitions"]
        new.update(transition_start=(rows, states, starts), transition_end=(rows, outputs, ends))
    return new


def pose(A: Any, B: Any, sparsity: int | None,
         keywords: dict[str, Any]) -> tuple[System, Any, dict[str, Any]]:
    if sparsity is None and is_whole(A) and isinstance(B, (int, np.integer)):
        B, sparsity = None, int(B)
    system = system_of(A, B, keywords)
    timeline = _resample_rules(system, keywords)
    system = system._with(_timeline=timeline) if timeline.scale else system
    return system, sparsity, prepared(system, keywords)


def objective_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """What a schedule is judged by, and the rules that it keeps."""
    return {name: options[name] for name in options if name in OPTIONS and OPTIONS[name].saved}

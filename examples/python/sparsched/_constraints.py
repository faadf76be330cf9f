"""A plan's constraints, from text, from rows of numbers or from a data frame."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._errors import ArgumentError
from ._labels import Axis, vector
from ._matrices import Array
from ._system import System

# The headings of a table that are no name of the plant's, and their places after a row's terms.
_ENDS = {"lower": 0, "min": 0, "upper": 1, "max": 1, "weight": 2}


class Constraint(NamedTuple):
    """lower <= states . x + inputs . u <= upper. Each of those two is a vector, a dict or None.

    A finite weight makes it soft: a breach then costs the weight times its square.
    """

    states: Any = None
    inputs: Any = None
    lower: float = -math.inf
    upper: float = math.inf
    weight: float = math.inf


def _from_text(system: System, text: str) -> Array:
    """The weights on the states and the inputs, and then the two ends and the weight."""
    row = np.empty(system._states.size + system._drives.size + 3)
    _core.constraint(system._handle, system._labels(system._drives), text, row)
    return row


def _sum(system: System, text: Any) -> Array:
    row = _from_text(system, f"{text} <= 0")
    if row[-3:].tolist() != [-math.inf, 0, math.inf]:
        raise ArgumentError(f"{text!r} is not a name, or a sum such as a-2*b")
    return row[:-3]


def _from_frame(system: System, label: Any, cells: Mapping[Any, Any]) -> Array:
    """Without columns for states or actuators, the row's label is the sum that it is about."""
    ends = [-math.inf, math.inf, math.inf]
    terms = []
    for heading, value in cells.items():
        is_blank = value is None or math.isnan(value)
        if str(heading).lower() not in _ENDS:
            terms.append((0 if is_blank else value) * _sum(system, heading))
        elif not is_blank:
            ends[_ENDS[str(heading).lower()]] = value
    return np.concatenate([sum(terms) if terms else _sum(system, label), ends])


def _row(system: System, given: Any) -> Array:
    if isinstance(given, str):
        return _from_text(system, given)
    if not isinstance(given, Constraint):
        raise ArgumentError(f'a constraint is text such as "x0<=1", or a Constraint, not {given!r}')
    terms = [vector({} if value is None else value, "a constraint", axis, 0.0)
             for value, axis in ((given.states, system._states), (given.inputs, system._drives))]
    return np.concatenate([*terms, given[2:]])


def _name_of(given: Any, place: int) -> str:
    return re.sub(r"^([^<>=]*?):.*", r"\1", given) if isinstance(given, str) else f"c{place}"


def as_options(system: System, value: Any) -> tuple[Axis, dict[str, Array]]:
    """The constraints' names, and the library's options that hold them."""
    if hasattr(value, "iloc"):
        words = [heading for heading in value if isinstance(value[heading].iloc[0], str)]
        value = value.set_index(words[0]) if words else value
        names = list(value.index)
        rows = [_from_frame(system, label, cells) for label, cells in value.iterrows()]
    else:
        value = [value] if isinstance(value, (str, Constraint)) else value
        listed = list(value.values() if isinstance(value, Mapping) else value)
        names = list(value) if isinstance(value, Mapping) else list(map(_name_of, listed,
                                                                        range(len(listed))))
        rows = [_row(system, given) for given in listed]
    if not rows:
        return Axis("constraint", 0, None), {}
    n, table = system._states.size, np.array(rows)
    return Axis("constraint", len(rows), tuple(names)), {
        "constraint_states": table[:, :n], "constraint_inputs": table[:, n:-3],
        "constraint_lower": table[:, -3], "constraint_upper": table[:, -2],
        "constraint_weights": table[:, -1]}

"""Matches the labels of data frames, series and dicts to a system's names."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ._errors import ArgumentError
from ._matrices import Array, Matrix, dense, matrix, real

Names = tuple[Hashable, ...]


class Axis(NamedTuple):
    """The states, the actuators or the outputs."""

    kind: str
    size: int
    names: Names | None

    def labels(self) -> Names:
        return self.names or tuple(range(self.size))

    def places(self, wanted: Iterable[Any], name: str) -> list[int]:
        """By name or, where the names are not numbers, by number too."""
        known = {label: i for i, label in enumerate(self.names or ())}
        numbered = not any(isinstance(label, Integral) for label in known)
        found = []
        for label in wanted:
            if isinstance(label, (bool, np.bool_)):
                raise ArgumentError(f"{name} must list {self.kind}s, not True and False")
            if label in known:
                found.append(known[label])
            elif numbered and isinstance(label, Integral) and 0 <= int(label) < self.size:
                found.append(int(label))
            else:
                some = ", ".join(map(repr, self.labels()[:8])) + ", ..." * (self.size > 8)
                raise ArgumentError(f"{name} has {label!r}, which is not one of the {self.size} "
                                    f"{self.kind}s: {some}")
        return found

    def listed(self, wanted: Any, name: str, advice: str = "a mask is not taken here") -> list[int]:
        """The places of one name or of several. A 0 or 1 for each of the axis could be a mask."""
        places = self.places([wanted] if isinstance(wanted, str) else wanted, name)
        if are_numbers(wanted) and len(places) == self.size > 1 and set(wanted) <= {0, 1}:
            warnings.warn(f"{name}={list(wanted)} is taken as the numbers of {self.kind}s; to say "
                          f"so use a range or names, and {advice}", stacklevel=5)
        return places

    def order(self, labels: Names, name: str) -> list[int]:
        """Where each of the axis's own is among the labels."""
        if self.names is None and set(labels) != set(range(self.size)):
            raise ArgumentError(f"{name} has labels, and the {self.kind}s have none to match them "
                                "to; label the system too, or pass a plain array")
        place = {own: i for i, own in enumerate(self.places(labels, name))}
        if len(place) != self.size or len(labels) != self.size:
            raise ArgumentError(f"{name} must have each of the {self.size} {self.kind}s once")
        return [place[own] for own in range(self.size)]


def are_numbers(value: Any) -> bool:
    """Whether it is a plain list of whole numbers."""
    return isinstance(value, (list, tuple, np.ndarray)) and all(
        isinstance(entry, Integral) and not isinstance(entry, bool) for entry in value)


def labels_of(value: Any, axis: int) -> Names | None:
    """Those of a pandas object's axis, unless they only count from 0."""
    if not hasattr(value, "iloc") or axis >= len(value.axes):
        return None
    labels = tuple(value.axes[axis])
    return None if labels == tuple(range(len(labels))) else labels


def aligned(value: Any, name: str, *axes: Axis | None) -> Matrix:
    """The matrix, with its labelled axes in the system's order."""
    if not hasattr(value, "iloc"):
        return matrix(value, name)
    array = real(value.to_numpy(), name)
    for i, axis in enumerate(axes[:array.ndim]):
        labels = labels_of(value, i)
        if axis and not labels and axis.names and set(axis.names) == set(range(axis.size)):
            labels = tuple(range(array.shape[i]))
        if axis and labels:
            array = np.ascontiguousarray(array.take(axis.order(labels, name), i))
    return array


def vector(value: Any, name: str, axis: Axis, missing: float | None = None) -> Array:
    """A value for each of the axis. A dict may leave out those that are `missing`."""
    if isinstance(value, Mapping):
        if missing is None:
            return real(list(value.values()), name).take(axis.order(tuple(value), name))
        array = np.full(axis.size, missing)
        array[axis.places(value, name)] = real(list(value.values()), name)
        return array
    across = getattr(value, "shape", ()) == (1, axis.size) and axis.size > 1
    array = dense(aligned(value, name, None, axis) if across else aligned(value, name, axis))
    if array.size != axis.size or axis.size not in array.shape + (1,):
        raise ArgumentError(f"{name} has the shape {array.shape}, and needs a value for each of "
                            f"the {axis.size} {axis.kind}s")
    return array.reshape(-1)


def table(value: Any, name: str, axis: Axis) -> Array:
    """Any number of rows, with a column for each of the axis."""
    if isinstance(value, Mapping) or np.ndim(value) == 1:
        return vector(value, name, axis, 0.0)[None]
    array = dense(aligned(value, name, None, axis))
    if array.ndim != 2 or array.shape[1] != axis.size:
        raise ArgumentError(f"{name} has the shape {array.shape}, and needs a column for each of "
                            f"the {axis.size} {axis.kind}s")
    return array


def some_columns(value: Any, name: str, axis: Axis, usual: Array, one_for_all: bool) -> Array:
    """A table whose labels may leave out columns, which get their `usual` values.

    With `one_for_all`, a single column or a list that is no row stands for every column.
    """
    labels = tuple(value) if isinstance(value, Mapping) else labels_of(value, 1)
    if labels and len(labels) < axis.size and not (
            one_for_all and hasattr(value, "iloc") and len(labels) == 1
            and labels[0] not in axis.labels()) or isinstance(value, Mapping):
        given = [real(value[label], name).reshape(-1) for label in labels or ()]
        rows = np.tile(usual, (max(map(len, given), default=1), 1))
        for place, column in zip(axis.places(labels or (), name), given):
            rows[:, place] = column[np.minimum(np.arange(len(rows)), len(column) - 1)]
        return rows
    shape = np.shape(value)
    is_named = len(shape) == 1 and set(labels_of(value, 0) or [None]) <= set(axis.labels())
    is_column = shape[1:] == (1,) or (len(shape) < 2 and not is_named and shape != (axis.size,))
    if is_column and (one_for_all or (axis.size == 1 and len(shape) == 2)):
        return np.repeat(real(value, name).reshape(-1, 1), axis.size, 1)
    if one_for_all and len(shape) == 1 and not is_named and axis.size > 1:
        warnings.warn(f"{name} is taken as one value for each {axis.kind}; to say so give it as "
                      "one row, [[...]], and give a value for each step as a column", stacklevel=7)
    return table(value, name, axis)


def each(value: Any, name: str, axis: Axis, missing: float | None = None) -> Array:
    """A vector, or one value for all."""
    if isinstance(value, Mapping) or np.ndim(value) > 0:
        return vector(value, name, axis, missing)
    return np.full(axis.size, real(value, name))


def square(value: Any, name: str, axis: Axis) -> Array:
    """A matrix, its diagonal, or one value for all of that."""
    if isinstance(value, Mapping) or np.ndim(value) < 2:
        return np.diag(each(value, name, axis))
    array = dense(aligned(value, name, axis, axis))
    if array.shape != (axis.size, axis.size):
        raise ArgumentError(f"{name} has the shape {array.shape}, and must be {axis.size} by "
                            f"{axis.size}")
    return array


def frame(values: Array, columns: Axis) -> Any:
    import pandas

    return pandas.DataFrame(values, columns=list(columns.labels())).rename_axis("step")

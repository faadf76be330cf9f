"""Matches the labels of data frames, series and dicts to a system's names."""

from __future__ import annotations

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

    def order(self, labels: Names, name: str) -> list[int]:
        """Where each of the axis's own is among the labels."""
        if self.names is None and set(labels) != set(range(self.size)):
            raise ArgumentError(f"{name} has labels, and the {self.kind}s have none to match them "
                                "to; label the system too, or pass a plain array")
        place = {own: i for i, own in enumerate(self.places(labels, name))}
        if len(place) != self.size or len(labels) != self.size:
            raise ArgumentError(f"{name} must have each of the {self.size} {self.kind}s once")
        return [place[own] for own in range(self.size)]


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

"""Whatever holds a matrix, as the arrays that the library reads."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError

Array = NDArray[np.float64]
Indices = NDArray[np.uintp]


class Sparse(NamedTuple):
    """Entries in any order. Repeated ones add up."""

    shape: tuple[int, int]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    values: Array


Matrix = Array | Sparse


def real(value: Any, name: str) -> Array:
    """A copy in C order."""
    try:
        array = np.asarray(value.toarray() if hasattr(value, "tocoo") else value)
        if array.dtype.kind not in "cSU" and not (
                type(value) is not np.ndarray and np.any(getattr(value, "_mask", False))):
            return array.astype(np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ArgumentError(f"{name} must be an array of real numbers: {error}") from None
    raise ArgumentError(f"{name} must hold real numbers, and no text, complex or masked ones")


def switch(value: Any, name: str) -> bool:
    """True or False. Another number may have been meant as a setting, so it is refused."""
    if np.ndim(value) > 0 or isinstance(value, str) or value not in (True, False, None):
        raise ArgumentError(f"{name} is True or False, not {value!r}")
    return bool(value)


def matrix(value: Any, name: str) -> Matrix:
    if isinstance(value, Sparse):
        return value
    if not hasattr(value, "tocoo"):
        return real(value, name)
    if len(value.shape) != 2:
        return real(value.toarray(), name)
    entries = value.tocoo()
    return Sparse(entries.shape, entries.row.astype(np.intp), entries.col.astype(np.intp),
                  real(entries.data, name))


def dense(m: Matrix) -> Array:
    if not isinstance(m, Sparse):
        return m
    full = np.zeros(m.shape)
    np.add.at(full, (m.rows, m.columns), m.values)
    return full


def sparse(m: Matrix) -> Sparse:
    if isinstance(m, Sparse):
        return m
    rows, columns = np.nonzero(m)
    return Sparse((m.shape[0], m.shape[1]), rows, columns, m[rows, columns])


def compressed(m: Matrix) -> tuple[Indices, Indices, Array]:
    shape, rows, columns, values = sparse(m)
    order = np.argsort(rows, kind="stable")
    starts = np.zeros(shape[0] + 1, np.uintp)
    starts[1:] = np.cumsum(np.bincount(rows, minlength=shape[0]))
    return starts, columns[order].astype(np.uintp), values[order]


def selecting(states: list[int], n: int) -> Sparse:
    """These rows of the identity."""
    count = len(states)
    return Sparse((count, n), np.arange(count), np.array(states, np.intp), np.ones(count))


def transposed(m: Sparse) -> Sparse:
    return Sparse((m.shape[1], m.shape[0]), m.columns, m.rows, m.values)


def is_symmetric(m: Sparse) -> bool:
    """Up to the rounding of printed numbers."""
    n = m.shape[0]
    cells = np.concatenate([m.rows * n + m.columns, m.columns * n + m.rows])
    place = np.unique(cells, return_inverse=True)[1]
    apart = np.bincount(place, np.concatenate([m.values, -m.values]))
    return not np.any(abs(apart) > 1e-9 * np.bincount(place, abs(np.tile(m.values, 2))))


def plus_diagonal(m: Sparse, factor: float, diagonal: Array) -> Sparse:
    """factor * m + diag(diagonal)."""
    each = np.arange(m.shape[0])
    return Sparse(m.shape, np.concatenate([m.rows, each]), np.concatenate([m.columns, each]),
                  np.concatenate([factor * m.values, diagonal]))

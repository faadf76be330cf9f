"""A graph's edges as a matrix, and the dynamics that they stand for."""

from __future__ import annotations

import warnings
from numbers import Real
from typing import Any

import numpy as np

from . import _core
from ._errors import ArgumentError
from ._matrices import Sparse, compressed, is_symmetric, plus_diagonal, transposed

# What a file's column of weights may be headed, in any case and from the likeliest.
_WEIGHT_NAMES = ("weight", "weights", "w", "value", "strength")


def _weight_attribute(edges: list[dict[Any, Any]], weight: str | None) -> Any:
    """The default, "weight", also finds the other names by which a file's weights are known."""
    keys = list(dict.fromkeys(key for data in edges for key in data))
    if weight is None or weight in keys or not edges:
        return weight
    if weight != "weight":
        raise ArgumentError(f"no edge has the attribute {weight!r}; they have {keys}")
    known = [key for name in _WEIGHT_NAMES for key in keys if str(key).lower() == name]
    others = [key for key in keys if any(isinstance(data.get(key), Real) for data in edges)]
    if others and not known:
        warnings.warn(f"the edges have no weight, so each counts 1; to weigh them by {others[0]!r} "
                      f"pass weight={others[0]!r}, and otherwise weight=None", stacklevel=5)
    return known[0] if known else None


def adjacency(graph: Any, weight: str | None) -> Sparse:
    """An edge from one node to another moves the second, so it is entry (second, first)."""
    place = {node: i for i, node in enumerate(graph.nodes)}
    listed = list(graph.edges(data=True))
    key = _weight_attribute([data for _, _, data in listed], weight)
    missing = sum(key not in data for _, _, data in listed)
    if key is not None and missing:
        warnings.warn(f"{missing} of the {len(listed)} edges have no weight, and get 1; give them "
                      "one, or pass weight=None for no weights at all", stacklevel=4)
    try:
        edges = [(place[v], place[u], float(data.get(key, 1))) for u, v, data in listed]
    except (TypeError, ValueError) as error:
        raise ArgumentError(f"the edges' weights must be real numbers: {error}") from None
    if not graph.is_directed():
        edges += [(j, i, value) for i, j, value in edges if i != j]
    table = np.array(edges, float).reshape(-1, 3)
    return Sparse((len(place), len(place)), table[:, 0].astype(np.intp),
                  table[:, 1].astype(np.intp), table[:, 2].copy())


def directed(edges: Sparse, edges_from: str | None) -> Sparse:
    """With entry (i, j) as j acting on i."""
    if edges_from not in (None, "rows", "columns"):
        raise ArgumentError(f'edges_from is "rows" or "columns", not {edges_from!r}')
    if edges_from is None and not is_symmetric(edges):
        warnings.warn('the adjacency matrix is not symmetric, and entry (i, j) is taken as j '
                      'acting on i; if it is i acting on j, as in NetworkX, pass '
                      'edges_from="rows", and otherwise "columns"', stacklevel=3)
    return transposed(edges) if edges_from == "rows" else edges


def _spectral_radius(a: Sparse) -> float:
    n = a.shape[0]
    alone = _core.sparse_system(n, 1, compressed(a), compressed(np.zeros((n, 1))))
    return _core.ask("spectral_radius", alone, 0, 0, {})[2]


def normalized(a: Sparse, continuous: bool) -> Sparse:
    """A / (1 + its spectral radius), less I in continuous time."""
    return plus_diagonal(a, 1 / (1 + _spectral_radius(a)), np.full(a.shape[0], -float(continuous)))


def averaging(edges: Sparse) -> Sparse:
    """I - L/n, with L the Laplacian. Weights of 0 to 1 always make that stable."""
    n = edges.shape[0]
    degrees = np.bincount(edges.rows, edges.values, n)
    a = plus_diagonal(edges, 1 / max(n, 1), 1 - degrees / n)
    if (degrees > n).any() or (edges.values < 0).any():
        radius = _spectral_radius(a)
        if radius > 1 + 1e-6:
            warnings.warn(f"with these weights I - L/n is unstable: its spectral radius is "
                          f"{radius:.3g}; scale them, or pass normalize=True", stacklevel=4)
    return a

"""Every way of giving a plant gives the same schedule, or a refusal that names the cause."""

from types import SimpleNamespace

import networkx
import numpy as np
import pandas
import pytest

import sparsched
from optional import scipy

RANDOM = np.random.default_rng(19)
A, B = RANDOM.normal(size=(4, 4)) / 2, RANDOM.normal(size=(4, 3))
STATES, PUMPS = list("wxyz"), ["p", "q", "r"]


def energy(*arguments, **keywords):
    return sparsched.schedule(*arguments, sparsity=2, **keywords).energy


def test_the_energy_is_that_of_numpys_gramian():
    best = sparsched.schedule(A, B, 2, horizon=5)
    columns = np.hstack([np.linalg.matrix_power(A, 4 - k) @ B[:, step]
                         for k, step in enumerate(best.steps)])
    assert best.gramian() == pytest.approx(columns @ columns.T)
    assert best.energy == pytest.approx(np.trace(np.linalg.inv(columns @ columns.T)))


@pytest.mark.parametrize("form", [
    np.ndarray.tolist, np.asfortranarray, lambda m: np.repeat(m, 2, 1)[:, ::2],
    lambda m: m[::-1].copy()[::-1], lambda m: m.astype(">f8"), lambda m: m.astype(np.longdouble),
    lambda m: scipy.sparse.csr_matrix(m), lambda m: scipy.sparse.csc_array(m),
    lambda m: scipy.sparse.lil_matrix(m), pandas.DataFrame,
    lambda m: pandas.DataFrame(m).iloc[::-1], lambda m: np.stack([m] * 4),
    lambda m: scipy.sparse.csr_matrix(m).todense(),
])
def test_forms_of_a_matrix(form):
    for pair in (form(A), form(B)), (form(A), B), (A, form(B)):
        assert energy(*pair) == pytest.approx(energy(A, B))


def test_sparse_matrices_stay_sparse():
    n = 200_000
    chain = scipy.sparse.eye(n, k=-1) * 2
    best = sparsched.schedule(chain, actuators=[0], targets=[2], horizon=3)
    assert best.energy == pytest.approx(1 / 16) and best.steps == [[0], [], []]


def test_labels_are_matched_by_name_and_kept():
    a = pandas.DataFrame(A, STATES, STATES)[STATES[::-1]]
    b = pandas.DataFrame(B, STATES, PUMPS).iloc[[2, 0, 3, 1]]
    mask = pandas.DataFrame([[1, 1, 0]] * 4, columns=PUMPS[::-1])
    best = sparsched.schedule(a, b, 2, costs={"r": 3, "p": 1, "q": 2}, mask=mask,
                              targets=["z", "x"])
    plain = sparsched.schedule(A, B, 2, costs=[1, 2, 3], mask=[[0, 1, 1]] * 4, targets=[3, 1])
    assert best.energy == pytest.approx(plain.energy) and best.named_steps[0] == ["q", "r"]
    plan = best.steer({"y": 1}, pandas.Series({"x": 2, "z": 5}))
    assert plan.outputs[-1] == pytest.approx([5, 2]) and list(plan.to_frame()) == PUMPS
    with pytest.raises(sparsched.ArgumentError, match="'v', which is not one of the 4 states"):
        energy(a, b.rename({"w": "v"}))
    with pytest.raises(sparsched.ArgumentError, match="none to match"):
        energy(A, B, costs=pandas.Series([1, 2, 3], PUMPS))


def test_graphs():
    graph = networkx.DiGraph([("c", "a", {"weight": 2}), ("a", "b", {"weight": 1})])
    system = sparsched.System(graph, actuators=["c"])
    assert system.matrices()[0] * 3 == pytest.approx(np.array([[3, 0, 0], [2, 1, 0], [0, 1, 2]]))
    assert sparsched.schedule(system, 1).named_steps == [["c"]] * 3
    ring = networkx.cycle_graph(5)
    laplacian = 2 * np.eye(5) - networkx.to_numpy_array(ring)
    assert energy(ring) == pytest.approx(energy(np.eye(5) - laplacian / 5))
    assert sparsched.check(ring, normalize=True).spectral_radius == pytest.approx(2 / 3)


def test_state_space_objects_and_their_periods():
    c, d = np.ones((1, 4)), np.zeros((1, 3))
    continuous = scipy.signal.StateSpace(A, B, c, d)
    sampled = continuous.to_discrete(0.3)
    for model in continuous, SimpleNamespace(A=A, B=B, C=c, dt=0):
        assert energy(model, period=0.3) == pytest.approx(energy(sampled))
        with pytest.raises(sparsched.ArgumentError, match="continuous"):
            energy(model)
    with pytest.raises(sparsched.ArgumentError, match="discrete already"):
        energy(sampled, period=0.1)
    discrete = SimpleNamespace(A=A, B=B, C=c, dt=True, input_labels=PUMPS)
    assert sparsched.schedule(discrete, 2).names == tuple(PUMPS)
    assert energy(discrete, outputs=True) == pytest.approx(energy(A, B, outputs=c))
    assert energy(discrete, sensors=True) == pytest.approx(energy(A.T, c.T))
    assert energy(2 * A, 2 * B, mass=2 * np.eye(4)) == pytest.approx(energy(A, B))
    assert energy(2 * A, c, mass=2 * np.eye(4), sensors=True) == pytest.approx(energy(A.T, c.T))


@pytest.mark.parametrize("arguments, keywords, kind, words", [
    ((A * 1j, B), {}, sparsched.ArgumentError, "complex"),
    ((A[:3], B), {}, ValueError, "square"),
    ((A, B.T), {}, ValueError, "does not fit"),
    (([[1, 2], [3]], B), {}, ValueError, "real numbers"),
    ((A * np.nan, B), {}, sparsched.NotFiniteError, "NaN"),
    ((A, B), {"horizon": 1}, sparsched.HorizonTooShortError, "works is 2"),
    ((A, B), {"horizon": -1}, sparsched.ArgumentError, "whole number"),
    ((A, B), {"horizon": 10**9}, sparsched.TooLargeError, "limits"),
    ((A, B), {"effort": -1}, sparsched.ArgumentError, "effort"),
    ((A, B), {"budgets": [1, 0.5]}, sparsched.ArgumentError, "whole"),
    ((A, B), {"metric": "least"}, sparsched.ArgumentError, "log-det"),
    ((A, B), {"horizen": 3}, TypeError, "horizen"),
    ((A, B), {"memory_limit": 10}, MemoryError, "limit"),
    ((A, B), {"time_limit": 0}, sparsched.TimeLimitError, "time"),
    ((np.eye(2), [1, 0]), {}, sparsched.NotControllableError, "reach 1 of its 2"),
])
def test_refusals(arguments, keywords, kind, words):
    with pytest.raises(kind, match=words):
        energy(*arguments, **keywords)

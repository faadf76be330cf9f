"""What is saved, loaded and evaluated again, and inputs that must not be misread."""

import pickle
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest

import sparsched
from optional import scipy

A = np.array([[0.9, 1], [0, 0.5]])
B = np.array([[1.0, 0], [1, 3]])
DATA = Path(__file__).resolve().parents[3] / "test/data"


def test_labels_that_look_like_defaults_are_kept(tmp_path):
    named = pandas.DataFrame(B, columns=["u0", "u1"])
    best = sparsched.schedule(A, named, 1, horizon=3)
    best.save(tmp_path / "named.json")
    swapped = sparsched.evaluate(A, named[["u1", "u0"]], sparsched.load(tmp_path / "named.json"))
    assert swapped.energy == pytest.approx(best.energy)


def test_a_state_weight_given_to_evaluate_is_used():
    best = sparsched.schedule(A, B, 1)
    assert sparsched.evaluate(A, B, best, state_weight=2).objective == pytest.approx(
        sparsched.evaluate(A, B, best.steps, state_weight=2).objective)


def test_a_schedule_of_sensors_stays_one(tmp_path):
    best = sparsched.schedule(A, B, 1, sensors=True, process_noise=1)
    best.save(tmp_path / "sensors.json")
    loaded = sparsched.load(tmp_path / "sensors.json")
    assert sparsched.evaluate(A, B, loaded).objective == pytest.approx(best.objective)
    with pytest.raises(sparsched.ArgumentError, match="of sensors"):
        sparsched.evaluate(sparsched.System(A, B), loaded)


def test_broken_rules_are_listed():
    with pytest.warns(UserWarning, match="breaks its rules"):
        result = sparsched.evaluate(A, B, [[0, 1], [0]], max_activations=2, sparsity=1)
    assert len(result.broken_rules) == 2


def test_each_remedy_works():
    job = {"sparsity": 1, "horizon": 1}
    with pytest.raises(sparsched.NoScheduleError) as refusal:
        sparsched.schedule(A, B, **job)
    assert refusal.value.remedies["horizon"] == 2
    for name, value in refusal.value.remedies.items():
        assert sparsched.schedule(A, B, **{**job, name: value}).rank == 2


def test_nothing_given_is_dropped_in_silence():
    with pytest.raises(sparsched.ArgumentError, match="normalize is True or False"):
        sparsched.System(np.ones((2, 2)), graph=True, normalize=2)
    with pytest.warns(UserWarning, match="D is not zero"):
        sparsched.System(SimpleNamespace(A=A, B=B, C=B, D=B, dt=1))
    with pytest.raises(sparsched.ArgumentError, match="transfer function"):
        sparsched.schedule(scipy.signal.TransferFunction([1], [1, 1]), 1)


def test_a_sparse_vector_is_read():
    flat = SimpleNamespace(shape=(2,), tocoo=None, toarray=lambda: B[:, 0])
    assert sparsched.schedule(scipy.sparse.csr_matrix(A), flat, 1).energy == pytest.approx(
        sparsched.schedule(A, B[:, :1], 1).energy)


def test_a_control_character_does_not_break_the_picture():
    best = sparsched.schedule(A, pandas.DataFrame(B, columns=["a\x01", "b\x02"]), 1)
    assert ElementTree.fromstring(best._repr_svg_()) is not None


def test_results_pickled_by_release_0_2_open_whole():
    best, cycle, tracker = pickle.loads((DATA / "results-0.2.pickle").read_bytes())
    assert best.steps == sparsched.schedule(A, B, 1, horizon=3, costs=[1, 4], tolerances=0.1).steps
    assert sparsched.evaluate(A, B, best).energy == pytest.approx(best.energy)
    assert best.steer([0, 0], [1, 1]).energy > 0 and best.broken_rules == []
    assert cycle.feedback().cost == pytest.approx(cycle.objective)
    assert tracker.input([0, 0], [0, 3]) == pytest.approx(
        sparsched.Tracker(A, B, 1, costs=[1, 4], mask=[[0, 1]]).input([0, 0], [0, 3]))


def test_loops_and_plans_pickled_by_release_0_3_open_whole():
    kept = pickle.loads((DATA / "results-0.3.pickle").read_bytes())
    plan = sparsched.plan(A, B, 1, x0=[1, 1], horizon=3, limits=(-1, 1))
    assert kept["plan"].cost == pytest.approx(plan.cost)
    assert kept["plan"].to_frame().shape == plan.to_frame().shape
    assert '"sparsched-plan"' in kept["run"].to_json() and len(kept["run"].inputs) == 5
    assert kept["planner"].step == 1 and kept["planner"].input([1, 1])[0] == 0  # by its mask
    assert kept["cycle"].controller().cost == pytest.approx(kept["cycle"].objective)
    assert len(kept["sweep"].to_frame()) == 2 and len(kept["importance"].to_frame()) == 2

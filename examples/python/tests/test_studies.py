"""Whole loops, exports, design studies and their pictures."""

import json
import pickle
import subprocess
import sys
import types

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sparsched
from optional import scipy

ROOMS = ["hall", "lab", "store"]
A = pd.DataFrame([[0.9, 0.1, 0], [0.1, 0.8, 0.1], [0, 0.1, 1.0]], ROOMS, ROOMS)
BUS = {"hold": ["hall", "store"], "delay": 1, "bus_sensors": ["lab", "store"],
       "sensor_noise": {"lab": 2, "store": 0.5}}


def test_everything_served_is_scipys_lqr_with_a_cross_term():
    rng = np.random.default_rng(0)
    a, b, root = rng.normal(size=(3, 3)), rng.normal(size=(3, 2)), rng.normal(size=(5, 5))
    q, cross, r = (root @ root.T)[:3, :3], (root @ root.T)[:3, 3:], (root @ root.T)[3:, 3:]
    p = scipy.linalg.solve_discrete_are(a, b, q, r, s=cross)
    loop = sparsched.schedule(a, b, 2, horizon=1, state_weight=q, input_weight=r,
                              cross_weight=cross).controller()
    assert loop.cost == pytest.approx(np.trace(p))
    assert np.allclose(loop.gains.feedback[0],
                       np.linalg.solve(r + b.T @ p @ b, b.T @ p @ a + cross.T))


def test_a_loop_on_a_bus_is_saved_pickled_and_read_by_the_command(tmp_path):
    best = sparsched.schedule(A, sparsity=2, horizon=3, costs=[1, 2, 3], **BUS)
    assert best.names[3:] == ("read lab", "read store")
    before, after = best.filter_error()
    assert (after <= before).all()
    best.save(tmp_path / "loop.json")
    A.to_csv(tmp_path / "A.csv")
    theirs = subprocess.run(["sparsched", "A.csv", "I", "--evaluate", "loop.json", "-f", "json"],
                            cwd=tmp_path, capture_output=True, check=True).stdout
    (tmp_path / "theirs.json").write_bytes(theirs)
    ours = json.loads(best.to_json())
    assert np.allclose(json.loads(theirs)["steps"][0]["gains"][0], ours["steps"][0]["gains"][0])
    for again in best, sparsched.load(tmp_path / "theirs.json"):
        assert sparsched.evaluate(A, steps=again).objective == pytest.approx(best.objective)
    assert pickle.loads(pickle.dumps(best)).controller().cost == pytest.approx(best.objective)


def test_a_controller_reaches_its_set_point_and_exports(tmp_path):
    loop = sparsched.schedule(A, sparsity=1, horizon=3, hold=True, metric="quadratic-cost",
                              longest_rest=2).controller()
    x = np.zeros(3)
    for _ in range(200):
        x = A.to_numpy() @ x + loop.step(x, {"lab": 2}, 0.1) + 0.1
    assert np.allclose(x, [0, 2, 0], atol=1e-7)
    assert loop.export(tmp_path / "loop.c", single=True) == pytest.approx(loop.cost)
    sparsched.Planner(A, sparsity=1, limits=(0, 1), hold=True).export(tmp_path / "plan.c")
    if sys.platform != "win32":
        subprocess.run(["cc", "-Wall", "-Werror", "-c", "loop.c", "plan.c"], cwd=tmp_path,
                       check=True)
    assert "LOOP_ACTUATOR_STORE" in (tmp_path / "loop.h").read_text()


def test_an_ensemble_reports_its_members_and_names_one_that_differs():
    best = sparsched.schedule(sparsched.ensemble([A, 0.5 * A]), 2)
    assert best.members[1] == pytest.approx(sparsched.evaluate(0.5 * A, steps=best).objective)
    assert pickle.loads(pickle.dumps(best)).system.members[1].shape == (3, 3, 3)
    robust = sparsched.schedule(A, sparsity=2, horizon=4, failures="worst")
    assert robust.members == pytest.approx(
        sparsched.evaluate(A, steps=robust).importance(replan=False).as_it_stands)
    with pytest.raises(sparsched.ArgumentError, match="member 1"):
        sparsched.ensemble([A, A.iloc[::-1, ::-1]])
    with pytest.raises(sparsched.UnsupportedError, match="member"):
        best.steer()


def test_placement_reconstructs_batches_from_the_chosen_readings():
    rng = np.random.default_rng(1)
    basis = rng.normal(size=(40, 5))
    chosen = sparsched.place(basis, 7)
    signals = rng.normal(size=(9, 5)) @ basis.T
    assert np.allclose(chosen.reconstruct(signals[:, chosen.sensors]), signals)
    assert len(sparsched.place(basis, 3, prior=1).sensors) == 3


def test_the_direction_of_an_adjacency_matrix_is_never_guessed_in_silence():
    chain = nx.path_graph(3, nx.DiGraph)
    with pytest.warns(UserWarning, match="edges_from"):
        assert not sparsched.check(nx.to_numpy_array(chain), graph=True, actuators=[0]).controllable
    turned = sparsched.System(nx.to_numpy_array(chain), graph=True, edges_from="rows")
    assert np.allclose(turned.matrices()[0], sparsched.System(chain).matrices()[0])


def overlaps(ax):
    ax.figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    inside = ax.figure.bbox.contains
    title = ax.title.get_window_extent()
    return any(map(lambda a, b: a.overlaps(b), boxes, boxes[1:])) or not (
        inside(title.x0, title.y0) and inside(title.x1, title.y1))


@pytest.mark.parametrize("m", [3, 68, 500])
def test_labels_never_overprint(m):
    wide = sparsched.evaluate([[0.5]], np.ones((1, m)), [[]] * 200 + [[j] for j in range(m)])
    ax = wide.plot()
    assert not overlaps(ax) and ax.get_xlim()[0] > 190
    assert not overlaps(wide.importance(replan=False).plot())


def test_a_sweep_says_why_and_draws():
    found = sparsched.sweep(A, sparsities=[1, 2, 3], horizons=[2, 4], period=0.1)
    assert "horizon" in found.reasons[0][0] or "steps" in found.reasons[0][0]
    assert (np.diff(found.objectives[:, 1]) <= 0).all() and len(found.to_frame()) == 6
    assert len(found.plot().lines) == 2
    plan = found.schedules[1][1].steer(xf=[1, 2, 3])
    assert plan.energy_integral == pytest.approx(0.1 * (plan.inputs ** 2).sum())
    assert plan.plot().axes[-1].get_xlabel() == "time"


def test_a_saved_study_keeps_its_failures_and_its_groups(tmp_path):
    plant = [[0.5, 0.2], [0, 0.7]], [[1, 0, 1], [0, 1, 1]]
    best = sparsched.schedule(*plant, 2, horizon=3, failures="worst")
    best.save(tmp_path / "study.json")
    saved = sparsched.load(tmp_path / "study.json")
    again = sparsched.evaluate(*plant, saved)
    assert again.objective == pytest.approx(3.252, abs=1e-3)
    assert again.steer(xf=[1, 1]).residual < 1e-12
    assert sparsched.evaluate(*plant, saved, failures=False).objective < 1.3
    grouped = sparsched.schedule(*plant, 1, horizon=3, groups=[0, 0, 1])
    assert sparsched.evaluate(*plant, grouped).sparsity == 1


def test_members_with_other_periods_get_a_warning():
    with pytest.warns(UserWarning, match="sampled every"):
        sparsched.ensemble([sparsched.System([[-1]], [[1]], period=each) for each in (1, 2)])
    with pytest.warns(UserWarning, match="sampled every"):
        sparsched.ensemble([types.SimpleNamespace(A=[[0.5]], B=[[1]], C=[[1]], dt=each)
                            for each in (1, 2)])

"""Controllers that run: bad samples, copies, sensors, simulation and export."""

import copy
import json
import pickle
import subprocess
import zipfile

import numpy as np
import pytest

import sparsched
from optional import scipy

A = np.array([[1.05, 0.2, 0], [0, 0.9, 0.3], [0.1, 0, 0.8]])
B = np.array([[1.0, 0], [0, 1], [0.5, -0.5]])
RULES = {"horizon": 4, "limits": (-2, 2), "dwell": (2, 2), "longest_rest": 5,
         "mask": [[1, 1]] * 6 + [[1, 0]]}


def loops():
    cycle = sparsched.schedule(A, B, 2, horizon=3, hold=True, bus_sensors=np.eye(3)[:2])
    return [(sparsched.Planner(A, B, 1, **RULES), "input", 3),
            (sparsched.PredictiveController(A, B, 1, measured=range(2), delay=1, **RULES),
             "step", 2),
            (cycle.controller(), "step", 2),
            (sparsched.Tracker(A, B, 1, mask=RULES["mask"]), "input", 3)]


@pytest.mark.parametrize("loop, call, width", loops())
def test_a_copy_goes_on_as_the_original_does(loop, call, width):
    samples = np.random.default_rng(1).normal(size=(20, width))
    for sample in samples[:9]:
        getattr(loop, call)(sample, [0, 0, 0])
    copies = [copy.copy(loop), copy.deepcopy(loop), pickle.loads(pickle.dumps(loop))]
    state = loop.state()
    rest = [getattr(loop, call)(sample, [0, 0, 0]).tolist() for sample in samples[9:]]
    loop.restore(state)
    for other in *copies, loop:
        assert [getattr(other, call)(sample, [0, 0, 0]).tolist() for sample in samples[9:]] == rest


@pytest.mark.parametrize("loop, call, width", loops())
def test_a_bad_sample_gives_inputs_and_the_next_one_works(loop, call, width):
    step = getattr(loop, call)
    step(np.ones(width), [1, 0, 0])
    with pytest.warns(UserWarning, match="finite|NaN"):
        assert np.isfinite(step(np.ones(width), [np.nan, 0, 0], strict=False)).all()
    assert isinstance(loop.fault, sparsched.NotFiniteError)
    with pytest.raises(sparsched.NotFiniteError) as fault:
        step(np.full(width, np.inf), [1, 0, 0], strict=True)
    assert np.isfinite(fault.value.inputs).all()
    assert np.isfinite(step(np.ones(width), [1, 0, 0])).all() and loop.fault is None


def test_a_reset_can_keep_the_clock_of_the_mask():
    planner = sparsched.Planner([[1.0]], [[1.0]], horizon=2, mask=[[1], [1], [0]])
    planner.input([1]), planner.input([1])
    planner.reset(planner.step)
    assert planner.input([1]) == 0 and planner.input([1]) != 0


def test_the_predictive_controller_is_the_regulator_on_a_kalman_filter():
    riccati = scipy.linalg.solve_discrete_are

    c = np.eye(3)[:1]
    p, s = riccati(A, B, np.eye(3), np.eye(2)), riccati(A.T, c.T, np.eye(3), np.eye(1))
    gain = np.linalg.solve(np.eye(2) + B.T @ p @ B, B.T @ p @ A)
    loop, x = sparsched.PredictiveController(A, B, horizon=5, measured=c), np.zeros(3)
    for k, y in enumerate(np.random.default_rng(2).normal(size=12)):
        x = x + s[:, 0] / (s[0, 0] + 1) * (y - x[0])
        u = loop.step([y])
        assert u == pytest.approx(-gain @ x, abs=1e-8)
        if k % 3 == 0:
            u[1] = 0.25
            loop.applied({1: 0.25})
        x = A @ x + B @ u


def test_the_state_space_form_gives_the_controllers_commands():
    loop = sparsched.schedule(A, B, 2, horizon=3, hold=True, delay=1,
                              bus_sensors=np.eye(3)[:2]).controller()
    lifted = loop.state_space()
    z = np.zeros(len(lifted.A))
    for period in np.random.default_rng(3).normal(size=(4, 3, 5)):
        commands = [loop.step(row[:2], row[2:]) for row in period]
        assert lifted.C @ z + lifted.D @ period.ravel() == pytest.approx(np.ravel(commands))
        z = lifted.A @ z + lifted.B @ period.ravel()
    assert lifted.dt == 3 and loop.state_space(1).D.shape == (2, 5)


def test_a_simulation_is_the_commands(tmp_path):
    for name, values in ("A", A), ("B", B), ("weak", 0.8 * B):
        np.savetxt(tmp_path / name, values)
    theirs = json.loads(subprocess.run(
        "sparsched A B -s 2 -k 2 --bus-sensors 0,2 --sensor-noise 0.1 --loss 0.1 --simulate 50 "
        "--true-plant A,weak --load 0.1,0,0 --fail x2@20 --seed 4 -f json".split(),
        check=True, capture_output=True, cwd=tmp_path).stdout)
    cycle = sparsched.schedule(A, B, 2, horizon=2, bus_sensors=(0, 2), sensor_noise=0.1, loss=0.1,
                               seed=4)
    run = cycle.controller().simulate(None, 50, true_plant=(A, 0.8 * B), load=[0.1, 0, 0],
                                      fail={3: 20}, seed=4)
    ours = json.loads(run.to_json())
    for name in "cost", "inputs", "commands", "estimates", "offset", "state_path":
        assert np.array(ours[name]) == pytest.approx(np.array(theirs[name]), abs=1e-9), name
    assert len(run.plot().axes) == 5


def test_a_cycle_for_lost_frames_is_saved_and_costs_what_it_says(tmp_path):
    cycle = sparsched.schedule(A, B, 2, horizon=2, bus_sensors=np.eye(3)[:2], loss=[0.2, 0, 0.1, 0])
    cycle.save(tmp_path / "cycle.json")
    again = sparsched.evaluate(A, B, sparsched.load(tmp_path / "cycle.json"))
    assert again.objective == pytest.approx(cycle.objective)
    assert again.controller().simulate(None, 60000).cost == pytest.approx(cycle.objective, rel=0.05)


def test_a_promise_that_cannot_be_kept_is_a_warning():
    cycle = sparsched.schedule(A, B, 1, horizon=2, metric="quadratic-cost")
    with pytest.warns(UserWarning, match="stab"):
        sparsched.Planner(A, B, 1, horizon=4, start=cycle, most_uses=1)


def test_any_loop_is_exported_as_a_unit(tmp_path):
    for loop, _, _ in loops()[:3]:
        loop.export(tmp_path / "loop.fmu")
        with zipfile.ZipFile(tmp_path / "loop.fmu") as unit:
            assert unit.testzip() is None and b'name="u1"' in unit.read("modelDescription.xml")


def test_a_long_plan_is_stopped_with_its_best_so_far():
    rng = np.random.default_rng(0)
    job = {"A": 0.9 * np.eye(12), "B": rng.normal(size=(12, 12)), "sparsity": 3, "horizon": 200,
           "limits": (0.5, 1), "reference": 3, "effort": 1000}
    for how in {"time_limit": 0.05}, {"progress": lambda now: True}:
        made = sparsched.plan(**job, **how)
        assert made.stopped_early and (made.inputs != 0).sum(axis=1).max() <= 3

    def interrupt(now):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        sparsched.plan(**job, progress=interrupt)
    assert stop.value.plan.stopped_early

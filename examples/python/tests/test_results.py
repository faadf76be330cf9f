"""Results: control, saving, drawing, and calls that are watched or stopped."""

import json
import pickle
import signal
import subprocess
import threading
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest

import sparsched
from optional import scipy

ROOT = Path(__file__).resolve().parents[3]
FILES = [ROOT / "examples/models" / name for name in ("rooms_A.csv", "rooms_B.csv")]
ROOMS = [pandas.read_csv(path, index_col=0, comment="#") for path in FILES]
RANDOM = np.random.default_rng(20)
A, B = RANDOM.normal(size=(30, 30)) / 5, RANDOM.normal(size=(30, 20))


def command(*arguments):
    line = ["sparsched", *FILES, "--period", "1", *arguments, "-f", "json"]
    return subprocess.run(line, check=True, capture_output=True).stdout


def test_full_feedback_is_the_regulator_and_the_filter():
    p = scipy.linalg.solve_discrete_are(A, B, 2 * np.eye(30), np.eye(20))
    inner = np.linalg.solve(np.eye(20) + B.T @ p @ B, B.T @ p)
    law = sparsched.schedule(A, B, 20, horizon=1, state_weight=2).feedback()
    assert law.gains[0] == pytest.approx(inner @ A) and law.cost == pytest.approx(np.trace(p))
    x = np.ones(30)
    assert law.predict(3, x, law.input(3, x)) == pytest.approx((A - B @ inner @ A) @ x)
    kalman = sparsched.schedule(A.T, B.T, 20, horizon=1, sensors=True, process_noise=2).feedback()
    assert kalman.estimate(0, x, np.zeros(20)) == pytest.approx(x - inner.T @ B.T @ x)


def test_estimating_tracking_and_checking():
    sensed = sparsched.schedule([[0.5, 0], [0, 0]], [[2, 0], [0, 1]], 1, sensors=True)
    assert sensed.estimate([[np.nan, 7], [4, np.nan]]) == pytest.approx([4, 7])
    tracker = sparsched.Tracker(np.zeros((2, 2)), sparsity=1, mask=[[1, 0], [0, 1]])
    assert tracker.input([0, 0], [1, 2]) == pytest.approx([1, 0])
    assert pickle.loads(pickle.dumps(tracker)).input([0, 0], [3, 2]) == pytest.approx([0, 2])
    found, theirs = sparsched.check(*ROOMS, period=1), json.loads(command("--check"))
    for name in "controllable", "least_sparsity", "shortest_horizon", "fully_actuated_energy":
        assert getattr(found, name) == pytest.approx(theirs[name])
    assert sparsched.greedy_guarantee([[0]], [1], epsilon=1, optimal_energy=1) == (0.5, 0.25, 1)
    best = sparsched.schedule(A, B, 3, method="greedy")
    assert 0 < best.peak_memory <= sparsched.memory_needed(A, B, 3, method="greedy")


@pytest.mark.parametrize("keywords, flags", [
    ({"weighted": True, "costs": [1, 2, 3, 4]}, ["--weighted", "--costs", "1,2,3,4"]),
    ({"targets": ["lab", "hall"], "tolerances": 0.1}, ["--targets", "lab,hall", "--tolerance=0.1"]),
    ({"transitions": (None, [1, 2, 3, 4, 5])}, ["--xf", "1,2,3,4,5", "--for-transition"]),
    ({"state_weight": [1, 2, 3, 4, 5]}, ["--state-weight", "1,2,3,4,5"]),
])
def test_json_goes_both_ways_with_the_command(tmp_path, keywords, flags):
    ours = sparsched.schedule(*ROOMS, 2, period=1, **keywords)
    ours.save(tmp_path / "ours.json")
    assert sparsched.load(tmp_path / "ours.json") == ours
    read = json.loads(command("--evaluate", tmp_path / "ours.json"))
    assert read["objective"] == pytest.approx(ours.objective)
    (tmp_path / "theirs.json").write_bytes(text := command("-s", "2", *flags))
    theirs = sparsched.load(tmp_path / "theirs.json")
    assert json.loads(theirs.to_json()) == json.loads(text)
    for mine, its in zip(json.loads(ours.to_json())["steps"], json.loads(text)["steps"]):
        assert np.allclose(mine.get("gains", 0), its.get("gains", 0))
    turned = [table.iloc[::-1, ::-1] for table in ROOMS]
    for given in theirs, pickle.loads(pickle.dumps(ours)):
        again = sparsched.evaluate(*turned, given, period=1)
        assert again.objective == pytest.approx(ours.objective)


def test_the_first_releases_json_opens_and_damaged_json_does_not(tmp_path):
    text = (ROOT / "test/data/schedule-v1.json").read_text()
    old = sparsched.load(ROOT / "test/data/schedule-v1.json")
    assert old.energy == json.loads(text)["energy"]
    for damaged in text[:-9], "[]", text.replace('"version": 1', '"version": 2'), text.replace(
            '"actuators": [', '"actuators": [-1, '):
        (tmp_path / "bad.json").write_text(damaged)
        with pytest.raises(sparsched.ArgumentError, match="bad.json is not"):
            sparsched.load(tmp_path / "bad.json")


def test_results_pickle_and_draw():
    best = pickle.loads(pickle.dumps(sparsched.schedule(ROOMS[0], ROOMS[1].add_prefix("<"), 2,
                                                        period=1)))
    assert best.steer(xf={"lab": 1}).outputs[-1] == pytest.approx([0, 0, 1, 0, 0])
    assert sparsched.evaluate(best.system, best.to_frame()).steps == best.steps
    assert sparsched.schedule(best.system, 2, start=best.named_steps).energy <= best.energy * 1.001
    picture = ElementTree.fromstring(best._repr_svg_())
    assert sum("rx" in part.attrib for part in picture) == 10
    pytest.importorskip("matplotlib").use("agg")
    assert len(best.plot().patches) == 10
    error = pickle.loads(pickle.dumps(sparsched.PrecisionError("why")))
    assert error.status == 10 and str(error) == "why"


def test_progress_stops_a_call_and_its_exceptions_come_back(capsys):
    stopped = sparsched.schedule(A, B, 3, effort=1e4, progress=lambda now: now.objective < np.inf)
    assert stopped.stopped_early and stopped.rank == 30
    with pytest.raises(ZeroDivisionError):
        sparsched.schedule(A, B, 3, progress=lambda now: 1 / 0)
    sparsched.schedule(A, B, 3, method="greedy", progress=True)
    assert capsys.readouterr().err.count("100%") == 1


def test_sampling_and_analysis_are_watched_too():
    with pytest.raises(sparsched.CancelledError):
        sparsched.System(A, B, period=0.5, progress=lambda now: True)
    with pytest.raises(sparsched.CancelledError):
        sparsched.check(A, B, progress=lambda now: True)


def test_ctrl_c_from_a_thread_that_runs_meanwhile():
    begun = threading.Event()

    def interrupt():
        begun.wait()
        time.sleep(0.01)
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        sparsched.schedule(A, B, 3, effort=1e6,
                           progress=lambda now: now.objective < np.inf and begun.set())
    assert not hasattr(caught.value, "schedule") or caught.value.schedule.stopped_early

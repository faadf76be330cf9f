"""Plans, loops and limits."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest

import sparsched

ROOT = Path(__file__).resolve().parents[3]
FILES = [ROOT / "examples/models" / name for name in ("rooms_A.csv", "rooms_B.csv")]
ROOMS = [pandas.read_csv(path, index_col=0, comment="#") for path in FILES]
MASS = [[1, 1], [0, 1]], [[0.5, -0.5], [1, -1]]


def test_an_end_out_of_reach_has_the_nearest_plan_and_remedies_that_work():
    job = {"sparsity": 1, "horizon": 4, "limits": (0, 1), "xf": [6, 0]}
    with pytest.raises(sparsched.OutOfReachError, match="a horizon of 5 works") as miss:
        sparsched.plan(*MASS, **job)
    assert not miss.value.nearest.reached and miss.value.nearest.inputs.max() == 1
    for change in {"horizon": 5}, {"limits": (0, miss.value.remedies["limits"])}:
        assert sparsched.plan(*MASS, **{**job, **change}).states[-1] == pytest.approx([6, 0])


def test_the_command_makes_the_same_loop(tmp_path):
    planner = sparsched.Planner(*ROOMS, 2, period=0.5, horizon=4, targets=["lab", "store"],
                                limits=({"lab heater": 0.2}, 1.5), bands=(-0.1, np.inf, 5),
                                fuel=0.1)
    ours = planner.simulate({"hall": 1}, 20, {"store": 1, "lab": 2}, process_noise=1e-3, seed=3)
    limits = tmp_path / "limits.csv"
    limits.write_text(",upper,lower\nlab heater,1.5,0.2\n" + "".join(
        f"{name},1.5,-inf\n" for name in ROOMS[1] if name != "lab heater"))
    theirs = json.loads(subprocess.run(
        ["sparsched", *FILES, "--period", "0.5", "-s", "2", "-k", "4", "--targets", "lab,store",
         "--limits", limits, "--bands", "-0.1,inf,5", "--fuel", "0.1", "--x0", "1,0,0,0,0",
         "--reference", "2,1", "--process-noise", "1e-3", "--simulate", "20", "--seed", "3",
         "-f", "json"], check=True, capture_output=True).stdout)
    saved = json.loads(ours.to_json())
    for name in "cost", "inputs", "output_path", "reference":
        assert np.array(saved[name]) == pytest.approx(np.array(theirs[name]), abs=1e-6)
    assert saved["lower_limits"] == theirs["lower_limits"]
    assert len(pickle.loads(pickle.dumps(ours)).plot().axes) == 6


def test_a_cycle_brings_its_weights_and_is_not_beaten():
    cycle = sparsched.schedule(*ROOMS, 1, period=0.5, horizon=4, state_weight=9, costs=2)
    planner = sparsched.Planner(*ROOMS, 1, period=0.5, horizon=1, start=cycle)
    assert 0.6 < planner.simulate(None, 4000, process_noise=1).cost / cycle.objective < 1.02
    planner.input([1, 0, 0, 0, 0])
    again = pickle.loads(pickle.dumps(planner))
    assert again.input([0, 1, 0, 0, 0]) == pytest.approx(planner.input([0, 1, 0, 0, 0]))


def test_limits_are_saved_kept_or_refused(tmp_path):
    sparsched.schedule(*MASS, 1, horizon=4, limits=(-1, [1, np.inf])).save(tmp_path / "kept.json")
    kept = sparsched.evaluate(*MASS, sparsched.load(tmp_path / "kept.json"))
    with pytest.raises(sparsched.OutOfReachError) as miss:
        kept.steer(xf=[60, 0])
    assert miss.value.nearest.inputs.max() == 1
    with pytest.raises(sparsched.UnsupportedError, match="planner"):
        kept.feedback()
    assert sparsched.Tracker(*MASS, 1, limits=(0, 1)).input([0, 0], [-5, -5]).tolist() == [0, 1]
    assert sparsched.check(*MASS, limits=(0, 1)).pushes_every_way
    assert sparsched.check([[0.5]], [[1]], limits=(0, 1)).blocked_direction.tolist() == [-1]


def test_the_building_stays_comfortable_within_its_power_cap_and_least_run():
    said = subprocess.run([sys.executable, ROOT / "examples/python/demos/building.py"], check=True,
                          capture_output=True, text=True).stdout.split()
    assert float(said[4]) < 1.5 and float(said[11]) <= 17 and int(said[17]) >= 2

"""Duty rules, by names."""

import json
import subprocess
from pathlib import Path

import pandas
import pytest

import sparsched

ROOT = Path(__file__).resolve().parents[3]
FILES = [ROOT / "examples/models" / name for name in ("rooms_A.csv", "rooms_B.csv")]
A, B = (pandas.read_csv(path, index_col=0, comment="#") for path in FILES)
JOB = {"period": 0.5, "horizon": 6, "tolerances": 0.1}


def test_a_table_gives_what_the_keywords_do_and_the_command_agrees(tmp_path):
    table = pandas.DataFrame({"load": [2, 2, 3, 1], "group": ["east", "east", None, None],
                              "on": [None, 2, 2, None], "cost": [1, 2, 1, 1]}, index=B.columns)
    ours = sparsched.schedule(A, B, 2, table=table[::-1], quotas=[("load", None, 5)], **JOB)
    assert ours.steps == sparsched.schedule(
        A, B, 2, groups=[["hall heater", "office heater"]], quotas=[([2, 2, 3, 1], None, 5)],
        dwell=({"office heater": 2, "lab heater": 2}, 0), costs=[1, 2, 1, 1], **JOB).steps
    assert all((0 in step) == (1 in step) and {0, 2} - set(step) for step in ours.steps)
    ours.save(tmp_path / "ours.json")
    theirs = json.loads(subprocess.run(
        ["sparsched", *FILES, "--period", "0.5", "--evaluate", tmp_path / "ours.json",
         "-f", "json"], check=True, capture_output=True).stdout)
    assert theirs["broken_rules"] == [] and theirs["quota_most"] == [5]
    again = sparsched.evaluate(A, B[B.columns[::-1]], sparsched.load(tmp_path / "ours.json"),
                               period=0.5)
    assert again.broken_rules == [] and again.energy == pytest.approx(ours.energy)


def test_broken_and_contradictory_rules_are_named():
    with pytest.warns(UserWarning, match="least on-time"):
        mine = sparsched.evaluate(A, B, [[0, 1], [1]], period=0.5, dwell=(2, 0),
                                  quotas=[({0, 1}, None, 1)])
    assert len(mine.broken_rules) == 2
    with pytest.raises(sparsched.BudgetTooTightError, match="the most uses, the required picks"):
        sparsched.schedule(A, B, 2, required=["lab heater"], uses=(0, 3), **JOB)


def test_a_plan_says_which_are_on():
    made = sparsched.plan(A, B, 1, period=0.5, x0=[1, 1, 1, 1, 1], limits=(0, 1), required={2})
    assert made.on[:, 2].all() and not made.inputs.any()

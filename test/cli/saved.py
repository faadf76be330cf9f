"""What a saved schedule remembers: its kind of device, its rules and its objective."""

import json

from harness import hard_pair, main, result, run, write


def test_a_schedule_of_sensors_is_evaluated_as_one():
    plant = write("A.txt", "0.9 1\n0 0.5\n"), write("C.txt", "1 0\n1 3\n")
    run(*plant, "--sensors", "-s", 1, "-k", 2, "--process-noise", 1, "-o", "sensors.json")
    saved = json.load(open("sensors.json"))
    again = result(*plant, "--evaluate", "sensors.json")
    assert saved["sensors"] and again["sensors"]
    assert abs(again["objective"] / saved["objective"] - 1) < 1e-9


def test_evaluating_names_the_rules_that_are_broken():
    run(*hard_pair(), "-s", 2, "-k", 2, "-o", "full.json")
    mask = write("mask.txt", "0 1\n1 1\n")
    done = run(*hard_pair(), "--evaluate", "full.json", "--max-activations", 2, "--mask", mask,
               "-f", "json", code=4)
    broken = json.loads(done.stdout)["broken_rules"]
    assert len(broken) == 2 and "cap" in done.stderr and "mask" in done.stderr


def test_a_saved_cycle_is_compared_with_a_round_robin_under_its_mask():
    plant = write("A.txt", "0.9 0\n0 0.8\n"), write("B.txt", "1 0\n0 1\n")
    mask = write("mask.txt", "0 1\n0 1\n")
    job = [*plant, "-s", 1, "--mask", mask, "--state-weight", 1]
    run(*job, "-o", "cycle.json")
    assert json.load(open("cycle.json"))["mask"] == [[0, 1], [0, 1]]
    lines = [[line for line in run(*words).stdout.splitlines() if "round robin" in line]
             for words in (job, [*plant, "--evaluate", "cycle.json"])]
    assert lines[0] and lines[0] == lines[1]


def test_the_picture_of_a_transition_is_titled_with_its_energy():
    job = [*hard_pair(), "-s", 1, "--xf", "0.1,0.3", "--for-transition"]
    assert f"{result(*job)['objective']:.4g}" in run(*job, "-f", "svg").stdout.split("</title>")[0]


if __name__ == "__main__":
    main(globals())

"""Ensembles, sweeps, importance, placement and their pictures."""

import math
import xml.etree.ElementTree as ElementTree

from harness import ROOMS, main, picks, refusal, result, run, table, write


def texts(*arguments):
    root = ElementTree.fromstring(run(*arguments, "-f", "svg").stdout)
    return root, ["".join(item.itertext()) for item in root.iter() if item.tag.endswith("text")]


def test_members_are_reported_and_one_that_differs_is_named():
    first = write("A.txt", "0.5\n"), write("B.txt", "1 2\n")
    other = f"A.txt,{write('B2.txt', '1 0.1')}"
    found = result(*first, "--member", other, "--aggregate", "worst")
    assert (picks(found), found["member_objectives"]) == ([[0]], [1, 1])
    assert result(*first, "--failures", "-s", 2)["member_objectives"] == [0.25, 1]
    assert "B3.txt has 3" in refusal(*first, "--member", f"A.txt,{write('B3.txt', '1 2 3')}")
    named = write("named.csv", "pump,fan\n1,2\n")
    renamed = write("renamed.csv", "fan,pump\n1,2\n")
    assert "renamed.csv labels" in refusal("A.txt", named, "--member", f"A.txt,{renamed}")
    assert "--evaluate" in refusal(*first, "--failures", "--xf", 1, code=2)


def test_a_sweep_says_why_a_point_has_no_schedule():
    points = result(*ROOMS, "--sparsities", "1-3", "--horizons", "3,6")["points"]
    assert points[0]["objective"] is None and "too short" in points[0]["reason"]
    assert math.isclose(points[1]["objective"], result(*ROOMS, "-s", 1, "-k", 6)["energy"])
    assert "horizon 6" in texts(*ROOMS, "--sparsities", "1-3", "--horizons", "3,6")[1]
    assert len(run(*ROOMS, "--sparsities", "1-3", "-f", "csv").stdout.splitlines()) == 4
    assert "1,2,4-8" in refusal(*ROOMS, "--sparsities", "3-1", code=2)


def test_importance_is_ranked():
    plant = write("A.txt", "0.5\n"), write("B.txt", "1 2 4\n"), "-s", 2, "--importance"
    ranking = result(*plant)["importance"]
    assert [one["actuator"] for one in ranking] == [2, 1, 0]
    assert math.isclose(ranking[0]["as_it_stands"], 1 / 4)
    assert math.isclose(ranking[0]["replanned"], 1 / 5)
    assert "after replanning" in texts(*plant)[1]


def test_a_saved_study_is_evaluated_as_it_was_made():
    plant = write("A.txt", "0.5 0.2\n0 0.7\n"), write("B.txt", "1 0 1\n0 1 1\n")
    run(*plant, "-s", 2, "-k", 3, "--failures", "--aggregate", "worst", "-o", "study.json")
    saved = *plant, "--evaluate", "study.json"
    assert math.isclose(result(*saved)["objective"], 3.252, abs_tol=1e-3)
    whole = result(*saved, "--no-failures")["objective"]
    assert math.isclose(whole, 1.224, abs_tol=1e-3)
    assert result(*saved, "--xf", "1,1", warns=True)["objective"] == whole
    other = "--member", f"A.txt,{write('B2.txt', table([[1, 0, 2], [0, 3, 1]], ' '))}"
    run(*plant, *other, "--aggregate", "worst", "-s", 2, "-o", "both.json")
    assert result(*plant, *other, "--evaluate", "both.json")["aggregate"] == "worst"
    assert "--member" in run(*plant, "--evaluate", "both.json", warns=True).stderr


def test_a_group_takes_one_slot_in_a_study_too():
    plant = write("A.txt", "0.5 0.2\n0 0.7\n"), write("B.txt", "1 0 1\n0 1 1\n")
    run(*plant, "-s", 1, "-k", 3, "--groups", "0,0,1", "-o", "grouped.json")
    assert result(*plant, "--evaluate", "grouped.json")["sparsity"] == 1
    for one in result(*plant, "-s", 2, "-k", 2, "--groups", "0,0,1", "--importance")["importance"]:
        assert one["replanned"] <= one["as_it_stands"] < 2.38


def test_sensors_are_placed_on_a_basis():
    basis = write("basis.csv", "1,0\n0.1,0.1\n0,2\n")
    assert picks(result("I", basis, "--sensors", "-k", 1, "-s", 2)) == [[0, 2]]


def test_the_integral_of_the_energy_does_not_depend_on_the_period():
    cart = write("A.txt", "0\n"), write("B.txt", "1\n"), "--xf", 3
    for period, steps in (0.5, 4), (0.1, 20):
        found = result(*cart, "--period", period, "-k", steps)
        assert math.isclose(found["energy_integral"], 1 / 2)
        assert math.isclose(found["input_energy_integral"], 9 / 2)


def test_a_picture_of_500_rows_fits_a_page_and_skips_the_rest():
    steps = [[0] * 500] * 300 + [[int(j % 50 == k) for j in range(500)] for k in range(50)]
    root, labels = texts(write("A.txt", "0.5\n"), write("B.csv", table([[1] * 500])),
                         "--evaluate", write("steps.csv", table(steps)), "--xf", 1)
    assert int(root.get("height")) < 1200 and int(root.get("width")) < 1000
    assert "input" in labels and "300" in labels and "100" not in labels and len(labels) < 120


main(globals())

"""Outputs, tolerances and transitions in the command, and its warnings and advice."""

import json
import math
import shlex
import xml.etree.ElementTree as ElementTree

from harness import ROOMS, hard_pair, main, refusal, result, run, table, write


def stuck():
    """A tank that an actuator fills, and a bias that nothing moves."""
    return write("A.csv", ",tank,bias\ntank,0.5,0\nbias,0,1\n"), write("B.csv", "pump\n2\n0\n")


def test_targets_and_outputs_by_name_number_or_matrix():
    c = write("C.csv", ",bias,tank\nlevel,0,1\n")
    for flags in [["--targets", "tank"], ["--targets", 0], ["--outputs", c],
                  ["--targets", write("targets.txt", "target\ntank\n")]]:
        got = result(*stuck(), *flags, "--xf", 5, "--x0", "0,3")
        assert math.isclose(got["energy"], 1 / 5) and got["outputs"] == got["rank"] == 1
        assert math.isclose(got["reached"][0], 5) and math.isclose(got["actuator_energies"][0], 5)
    assert '"tnak" is not one of the 2 states' in refusal(*stuck(), "--targets", "tnak")
    assert "row 1 of C" in refusal(*stuck(), "--outputs", write("twice.txt", "1 2\n2 4\n"))
    assert "+1 bias" in run(*stuck(), "--check", code=4).stdout.replace("-1 ", "+1 ")


def test_a_tolerance_schedules_what_cannot_be_reached_and_reports_the_miss():
    got = result(*stuck(), "--tolerance", "0,0.5", "--xf", "5,1")
    assert math.isclose(got["energy"], 1 / 5 + 4) and math.isclose(got["residual"], 1)
    assert math.isclose(result(*stuck(), "--tolerance", 1)["energy"], 1 / 6 + 1)
    sensed = result(stuck()[0], write("C.txt", "1 0\n"), "--sensors", "--prior", "4,9")
    assert math.isclose(sensed["energy"], 1 / (1 / 4 + 1.25) + 9)


def test_saved_json_carries_the_whole_objective():
    prior = write("P.txt", table([[2 if i == j else 0.5 for j in range(5)] for i in range(5)], " "))
    sensors = [ROOMS[0], "I", "--period", 0.5, "--sensors"]
    for system, flags in [
        (ROOMS, ["--targets", "lab,hall", "--tolerance", "0.1,0", "--costs", "1,2,3,4"]),
        (ROOMS, ["--targets", "1,3", "--x0", "1,0,0,2,0", "--xf", "1,2", "--for-transition"]),
        (sensors, ["--prior", prior, "--metric", "log-det"]),
    ]:
        run(*system, "-s", 1, "-k", 4, *flags, "-o", "plan.json")
        made, read = json.load(open("plan.json")), result(*system, "--evaluate", "plan.json")
        for field in ["energy", "objective", "input_energy", "outputs"]:
            assert math.isclose(read.get(field, 0), made.get(field, 0)), field
        assert "--for-transition" not in flags or math.isclose(made["objective"],
                                                               made["input_energy"])


def test_the_picture_draws_each_outputs_path():
    drawn = run(*ROOMS, "-s", 1, "--targets", "lab,hall", "--xf", "1,2", "-f", "svg").stdout
    shapes = list(ElementTree.fromstring(drawn))
    paths = [shape.get("points").split() for shape in shapes if shape.tag.endswith("polyline")]
    rings = [f"{s.get('cx')},{s.get('cy')}" for s in shapes if s.tag.endswith("circle")]
    assert [path[-1] for path in paths] == rings and len(rings) == 2


def test_a_large_sparse_file_stays_sparse():
    n = 200000
    lines = [f"{i + 2} {i + 1} 0.5" for i in range(n - 1)]
    banner = "%%MatrixMarket matrix coordinate real general\n"
    a = write("A.mtx", banner + f"{n} {n} {n - 1}\n" + "\n".join(lines) + "\n")
    b = write("B.mtx", banner + f"{n} 1 1\n1 1 1\n")
    assert math.isclose(result(a, b, "-k", 3, "--targets", "1,2")["energy"], 4 + 16)
    assert "outputs" in refusal(a, b, "-k", 3)
    assert "works is 4" in refusal(a, b, "-k", 3, "-s", 1, "--targets", "3", code=4)


def test_advice_works_when_it_is_pasted():
    rod = [[-2 if i == j else int(abs(i - j) == 1) for j in range(16)] for i in range(16)]
    ramp = [[i * i + 2] for i in range(16)]
    heated = write("rod.txt", table(rod, " ")), write("ramp.txt", table(ramp))
    fast = write("fast.txt", "-1 0 0\n0 -50 0\n0 0 -80\n"), write("ones.txt", "1\n1\n1\n")
    with_c = write("plant.json", json.dumps({"A": [[1, 0], [0, 1]], "B": [1, 0], "C": [[2, 0]]}))
    for line, flag in [
        ([*hard_pair(), "-s", 1, "-k", 1], "-k 2"),
        ([write("zero.txt", "0 0\n0 0\n"), "-s", 1], "-s 2"),
        ([*fast, "--period", 1], "--period 0."),
        ([*heated, "--period", 0.01], "-k "),
        ([*stuck()], "--tolerance"),
        ([with_c], "--outputs plant.json:C"),
        ([*hard_pair(), "-s", 1, "-m", "time-invariant"], "-m optimize"),
    ]:
        said = refusal(*line, code=4)
        advice = said.split("works if you add: ")[1]
        assert advice.startswith(flag), said
        assert result(*line, *shlex.split(advice))["energy"] > 0


def warning(*arguments):
    done = run(*arguments, "-f", "json", warns=True)
    (text,) = json.loads(done.stdout)["warnings"]
    assert text in done.stderr
    return text


def test_warnings_reach_standard_error_and_the_json():
    assert "radius is 8" in warning(write("heavy.txt", "0 9\n9 0\n"), "--graph")
    plant = {"A": [[-1, 0], [0, -2]], "B": [[1, 0], [0, 1]], "E": [[2, 0], [0, 4]]}
    assert "--mass e.json:E" in warning(write("e.json", json.dumps(plant)), "--period", 1)
    divided = write("d.json", json.dumps({"A": [[-0.5, 0], [0, -0.5]], "B": [[0.5, 0], [0, 0.25]]}))
    assert math.isclose(result("e.json", "--period", 1, "--mass", "e.json")["energy"],
                        result(divided, "--period", 1)["energy"])
    wild = write("wild.txt", "3.1 1\n0.3 0.7\n")
    assert "unstable" in warning(wild, "-k", 40, "--x0", "1,1", "--xf", "1,1")


def test_normalize_and_names():
    star = write("star.txt", "0 3 4\n3 0 0\n4 0 0\n")  # its spectral radius is 5
    rows = [[x / 6 for x in row] for row in [[0, 3, 4], [3, 0, 0], [4, 0, 0]]]
    less = [[x - (i == j) for j, x in enumerate(row)] for i, row in enumerate(rows)]
    for flags, plain in [([], rows), (["--period", 0.5], less)]:
        assert math.isclose(result(star, "--normalize", "-s", 2, *flags)["energy"],
                            result(write("plain.txt", table(plain)), "-s", 2, *flags)["energy"])
    for text in ["hub\nleft leaf\nright\n", "hub,left leaf,right", "name\nhub\nleft leaf\nright"]:
        got = result(star, "--names", write("names.txt", text), "--targets", "left leaf")
        assert got["names"] == got["state_names"] == ["hub", "left leaf", "right"]


def test_the_saved_gains_close_the_loop_at_the_saved_cost():
    plant = write("A.txt", "2 0\n0 0.5\n"), write("B.txt", "1 0\n0 1\n")
    run(*plant, "-k", 1, "--state-weight", "3,6", "--process-noise", 2, "-o", "loop.json")
    made, read = json.load(open("loop.json")), result(*plant, "--evaluate", "loop.json")
    cost_to_go = 3 + math.sqrt(12)
    assert made["metric"] == "quadratic-cost" and made["sparsity"] == 1 and made["energy"] is None
    assert math.isclose(made["objective"], 2 * (cost_to_go + 8))
    assert math.isclose(made["steps"][0]["gains"][0][0], 2 * cost_to_go / (1 + cost_to_go))
    assert read["steps"] == made["steps"] and math.isclose(read["objective"], made["objective"])
    assert made["fully_actuated_cost"] < made["objective"] == made["round_robin_cost"]
    sensed = result(*plant, "-k", 1, "--sensors", "--process-noise", 3)
    assert math.isclose(sensed["steps"][0]["gains"][0][0], cost_to_go / (1 + cost_to_go))
    assert "round robin" in run(*plant, "--metric", "quadratic-cost").stdout
    assert "loop stable" in refusal(*plant, "--metric", "quadratic-cost", "--evaluate",
                                    write("wrong.csv", "0,1\n0,1\n"), code=4)
    assert "semidefinite" in refusal(*plant, "--state-weight", "1,-1")
    assert "not stabilisable" in refusal(*stuck(), "--metric", "quadratic-cost", code=4)


def test_weights_lower_the_energy_and_are_saved():
    run(*ROOMS, "-s", 2, "--weighted", "-o", "weighted.json")
    made, read = json.load(open("weighted.json")), result(*ROOMS, "--evaluate", "weighted.json")
    assert made["weighted"] and made["lower_bound"] <= made["energy"]
    assert math.isclose(read["energy"], made["energy"])
    assert made["energy"] < result(*ROOMS, "-s", 2)["energy"]
    assert math.isclose(sum(w * w for step in made["steps"] for w in step["weights"]), 10)


if __name__ == "__main__":
    main(globals())

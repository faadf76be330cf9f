"""Hold, delay, a shared bus and exported code, through the command."""

import math
import subprocess
from pathlib import Path

from harness import ROOMS, main, picks, refusal, result, run, write

CYCLE = [*ROOMS, "--metric", "quadratic-cost", "-s", 2, "-k", 3]
BUS = ["--hold", "lab heater,0", "--delay", 1, "--bus-sensors", "hall,lab", "--sensor-noise", "1,2"]


def dot(x, y):
    return sum(a * b for a, b in zip(x, y, strict=True))


def test_a_saved_loop_is_evaluated_with_its_hardware():
    run(*CYCLE, *BUS, "--costs", "1,2,3,0", "--always", "hall", "-o", "loop.json")
    made = result(*CYCLE, *BUS, "--costs", "1,2,3,0", "--always", "hall")
    again = result(*ROOMS, "--evaluate", "loop.json")
    assert (made["actuators"], made["holds"], made["delay"]) == (4, [1, 0, 1, 0], 1)
    assert all(4 in step for step in picks(made))
    assert math.isclose(again["objective"], made["objective"], rel_tol=1e-9)
    assert made["fully_actuated_cost"] < made["objective"] <= made["round_robin_cost"]
    sooner = result(*ROOMS, "--evaluate", "loop.json", "--delay", 0)
    assert sooner["objective"] < made["objective"] and "delay" not in sooner


def test_the_json_is_all_that_a_controller_needs():
    loop = result(*CYCLE, *BUS[2:], "--hold", "all", "--longest-rest", 2)
    a, b, c, m = loop["A"], loop["B"], loop["bus_sensors"], loop["actuators"]
    settled = [0.0] * 5
    for _ in range(999):
        settled = [dot(a[i], settled) + dot(b[i], [1, 2, 3, 4]) for i in range(5)]

    x, predicted, held = [5.0] * 5, [0.0] * 5, [0.0] * m
    for k in range(900):
        step = loop["steps"][k % 3]
        estimate, u = list(predicted), list(held)
        for j, gains in zip(step["actuators"], step["gains"]):
            if j >= m:
                surprise = dot(c[j - m], x) - dot(c[j - m], predicted)
                estimate = [e + g * surprise for e, g in zip(estimate, gains)]
        for j, gains, forward in zip(step["actuators"], step["gains"], step["feedforward"]):
            u[j] = dot(forward, settled + [0] * 5) - dot(gains, estimate + held)
        x, predicted = ([dot(a[i], z) + dot(b[i], held) for i in range(5)] for z in (x, estimate))
        held = u
    assert all(math.isclose(got, wanted, rel_tol=1e-6) for got, wanted in zip(x, settled))


def test_hold_is_refused_where_it_has_no_meaning():
    said = refusal(*ROOMS, "--hold", "all", code=2)
    assert "--metric quadratic-cost" in said and "--plan" in said
    assert "attic" in refusal(*CYCLE, "--hold", "attic")
    assert "--bus-sensors" in refusal(*CYCLE, "--sensor-noise", 1, code=2)
    assert "cycle" in refusal(*ROOMS, "--plan", "--x0", "1,1,1,1,1", "--bus-sensors", 0, code=2)


def test_a_planned_loop_holds_within_its_limits():
    loop = result(*ROOMS, "--simulate", 20, "--hold", "all", "--delay", 1, "-s", 1, "-k", 5,
                  "--limits", "0,1", "--reference", 2)
    rows = [[0] * 4] + loop["inputs"]
    assert all(sum(a != b for a, b in zip(*pair)) <= 1 for pair in zip(rows, rows[1:]))
    assert all(0 <= u <= 1 for row in rows for u in row) and all(rows[-1])


def test_sensors_estimate_only_their_targets():
    plant = write("A.txt", "0.9 0\n0 0.9\n"), "I", "--sensors", "-s", 1, "-k", 2
    found = result(*plant, "--metric", "quadratic-cost", "--targets", 1)
    assert picks(found) == [[1], [1]]
    assert math.isclose(found["objective"], found["predicted_variances"][0][1], rel_tol=1e-6)
    assert math.isclose(found["updated_variances"][0][0], 1 / (1 - 0.81), rel_tol=1e-6)
    assert picks(result(*plant, "--targets", 0, "--prior", 1)) == [[0], [0]]


def test_names_stay_text_in_exported_code():
    b = write("B.csv", '"a */ b","a_b","A B","q\\","??/","%n $"\n' + "1,2,3,4,5,6\n")
    for extra in [], ["--plan", "--single"]:
        run(write("A.txt", "0.5\n"), b, "-s", 1, "-k", 2, *extra, "-o", "2 loops.c")
        write("main.c", '#include "2 loops.h"\n#include <stdio.h>\nint main(void) {\n'
              "for (int j = 0; j < LOOP_2_LOOPS_ACTUATORS; j++) puts(loop_2_loops_names[j]); }\n")
        subprocess.run(["cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c",
                        "2 loops.c", "-lm", "-o", "names"], check=True)
        shown = subprocess.run(["./names"], capture_output=True, text=True).stdout
        assert shown.splitlines() == ["a */ b", "a_b", "A B", "q\\", "??/", "%n $"]


def test_float_is_refused_where_it_would_fail():
    fast = write("A.txt", "100000003.7\n"), write("B.txt", "1\n"), "-k", 1
    assert "stable" in refusal(*fast, "--single", "-o", "fast.c", code=4)
    assert not Path("fast.c").exists() and not Path("fast.h").exists()
    twins = write("A.txt", "0.5\n"), write("B.txt", "1 1\n"), "--plan", "-k", 2
    assert "float's range" in refusal(*twins, "--costs", 1e30, "--single", "-o", "a.c", code=4)
    run(*twins, "--costs", 1e30, "-o", "a.c")
    run(*twins, "--costs", 1e-9, "--tolerance", 0, "--single", "-o", "a.c")
    assert "loop.c" in refusal(*twins, "--x0", 1, "--single", code=2)


def test_the_cost_in_float_is_that_of_the_rounded_gain():
    a = 4000000.37
    said = run(write("A.txt", f"{a}\n"), write("B.txt", "1\n"), "-k", 1, "--single", "-o", "a.c",
               warns=True).stderr
    gain = round(a * 4) / 4
    assert f"to {(1 + gain ** 2) / (1 - (a - gain) ** 2):.6g}" in said


main(globals())

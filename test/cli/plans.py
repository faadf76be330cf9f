"""--plan, --simulate, and limits in the other tasks."""

import csv
import io
import re
import xml.etree.ElementTree as ElementTree

from harness import ROOMS, main, refusal, result, run, write


def mass():
    return write("A.txt", "1 1\n0 1\n"), write("B.txt", "0.5 -0.5\n1 -1\n")


def test_a_plan_is_bang_bang_at_the_edge_of_its_reach():
    job = [*mass(), "--plan", "-s", 1, "-k", 4, "--limits", "0,1", "--xf", "4,0"]
    made = result(*job)
    assert [[round(u, 9) for u in row] for row in made["inputs"]] == [[1, 0]] * 2 + [[0, 1]] * 2
    assert made["reached"] and made["lower_bound"] == made["cost"]
    rows = list(csv.DictReader(io.StringIO(run(*job, "-f", "csv").stdout)))
    assert abs(float(rows[4]["output x0"]) - 4) < 1e-9
    assert "optimal         proved" in run(*job).stdout


def test_the_advice_for_an_end_out_of_reach_works():
    for task in ["--plan", "--limits", "0,1"], ["--limits", "-0.5,0.5"]:
        job = [*mass(), *task, "-s", 1, "-k", 4, "--xf", "6,0"]
        said = refusal(*job, code=4)
        run(*job, *said.split("works if you add: ")[1].split())
        factor = float(re.search(r"limits (\S+) times", said)[1])
        run(*job, "--limits", ",".join(str(factor * float(end)) for end in task[-1].split(",")))


def test_a_table_of_limits_goes_by_its_labels():
    table = write("limits.csv", "name,Upper,lower,fuel\nlab heater,inf,0,1\nhall heater,2,1,0\n"
                  "kitchen heater,0,-inf,0\noffice heater,3,3,0\n")
    made = result(*ROOMS, "--plan", "--limits", table, "--reference", 2)
    assert made["lower_limits"] == [1, 3, 0, None] and made["upper_limits"] == [2, 3, None, 0]
    odd = write("odd.csv", "lower,most\n0,1\n")
    assert "\"most\" is not one of" in refusal(*ROOMS, "--limits", odd)
    assert "office heater" in refusal(*ROOMS, "--plan", "--reference", 1, "--upper-limits", 1,
                                      "--lower-limits", "0,2,0,0")
    assert "twice" in refusal(*ROOMS, "--limits", "-1,1", "--upper-limits", 1)


def test_a_loop_follows_its_reference_against_a_disturbance():
    job = [*mass(), "--simulate", 30, "-s", 1, "-k", 5, "--limits", "0,1", "--costs", 1e-9,
           "--targets", 0, "--reference", write("r.txt", "1\n" * 15 + "3\n"),
           "--disturbance", "0,0.2"]
    path = result(*job)["output_path"]
    assert abs(path[8][0] - 1) < 0.1 and abs(path[30][0] - 3) < 0.1
    noisy = [result(*job, "--process-noise", 0.01, "--seed", seed)["cost"] for seed in (1, 1, 2)]
    assert noisy[0] == noisy[1] != noisy[2]
    assert len(ElementTree.fromstring(run(*job, "--bands", "-1,inf", "-f", "svg").stdout)) > 10


def test_a_saved_cycle_starts_a_loop_that_beats_it():
    run(*ROOMS, "-s", 1, "-k", 4, "--state-weight", 9, "-o", "cycle.json")
    cycle = result(*ROOMS, "--evaluate", "cycle.json")["objective"]
    loop = result(*ROOMS, "-s", 1, "-k", 1, "--start", "cycle.json", "--simulate", 3000,
                  "--process-noise", 1)
    assert 0.6 * cycle < loop["cost"] < cycle


def test_what_cannot_keep_a_limit_names_the_planner():
    for flags in ["--limits", "0,1"], ["--limits", "-1,1", "--state-weight", 1], ["--fuel", 1]:
        assert "--plan" in refusal(*mass(), *flags, code=2)
    assert result(*mass(), "--check", "--limits", "0,1")["pushes_every_way"]
    assert max(result(*ROOMS, "--check", "--limits", "0,1")["blocked_direction"]) <= 0


if __name__ == "__main__":
    main(globals())

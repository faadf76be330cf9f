"""--time-limit is for the whole command. Each job here would otherwise run for minutes or more."""

import os
import random

from harness import main, refusal, result, run, table, write

ONES = ",".join("1" * 8)


def dense_plant(n, m, radius):
    draw = random.Random(1)
    a = [[round(draw.gauss(0, radius / n ** 0.5), 6) for _ in range(n)] for _ in range(n)]
    b = [[round(draw.gauss(0, 1), 3) for _ in range(m)] for _ in range(n)]
    return write("A.csv", table(a)), write("B.csv", table(b))


def test_it_covers_sampling_and_checking():
    plant = dense_plant(1100, 1, 33)
    for task in ["--period", 1e-3], ["--check"]:
        assert "time limit" in refusal(*plant, *task, "--time-limit", 1e-3, code=4)


def test_it_covers_a_file_that_never_arrives():
    os.mkfifo("pipe.csv")
    writer = os.open("pipe.csv", os.O_RDWR)
    assert "time limit" in refusal("-", "--time-limit", 0.1, code=4, stdin="pipe.csv")
    os.close(writer)


def test_it_covers_a_plan_and_leaves_a_quick_one_as_it_is():
    job = *dense_plant(8, 12, 1), "--plan", "-s", 2, "-k", 8, "--limits", "-1,1", "--x0", ONES
    stopped = result(*job, "--effort", 1e5, "--time-limit", 0.1)
    assert stopped["stopped_early"] and stopped["cost"] < 1.5 * result(*job)["cost"]
    assert all(sum(u != 0 for u in step) <= 2 for step in stopped["inputs"])
    assert result(*job, "--time-limit", 1000) == result(*job)


def test_a_search_leaves_time_for_what_follows_it():
    job = *dense_plant(16, 14, 1), "-s", 2, "-k", 20, "--effort", 1e4, "--time-limit", 3
    found = result(*job, "--importance")
    assert found["stopped_early"] and len(found["importance"]) == 14
    steered = run(*job, "--limits", "-99,99", "--xf", f"{ONES},{ONES}")
    assert "the time limit ran out" in steered.stdout and "inputs" in steered.stdout


main(globals())

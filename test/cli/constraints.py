"""Constraints and forecasts, by the plant's own names."""

import json
import os
import subprocess
import xml.etree.ElementTree as ElementTree

from harness import COMMAND, ROOMS, ROOT, main, refusal, result, run, write


def cart():
    return (write("A.csv", ",place,speed\nplace,1,1\nspeed,0,1\n"),
            write("B.csv", ",push\nplace,0.5\nspeed,1\n"))


def store():
    return write("A.csv", ",level\nlevel,1\n"), write("B.csv", ",pump\nlevel,1\n")


def test_a_speed_limit_is_kept_however_it_is_spelled():
    job = [*cart(), "--plan", "-k", 30, "--x0", "-2,0"]
    free = result(*job)
    assert max(x[1] for x in free["state_path"]) > 0.5
    table = write("rows.csv", "name,speed,upper\nslow,2,0.2\n")
    bare = write("bare.csv", "what;Min;Max\nspeed;;0,1\n")
    ways = [["--constraint", text] for text in
            ("speed<=0.1", "0.1 >= speed", "|speed|<=0.1", "slow: -9 <= 10*speed <= 1",
             "SPEED<=0.1")]
    ways += [["--constraints", table], ["--constraints", bare]]
    made = [result(*job, *way) for way in ways]
    for plan in made:
        assert abs(max(x[1] for x in plan["state_path"]) - 0.1) < 1e-7
        assert abs(plan["cost"] / made[0]["cost"] - 1) < 1e-6


def test_a_constraint_that_cannot_be_kept_is_named_and_drawn():
    job = [*cart(), "--plan", "-k", 6, "--x0", "0,1", "--limits", "-0.25,0.25",
           "--constraint", "place<=100", "--constraint", "slow: speed<=0.3"]
    assert '"slow"' in refusal(*job, code=4)
    breaches = [row[1] for row in result(*job, code=4)["breaches"]]
    assert [round(size, 5) for size in breaches] == [0.45, 0.2, 0, 0, 0, 0]
    picture = run(*job, "-f", "svg", code=4).stdout
    assert ">slow<" in picture and len(ElementTree.fromstring(picture)) > 10
    assert "broken at 2 of 6 steps" in run(*job, code=4).stdout


def test_a_soft_constraint_costs_its_weight():
    # The least of u^2 + 3 (1 - u)^2.
    made = result(*store(), "--plan", "-k", 1, "--state-weight", 0, "--terminal-weight", 0,
                  "--constraint", "level>=1 ~3")
    assert abs(made["inputs"][0][0] - 0.75) < 1e-9 and abs(made["cost"] - 0.75) < 1e-9


def test_a_pump_runs_when_the_price_is_low():
    prices = write("tariff.csv", "time,price\n00:00,3\n02:00,-1\n03:00,2\n04:00,5\n05:00,5\n")
    needs = write("needs.csv", "time,full\n00:00,0\n06:00,2\n")
    job = [*store(), "--step-length", "1h", "--limits", "0,1", "--costs", 1e-9, "-k", 6,
           "--state-weight", 0, "--terminal-weight", 0, "--constraint", "full: level>=0",
           "--forecast", f"fuel={prices}", "--forecast", f"constraint-lower={needs}"]
    for task in ["--plan"], ["--simulate", 6]:
        made = result(*job, *task)
        assert [round(u[0], 5) for u in made["inputs"]] == [0, 0, 1, 1, 0, 0], task
        assert made["times"][2] == "02:00:00"
    assert "Prices" in run(*job, "--plan", "-f", "svg").stdout


def test_moves_and_starts_reach_the_planner():
    job = [*store(), "--plan", "-k", 8, "--reference", 4]
    inputs = [0] + [u[0] for u in result(*job, "--rates", 0.5)["inputs"]]
    assert max(abs(b - a) for a, b in zip(inputs, inputs[1:])) < 0.5 + 1e-7
    assert all(u == [0] for u in result(*job, "--start-costs", 1e6)["inputs"])


def test_what_is_wrong_is_named():
    job = [*ROOMS, "--plan", "-k", 3, "--x0", "1,1,1,1,1"]
    assert "cellar" in refusal(*job, "--constraint", "cellar<=1")
    assert "cross" in refusal(*job, "--constraint", "2<=hall<=1")
    wide = write("wide.txt", "1 1 7\n1 1 7\n")
    assert "wide.txt" in refusal(*job, "--forecast", f"fuel={wide}")
    assert "fuel, lower-limits" in refusal(*job, "--forecast", "price=1", code=2)
    assert "nan.txt:2" in refusal(*job, "--forecast", "fuel=" + write("nan.txt", "1\nnan\n1\n"))
    endless = write("endless.csv", "speed,upper\ninf,1\n")
    assert "infinite factor" in refusal(*cart(), "--plan", "--constraints", endless)
    assert "--plan" in refusal(*ROOMS, "--constraint", "hall<=1", code=2)
    assert "--plan" in refusal(*ROOMS, "--state-weight", 1, "--rates", 1, code=2)


def test_the_pump_station_keeps_its_tank_and_pumps_least_when_that_is_dear():
    path = f"{os.path.dirname(COMMAND)}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run([ROOT / "examples/pump_station/run", "-f", "json"], check=True,
                          capture_output=True, env={**os.environ, "PATH": path})
    day = json.loads(done.stdout)
    levels = [level for level, in day["state_path"]]
    assert 1 - 1e-6 <= min(levels) and max(levels) <= 4 + 1e-6 and abs(levels[-1] - 2.5) < 0.2
    assert {value for step in day["inputs"] for value in step} == {0, 1}
    assert sum(map(sum, day["inputs"][32:40])) < sum(map(sum, day["inputs"][6:14]))


if __name__ == "__main__":
    main(globals())

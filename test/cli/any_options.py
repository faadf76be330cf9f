"""Draws jobs from the library's table of options, so that a new row is tried with all the others.

Usage: any_options.py SPARSCHED OPTION-TABLE [JOBS]
"""

import json
import math
import random
import subprocess
import sys

from harness import COMMAND, main, table, write

OPTIONS = json.loads(subprocess.run(sys.argv[2], capture_output=True, check=True).stdout)
JOBS = int(sys.argv[3]) if len(sys.argv) > 3 else 250
SWITCH, COUNT, REAL, WORD = range(4)
NO_AXIS, STEPS, ACTUATORS, STATES, OUTPUTS, CASES = range(6)
LENGTHS = {NO_AXIS: 1, STEPS: 4, ACTUATORS: 3, STATES: 2, OUTPUTS: 2, CASES: 1}
# Each task's flags, and its bit in ss_option.applies.
TASKS = [([], 1), (["--failures"], 1), (["--importance"], 1), (["--plan", "--x0", "1,-2"], 8),
         (["--metric", "quadratic-cost"], 2), (["--metric", "quadratic-cost", "--importance"], 2)]
# The horizon is the tables', and a result that a clock cuts short cannot be compared.
FIXED = "horizon", "time_limit"
# Some options are named in messages by what they are, or by their partner.
OTHER_WORDS = {"least_on": "run|on-time", "least_off": "rest", "max_activations": "cap",
               "loss": "lost|losses", "rates": "rate", "weighted": "weights"}


def call(*arguments):
    return subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True)


def entry(option, draw):
    if option["type"] == SWITCH:
        return int(draw.random() < (0.2 if option["name"] == "required" else 0.8))
    if option["type"] == COUNT:
        return draw.randint(1, 3)
    return round(draw.uniform(0.1, 0.9), 3) * (-1 if "lower" in option["name"] else 1)


def flag_of(option, draw):
    flag = "--" + option["name"].replace("_", "-")
    if option["type"] == WORD:
        return [flag, draw.choice(option["words"])]
    if option["rows"] == NO_AXIS:
        return [flag] if option["type"] == SWITCH else [flag, entry(option, draw)]
    rows, columns = LENGTHS[option["rows"]], LENGTHS[option["columns"]]
    is_square = option["rows"] == option["columns"]
    values = [[entry(option, draw) * (i == j or not is_square) for j in range(columns)]
              for i in range(rows)]
    return [flag, write(option["name"] + ".txt", table(values, " "))]


def is_named(options, flags, message):
    words = [word for option in options for word in option["name"].split("_")]
    words += [word for option in options for word in OTHER_WORDS.get(option["name"], "").split("|")]
    words += [flag for flag in flags if flag.startswith("--")]
    return any(word.rstrip("s") in message for word in words if len(word) > 2)


def check_saved(plant, made, sparsity):
    again = call(*plant, "--evaluate", "made.json", "-s", sparsity, "-f", "json")
    assert again.returncode == 0, again.stderr
    found = json.loads(again.stdout)
    assert math.isclose(found["objective"], made["objective"], rel_tol=1e-7, abs_tol=1e-9), found
    assert found["sparsity"] <= sparsity


def check_importance(made, options):
    """Taking an actuator out of a schedule keeps every rule that is about each by itself."""
    if any(option["name"] in ("weighted", "epsilon") for option in options):
        return
    for one in made.get("importance", ()):
        stands, replanned = (math.inf if one[key] is None else one[key]
                             for key in ("as_it_stands", "replanned"))
        assert replanned <= stands + 1e-7 * abs(stands), one


def try_job(seed, offered):
    draw = random.Random(seed)
    growth, unit = draw.choice([0.6, 1.3]), 10**draw.randint(-2, 2)
    plant = [write(name, table([[round(size * draw.gauss(0, 1), 3) for _ in range(columns)]
                                for _ in range(2)], " "))
             for name, size, columns in (("A.txt", growth, 2), ("B.txt", unit, 3))]
    task, bit = draw.choice(TASKS)
    fitting = [option for option in offered if option["applies"] & bit or draw.random() < 0.05]
    options = draw.sample(fitting, draw.randint(1, 4))
    sparsity = draw.randint(1, 2)
    line = [*plant, "-s", sparsity, "-k", 4, *task,
            *(word for option in options for word in flag_of(option, draw)), "-o", "made.json"]
    done = call(*line)
    try:
        assert done.returncode in (0, 2, 3, 4), done.stderr
        if done.returncode != 0:
            assert done.returncode == 4 or is_named(options, task, done.stderr), done.stderr
            return False
        made = json.load(open("made.json"))
        value = made["cost" if bit == 8 else "objective"]
        assert made.get("lower_bound") is None or made["lower_bound"] <= value + 1e-7 * abs(value)
        if bit != 8:
            check_saved(plant, made, sparsity)
            check_importance(made, options)
    except AssertionError as fault:
        raise AssertionError(f"job {seed}: {' '.join(map(str, line))}: {fault}") from None
    return True


def test_any_mix_is_refused_by_name_or_keeps_its_rules_and_evaluates_to_itself():
    usage = call("--help").stdout
    offered = [option for option in OPTIONS if option["name"] not in FIXED
               and "--" + option["name"].replace("_", "-") + " " in usage]
    assert len(offered) > 45
    assert sum(try_job(seed, offered) for seed in range(JOBS)) > JOBS / 3


main(globals())

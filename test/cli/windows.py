"""Runs the main jobs on Linux and under Wine. Usage: windows.py SPARSCHED SPARSCHED.EXE"""

import gzip
import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

from harness import MODELS, main, run, write

WINDOWS = os.path.abspath(sys.argv[2])
FOLDER = Path("Räume und 模型")
ROOMS = [FOLDER / "rooms_A.csv", FOLDER / "rooms_B.csv", "--period", 0.5]
JOBS = [["--check"], ["-s", 2, "-k", 8, "--xf", "1,2,3,4,5"], ["-s", 3, "--fixed-support"],
        ["-s", 2, "-k", 6, "--least-on", 2, "--tolerance", 0.1, "--importance"],
        ["-s", 2, "-k", 3, "--metric", "quadratic-cost", "--loss", 0.1, "--simulate", 50],
        ["--plan", "-s", 2, "-k", 6, "--reference", 2, "--limits", "0,6", "--rates", 3],
        ["--simulate", 30, "-s", 4, "-k", 5, "--reference", 2, "--targets", "0,2", "--measured",
         "0,2", "--offset-free", 0.2, "--process-noise", 0.01, "--constraint", "hall<=2.2"]]
# These differ with the machine, or are themselves of the size of rounding.
UNSTEADY = "seconds", "memory", "error", "residual", "gap"


def on_windows(*arguments, stdin=b""):
    done = subprocess.run(["wine", WINDOWS, *map(str, arguments)], input=stdin, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_same(ours, theirs, place):
    if isinstance(ours, dict):
        assert ours.keys() == theirs.keys(), place
        for key in ours:
            if not any(word in key for word in UNSTEADY):
                assert_same(ours[key], theirs[key], f"{place} {key}")
    elif isinstance(ours, list):
        assert len(ours) == len(theirs), place
        for one, other in zip(ours, theirs):
            assert_same(one, other, place)
    elif isinstance(ours, float):
        assert math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=1e-9), (place, ours, theirs)
    else:
        assert ours == theirs, (place, ours, theirs)


def test_the_main_jobs_give_the_same_results():
    shutil.copytree(MODELS, FOLDER)
    for job in JOBS:
        line = *ROOMS, *job, "-f", "json"
        assert_same(json.loads(run(*line).stdout), json.loads(on_windows(*line)), job)


def test_the_standard_streams_are_binary():
    packed = gzip.compress(b"0.5\r\n" + b"\n" * 26, 0) + gzip.compress(b"# \x1a\n", 0)
    said = on_windows("-", write("B.txt", "2"), "-f", "csv", stdin=packed)
    assert said == run(write("A.txt", "0.5"), "B.txt", "-f", "csv").stdout.encode()


def test_files_are_written_and_read_again_in_any_folder():
    for ending in "json", "csv", "mat", "xlsx":
        path = FOLDER / f"Zeitplan ü.{ending}"
        on_windows(*ROOMS, "-s", 2, "-o", path)
        line = *ROOMS, "--evaluate", path, "-f", "json"
        assert_same(json.loads(run(*line).stdout), json.loads(on_windows(*line)), ending)
    on_windows(*ROOMS, "-s", 2, "--metric", "quadratic-cost", "-o", FOLDER / "loop.c")
    subprocess.run(["cc", "-Wall", "-Werror", "-fsyntax-only", FOLDER / "loop.c"], check=True)


main(globals())

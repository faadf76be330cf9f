"""Runs the sparsched command as a user would, and reports in TAP. Usage: TESTS.py SPARSCHED"""

import json
import os
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

COMMAND = os.path.abspath(sys.argv[1])
ROOT = Path(__file__).resolve().parents[2]

SHARED = Path(os.environ.get("SPARSCHED_SHARED", ROOT.parent / "shared"))
MODELS = ROOT / "examples" / "models"
ROOMS = [MODELS / "rooms_A.csv", MODELS / "rooms_B.csv", "--period", "0.5"]


class Skip(Exception):
    pass


def run(*arguments, code=0, warns=False, stdin=None):
    with open(stdin or os.devnull, "rb") as given:
        line = [COMMAND, *map(str, arguments)]
        done = subprocess.run(line, capture_output=True, text=True, stdin=given)
    assert done.returncode == code, (done.returncode, done.stderr)
    said = [line for line in done.stderr.splitlines() if not line.startswith("sparsched: note:")]
    assert bool(said) == (code != 0 or warns), done.stderr
    return done


def result(*arguments, **how):
    return json.loads(run(*arguments, "-f", "json", **how).stdout)


def write(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def picks(schedule):
    return [step["actuators"] for step in schedule["steps"]]


def hard_pair():
    return write("A.txt", "0.5 0\n0 0\n"), write("B.txt", "2 0\n0 1\n")


def shared(*parts):
    if not SHARED.joinpath(*parts).exists():
        raise Skip("the reference files are absent")
    return SHARED.joinpath(*parts)


def table(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def refusal(*arguments, code=3, **how):
    return run(*arguments, code=code, **how).stderr


def main(module):
    tests = [(name, test) for name, test in module.items() if name.startswith("test_")]
    print(f"1..{len(tests)}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for number, (name, test) in enumerate(tests, 1):
            try:
                test()
                print(f"ok {number} - {name}")
            except Skip as reason:
                print(f"ok {number} - {name} # SKIP {reason}")
            except Exception:
                traceback.print_exc()
                print(f"not ok {number} - {name}")

"""The command's flags, formats of output and exit codes."""

import csv
import io
import json
import math
import os
import pty
import re
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

from harness import COMMAND, ROOMS, ROOT, hard_pair, main, picks, result, run, shared, write


def test_the_chart_shows_the_schedule_its_energy_and_the_ratio():
    chart = run(*hard_pair(), "-s", 1).stdout
    assert "u0    # .\nu1    . #\n" in chart
    assert "energy          2\nfully actuated  1.2 (ratio 1.667)" in chart


def test_the_chart_leaves_out_a_long_opening_rest():
    # With A = 1/2 and one activation at the last step, the input that reaches 3 is 3.
    plant = write("half.txt", "0.5\n"), write("one.txt", "1\n")
    chart = run(*plant, "-k", 203, "--max-activations", 1, "--xf", 3).stdout
    assert "(steps 0 to 199 rest)\n\nstep  200\nu0    ..#\n\n" in chart
    assert "inputs\n 200\n 201\n 202  u0 = 3\n" in chart
    chart = run(*plant, "-k", 60, "--max-activations", 1).stdout
    assert "rest" not in chart and "u0    " + "." * 59 + "#\n" in chart


def test_every_method_and_metric():
    best = result(*ROOMS, "-s", 2, "-k", 6)
    for method in ["greedy", "random-unweighted", "deterministic-unweighted", "time-invariant"]:
        got = result(*ROOMS, "-s", 2, "-k", 6, "-m", method)
        assert got["method"] == method and got["energy"] >= best["energy"]
    for method in ["random-weighted", "deterministic-weighted"]:
        steps = result(*ROOMS, "-s", 2, "-k", 6, "-m", method)["steps"]
        assert math.isclose(sum(w * w for step in steps for w in step["weights"]), 12)
    wanted = {"average-energy": 2, "log-det": 0, "worst-energy": 1, "inverse-trace": 0.5}
    for metric, value in wanted.items():
        got = result(*hard_pair(), "--metric", metric)
        assert math.isclose(got["objective"], value, abs_tol=1e-12)


def test_budgets_masks_caps_and_fixed_supports():
    mask = write("mask.csv", "1,1,0,1\n" * 3 + "1,1,1,1\n" * 3)
    got = picks(result(*ROOMS, "--budgets", "2,0,3,1,2,2", "--mask", mask))
    assert [len(step) for step in got] == [2, 0, 3, 1, 2, 2] and got[2] == [0, 1, 3]
    assert sum(map(len, picks(result(*ROOMS, "--max-activations", 6)))) == 6
    assert len(set(map(tuple, picks(result(*ROOMS, "-s", 2, "--fixed-support"))))) == 1


def test_steering_reaches_the_target_and_pays_the_costs():
    got = result(*hard_pair(), "--x0", "4,7", "--xf", write("xf.txt", "3\n-5\n"), "--costs", "9,1")
    assert [step["inputs"] for step in got["steps"]] == [[2], [-5]]
    assert math.isclose(got["input_energy"], 9 * 4 + 25) and got["residual"] < 1e-12


def test_graphs_sensors_and_time_varying_systems():
    path = write("path.txt", "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n")
    plain = write("plain.txt", ".75 .25 0 0\n.25 .5 .25 0\n0 .25 .5 .25\n0 0 .25 .75\n")
    assert result(path, "--graph") == result(plain)
    # The second state is gone after one step, so it must be read first.
    assert picks(result(*hard_pair(), "--sensors")) == [[1], [0]]
    stacked = write("As.txt", "1 0\n0 1\n0 0\n0 3\n")
    got = result(stacked, "--time-varying")
    assert picks(got) == [[1], [0]] and math.isclose(got["energy"], 1 + 1 / 9)


def test_check():
    got = result(*hard_pair(), "--check")
    assert got["controllable"] and got["shortest_horizon"] == 2 and got["least_sparsity"] == 1
    got = result(hard_pair()[0], write("one.txt", "1\n0\n"), "--check", code=4)
    assert got["reachable_dimension"] == 1 and abs(got["unreachable_directions"][0][1]) == 1


def test_saved_schedules_come_back_whole():
    for name in ["plan.json", "plan.csv"]:
        options = [*ROOMS, "-s", 2, "-m", "random-weighted", "--xf", "1,1,1,1,1"]
        run(*options, "-o", name)
        made, read = result(*options), result(*ROOMS, "--evaluate", name)
        assert picks(read) == picks(made) and math.isclose(read["energy"], made["energy"])
        assert result(*ROOMS, "-s", 2, "--start", name)["optimal"]
    got = result(*hard_pair(), "--evaluate", write("bad.csv", "1,0\n1,0\n"), code=4)
    assert got["rank"] == 1 and got["energy"] is None


def test_format_version_1_still_opens():
    kept = json.loads((ROOT / "test/data/schedule-v1.json").read_text())
    got = result(*ROOMS, "--evaluate", ROOT / "test/data/schedule-v1.json", "--xf", "1,2,2,1,3")
    assert set(kept) <= set(got) and picks(got) == picks(kept) and got["costs"] == kept["costs"]
    assert math.isclose(got["energy"], kept["energy"])
    assert picks(result(*ROOMS, "--evaluate", ROOT / "test/data/schedule-v1.csv")) == picks(kept)


def test_names_stay_plain_text():
    names = ['=HYPERLINK("x")', "</text><script>\\&\x1b[2J"]
    with open("named.csv", "w", newline="") as file:
        csv.writer(file).writerows([names, [2, 0], [0, 1]])
    files = [hard_pair()[0], "named.csv"]
    plain = [name.replace("\x1b", "?") for name in names]
    assert result(*files)["names"] == plain
    assert plain[1] in run(*files).stdout
    header = next(csv.reader(io.StringIO(run(*files, "-f", "csv").stdout)))
    assert header == ["step", "'" + plain[0], plain[1]]
    picture = ElementTree.fromstring(run(*files, "-f", "svg").stdout)
    assert set(plain) <= {element.text for element in picture}


def test_exit_codes_tell_usage_input_and_no_schedule_apart():
    a, b = hard_pair()
    for usage in [[], [a, "--bogus"], [a, "-s", 0], [a, "-m", "best"], [a, "--gap"]]:
        assert "--help" in run(*usage, code=2).stderr
    assert "missing.txt: cannot be opened" in run("missing.txt", code=3).stderr
    assert "bad.txt:2:" in run(write("bad.txt", "1 2\n3 x\n"), code=3).stderr
    assert "must have 2 rows" in run(a, write("tall.txt", "1.5\n2\n3\n"), code=3).stderr
    assert "needs 2 values" in run(a, b, "--costs", "1,2,3", code=3).stderr
    assert "shortest horizon that works is 2" in run(a, b, "-s", 1, "-k", 1, code=4).stderr
    assert "cannot be written" in run(a, b, "-o", "/dev/full", code=1).stderr


def test_help_the_man_page_and_the_manual_list_the_same_options():
    def options(text):
        return set(re.findall(r"--[a-z][a-z0-9-]+", text.replace("\\-", "-")))

    listed = options(run("--help").stdout)
    assert listed == options((ROOT / "examples/cli/sparsched.1").read_text())
    assert listed == options((ROOT / "docs/command.md").read_text())
    assert re.fullmatch(r"sparsched \d+\.\d+\.\d+\n", run("--version").stdout)


def test_a_terminal_shows_progress_and_ctrl_c_takes_the_best_so_far():
    ring = [[int(abs(i - j) in (1, 29)) for j in range(30)] for i in range(30)]
    write("ring.txt", "\n".join(" ".join(map(str, row)) for row in ring))
    ours, theirs = pty.openpty()
    arguments = [COMMAND, "ring.txt", "--graph", "-s", "3", "--effort", "1e5", "-f", "json"]
    process = subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=theirs)
    os.close(theirs)
    shown = b""
    while b"best" not in shown:
        shown += os.read(ours, 200)
    process.send_signal(signal.SIGINT)
    got = json.loads(process.communicate()[0])
    os.close(ours)
    assert process.returncode == 0 and got["stopped_early"] and got["rank"] == 30


def test_the_reference_plants_are_scheduled_from_their_files():
    cases = [("ieee118", 8, 30, 136.77), ("power_plant", 3, 26, 4.9e7)]
    for model, sparsity, horizon, greedy in cases:
        files = [shared("models", model, name) for name in ["A.mtx", "B.mtx"]]
        assert result(*files, "-s", sparsity, "-k", horizon, "--effort", 0.02)["energy"] < greedy


def test_the_reference_formats_are_read_or_refused_cleanly():
    for path in sorted(shared("formats").glob("*/*.m[at][tx]")):
        done = subprocess.run([COMMAND, path, "--check"], capture_output=True, text=True)
        assert done.returncode in (0, 4) or (done.returncode == 3 and path.name in done.stderr)
    files = [shared("formats", "mtx", name) for name in ["nist_ex1.mtx", "nist_ex1_freeformat.mtx"]]
    assert result(files[0]) == result(files[1])


def test_abbreviations_keep_their_first_meaning():
    run(*hard_pair(), "--out", "kept.json", "--mas", write("all.txt", "1 1\n1 1\n"), "--gra")
    assert json.load(open("kept.json"))["horizon"] == 2


if __name__ == "__main__":
    main(globals())

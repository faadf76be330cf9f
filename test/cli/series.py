"""Tables with times, footers and units, as people export them."""

import csv
import json
import os

from harness import main, refusal, result, run, shared, write

HOURLY = [[20, 17], [21, 16], [23, 19]]
# Half-hour steps 1 to 6 of those.
HELD = [[20, 17], [21, 16], [21, 16], [23, 19], [23, 19], [23, 19]]


def job(text, *flags, name="r.csv"):
    plant = write("A.csv", ",hall,lab\nhall,0.5,0\nlab,0,0.5\n")
    return [plant, "--plan", "-k", 6, "--reference", write(name, text), *flags]


def reference(text, *flags, name="r.csv", **how):
    return result(*job(text, *flags, name=name), **how)["reference"]


def with_times(heading, times, mark=",", rows=HOURLY):
    return mark.join([heading, "hall", "lab"]) + "\n" + "".join(
        mark.join([time, *map(str, row)]) + "\n" for time, row in zip(times, rows))


def test_every_spelling_of_a_time_gives_the_same_steps():
    for heading, times, mark in [
        ("when", ["2027-01-31T23:00", "2027-02-01T00:00", "2027-02-01T01:00"], ","),
        ("", ["2027-03-28 01:00:00+01:00", "2027-03-28 03:00:00+02:00", "2027-03-28T02:00Z"], ","),
        ("Zeit", ["31.01.2027 23:00", "01.02.2027 00:00", "01.02.2027 01:00"], ";"),
        ("time", ["1/31/2027 11:00 PM", "2/1/2027 12:00 AM", "2/1/2027 1:00 AM"], ","),
        ("date,time", ["2027/1/31,23:00", "2027/2/1,0:00", "2027/2/1,1:00"], ","),
        ("time", ["13 Jan 2027 06:00", "13 Jan 2027 07:00", "13 Jan 2027 08:00"], ","),
        ("time", ["23:00", "00:00", "01:00"], "\t"),
        ("time (min)", ["0", "60", "120"], ","),
        ("timestamp", ["1800000000", "1800003600", "1800007200"], ","),
    ]:
        assert reference(with_times(heading, times, mark), "--step-length", "30min") == HELD, times
    blanks = "".join(f"13.01.2027 0{6 + i}:00 {x},0 {y},0\n" for i, (x, y) in enumerate(HOURLY))
    assert reference(blanks, "--step-length", "30min") == HELD
    shuffled = with_times("t", ["2", "0", "1"], rows=[HOURLY[2], HOURLY[0], HOURLY[1]])
    assert reference(shuffled, "--period", 0.5) == HELD


def test_numbers_that_may_be_a_spreadsheets_dates_get_a_warning():
    days = with_times("time", ["46035.25", "46035.5", "46035.75"])
    assert "format them as dates" in run(*job(days, "--step-length", "6h"), warns=True).stderr


def test_a_frame_in_json_has_its_times():
    times = [f"2027-01-04T0{hour}:00:00.000" for hour in range(3)]
    fields = [{"name": "index", "type": "datetime"}, {"name": "hall"}, {"name": "lab"}]
    table = {"schema": {"fields": fields, "primaryKey": ["index"]},
             "data": [{"index": t, "hall": a, "lab": b} for t, (a, b) in zip(times, HOURLY)]}
    columns = {name: {str(1800000000000 + 3600000 * i): row[j] for i, row in enumerate(HOURLY)}
               for j, name in enumerate(["hall", "lab"])}
    for frame in table, columns:
        assert reference(json.dumps(frame), "--step-length", "30min", name="r.json") == HELD


def test_rows_are_averaged_interpolated_or_started_later():
    text = with_times("time", ["06:00", "07:00", "08:00"])
    assert reference(text, "--step-length", "30min", "--interpolate")[:3] == [
        [20.5, 16.5], [21, 16], [22, 17.5]]
    assert reference(text, "--step-length", "30min", "--start-time", "07:00")[:2] == HELD[2:4]
    fine = with_times("time", [f"00:{minute:02}" for minute in range(0, 60, 10)],
                      rows=[[k, 0] for k in range(6)])
    assert reference(fine, "--step-length", "20min")[:2] == [[2.5, 0], [4.5, 0]]


def test_what_is_ambiguous_names_the_flag_that_settles_it():
    days = with_times("date", ["01/02/2027", "01/03/2027", "01/04/2027"])
    assert "--step-length" in run(*job(days), warns=True).stderr
    assert "--date-order" in refusal(*job(days, "--step-length", "12h"))
    assert reference(days, "--step-length", "12h", "--date-order", "month-first") == HELD
    twice = with_times("time", ["06:00", "07:00", "07:00"])
    assert "--repeated-times" in refusal(*job(twice, "--step-length", "1h"))
    assert reference(twice, "--step-length", "1h", "--repeated-times", "mean")[0] == [22, 17.5]
    assert "r.csv:3" in run(*job("hall,lab\n1,2\n,\n3,4\n"), warns=True).stderr
    grouped = "hall;lab\n1.500;750\n2.250;900\n"
    assert "--decimal" in refusal(*job(grouped))
    assert reference(grouped, "--decimal", "r.csv=comma")[:2] == [[1500, 750], [2250, 900]]


def test_results_carry_the_times():
    asked = job(with_times("", ["2027-01-04 06:00+01:00", "2027-01-04 07:00+01:00"]),
                "--step-length", "30min")
    assert result(*asked)["times"][3] == "2027-01-04T07:30:00+01:00"
    assert run(*asked, "-f", "csv").stdout.splitlines()[2].startswith("1,2027-01-04T06:30:00+01:00")
    assert ">07:00<" in run(*asked, "-f", "svg").stdout


def test_a_schedule_with_times_is_read_back():
    plant = [write("A.txt", "0.5 1\n0 0.5\n"), "-s", 1, "--step-length", "15min"]
    made = result(*plant, "-k", 3)
    for name in "s.csv", "s.xlsx":
        run(*plant, "-k", 3, "-o", name)
        assert result(*plant, "--evaluate", name)["energy"] == made["energy"], name


def test_a_footer_is_known_by_its_values():
    rows = "step,hall,lab\n0,20,17\n1,21,16\n2,25,18\n"
    for footer in "Összesen,66,51", "平均,22,17", ",66,51":
        assert reference(rows + footer + "\n")[-1] == [25, 18], footer


def test_units_blanks_and_some_states_only():
    assert reference("hall [°C],lab (°C)\n20 °C,17°C\n")[0] == [20, 17]
    assert reference("1,2\n20,17\n21,16\n", "--numbering", "labels")[0] == [20, 17]
    made = result(*job("0,0\n"), "--disturbance", write("w.csv", "lab\n1\n"), "--limits",
                  write("l.csv", "Name,Unit,Min,Max\nhall,kW,0,0\nlab,kW,,0\n"))
    assert made["lower_limits"] == [0, None] and made["state_path"][1][0] == 0
    assert made["state_path"][1][1] > 0


def test_a_year_of_minutes_is_read():
    text = "time,hall,lab\n" + "".join(f"{1800000000 + 60 * k},{k},1\n" for k in range(525600))
    assert reference(text, "--step-length", "1h")[0] == [89.5, 1]


def test_the_shared_series():
    folder = shared("inputs", "series")
    here = os.getcwd()
    os.chdir(folder)
    try:
        for case in csv.DictReader(open("expected.tsv"), delimiter="\t"):
            words, right = case["arguments"].split(), json.loads(case["right"])
            if "thousands" in case["arguments"]:
                assert "--decimal" in refusal(*words)
            elif right is None:
                run(*words, warns=True)
            else:
                got = result(*words)[case["field"]]
                assert (round(got, 6) if isinstance(got, float) else got) == right, case
    finally:
        os.chdir(here)


if __name__ == "__main__":
    main(globals())

"""Constraints, forecasts and tables with times."""

import datetime
import json
import subprocess

import networkx
import numpy as np
import pandas
import pytest

import sparsched

NAMES = ["hall", "lab"]
ROOMS = (pandas.DataFrame(0.5 * np.eye(2), NAMES, NAMES),
         pandas.DataFrame(np.eye(2), NAMES, ["a", "b"]))
HOURLY = pandas.DataFrame([[20.0, 17], [21, 16], [23, 19]], columns=NAMES)
HELD = [[20, 17], [21, 16], [21, 16], [23, 19], [23, 19], [23, 19]]
STORE = {"A": pandas.DataFrame([[1.0]], ["level"], ["level"]), "B": [[1.0]], "limits": (0, 1),
         "costs": 1e-9, "state_weight": 0, "terminal_weight": 0, "step_length": "1h"}


def reference(value, **keywords):
    return sparsched.plan(*ROOMS, horizon=6, reference=value, **keywords).reference.tolist()


def test_every_kind_of_time_gives_the_same_steps():
    dates = pandas.date_range("2027-03-28 01:00", periods=3, freq="60min", tz="Europe/Berlin")
    for index in [dates, dates.tz_convert(None), pandas.to_timedelta([0, 1, 2], "h"),
                  ["23:00", "00:00", "01:00"], [datetime.time(hour) for hour in (6, 7, 8)],
                  ["31.01.2027 23:00", "01.02.2027 00:00", "01.02.2027 01:00"],
                  pandas.Index([0, 60, 120], name="time (min)")]:
        timed = HOURLY.set_axis(index)
        for value in timed, timed.iloc[::-1, ::-1], timed.reset_index():
            assert reference(value, step_length="30min") == HELD, value
    parted = HOURLY.assign(date="2027-01-04", time=["6:00", "7:00", "8:00"])
    assert reference(parted, step_length=datetime.timedelta(minutes=30)) == HELD
    assert reference(HOURLY.set_axis([0.0, 1.0, 2.0]).rename_axis("t"), period=0.5) == HELD
    assert reference(HOURLY.set_axis([7, 8, 9]))[:3] == HOURLY.values.tolist()


def test_what_is_ambiguous_names_the_keyword():
    with pytest.warns(UserWarning, match="step_length"):
        reference(HOURLY.set_axis(["06:00", "07:00", "08:00"]))
    days = HOURLY.set_axis(["01/02/2027", "01/03/2027", "01/04/2027"])
    with pytest.raises(sparsched.ArgumentError, match="date_order"):
        reference(days, step_length="12h")
    assert reference(days, step_length="12h", date_order="month-first") == HELD
    twice = HOURLY.set_axis(["06:00", "07:00", "07:00"])
    with pytest.raises(sparsched.ArgumentError, match="repeated_times"):
        reference(twice, step_length="1h")
    assert reference(twice, step_length="1h", repeated_times="mean")[0] == [22, 17.5]


def test_the_command_reads_the_same_tables(tmp_path):
    dates = pandas.date_range("2027-01-04 06:00+01:00", periods=3, freq="50min")
    tables = {"A": ROOMS[0], "B": ROOMS[1], "set": HOURLY.set_axis(dates),
              "sun": pandas.DataFrame({"lab": [1.0, 3]}, ["06:30", "07:15"]),
              "price": pandas.DataFrame({"price": [1.0, 4]}, dates[:2]),
              "cap": pandas.DataFrame({"power": [30.0, 9, 12]}, dates)}
    for name, table in tables.items():
        table.to_csv(tmp_path / name)
    theirs = json.loads(subprocess.run(
        "sparsched A B --plan -k 8 --step-length 20min --start-time 06:30 --interpolate -f json "
        "--reference set --disturbance sun --forecast fuel=price --constraint power:a+b<=30 "
        "--forecast constraint-upper=cap".split(), check=True, capture_output=True,
        cwd=tmp_path).stdout)
    made = sparsched.plan(*ROOMS, horizon=8, step_length="20min", start_time="06:30",
                          interpolate=True, reference=tables["set"], disturbance=tables["sun"],
                          constraints=["power:a+b<=30"],
                          forecasts={"fuel": tables["price"], "constraint_upper": tables["cap"]})
    ours = json.loads(made.to_json())
    for name in "reference", "disturbance", "forecast_fuel", "forecast_constraint_upper", "inputs":
        assert np.array(ours[name]) == pytest.approx(np.array(theirs[name]), abs=1e-6), name
    assert ours["times"] == theirs["times"] and ours["constraint_names"] == ["power"]
    assert made.to_frame().index[1] == pandas.Timestamp("2027-01-04 06:50+01:00")
    assert "06:50" in made._csv()
    assert made.plot().axes[-1].get_xlabel().startswith("time, from 2027")


def test_a_loop_slides_through_its_forecasts():
    prices = pandas.Series([3, -1, 2, 5, 5], ["00:00", "02:00", "03:00", "04:00", "05:00"])
    needs = pandas.Series([0, 2], ["00:00", "06:00"])
    job = {**STORE, "constraints": "level>=0", "horizon": 6}
    forecasts = {"fuel": prices, "constraint_lower": needs}
    best = [0, 0, 1, 1, 0, 0]
    assert sparsched.plan(**job, forecasts=forecasts).inputs[:, 0] == pytest.approx(best, abs=1e-5)
    planner = sparsched.Planner(**job)
    run = planner.simulate([0], 6, forecasts=forecasts)
    assert run.inputs[:, 0] == pytest.approx(best, abs=1e-5)
    planner.forecast(**forecasts)
    with pytest.raises(sparsched.ArgumentError, match="NaN|finite"):
        planner.forecast(fuel=[[np.nan]])
    level = [0]
    for _ in range(6):
        level.append(level[-1] + planner.input(level[-1:])[0])
    assert np.diff(level) == pytest.approx(best, abs=1e-5)


def test_a_mask_with_times():
    mask = pandas.DataFrame({"a": [1, 0], "b": [0, 1]}, ["06:00", "07:00"])
    made = sparsched.schedule(*ROOMS, 1, mask=mask, step_length="30min")
    assert made.steps == [[0], [0], [1], [1]] and made.to_frame().index[2].seconds == 7 * 3600
    loop = sparsched.Planner(*ROOMS, mask=mask, step_length="30min", horizon=2)
    assert loop.simulate(None, 5, reference=1).steps == [[0], [0], [1], [1], [1]]


def test_constraints_of_every_form_agree_and_a_breach_is_named():
    job = {"horizon": 5, "reference": 4, "limits": (-1, 1)}
    forms = ["hall+2*b<=1", {"cap": sparsched.Constraint({"hall": 1}, [0, 2], upper=1)},
             pandas.DataFrame({"hall": [1], "b": [2], "Max": [1], "lower": [None]}),
             pandas.DataFrame({"what": ["hall + 2*b"], "upper": [1]})]
    plans = [sparsched.plan(*ROOMS, **job, constraints=form) for form in forms]
    assert [made.cost for made in plans] == pytest.approx([plans[0].cost] * 4)
    assert plans[0].constraint_values.max() == pytest.approx(1) and not plans[0].breaches.any()
    with pytest.raises(sparsched.OutOfReachError, match="'warm'") as miss:
        sparsched.plan(*ROOMS, **job, constraints=["hall<=9", "warm: lab>=1.4"])
    assert miss.value.nearest.breaches[:2, 1] == pytest.approx([-0.4, 0], abs=1e-6)
    with pytest.raises(sparsched.ArgumentError, match="cellar"):
        sparsched.plan(*ROOMS, **job, constraints="cellar<=1")
    with pytest.raises(sparsched.UnsupportedError, match="plan"):
        sparsched.schedule(*ROOMS, constraints="hall<=1")


def test_an_ending_is_the_format(tmp_path):
    results = (sparsched.schedule(*ROOMS), sparsched.plan(*ROOMS, reference=1),
               sparsched.sweep(*ROOMS, [1, 2]))
    for result in results:
        for ending, start in ("svg", b"<"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("json", b"{"):
            result.save(tmp_path / f"x.{ending}")
            assert (tmp_path / f"x.{ending}").read_bytes().startswith(start)
        with pytest.raises(sparsched.ArgumentError, match="xlsx"):
            result.save(tmp_path / "x.xlsx")
    results[0].save(tmp_path / "x.csv")
    assert pandas.read_csv(tmp_path / "x.csv", index_col=0).equals(results[0].to_frame())


def test_a_list_that_could_be_a_mask_or_numbers_gets_a_warning(recwarn):
    for keywords in [{"required": [0, 1]}, {"hold": [1, 0], "state_weight": 1},
                     {"bus_sensors": [1, 0]}]:
        with pytest.warns(UserWarning, match="is taken as"):
            sparsched.schedule(*ROOMS, 4, **keywords)
    assert sparsched.schedule(*ROOMS, 2, required=[False, True]).steps[0][-1] == 1
    assert not recwarn


def test_a_graphs_weights_are_found_as_in_a_file():
    def dynamics(*edges, **keywords):
        return sparsched.System(networkx.Graph(edges), **keywords).matrices()[0].tolist()

    right = dynamics((0, 1, {"weight": 0.5}), (1, 2, {"weight": 1}))
    assert dynamics((0, 1, {"Weight": "0.5"}), (1, 2, {"Weight": 1})) == right
    with pytest.warns(UserWarning, match="1 of the 2 edges"):
        assert dynamics((0, 1, {"value": 0.5}), (1, 2)) == right
    with pytest.warns(UserWarning, match="weight='km'"):
        dynamics((0, 1, {"km": 0.5}))
    with pytest.warns(UserWarning, match="unstable"):
        dynamics((0, 1, {"weight": 5}))
    with pytest.raises(sparsched.ArgumentError, match="'km'"):
        dynamics((0, 1), weight="km")

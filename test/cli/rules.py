"""Duty rules, by the actuators' names."""

from harness import ROOMS, main, picks, refusal, result, run, write

JOB = [*ROOMS, "-k", 6, "--tolerance", 0.1]


def test_names_and_a_table_say_the_same():
    table = write("heaters.csv", "name,load,group,on\nlab heater,3,1,2\nhall heater,2,0,0\n"
                  "kitchen heater,1,2,0\noffice heater,2,0,0\n")
    tabled = result(*JOB, "-s", 2, "--actuators", table, "--quota", "load<=5")
    named = result(*JOB, "-s", 2, "--group", "hall heater,office heater", "--least-on", "0,0,2,0",
                   "--quota", "2*hall heater, 2*office heater, 3*lab heater, kitchen heater <= 5")
    assert picks(tabled) == picks(named) and any(len(step) == 3 for step in picks(named))
    assert all((0 in step) == (1 in step) and not {0, 2} <= set(step) for step in picks(named))
    assert "not used" in run(*JOB, "--actuators", table, warns=True).stderr


def test_a_table_may_name_its_groups_in_any_column():
    expected = picks(result(*JOB, "-s", 2, "--group", "hall heater,office heater",
                            "--costs", "1,2,3,4"))
    rows = [("lab heater", "", 3), ("hall heater", "north", 1), ("kitchen heater", "", 4),
            ("office heater", "North", 2)]
    for form in ("{0},{1},{2}\n", "{0};{2};{1}\r\n", "{1},{2},{0}\n"):
        text = "".join(form.format(*row) for row in [("name", "Group", "cost"), *rows])
        assert picks(result(*JOB, "-s", 2, "--actuators", write("zones.csv", text))) == expected


def test_a_saved_schedule_keeps_its_rules_and_names_new_ones_that_it_breaks():
    run(*JOB, "-s", 2, "--always", "hall heater", "--quota", "1<=lab heater,kitchen heater<=1",
        "--most-uses", "inf,0,4,4", "-o", "kept.json")
    again = result(*ROOMS, "--evaluate", "kept.json")
    assert again["broken_rules"] == [] and again["most_uses"] == [None, 0, 4, 4]
    said = refusal(*ROOMS, "--evaluate", "kept.json", "--max-distinct", 2, "--longest-rest", 5,
                   code=4)
    assert "distinct" in said and "longest rest" in said


def test_a_cycle_of_groups_has_all_its_gains():
    cycle = result(*ROOMS, "-s", 1, "-k", 4, "--groups", "0,0,0,1", "--state-weight", 1,
                   "--longest-rest", 3)
    assert sorted(map(len, picks(cycle))) in ([1, 3, 3, 3], [1, 1, 3, 3], [1, 1, 1, 3])
    assert all(len(step["gains"]) == len(step["actuators"]) for step in cycle["steps"])


def test_a_mask_of_one_row_holds_at_every_step():
    assert all(2 not in step for step in picks(result(*JOB, "-s", 2, "--mask", "1,1,0,1")))
    row = write("row.csv", "0,0,1,0\n")
    assert all(2 in step for step in picks(result(*JOB, "-s", 2, "--required", row)))


def test_required_picks_add_up_over_several_flags():
    both = result(*JOB, "-s", 3, "--always", "lab heater", "--always", "office heater")
    assert all({1, 2} <= set(step) for step in picks(both))


def test_refusals_name_the_rules_and_their_advice_works():
    job = [*JOB, "-s", 1, "--longest-rest", 1]
    said = refusal(*job, code=4)
    assert "contradict each other: the sparsity, the longest rest" in said
    run(*job, *said.split("works if you add: ")[1].split())
    assert result(*JOB, "--longest-rest", 1)["sparsity"] == 2
    assert "not like" in refusal(*JOB, "--quota", "hall heater")
    assert "cellar" in refusal(*JOB, "--group", "hall heater,cellar")


if __name__ == "__main__":
    main(globals())

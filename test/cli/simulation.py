"""--simulate against a plant that differs from its model, and a cycle's state-space form."""

from harness import ROOMS, main, refusal, result, write


def scalar(a=0.75, b=0.25):
    return write(f"A{a}.txt", f"{a}\n"), write(f"B{b}.txt", f"{b}\n")


def test_no_offset_is_left_under_a_wrong_gain_and_a_load():
    job = [*scalar(), "--simulate", 200, "--reference", 2, "--load", -0.1,
           "--true-plant", ",".join(scalar(0.7, 0.2))]
    for kind in ["-k", 6], ["-k", 6, "--measured", 0], ["-k", 1, "--metric", "quadratic-cost"]:
        assert abs(result(*job, *kind)["offset"][0]) > 0.3
        held = result(*job, *kind, "--offset-free", 0.2)
        assert abs(held["state_path"][-1][0] - 2) < 1e-6 and abs(held["offset"][0]) < 1e-4, kind


def test_a_cycle_is_simulated_at_the_cost_that_it_states():
    for flags in [], ["--loss", 0.2], ["--bus-sensors", "0,2,4", "--hold", "all"]:
        made = result(*ROOMS, "-s", 2, "-k", 4, "--metric", "quadratic-cost", "--simulate", 40000,
                      *flags)
        assert abs(made["cost"] / made["designed_cost"] - 1) < 0.04, flags


def test_a_failed_actuator_does_nothing_from_its_step_on():
    made = result(*ROOMS, "--simulate", 12, "-k", 4, "--reference", 5, "--fail", "lab heater@7")
    assert [u[2] != 0 for u in made["inputs"]] == [True] * 7 + [False] * 5
    assert all(u[2] != 0 for u in made["commands"])
    assert "attic" in refusal(*ROOMS, "--simulate", 3, "--reference", 5, "--fail", "attic@1")


def test_a_cycle_with_a_running_filter_outlives_its_best_sensor():
    job = [*scalar(1.05, 1), "--bus-sensors", write("C.csv", ",x0\nfine,1\ncoarse,1\n"),
           "--sensor-noise", "0.01,1", "-s", 3, "-k", 1, "--simulate", 1500, "--fail", "fine@100"]
    assert result(*job, "--running-filter")["cost"] < 6


def test_the_state_space_form_is_the_gain():
    made = result(*scalar(2, 1), "-k", 1, "--state-space")
    gain = (1 + 5 ** 0.5) / 2  # of the regulator for A = 2 and B = Q = R = 1
    assert abs(made["lifted_controller"]["D"][0][0] + gain) < 1e-9
    assert "JSON" in refusal(*scalar(), "--state-space", code=2)


def test_what_the_sensors_cannot_see_is_refused():
    plant = write("A.txt", "1.2 0\n0 0.5\n"), write("B.txt", "1\n1\n")
    said = refusal(*plant, "--simulate", 5, "--x0", "1,1", "--measured", 1, code=4)
    assert "no sensor sees" in said


if __name__ == "__main__":
    main(globals())

"""Four rooms under a night setback, with a cap on the power and a least run for each heater.

Temperatures are in kelvin above the outside, inputs in kW, and a step is 15 minutes.
Usage: python3 building.py [PICTURE]
"""

import sys

import numpy as np
import numpy.typing as npt

import sparsched

ROOMS, STEPS_PER_HOUR = 4, 4
RATINGS, POWER_CAP, LEAST_RUN = [6, 5, 5, 6], 11, 2  # in kW, and in steps


def building() -> sparsched.System:
    """Each room has air and a wall. The rooms are in a row, and the air is what matters."""
    air, wall = np.eye(ROOMS), np.eye(ROOMS)
    doors = np.eye(ROOMS, k=1) + np.eye(ROOMS, k=-1)
    between = 0.1 * (doors - np.diag(doors.sum(axis=1)))
    a = np.block([[between - 0.55 * air, 0.5 * wall], [0.1 * air, -0.11 * wall]])  # per hour
    b = np.vstack([air, 0 * wall])
    return sparsched.System(a, b, period=1 / STEPS_PER_HOUR, targets=range(ROOMS))


def set_points(steps: int) -> npt.NDArray[np.float64]:
    """14 K above the outside from 7:00 to 19:00, and 10 K at night."""
    hours = np.arange(1, steps + 1) / STEPS_PER_HOUR % 24
    return np.outer(np.where((hours >= 7) & (hours < 19), 14.0, 10.0), np.ones(ROOMS))


def main() -> None:
    planner = sparsched.Planner(
        building(), horizon=3 * STEPS_PER_HOUR,
        limits=(3, RATINGS),  # a heater is off, or gives at least 3 kW
        quotas=[(RATINGS, None, POWER_CAP)], dwell=(LEAST_RUN, 0),
        bands=(-0.5, np.inf, 20),  # too cold costs comfort, and too warm only fuel
        fuel=0.2, costs=1e-3, state_weight=0, terminal_weight=0)
    steps = 24 * STEPS_PER_HOUR
    day = planner.simulate(np.full(2 * ROOMS, 10.0), steps, set_points(steps),
                           process_noise=0.05 ** 2, seed=1)
    coldest = (day.outputs[1:] - day.reference).min()
    # True at a run's first step, and after its last.
    switches = np.diff(day.inputs.T != 0, prepend=False)
    runs = [length for heater in switches for length in np.diff(np.flatnonzero(heater))[::2]]
    print(f"{day.inputs.sum() / STEPS_PER_HOUR:.1f} kWh, at most {-coldest:.2f} K too cold; "
          f"the peak is {day.inputs.sum(axis=1).max():.1f} kW, "
          f"and the shortest run {min(runs)} steps")
    if len(sys.argv) > 1:
        day.plot().savefig(sys.argv[1])


if __name__ == "__main__":
    main()

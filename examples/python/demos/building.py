"""Four rooms through two winter days, under a tariff, a weather forecast and comfort hours.

Only the air's temperature is measured, and the heaters are 15% weaker than the model says. They
share a feeder, and must run for half an hour once they start. Temperatures are in degrees Celsius,
inputs in kW, and time in hours. Usage: python3 building.py [PICTURE]
"""

import sys

import numpy as np
import numpy.typing as npt

import sparsched

ROOMS, STEPS_PER_HOUR = 4, 4
RATINGS, POWER_CAP, LEAST_RUN = [6, 5, 5, 6], 17, 2  # in kW, and in steps
STEPS, HORIZON = 48 * STEPS_PER_HOUR, 4 * STEPS_PER_HOUR
HOURS = np.arange(STEPS + HORIZON) / STEPS_PER_HOUR % 24  # at which each step begins


def building(strength: float, **hardware: object) -> sparsched.System:
    """Each room has air and a wall. The rooms are in a row, and the air is what matters."""
    each, doors = np.eye(ROOMS), np.eye(ROOMS, k=1) + np.eye(ROOMS, k=-1)
    between = 0.1 * (doors - np.diag(doors.sum(axis=1)))
    a = np.block([[between - 0.55 * each, 0.5 * each], [0.1 * each, -0.11 * each]])
    b = np.vstack([strength * each, 0 * each])
    return sparsched.System(a, b, period=1 / STEPS_PER_HOUR, targets=range(ROOMS),
                            **hardware)  # type: ignore[arg-type]


def weather(model: sparsched.System) -> npt.NDArray[np.float64]:
    """What the air outside, at 0 to 8 degrees, adds to the states at each step."""
    outside = 4 + 4 * np.sin((HOURS - 9) * np.pi / 12)
    return np.outer(outside, 1 - model.matrices()[0].sum(axis=1))


def for_each_room(values: npt.NDArray[np.float64]) -> npt.NDArray[np.float64]:
    return np.outer(values, np.ones(ROOMS))


def main() -> None:
    model = building(1, measured=list(range(ROOMS)), sensor_noise=0.05 ** 2)
    controller = sparsched.PredictiveController(
        model, horizon=HORIZON, limits=(2, RATINGS),  # a heater is off, or gives at least 2 kW
        quotas=[(RATINGS, None, POWER_CAP)], least_on=LEAST_RUN,
        constraints=[f"room {room}: x{room}>=16 ~20" for room in range(ROOMS)],
        costs=1e-3, state_weight=0, terminal_weight=0, process_noise=0.05 ** 2)
    is_dear = (HOURS >= 16) & (HOURS < 20)
    in_use = np.roll((HOURS >= 7) & (HOURS < 19), -1)  # as each step ends
    days = controller.simulate(
        np.full(2 * ROOMS, 18.0), STEPS, disturbance=weather(model), true_plant=building(0.85),
        forecasts={"fuel": for_each_room(np.where(is_dear, 0.6, 0.2)),
                   "constraint_lower": for_each_room(np.where(in_use, 20.0, 16.0))})

    air, power = days.outputs[1:][in_use[:STEPS]], days.inputs.sum(axis=1)
    # True at a run's first step, and after its last.
    switches = np.diff(days.inputs.T != 0, prepend=False)
    runs = [length for heater in switches for length in np.diff(np.flatnonzero(heater))[::2]]
    print(f"{power.sum() / STEPS_PER_HOUR:.1f} kWh, at most {20 - air.min():.2f} K too cold; "
          f"the peak is {power.max():.1f} kW, and the shortest run {min(runs)} steps")
    print(f"in comfort hours the air is at {air.mean():.1f} degrees. The dear sixth of the day "
          f"has {power[is_dear[:STEPS]].sum() / power.sum():.0%} of the energy")
    if len(sys.argv) > 1:
        days.plot().savefig(sys.argv[1])


if __name__ == "__main__":
    main()

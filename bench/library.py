"""Calls any build of the library through ctypes, so that two releases can take turns in one run."""

import ctypes
import os
import time
from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
Handle = ctypes.c_void_p


def _argument(value: Any) -> Any:
    if isinstance(value, int):
        return ctypes.c_size_t(value)
    if isinstance(value, np.ndarray):
        return np.ascontiguousarray(value).ctypes.data_as(Handle)
    return value.encode() if isinstance(value, str) else value


class Library:
    def __init__(self, path: str) -> None:
        self._functions = ctypes.CDLL(path, mode=os.RTLD_LOCAL | os.RTLD_DEEPBIND)
        self.ws = Handle()
        self.call("ss_workspace_create", ctypes.byref(self.ws))

    def value(self, kind: Any, name: str, *arguments: Any) -> Any:
        function = getattr(self._functions, name)
        function.restype = kind
        return function(*map(_argument, arguments))

    def call(self, name: str, *arguments: Any) -> float:
        """Returns the seconds that it took. A failure raises."""
        function, converted = getattr(self._functions, name), list(map(_argument, arguments))
        begun = time.perf_counter()
        status = function(*converted)
        seconds = time.perf_counter() - begun
        assert status == 0, (name, self.value(ctypes.c_char_p, "ss_workspace_message", self.ws))
        return seconds

    def create(self, name: str, *arguments: Any) -> tuple[Handle, float]:
        made = Handle()
        return made, self.call(name, *arguments, self.ws, ctypes.byref(made))

    def system(self, a: Array, b: Array, outputs: Array | None = None, hold: bool = False,
               sensors: Array | None = None, noise: Array | None = None) -> Handle:
        made = self.create("ss_system_create_from_arrays", *b.shape, a, b, 0)[0]
        if outputs is not None:
            made = self.create("ss_system_create_with_outputs_from_arrays", made, len(outputs),
                               outputs, 0)[0]
        if hold:
            made = self.create("ss_system_create_with_hold", made, None, 0)[0]
        if sensors is not None:
            made = self.create("ss_system_create_with_sensors_from_arrays", made, len(sensors),
                               sensors, 0, noise)[0]
        return made

    def options(self, **named: Any) -> Handle:
        made = Handle()
        self.call("ss_options_create", ctypes.byref(made))
        for name, value in named.items():
            if value is not None:
                table = np.array(value, float, ndmin=1)
                self.call("ss_options_set", made, name, len(table), table[0].size, table)
        return made

    def schedule(self, system: Handle, sparsity: int, **named: Any) -> tuple[Handle, float]:
        return self.create("ss_schedule_optimize", system, sparsity, self.options(**named))

    def figures(self, schedule: Handle) -> list[float]:
        """Its objective and its lower bound."""
        return [self.value(ctypes.c_double, f"ss_schedule_{name}", schedule)
                for name in ("objective", "lower_bound")]

    def simulate(self, controller: Handle, steps: int, truth: Handle | None, result: str,
                 **conditions: Any) -> tuple[Array, float]:
        """One of the run's results, and its seconds."""
        run = self.create("ss_simulation_create", truth, steps)[0]
        for name, value in conditions.items():
            table = np.array(value, float, ndmin=2)
            self.call("ss_simulation_set", run, name, *table.shape, table, self.ws)
        seconds = self.call("ss_simulation_run", run, controller, None, self.ws)
        rows, columns = ctypes.c_size_t(), ctypes.c_size_t()
        values = self.value(ctypes.POINTER(ctypes.c_double), "ss_simulation_result", run, result,
                            ctypes.byref(rows), ctypes.byref(columns))
        return np.array(values[:rows.value * columns.value]), seconds


class Planner:
    def __init__(self, library: Library, system: Handle, sparsity: int, horizon: int,
                 **named: Any) -> None:
        self.library, self.horizon = library, horizon
        self.n = library.value(ctypes.c_size_t, "ss_system_states", system)
        self.inputs = np.zeros((horizon, library.value(ctypes.c_size_t, "ss_system_actuators",
                                                       system)))
        self.handle, self.creation_seconds = library.create(
            "ss_planner_create", system, sparsity, library.options(horizon=horizon, **named))

    def forecast(self, tables: dict[str, Array]) -> None:
        for name, table in tables.items():
            self.library.call("ss_planner_forecast", self.handle, name, *table.shape, table,
                              self.library.ws)

    def solve(self, x: Array, reference: Any = None,
              disturbance: Any = None) -> tuple[float, float]:
        """The cost, and the seconds."""
        cost = np.zeros(1)
        tables = [None if table is None else np.zeros((self.horizon, self.n)) + table
                  for table in (reference, disturbance)]
        seconds = self.library.call("ss_planner_solve", self.handle, x, *tables, self.library.ws,
                                    self.inputs, cost)
        return cost.item(), seconds

    def solve_cold(self, repeats: int, x: Array, reference: Any = None) -> tuple[float, float]:
        """The same from a reset, with the best time of so many."""
        results = []
        for _ in range(repeats):
            self.library.value(None, "ss_planner_reset", self.handle)
            results.append(self.solve(x, reference))
        return min(results)

    def advance(self) -> None:
        self.library.value(None, "ss_planner_advance", self.handle)

"""A plant, from whatever the user has it in."""

from __future__ import annotations

import copy
import math
import operator
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _core, _graphs, _series
from ._errors import ArgumentError, UnsupportedError
from ._labels import Axis, Names, aligned, labels_of, square, table, vector
from ._matrices import (Array, Matrix, Sparse, compressed, dense, matrix, selecting, sparse, switch,
                        transposed)

KEYWORDS = frozenset(["period", "sensors", "outputs", "targets", "actuators", "mass", "graph",
                      "normalize", "weight", "edges_from", "hold", "delay", "bus_sensors",
                      "sensor_noise", "failures", "measured"])
AGGREGATES = ("mean", "worst")


def _period_of(model: Any, period: float | None) -> float | None:
    dt = getattr(model, "dt", None)
    if dt is None or dt == 0:
        if period is None:
            raise ArgumentError(f"the model is continuous (dt = {dt}); give the period at which "
                                "to sample it")
        return period
    if period is not None and (dt is True or not math.isclose(period, dt)):
        raise ArgumentError(f"the model is discrete already (dt = {dt}), so it takes no period")
    return None


def _names_in(model: Any, kind: str) -> Names | None:
    return tuple(getattr(model, kind + "_labels", None) or ()) or None


def _is_transfer_function(model: Any) -> bool:
    """As a ratio of polynomials, or as zeros and poles."""
    return not isinstance(model, np.ndarray) and not hasattr(model, "iloc") and not hasattr(
        model, "B") and (hasattr(model, "den") or hasattr(model, "poles"))


def aggregate_named(word: Any, name: str) -> str:
    if not isinstance(word, str) or word not in AGGREGATES:
        raise ArgumentError(f'{name} is "mean" or "worst", not {word!r}')
    return word


class System:
    """x(k+1) = A x(k) + B u(k). Make one to use it in many calls; any call also makes its own.

    A and B are lists, arrays, SciPy sparse matrices or data frames, whose labels are matched and
    kept. With three axes they vary in time. B defaults to I. A may instead be a state-space object
    with A, B, C and dt, or a NetworkX graph.

    period
        A and B are continuous: sample them this often, with a zero-order hold.
    sensors
        The second matrix, or the model's, is C: schedule its rows.
    outputs, targets
        Only C x matters (True takes the model's C), or only these states.
    actuators
        In place of B: each of these states has an actuator of its own.
    mass
        E, of E dx/dt = A x + B u or E x(k+1) = A x(k) + B u(k).
    graph, weight
        A is an adjacency matrix, and stands for I - L/n, as a graph does. `weight` is the
        attribute that a graph's edges are weighed by, or None.
    edges_from
        "columns" if entry (i, j) of an adjacency matrix is j acting on i, which is the default, or
        "rows" if it is i acting on j, as in the matrices of NetworkX.
    hold, delay
        True, or the actuators that keep their value while they are not served; the steps that a
        command takes to have effect. They are for cycles and plans.
    bus_sensors, sensor_noise
        The state is known only through these sensors, which share a cycle's slots: a C, or a list
        of states; and their covariance, its diagonal or one value. They follow the actuators.
    measured
        Another name for bus_sensors, for a `PredictiveController`, whose sensors take no slots.
    step_length, start_time
        For tables with times: the real time of a step, such as "30min", and the time of step 0,
        which by default is their earliest row. Plain numbers are in the units of the period.
    interpolate, date_order, repeated_times
        Go in straight lines between their rows; "day-first" or "month-first"; of rows with the
        same time take the "first", the "last" or the "mean".
    failures
        "worst" (or True) or "mean": judge a schedule by the loss of each actuator in turn.
    normalize
        Use A / (1 + its spectral radius), less I if there is a period.

    >>> plant = System([[0, 1], [0, 0]], [0, 1], period=0.5)
    >>> plant.matrices()[1].ravel().tolist()
    [0.125, 0.5]
    """

    _a: Matrix
    _states: Axis
    # These are also what a system that an earlier release pickled has.
    delay = 0
    failures: str | None = None
    aggregate: str | None = None  # of an ensemble, whose other attributes are its first member's
    members: tuple[System, ...] = ()
    _holds: bytes | None = None
    _timeline: _series.Timeline | None = None
    _has_sensor_noise = False
    _stated_period: float | None = None  # of a discrete model
    _bus: tuple[Axis, Axis, Array, Array] | None = None  # the actuators, the sensors, C, the noise

    def __init__(self, A: Any, B: Any = None, *, period: float | None = None,
                 sensors: bool = False, outputs: Any = None, targets: Iterable[Any] | None = None,
                 actuators: Iterable[Any] | None = None, mass: Any = None, graph: bool = False,
                 normalize: bool = False, weight: str | None = "weight",
                 edges_from: str | None = None, hold: Any = None, delay: int = 0,
                 bus_sensors: Any = None, sensor_noise: Any = None, measured: Any = None,
                 failures: str | bool | None = None, step_length: Any = None,
                 start_time: Any = None, interpolate: bool = False, date_order: str | None = None,
                 repeated_times: str | None = None, progress: Any = False) -> None:
        states = devices = seen = None
        sensors, graph = switch(sensors, "sensors"), switch(graph, "graph")
        normalize = switch(normalize, "normalize")
        if _is_transfer_function(A):
            raise ArgumentError("a transfer function has no states to steer; convert it to a "
                                "state-space model first, as with its to_ss() or control.ss()")
        is_matrix = not hasattr(A, "is_directed")
        if edges_from is not None and not (is_matrix and (graph or normalize)):
            raise ArgumentError("edges_from is for an adjacency matrix, with graph or normalize")
        if not is_matrix:
            states, A, graph = tuple(A.nodes), _graphs.adjacency(A, weight), True
        elif is_whole(A):
            if B is not None:
                raise ArgumentError("a state-space model has its own B and C")
            if np.any(getattr(A, "D", 0)):
                warnings.warn("the model's D is not zero, and is left out: outputs and readings "
                              "are taken to be C x alone", stacklevel=2)
            period, states = _period_of(A, period), _names_in(A, "state")
            self._stated_period = None if period or A.dt is True else A.dt
            devices = _names_in(A, "output" if sensors else "input")
            seen = _names_in(A, "output") if outputs is True else None
            A, B, outputs = A.A, A.C if sensors else A.B, A.C if outputs is True else outputs
        if period is not None and not period > 0:
            raise ArgumentError(f"the period is {period}, and must be positive")
        self.sensors, self.period = bool(sensors), period
        self._read_a(A, states, B)
        if normalize or graph:
            if len(self._a.shape) > 2 or (period and not normalize):
                raise UnsupportedError("a graph gives one discrete A; with a period, normalize it")
            edges = sparse(self._a)
            if is_matrix and (graph or edges_from):
                edges = _graphs.directed(edges, edges_from)
            self._a = _graphs.normalized(edges, bool(period)) if normalize else _graphs.averaging(
                edges)
        self._read_b(B, devices, actuators)
        self._e = None if mass is None else dense(aligned(mass, "mass", self._states, self._states))
        self._read_c(outputs, seen, targets)
        if measured is not None and bus_sensors is not None:
            raise ArgumentError("measured is another name for bus_sensors, so give only one")
        self._read_hardware(hold, delay, bus_sensors if measured is None else measured,
                            sensor_noise)
        if failures is not None and failures is not False:
            self.failures = "worst" if failures is True else aggregate_named(failures, "failures")
        self._timeline = _series.Timeline(period).with_keywords(dict(zip(_series.KEYWORDS, (
            step_length, start_time, interpolate, date_order, repeated_times))))
        self._build(progress)

    def _read_a(self, A: Any, names: Names | None, B: Any) -> None:
        labels = labels_of(A, 0) or labels_of(A, 1) or labels_of(B, int(self.sensors)) or ()
        if not names and set(labels) != set(range(len(labels))):
            names = labels
        axis = Axis("state", len(names or labels), names) if names or labels else None
        a = aligned(A, "A", axis, axis)
        if not a.shape:
            a = dense(a).reshape(1, 1)
        if len(a.shape) not in (2, 3) or a.shape[-1] != a.shape[-2] or 0 in a.shape:
            raise ArgumentError(f"A has the shape {a.shape}, and must be square and not empty")
        self._a = a
        self._states = Axis("state", a.shape[-1], names)

    def _read_b(self, B: Any, names: Names | None, actuators: Iterable[Any] | None) -> None:
        states, name = self._states, "C" if self.sensors else "B"
        if B is None:
            every = list(range(states.size))
            places = every if actuators is None else states.listed(actuators, "actuators")
            if states.names or actuators is not None:
                known = states.labels()
                names = tuple(known[i] for i in places)
            b: Matrix = selecting(places, states.size)
            b = b if self.sensors else transposed(sparse(b))
        elif actuators is not None:
            raise ArgumentError(f"give {name} or actuators, not both")
        else:
            flat = getattr(B, "ndim", 2) == 1
            b = aligned(B, name, None, states) if self.sensors and not flat else aligned(
                B, name, states)
            names = names or (None if flat else labels_of(B, int(not self.sensors)))
            if len(b.shape) < 2:
                b = dense(b).reshape((1, -1) if self.sensors else (-1, 1))
        m, n = b.shape[-2:] if self.sensors else b.shape[:-3:-1]
        steps = {self._a.shape[:-2], b.shape[:-2]} - {()}
        if n != states.size or len(b.shape) > 3 or len(steps) > 1 or (0,) in steps:
            raise ArgumentError(f"{name} has the shape {b.shape}, which does not fit A's, "
                                f"{self._a.shape}")
        if names and len(set(names)) != m:
            raise ArgumentError(f"{name} has a label twice")
        self._b, self._steps = b, steps.pop()[0] if steps else 0
        self._devices = Axis("sensor" if self.sensors else "actuator", m, names)

    def _read_c(self, outputs: Any, names: Names | None, targets: Iterable[Any] | None) -> None:
        states = self._states
        self._c: Matrix | None = None
        self._outputs = states
        if outputs is True or (outputs is not None and targets is not None):
            raise ArgumentError("outputs takes a matrix, or True with a state-space model, and "
                                "does not go with targets")
        if targets is not None:
            places = states.listed(targets, "targets")
            known = states.labels()
            self._c, names = selecting(places, states.size), tuple(known[i] for i in places)
        elif outputs is not None and outputs is not False:
            self._c = matrix(outputs, "outputs") if isinstance(outputs, Sparse) or hasattr(
                outputs, "tocoo") else table(outputs, "outputs", states)
            names = names or (labels_of(outputs, 0) if hasattr(outputs, "columns") else None)
        if self._c is not None:
            if len(self._c.shape) == 1:
                self._c = dense(self._c)[None]
            if self._c.shape[1] != states.size:
                raise ArgumentError(f"outputs needs a column for each of the {states.size} states")
            self._targets = Axis("output", self._c.shape[0], names)
            self._outputs = states if self.sensors else self._targets  # sensors must see them all

    def _read_hardware(self, hold: Any, delay: int, sensors: Any, noise: Any) -> None:
        drives, states = self._drives, self._states
        self.delay = operator.index(delay)
        if self.delay < 0:
            raise ArgumentError(f"the delay is {delay}, and must not be negative")
        if np.ndim(hold) == 0 and not isinstance(hold, (set, str)):
            self._holds = bytes([1] * drives.size) if switch(hold, "hold") else None
        elif np.asarray(hold).dtype == bool:
            self._holds = bytes(map(int, vector(hold, "hold", drives)))
        else:
            places = drives.listed(hold, "hold", "for a mask, use True and False")
            self._holds = bytes(j in places for j in range(drives.size))
        if sensors is None:
            if noise is not None:
                raise ArgumentError("sensor_noise is for bus_sensors; for sensors alone, give "
                                    "costs or input_weight")
            return

        if np.ndim(sensors) < 2:
            places = states.listed(sensors, "bus_sensors", "for one row of C, use [[...]]")
            c = dense(selecting(places, states.size))
            names = tuple(states.names[i] for i in places) if states.names else None
        else:
            c, names = table(sensors, "bus_sensors", states), labels_of(sensors, 0)
        read = Axis("sensor", len(c), names)
        self._bus = drives, read, c, square(1 if noise is None else noise, "sensor_noise", read)
        self._has_sensor_noise = noise is not None
        both = None
        if drives.names or names:
            own = drives.names or tuple(f"u{j}" for j in range(drives.size))
            both = own + tuple(f"read {name}" if name in own else name
                               for name in names or (f"y{i}" for i in range(len(c))))
        self._devices = Axis("device", drives.size + len(c), both)

    @property
    def _drives(self) -> Axis:
        """The actuators alone, where `_devices` also has the sensors on their bus."""
        return self._bus[0] if self._bus else self._devices

    @property
    def _readings(self) -> Axis:
        """What a controller is given at each sample."""
        return self._bus[1] if self._bus else self._states

    def _labels(self, devices: Axis) -> tuple[str, ...]:
        """Of the states, these devices and the outputs, for the library. "" is none."""
        return tuple(str(name).replace("\0", " ") for axis in (self._states, devices, self._outputs)
                     for name in axis.names or [""] * axis.size)

    def _new_timeline(self) -> _series.Timeline:
        return copy.copy(self._timeline) if self._timeline else _series.Timeline(self.period)

    def _with(self, **changes: Any) -> System:
        """One that shares the handle, and has other values for these attributes."""
        other = object.__new__(System)
        other.__dict__.update(self.__dict__, **changes)
        return other

    @property
    def _has_hardware(self) -> bool:
        return bool(self._holds or self.delay or self._bus)

    @property
    def _is_ensemble(self) -> bool:
        return bool(self.members or self.failures)

    def _build(self, progress: Any = False) -> None:
        if not self.members:
            self._build_plant(progress)
        if self._is_ensemble:
            handles = tuple(member._handle for member in self.members) or (self._handle,)
            aggregate, failures = (AGGREGATES.index(word) if word else -1
                                   for word in (self.aggregate, self.failures))
            self._handle: object = _core.ensemble(handles, aggregate, failures)

    def _build_plant(self, progress: Any) -> None:
        from ._options import prepared

        a, b, e, steps = self._a, self._b, self._e, self._steps
        n, m = self._states.size, self._drives.size
        special = self.period or self.sensors or e is not None
        if steps and special:
            raise UnsupportedError("a time-varying system takes no period, sensors or mass")
        if e is not None and e.shape != (n, n):
            raise ArgumentError(f"mass has the shape {e.shape}, and must have A's")
        if isinstance(a, Sparse) and not special and not steps:
            self._handle = _core.sparse_system(n, m, compressed(a), compressed(b))
        else:
            full = [dense(a), dense(b)]
            if steps:
                full = [np.broadcast_to(x, (steps, *x.shape[-2:])).copy() for x in full]
            if e is not None and self.sensors:
                full[0], e = System(a, np.zeros(n), mass=e).matrices()[0], None
            self._handle = _core.dense_system(n, m, steps, full[0], full[1], e, self.period or 0,
                                              self.sensors, prepared(self, {"progress": progress}))
        if self._c is not None:
            self._handle = _core.with_outputs(self._handle, self._c.shape[0], compressed(self._c))
        if self._holds or self.delay:
            self._handle = _core.with_hold(self._handle, self._holds or bytes(m), self.delay)
        if self._bus:
            self._handle = _core.with_sensors(self._handle, self._bus[1].size, *self._bus[2:])

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_handle": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._build()

    def __repr__(self) -> str:
        n, m, p = self.shape
        return f"<System of {n} states, {m} {self._drives.kind}s and {p} outputs>"

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of states, actuators and outputs."""
        return _core.sizes(self._handle)

    @property
    def state_names(self) -> Names:
        return self._states.labels()

    @property
    def actuator_names(self) -> Names:
        return self._devices.labels()

    @property
    def output_names(self) -> Names:
        return self._outputs.labels()

    def matrices(self, step: int = 0) -> tuple[Array, Array]:
        """The discrete A, and B or for sensors C."""
        n, m, _ = self.shape
        a, b = np.empty((n, n)), np.empty((m, n) if self.sensors else (n, m))
        _core.matrices(self._handle, step, a, b)
        return a, b

    def output_matrix(self) -> Array:
        """The C of the outputs, which is I without any."""
        c = np.empty((self._outputs.size, self._states.size))
        _core.output_matrix(self._handle, c)
        return c

    def steady_state(self, outputs: Any) -> Array:
        """The state that has these outputs, and that a constant input comes nearest to holding."""
        x = np.empty(self._states.size)
        _core.steady_state(self._handle, vector(outputs, "outputs", self._outputs, 0.0), x)
        return x

    def simulate(self, x0: Any, inputs: Any) -> Array:
        """The outputs at every step, and after the last, under a row of inputs for each."""
        u = table(inputs, "inputs", self._drives)
        path = np.empty((len(u) + 1, self._outputs.size))
        _core.simulate(self._handle, len(u), vector(x0, "x0", self._states, 0.0), u, path)
        return path


def system_of(A: Any, B: Any, keywords: dict[str, Any]) -> System:
    """Takes the system's own keywords out of the dict."""
    own = {name: keywords.pop(name) for name in KEYWORDS.intersection(keywords)}
    timing = {name: keywords.pop(name) for name in _series.KEYWORDS if name in keywords}
    if not isinstance(A, System):
        return System(A, B, progress=keywords.get("progress", False), **own, **timing)
    if B is not None or own:
        raise ArgumentError(f"a System has its {next(iter(own), 'B')} already")
    return A._with(_timeline=A._new_timeline().with_keywords(timing)) if timing else A


def is_whole(A: Any) -> bool:
    """Whether it needs no B, so that the next argument may follow at once."""
    return isinstance(A, System) or hasattr(A, "is_directed") or _is_transfer_function(A) or (
        hasattr(A, "B") and not hasattr(A, "iloc"))

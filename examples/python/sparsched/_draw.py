"""Pictures of schedules, plans, loops, sweeps and rankings."""

from __future__ import annotations

import re
import textwrap
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ._labels import Axis
from ._matrices import Array
from ._series import NUMBERS
from ._system import System

if TYPE_CHECKING:
    from ._schedule import Schedule
    from ._series import Timeline
    from ._studies import Importance, Sweep
    from ._trajectory import Trajectory

CELL, LETTER, TOP, TICK, COLOUR = 16, 7, 44, 5, "#0072b2"
MOST_PANELS, BAND_COLOUR, LIMIT_COLOUR = 12, "#cfe8d5", "#d55e00"
# A figure is this many inches wide, and grows by a row's height for each label up to the most.
WIDTH, ROW, MOST_LABELS, LONGEST_LABEL = 6.4, 0.125, 72, 28
# An opening of at least this many steps at which nothing acts is left out.
LONG_REST = 10
# What may part two labels of a time axis.
ROUND_SECONDS = (1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200, 86400)
PRICE_COLOUR = "#e69f00"


def _printable(name: object) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "?", str(name))


def _label(axis: Axis, i: int, letter: str = "") -> str:
    name = axis.names[i] if axis.names else i
    text = f"{letter}{name}" if isinstance(name, (int, np.integer)) else _printable(name)
    short = text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL - 1] + "\u2026"
    return short.replace("$", r"\$")


def _objective_name(schedule: Schedule) -> str:
    if "transition_end" in {*schedule._objective, *schedule._loaded}:
        return "transition energy"
    return schedule.metric.replace("-", " ").replace("log det", "log-det")


def _first_shown(active: list[bool]) -> int:
    first = active.index(True) if any(active) else 0
    return first - first % TICK if first >= LONG_REST else 0


def _new_axes(ax: Any, height: float) -> Any:
    import matplotlib.pyplot

    if ax is not None:
        return ax
    return matplotlib.pyplot.subplots(figsize=(WIDTH, height), constrained_layout=True)[1]


def _set_title(ax: Any, title: str) -> None:
    inches = ax.get_position().width * ax.figure.get_figwidth()
    ax.set_title("\n".join(textwrap.wrap(title, max(20, int(10 * inches)))), fontsize=10)


def _label_rows(ax: Any, labels: list[str]) -> None:
    """As many as have room."""
    inches = ax.figure.get_figheight() * min(1, ax.get_position().height / 0.77) - 1.1
    stride = max(1, int(np.ceil(len(labels) * ROW / max(inches, ROW) - 0.05)))
    ax.set_yticks(range(0, len(labels), stride), labels[::stride])
    ax.tick_params(axis="y", labelsize=9 if len(labels) * 0.17 <= inches else 7)
    ax.set_ylim(max(len(labels), 1) - 0.5, -0.5)


def _label_times(ax: Any, timeline: Timeline, origin: int) -> str:
    """Labels round times of the day or of the run, and returns the axis's own label."""
    from matplotlib.ticker import MultipleLocator

    span = np.ptp(ax.get_xlim()) * timeline.step_seconds
    tick = next((tick for tick in ROUND_SECONDS if 6 * tick >= span), 86400 * (span // 5e5 + 1))
    ax.xaxis.set_major_locator(MultipleLocator(max(1, round(tick / timeline.step_seconds))))
    first = timeline.texts(origin, 1)[0]

    def label(step: float, _: Any) -> str:
        text = str(timeline.texts(origin + round(step), 1)[0])
        clock = text[11:19] if "T" in text else text
        if "T" in text and tick >= 43200:
            return f"{text[5:10]} {clock[:5]}"
        return clock if tick < 60 else clock[:clock.rfind(":")]

    ax.xaxis.set_major_formatter(label)
    return f"time, from {first}"


def _label_steps(ax: Any, system: System | None, first: int, timeline: Timeline | None = None,
                 origin: int = 0) -> None:
    """The axis counts steps. Its labels are times where those are known."""
    from matplotlib.ticker import MaxNLocator

    timeline = timeline or (system._new_timeline() if system else None)
    period = system and system.period
    name = "time" if period else "step"
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1,
                                           steps=[1, 2, 5, 10]))
    if timeline and timeline.scale == NUMBERS:
        start = timeline.times(origin, 1)[0]
        ax.xaxis.set_major_formatter(lambda step, _: f"{start + step * (period or 1):.6g}")
    elif timeline and timeline.step_seconds:
        name = _label_times(ax, timeline, origin)
    elif period:
        ax.xaxis.set_major_formatter(lambda step, _: f"{step * period:.6g}")
    ax.set_xlabel(name + " (all rest before this)" * (first > 0))


def _layout(schedule: Schedule) -> tuple[str, list[str], list[tuple[int, int]]]:
    """The title, the rows' names, and the step and row of each activation."""
    used = sorted({j for step in schedule.steps for j in step})
    row, names = {j: i for i, j in enumerate(used)}, schedule.names
    title = f"{_objective_name(schedule)} {schedule.objective:.6g}"
    if schedule.optimal:
        title += ", optimal"
    elif schedule.method == "optimize" and schedule.gap < 1:
        title += f", within {schedule.gap:.2%} of the optimum"
    return title, [_printable(names[j]) for j in used], [
        (k, row[j]) for k, step in enumerate(schedule.steps) for j in step]


def svg(schedule: Schedule) -> str:
    title, names, cells = _layout(schedule)
    left = LETTER * (2 + max(map(len, [*names, "step"])))
    first = _first_shown([bool(step) for step in schedule.steps])
    width = max(left + CELL * (schedule.horizon - first + 1), LETTER * (len(title) + 2))
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" '
             f'height="{TOP + CELL * (len(names) + 1)}" font-family="sans-serif" font-size="11">',
             '<rect width="100%" height="100%" fill="#fff"/>',
             f'<text x="{LETTER}" y="16">{escape(title)}</text>']
    for i, name in enumerate(["step", *names]):
        parts.append(f'<text x="{left - LETTER}" y="{TOP + CELL * i - 4}" text-anchor="end">'
                     f"{escape(name)}</text>")
    parts += [f'<text x="{left + CELL * (k - first) + 4}" y="{TOP - 4}">{k}</text>'
              for k in range(first, schedule.horizon, TICK)]
    parts += [f'<rect x="{left + CELL * (k - first)}" y="{TOP + CELL * i}" width="{CELL - 2}" '
              f'height="{CELL - 2}" rx="3" fill="{COLOUR}"/>' for k, i in cells]
    return "\n".join([*parts, "</svg>"])


def plot(schedule: Schedule, ax: Any) -> Any:
    title, _, cells = _layout(schedule)
    used = sorted({j for step in schedule.steps for j in step})
    first = _first_shown([bool(step) for step in schedule.steps])
    ax = _new_axes(ax, 1.2 + max(0.22 * min(len(used), 12), ROW * min(len(used), MOST_LABELS)))
    height, width = (0.86 if size <= 150 else 1 for size in (len(used), schedule.horizon - first))
    ax.barh([i for _, i in cells], width, height, [k - width / 2 for k, _ in cells], color=COLOUR)
    ax.set_xlim(first - 0.5, schedule.horizon - 0.5)
    unused = schedule._devices.size - len(used)
    ax.set_ylabel(schedule._devices.kind + f" ({unused} unused)" * (unused > 0 and len(used) > 5))
    _label_rows(ax, [_label(schedule._devices, j) for j in used])
    _label_steps(ax, schedule.system, first)
    _set_title(ax, title)
    return ax


def _panels(figure: Any, axis: Axis, values: Array, wanted: Any, title: str,
            letter: str) -> list[tuple[int, Any]]:
    """A column of axes, one for each of those that are wanted, or else that move most."""
    largest = np.argsort(-np.ptp(values, axis=0), kind="stable")[:MOST_PANELS]
    places = sorted(largest.tolist()) if wanted is None else axis.places(
        wanted, f"the {axis.kind}s to draw")
    axes = figure.subplots(len(places), sharex=True, squeeze=False)[:, 0]
    axes[0].set_title(title + f" ({len(places)} of {axis.size})" * (len(places) < axis.size))
    for i, ax in zip(places, axes):
        ax.set_ylabel(_label(axis, i, letter), rotation=0, ha="right", va="center")
    return list(zip(places, axes))


def _draw_run(parts: Any, system: System, path: Array, inputs: Array, wanted: tuple[Any, Any],
              titles: tuple[str, str]) -> list[list[tuple[int, Any]]]:
    """The outputs and the inputs, in the first two parts of a figure."""
    steps = np.arange(len(path))
    seen = _panels(parts[0], system._outputs, path, wanted[0], titles[0], "y")
    driven = _panels(parts[1], system._drives, inputs, wanted[1], titles[1], "u")
    for i, ax in seen:
        ax.plot(steps, path[:, i], color=COLOUR)
    for j, ax in driven:
        ax.stairs(inputs[:, j], steps, fill=True, color=COLOUR)
    return [seen, driven]


def _new_figure(columns: int) -> tuple[Any, Any]:
    import matplotlib.pyplot

    figure = matplotlib.pyplot.figure(constrained_layout=True)
    return figure, figure.subfigures(1, columns)


def _finish_run(figure: Any, columns: list[list[tuple[int, Any]]], system: System, path: Array,
                inputs: Array, *time: Any) -> Any:
    first = _first_shown((inputs.any(axis=1) | np.diff(path, axis=0).any(axis=1)).tolist())
    figure.set_size_inches(5 * len(columns), 1.2 + 0.9 * max(map(len, columns)))
    for panels in columns:
        panels[-1][1].set_xlim(first, len(inputs))
        _label_steps(panels[-1][1], system, first, *time)
    return figure


def plot_run(system: System, path: Array, inputs: Array, outputs: Any, actuators: Any) -> Any:
    figure, parts = _new_figure(2)
    columns = _draw_run(parts, system, path, inputs, (outputs, actuators), ("Outputs", "Inputs"))
    return _finish_run(figure, columns, system, path, inputs)


def _shade(ax: Any, steps: Any, ends: list[Array]) -> None:
    """The range between two ends, as far as the axes reach."""
    edges = [ax.plot(steps, np.where(np.isfinite(end), end, np.nan), color=BAND_COLOUR, zorder=0)
             for end in ends if np.isfinite(end).any()]
    if edges:
        low, high = ax.set_ylim(ax.get_ylim())
        ax.fill_between(steps, *np.clip(ends, low, high), color=BAND_COLOUR, zorder=0)


def _draw_constraints(part: Any, made: Trajectory) -> list[tuple[int, Any]]:
    axis, values, breaches = made._job.constraints, made.constraint_values, made.breaches
    ends = [made._at_steps(name, axis.size) for name in ("constraint_lower", "constraint_upper")]
    panels = _panels(part, axis, breaches, None, "Constraints and breaches", "c")
    for i, ax in panels:
        steps = np.arange(len(values)) + (not made._job.constraint_terms()[2][i])
        broken = breaches[:, i] != 0
        ax.plot(steps, values[:, i], color=COLOUR)
        ax.plot(steps[broken], values[broken, i], ".", color=LIMIT_COLOUR)
        _shade(ax, steps, [end[:, i] for end in ends])
    return panels


def plot_trajectory(made: Trajectory, outputs: Any, actuators: Any) -> Any:
    job, system, steps = made._job, made.system, np.arange(len(made.states))
    prices = (made._rows or {}).get("fuel")
    figure, parts = _new_figure(2 + (job.constraints.size > 0))
    titles = "Outputs, reference and band", "Inputs and limits" + ", prices" * (prices is not None)
    columns = _draw_run(parts, system, made.outputs, made.inputs, (outputs, actuators), titles)
    bands = [job.entries(name, system._outputs.size) for name in ("band_lower", "band_upper")]
    limits = [made._at_steps(name, system._drives.size)
              for name in ("lower_limits", "upper_limits")]
    for i, ax in columns[0]:
        if made.reference.any() or not job.constraints.size:
            ax.plot(steps[1:], made.reference[:, i], ":", color="#555")
        _shade(ax, steps[1:], [made.reference[:, i] + band[i] for band in bands])
    for j, ax in columns[1]:
        for limit in limits:
            if np.isfinite(limit[:, j]).any():
                ax.stairs(np.where(np.isfinite(limit[:, j]), limit[:, j], np.nan), steps,
                          baseline=None, ls="--", lw=1, color=LIMIT_COLOUR)
        if prices is not None:
            beside = ax.twinx()
            beside.stairs(prices[:, j], steps, baseline=None, color=PRICE_COLOUR)
            beside.tick_params(axis="y", labelcolor=PRICE_COLOUR)
    if job.constraints.size:
        columns.append(_draw_constraints(parts[2], made))
    return _finish_run(figure, columns, system, made.outputs, made.inputs, job.timeline,
                       made._first)


def _spans_decades(values: Array) -> bool:
    finite = values[np.isfinite(values)]
    return bool(finite.size and finite.min() > 0 and finite.max() > 10 * finite.min())


def plot_sweep(found: Sweep, ax: Any) -> Any:
    """Against the sparsity, unless there are more horizons."""
    from matplotlib.ticker import MaxNLocator

    ax = _new_axes(ax, 4)
    across, curves, name = found.sparsities, found.horizons, "horizon"
    tables = [found.objectives.T, found.lower_bounds.T]
    if len(curves) > len(across):
        across, curves, name, tables = curves, across, "sparsity", [part.T for part in tables]
    order = np.argsort(across)
    x = np.array(across)[order]
    for curve, values, bounds in zip(curves, *(part[:, order] for part in tables)):
        line, = ax.plot(x, values, "o-", ms=4, label=f"{name} {curve}")
        ax.fill_between(x, bounds, values, color=line.get_color(), alpha=0.2, lw=0)
    ax.fill_between([], [], color="#777", alpha=0.3, lw=0, label="down to the bound")
    missing = x[np.isnan(tables[0][:, order]).all(axis=0)]
    if missing.size:
        ax.plot(missing, [0.97] * len(missing), "x", color=LIMIT_COLOUR, label="no schedule",
                transform=ax.get_xaxis_transform())
    some = next((point for row in found.schedules for point in row if point), None)
    ax.set(xlabel="horizon" if name == "sparsity" else "sparsity",
           ylabel=_objective_name(some) if some else "objective",
           yscale="log" if _spans_decades(tables[0]) else "linear")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.legend(frameon=False)
    return ax


def plot_importance(found: Importance, ax: Any) -> Any:
    """A loss that nothing makes up for is an arrow at the right edge."""
    schedule, order = found.schedule, found.ranking[:MOST_LABELS // 2]
    ax = _new_axes(ax, 1.6 + 0.18 * len(order))
    series = [(found.as_it_stands[order], "as it stands", LIMIT_COLOUR, "none", 7)]
    if found.replanned is not None:
        series.append((found.replanned[order], "after replanning", COLOUR, COLOUR, 4))
    for values, label, colour, fill, size in series:
        ax.plot(values, range(len(order)), "o", ms=size, color=colour, mfc=fill, label=label)
        lost = np.flatnonzero(np.isinf(values))
        ax.plot([1] * len(lost), lost, ">", ms=size + 1, color=colour, mfc=fill, clip_on=False,
                transform=ax.get_yaxis_transform(), label="infinite" if lost.size else None)
    if np.isfinite(schedule.objective):
        ax.axvline(schedule.objective, color="#555", ls=":", label="with none lost")
    if _spans_decades(np.concatenate([part[0] for part in series] + [[schedule.objective]])):
        ax.set_xscale("log")
    ax.set_xlabel(f"{_objective_name(schedule)} without that {schedule._devices.kind}")
    ax.grid(axis="y", color="#eee")
    _label_rows(ax, [_label(schedule._devices, j) for j in order])
    if len(order) < schedule._devices.size:
        ax.set_ylabel(f"the first {len(order)} of {schedule._devices.size}")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=3, frameon=False, fontsize=8)
    return ax

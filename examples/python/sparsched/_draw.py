"""Pictures of a schedule, with a row for each actuator that acts, and of a plan or a loop."""

from __future__ import annotations

import re
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ._labels import Axis

if TYPE_CHECKING:
    from ._planner import Trajectory
    from ._schedule import Schedule

CELL, LETTER, TOP, TICK, COLOUR = 16, 7, 44, 5, "#0072b2"
MOST_PANELS, BAND_COLOUR, LIMIT_COLOUR = 12, "#cfe8d5", "#d55e00"


def _printable(name: object) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "?", str(name))


def _layout(schedule: Schedule) -> tuple[str, list[str], list[tuple[int, int]]]:
    """The title, the rows' names, and the step and row of each activation."""
    used = sorted({j for step in schedule.steps for j in step})
    row, names = {j: i for i, j in enumerate(used)}, schedule.names
    name = "transition" if "transition_end" in {*schedule._objective, *schedule._loaded} else None
    title = f"{name or schedule.metric} {schedule.objective:.6g}"
    if schedule.optimal:
        title += ", optimal"
    elif schedule.method == "optimize" and schedule.gap < 1:
        title += f", within {schedule.gap:.2%} of the optimum"
    return title, [_printable(names[j]) for j in used], [
        (k, row[j]) for k, step in enumerate(schedule.steps) for j in step]


def svg(schedule: Schedule) -> str:
    title, names, cells = _layout(schedule)
    left = LETTER * (2 + max(map(len, [*names, "step"])))
    width = max(left + CELL * (schedule.horizon + 1), LETTER * (len(title) + 2))
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" '
             f'height="{TOP + CELL * (len(names) + 1)}" font-family="sans-serif" font-size="11">',
             '<rect width="100%" height="100%" fill="#fff"/>',
             f'<text x="{LETTER}" y="16">{escape(title)}</text>']
    for i, name in enumerate(["step", *names]):
        parts.append(f'<text x="{left - LETTER}" y="{TOP + CELL * i - 4}" text-anchor="end">'
                     f"{escape(name)}</text>")
    parts += [f'<text x="{left + CELL * k + 4}" y="{TOP - 4}">{k}</text>'
              for k in range(0, schedule.horizon, TICK)]
    parts += [f'<rect x="{left + CELL * k}" y="{TOP + CELL * i}" width="{CELL - 2}" '
              f'height="{CELL - 2}" rx="3" fill="{COLOUR}"/>' for k, i in cells]
    return "\n".join([*parts, "</svg>"])


def plot(schedule: Schedule, ax: Any) -> Any:
    import matplotlib.pyplot

    title, names, cells = _layout(schedule)
    ax = matplotlib.pyplot.subplots(constrained_layout=True)[1] if ax is None else ax
    ax.barh([i for _, i in cells], 0.9, 0.9, [k - 0.45 for k, _ in cells], color=COLOUR)
    ax.set_yticks(range(len(names)), [name.replace("$", r"\$") for name in names])
    ax.set(title=title, xlabel="step", xlim=(-0.5, schedule.horizon - 0.5),
           ylim=(max(len(names), 1) - 0.5, -0.5))
    ax.xaxis.get_major_locator().set_params(integer=True)
    return ax


def _panels(figure: Any, axis: Axis, wanted: Any, title: str, letter: str) -> list[tuple[int, Any]]:
    """A column of axes, one for each of those that are wanted."""
    places = list(range(min(axis.size, MOST_PANELS))) if wanted is None else axis.places(
        wanted, f"the {axis.kind}s to draw")
    axes = figure.subplots(len(places), sharex=True, squeeze=False)[:, 0]
    axes[0].set_title(title + f" ({len(places)} of {axis.size})" * (len(places) < axis.size))
    axes[-1].set_xlabel("step")
    axes[-1].xaxis.get_major_locator().set_params(integer=True)
    for i, ax in zip(places, axes):
        name = axis.names[i] if axis.names else i
        ax.set_ylabel(f"{letter}{name}" if isinstance(name, (int, np.integer)) else
                      _printable(name).replace("$", r"\$"), rotation=0, ha="right", va="center")
    return list(zip(places, axes))


def plot_trajectory(made: Trajectory, outputs: Any, actuators: Any) -> Any:
    import matplotlib.pyplot

    system, steps = made.system, np.arange(len(made.states))
    figure = matplotlib.pyplot.figure(constrained_layout=True)
    left, right = figure.subfigures(1, 2)
    seen = _panels(left, system._outputs, outputs, "Outputs, reference and band", "y")
    driven = _panels(right, system._devices, actuators, "Inputs and limits", "u")
    figure.set_size_inches(10, 1.2 + 0.9 * max(len(seen), len(driven)))
    bands = [made._entries(name, system._outputs) for name in ("band_lower", "band_upper")]
    limits = [made._entries(name, system._devices) for name in ("lower_limits", "upper_limits")]
    for i, ax in seen:
        ends = [made.reference[:, i] + band[i] for band in bands]
        ax.plot(steps[1:], made.reference[:, i], ":", color="#555")
        ax.plot(steps, made.outputs[:, i], color=COLOUR)
        edges = [ax.plot(steps[1:], end, color=BAND_COLOUR, zorder=0) for end in ends
                 if np.isfinite(end[0])]
        if edges:
            low, high = ax.set_ylim(ax.get_ylim())
            ax.fill_between(steps[1:], *np.clip(ends, low, high), color=BAND_COLOUR, zorder=0)
    for j, ax in driven:
        ax.stairs(made.inputs[:, j], steps, fill=True, color=COLOUR)
        for limit in limits:
            if np.isfinite(limit[j]):
                ax.axhline(limit[j], ls="--", lw=1, color=LIMIT_COLOUR)
    return figure

"""A schedule as a picture: a row for each actuator that acts, and a column for each step."""

from __future__ import annotations

import re
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._schedule import Schedule

CELL, LETTER, TOP, TICK, COLOUR = 16, 7, 44, 5, "#0072b2"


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

"""Saves a result in the format that its file's ending names."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._errors import ArgumentError
from ._matrices import Array
from ._series import Timeline

_PICTURES = frozenset("svg png pdf eps ps jpg jpeg tif tiff webp".split())
_NOT_WRITTEN = frozenset("mat xlsx xls xlsm ods npy npz h5 hdf5 parquet pkl pickle mtx zip gz html "
                         "xml yaml yml toml tsv csv gif bmp emf docx slx c h fmu".split())


def csv_of(headings: list[str], values: Array, timeline: Timeline, first: int = 0) -> str:
    """As the command writes it. An apostrophe keeps a spreadsheet from running a name."""
    text = io.StringIO()
    timed = timeline.times(first, 1) is not None
    times = [[time] for time in timeline.texts(first, len(values))] if timed else [[]] * len(values)
    safe = ["'" * name.lstrip().startswith(tuple("=+-@")) + name for name in headings]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["step", *["time"] * timed, *safe])
    writer.writerows([step, *times[step], *row] for step, row in enumerate(values.tolist()))
    return text.getvalue()


def save(path: str | os.PathLike[str], json_text: Callable[[], str], draw: Callable[[], Any],
         csv_text: Callable[[], str] | None = None) -> None:
    """An ending that names no format gets JSON. `draw` gives a figure or its axes."""
    ending = Path(path).suffix.lower()[1:]
    if ending in _PICTURES:
        import matplotlib.pyplot

        drawn = draw()
        figure = getattr(drawn, "figure", None) or drawn
        figure.savefig(path)
        matplotlib.pyplot.close(figure)
    elif ending == "csv" and csv_text:
        Path(path).write_bytes(csv_text().encode())
    elif ending in _NOT_WRITTEN:
        raise ArgumentError(f"save() does not write a .{ending} file; use .json, .svg, .png or "
                            ".pdf, or write what to_frame() gives")
    else:
        Path(path).write_bytes(json_text().encode())

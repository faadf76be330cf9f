"""Writes a controller or a planner as C, or as an FMI unit."""

from __future__ import annotations

import os
from pathlib import Path

from . import _core
from ._errors import ArgumentError
from ._matrices import switch
from ._system import System


def write(system: System, handle: object, path: str | os.PathLike[str], single: bool,
          origin: str) -> float:
    """Returns the cost of a controller's gains as they are written."""
    source = Path(path)
    if source.suffix not in (".c", ".fmu"):
        raise ArgumentError("exported code is two files, so name the source, as loop.c, or name a "
                            f"unit, as loop.fmu: {path}")
    files, cost = _core.export(system._handle, handle, source.stem, switch(single, "single"),
                               source.suffix == ".fmu", system._labels(system._devices), origin)
    for ending, pieces in zip((".h", ".c", ".fmu"), files):
        if pieces:
            source.with_suffix(ending).write_bytes(b"".join(pieces))
    return cost

"""Writes a controller or a planner as C."""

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
    if source.suffix != ".c":
        raise ArgumentError(f"exported code is two files, so name the source, as loop.c: {path}")
    names = tuple(str(name).replace("\0", " ") for axis in (system._states, system._devices)
                  for name in axis.names or [""] * axis.size)
    header, text, cost = _core.export(system._handle, handle, source.stem, switch(single, "single"),
                                      names, origin)
    source.with_suffix(".h").write_bytes(header)
    source.write_bytes(text)
    return cost

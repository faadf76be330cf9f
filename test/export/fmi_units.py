"""FMPy validates each kind of unit, compiles it, and gets the command's own inputs in closed loop.

Usage: fmi_units.py SPARSCHED
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import fmpy
import numpy as np
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu

A, B = np.array([[1.05, 0.2], [0, 0.9]]), np.array([[1, 0], [0.5, 1]])
STEPS, SET_POINT = 25, 2
JOBS = {"cycle": ["--metric", "quadratic-cost", "-s", 1, "-k", 2],
        "planner": ["-s", 1, "-k", 5, "--limits", "-1,1", "--constraint", "flow<=1.5"],
        "predictive": ["-s", 2, "-k", 5, "--measured", "level", "--offset-free", 0.2]}


def command(folder, *arguments):
    line = [sys.argv[1], "A.csv", "B.csv", "--targets", "level", *map(str, arguments)]
    return subprocess.run(line, cwd=folder, check=True, capture_output=True).stdout


def compiled(path, name):
    """An instance of the unit, built from its own sources, and its ports."""
    described, folder = fmpy.read_model_description(path), Path(fmpy.extract(path, f"{path}.d"))
    sources = [file for build in described.buildConfigurations
               for files in build.sourceFileSets for file in files.sourceFiles]
    library = folder / "binaries" / "linux64" / f"{name}.so"
    library.parent.mkdir(parents=True)
    subprocess.run(["cc", "-O1", "-shared", "-fPIC", f"-I{Path(fmpy.__file__).parent / 'c-code'}",
                    *sources, "-lm", "-o", library], cwd=folder / "sources", check=True)
    unit = FMU2Slave(guid=described.guid, unzipDirectory=str(folder), modelIdentifier=name)
    return unit, {port.name: port.valueReference for port in described.modelVariables}


def check(folder, name, flags):
    run = "--simulate", STEPS, "--reference", SET_POINT
    wanted = json.loads(command(folder, *flags, *run, "-f", "json"))
    wanted = np.array(wanted.get("simulation", wanted)["inputs"])
    command(folder, *flags, *run, "-o", f"{name}.fmu")
    assert not validate_fmu(str(folder / f"{name}.fmu"))
    unit, ports = compiled(str(folder / f"{name}.fmu"), name)
    unit.instantiate()
    unit.setupExperiment(startTime=0)
    unit.enterInitializationMode()
    unit.exitInitializationMode()
    x = np.zeros(2)
    for step in range(STEPS):
        given = {"level": x[0], "flow": x[1], "reference.level": SET_POINT}
        known = [port for port in given if port in ports]
        unit.setReal([ports[port] for port in known], [given[port] for port in known])
        unit.doStep(step, 1)
        u = unit.getReal([ports["pump"], ports["valve"]])
        assert np.allclose(u, wanted[step], 1e-7, 1e-9), (name, step, u, wanted[step])
        x = A @ x + B @ u
    unit.terminate()
    assert abs(x[0] - SET_POINT) < 0.5


def main():
    with tempfile.TemporaryDirectory() as scratch:
        for file, matrix, headings in ("A.csv", A, "level,flow"), ("B.csv", B, "pump,valve"):
            rows = [f"{state},{row[0]},{row[1]}" for state, row in zip(("level", "flow"), matrix)]
            Path(scratch, file).write_text("\n".join([f",{headings}", *rows, ""]))
        for name, flags in JOBS.items():
            check(Path(scratch), name, flags)


main()

"""Writes the references for Python and Octave from their sources. It needs the Python package.

Usage: generate.py [--check]
"""

import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sparsched
from sparsched._options import OPTIONS

DOCS = Path(__file__).resolve().parent
NOTE = "[generate.py](generate.py) writes this page from the package's own help texts."
AXES = "one value", "step", "actuator", "state", "output", "case"
TASKS = {1: "energy", 2: "cycles", 4: "tracker", 8: "planner"}


def as_text(text: str) -> str:
    return f"```help\n{text.strip()}\n```\n"


def parameters(function: Any) -> str:
    """Without the types, which the package's own annotations have."""
    whole = inspect.signature(function)
    plain = [one.replace(annotation=one.empty) for one in whole.parameters.values()
             if one.name != "self" and not one.name.startswith("_")]
    return str(whole.replace(parameters=plain, return_annotation=whole.empty))


def described(name: str, thing: Any) -> str:
    called = inspect.isfunction(thing) or (inspect.isclass(thing) and not issubclass(
        thing, (Exception, tuple)) and not hasattr(thing, "__dataclass_fields__"))
    heading = name + (parameters(thing) if called else "")
    text = inspect.cleandoc(thing.__doc__ or "")
    return as_text(f"{heading}\n\n{text}")


def python_page() -> Iterator[str]:
    yield f"# Python reference\n\n{NOTE} [Languages](languages.md#python) is the guide.\n"
    yield "Any call that takes `**keywords` also takes those of `System`, and each option of\n" \
          "[the table](#options) that applies to it.\n"
    for name in sorted(sparsched.__all__, key=str.lower):
        thing = getattr(sparsched, name)
        if not callable(thing):
            continue
        yield f"## {name}\n\n{described(name, thing)}"
        if not inspect.isclass(thing) or issubclass(thing, Exception):
            continue
        fields = [own for own in inspect.get_annotations(thing) if not own.startswith("_")]
        if fields:
            yield f"Its fields are `{'`, `'.join(fields)}`.\n"
        for own, member in inspect.getmembers(thing):
            if not own.startswith("_") and (inspect.isfunction(member)
                                            or isinstance(member, property)):
                yield described(f"{name}.{own}", member)
    yield from option_table()


def option_table() -> Iterator[str]:
    rows = ["| Option | One for each | For | Meaning |", "|---|---|---|---|"]
    for option in OPTIONS.values():
        shape = " by ".join(AXES[axis] for axis in (option.rows, option.columns) if axis)
        tasks = ", ".join(task for bit, task in TASKS.items() if option.applies & bit)
        summary = option.summary.replace("|", "\\|")
        rows.append(f"| `{option.name}` | {shape} | {tasks} | {summary[0].upper()}{summary[1:]} |")
    yield "## Options\n\nThese have the same names in every language, " \
        "and as flags of the command.\n"
    yield "\n".join(rows) + "\n"


def octave_page() -> Iterator[str]:
    yield f"# Octave reference\n\n{NOTE} " \
        "[Languages](languages.md#octave-and-matlab) is the guide.\n"
    yield "Where a function takes names and values, it also takes each option of\n" \
          "[the table](reference-python.md#options) that applies to it.\n"
    for path in sorted((DOCS.parent / "examples/octave/inst").glob("*.m")):
        text = re.sub(r"^% ?", "", path.read_text().split("\n\n")[0], flags=re.M)
        yield f"## {path.stem}\n\n{as_text(text)}"


def main() -> None:
    for name, page in ("python", python_page), ("octave", octave_page):
        path, text = DOCS / f"reference-{name}.md", "\n".join(page())
        if "--check" not in sys.argv:
            path.write_text(text)
        assert path.read_text() == text, f"{path.name} is out of date; run docs/generate.py"


if __name__ == "__main__":
    main()

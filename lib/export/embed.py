"""Turns runtime/ into the table of text that an export prints. Usage: embed.py OUTPUT SOURCE...

For each variant of a controller it settles the USES_ conditions, keeps the declarations that the
variant's entry points reach, and makes the functions static. Each piece of text then gets a bit for
every variant that has it. The numbering of the variants is that of export/runtime_text.h.
"""

import itertools
import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path

PLANNER_PARTS = ["USES_HOLD", "USES_EXACT_END", "USES_PROOF", "USES_DUTY_RULES"]
CONTROLLER_ROOTS = {"controller_run"}
PLANNER_ROOTS = {"plan_take", "plan_reset", "plan_solve", "plan_first_command", "plan_advance"}
# An export's own names end in these, after a prefix that the user chooses.
RESERVED = re.compile(r"_(state|step|init|preview|real|slots|names)\(?$")
LONGEST_STRING = 3000

# A line's place among all the sources, and its text.
Line = tuple[int, str]


@dataclass
class Declaration:
    """Something at the top level of a file, with the comment and the blank line before it."""

    lines: list[Line]
    defines: set[str]
    mentions: set[str]
    is_function: bool


def variants() -> list[set[str]]:
    kinds: list[set[str]] = [set(), {"USES_SENSORS"}]
    for bits in range(2 ** len(PLANNER_PARTS)):
        parts = {name for place, name in enumerate(PLANNER_PARTS) if bits >> place & 1}
        kinds.append({"USES_PLANNER"} | parts)
    return [kind | precision for kind in kinds for precision in (set[str](), {"USES_FLOAT"})]


def settle(lines: list[Line], used: set[str]) -> list[Line]:
    """Resolves the USES_ conditions, and drops include guards, local includes and the licence."""
    kept = []
    open_blocks: list[bool | None] = []  # None is a condition that is left to the compiler
    for place, text in lines:
        if text.startswith("#if USES_"):
            open_blocks.append(bool(used & set(text.split())))
        elif text.startswith("#ifndef SS_RUNTIME"):
            open_blocks.append(True)
        elif text == "#else" and open_blocks[-1] is not None:
            open_blocks[-1] = not open_blocks[-1]
        elif not (text == "#endif" and open_blocks.pop() is not None):
            if text.startswith("#if"):
                open_blocks.append(None)
            if False not in open_blocks and not re.match(r'#include "|#define SS_|/. SPDX', text):
                kept.append((place, text))
    return kept


def describe(lines: list[Line], code: str) -> Declaration:
    mentions = set(re.findall(r"[A-Za-z_]\w*\(?", code))  # a function is known by its bracket
    function = re.match(r"(?!typedef|#)[\w *]*?(\w+)\(", code)
    if code.startswith("#"):
        macros = re.findall(r"\A#define (\w+)", code)
        defines = macros + [name + "(" for name in macros]
    elif function:
        defines = [function[1] + "("]
    else:
        defines = re.findall(r"(\w+)(?:\[\w*\])*(?: =[^;]*)?;$", code)
        if re.match("(typedef )?enum", code):
            defines += re.findall(r"[{,]\s*(\w+)", code)
    return Declaration(lines, set(defines), mentions, function is not None)


def split(lines: list[Line]) -> list[Declaration]:
    found = []
    pending: list[Line] = []
    for line in lines:
        pending.append(line)
        code = re.sub(r"/\*.*?(\*/|\Z)", "", "\n".join(text for _, text in pending), flags=re.S)
        code = code.strip()
        closed = code.count("{") == code.count("}") and code.count("#if") == code.count("#endif")
        if closed and (code.endswith((";", "}")) or code.startswith("#")):
            found.append(describe(pending, code))
            pending = []
    return found


def reached(declarations: list[Declaration], roots: set[str]) -> set[str]:
    names = {root + "(" for root in roots}
    while True:
        more = set[str]().union(*(each.mentions for each in declarations if each.defines & names))
        if more <= names:
            return names
        names |= more


def made_static(declaration: Declaration) -> list[Line]:
    lines = list(declaration.lines)
    first = next(i for i, (_, text) in enumerate(lines) if re.match(r"\w|#", text))
    if not declaration.is_function or lines[first][1].startswith("static"):
        return lines
    for i in range(first, len(lines)):
        place, text = lines[i]
        lines[i] = (place, ("static " if i == first else " " * len("static ")) + text)
        if re.search("[;{]", text):
            break
    return lines


def text_of(files: list[list[Line]], used: set[str]) -> list[Line]:
    headings, bodies = [], []
    for lines in files:
        settled = settle(lines, used)
        end = next(i for i, (_, text) in enumerate(settled) if text.endswith("*/")) + 1
        headings.append([(settled[0][0] - 1, "")] + settled[:end])
        bodies.append(split(settled[end:]))
    roots = PLANNER_ROOTS if "USES_PLANNER" in used else CONTROLLER_ROOTS
    names = reached(list(itertools.chain(*bodies)), roots)

    out: list[Line] = []
    for heading, body in zip(headings, bodies):
        kept = [each for each in body if each.defines & names or not each.defines]
        assert not any(RESERVED.search(name) for each in kept for name in each.defines), heading
        for line in itertools.chain(heading if kept else [], *map(made_static, kept)):
            if line[1] or not out or out[-1][1]:
                out.append(line)
    return out


def main(output: str, paths: list[str]) -> None:
    places = itertools.count(step=2)
    files = [[(next(places), text) for text in Path(path).read_text().splitlines()]
             for path in paths]
    masks: dict[Line, int] = {}
    for bit, used in enumerate(variants()):
        for line in text_of(files, used):
            masks[line] = masks.get(line, 0) | 1 << bit

    pieces: list[tuple[int, str]] = []
    for (_, text), mask in sorted(masks.items()):
        if pieces and pieces[-1][0] == mask and len(pieces[-1][1]) < LONGEST_STRING:
            pieces[-1] = (mask, pieces[-1][1] + text + "\n")
        else:
            pieces.append((mask, text + "\n"))
    rows = "".join(f"    {{{mask:#x}U, {json.dumps(text)}}},\n" for mask, text in pieces)
    Path(output).write_text('#include "export/runtime_text.h"\n\n'
                            f"const runtime_piece RUNTIME_PIECES[] = {{\n{rows}    {{0, 0}}}};\n")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])

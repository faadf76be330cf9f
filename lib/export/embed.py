"""Turns the files of runtime/ into the text that an export prints.

Usage: embed.py OUTPUT FMI-CALLS RUNTIME-FILE...

Each file is kept whole, but for its licence line and the lines that include its neighbours, since
an export has them all in one file.
"""

import json
import sys
from pathlib import Path

# A C compiler need not take a longer string than 4095 characters.
LINES_A_PIECE = 30


def table(name: str, paths: list[str]) -> str:
    """A C array with the text of these files, in pieces."""
    rows = []
    for path in map(Path, paths):
        lines = ["\n"] + [line for line in path.read_text().splitlines(keepends=True)
                          if not line.startswith(('#include "', "/* SPDX"))]
        for first in range(0, len(lines), LINES_A_PIECE):
            piece = "".join(lines[first:first + LINES_A_PIECE])
            rows.append(f'    {{"{path.stem}", {json.dumps(piece)}}},\n')
    return f"\nconst runtime_piece {name}[] = {{\n" + "".join(rows) + "    {0, 0}};\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text('#include "export/runtime_text.h"\n'
                                 + table("FMI_PIECES", sys.argv[2:3])
                                 + table("RUNTIME_PIECES", sys.argv[3:]))

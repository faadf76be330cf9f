"""Compiles and runs the code in the README and docs/, against the installed library.

A `c` block with a main is a program. Any other is a fragment, and goes into FRAME, which the manual
describes in docs/api.md. `sh` blocks run in a copy of examples/models, and blocks in the other
languages are programs on the bindings. `console` blocks are set-up commands that CI runs elsewhere.
An `output` block is just what the block before it prints. A `text` block is the same, but its
numbers may differ a little, as those of a search do between processors.

Usage: manual.py [PAGE...]
"""

import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FLAGS = "$(pkg-config --cflags --libs sparsched)"

FRAME = """
#include <stdio.h>
#include <stdlib.h>
#include <sparsched.h>
#define TRY(call) do { if ((call) != SS_OK) { puts(ss_workspace_message(ws)); exit(1); } } while (0)
static void fragment(const ss_system *system, ss_options *options, ss_workspace *ws) {
    ss_schedule *schedule = NULL;
%s
    ss_schedule_destroy(schedule);
}
int main(void) {
    const double a[] = {0.8, 0.2, 0.0, 0.2, 0.6, 0.2, 0.0, 0.2, 0.7};
    const double b[] = {1.0, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0, 1.0};
    ss_workspace *ws = NULL;
    ss_system *system = NULL;
    ss_options *options = NULL;
    TRY(ss_workspace_create(&ws));
    TRY(ss_options_create(&options));
    TRY(ss_system_create_from_arrays(3, 3, a, b, SS_ROW_MAJOR, ws, &system));
    fragment(system, options, ws);
}
"""

# The file that a block becomes, and the command that runs it.
LANGUAGES = {
    "c": ("main.c", f"cc -std=c11 -Wall -Werror main.c {FLAGS} && ./a.out"),
    "cpp": ("main.cpp",
            f"c++ -std=c++17 main.cpp $(pkg-config --cflags eigen3) {FLAGS} && ./a.out"),
    "rust": ("src/main.rs", "cargo run --offline"),
    # Go's own cache would remember where the library was installed in an earlier run.
    "go": ("main.go", "GOCACHE=$PWD/.cache GOPROXY=off GOFLAGS=-buildvcs=false go run ."),
    "python": ("main.py", "python3 main.py"),
    "octave": ("main.m", "octave -qf main.m"),
    "sh": ("main.sh", "bash -euo pipefail main.sh"),
}


def prepare(folder):
    shutil.copytree(ROOT / "examples/models", folder, dirs_exist_ok=True)
    (folder / "src").mkdir()
    (folder / "Cargo.toml").write_text(
        '[package]\nname = "manual"\nversion = "0.0.0"\nedition = "2021"\n'
        f'[dependencies]\nsparsched = {{ path = "{ROOT}/examples/rust" }}\n'
    )
    (folder / "go.mod").write_text(
        "module manual\ngo 1.19\nrequire example.org/sparsched v0.4.0\n"
        f"replace example.org/sparsched => {ROOT}/examples/go\n"
    )


def run_block(page, language, code, folder):
    name, command = LANGUAGES[language]
    if language == "c" and "int main(" not in code:
        code = FRAME % textwrap.indent(code, "    ")
    (folder / name).write_text(code)
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, f"{page.name}:\n{code}\n{done.stdout}{done.stderr}"
    os.remove(folder / name)
    return done.stdout


def is_alike(shown, printed):
    parts = [re.split(r"\s*(-?\d[\d.]*(?:e[-+]\d+)?)\s*", text) for text in (shown, printed)]
    return parts[0][::2] == parts[1][::2] and all(
        math.isclose(float(one), float(other), rel_tol=0.05, abs_tol=0.01)
        for one, other in zip(parts[0][1::2], parts[1][1::2]))


def check_links(page, text):
    for link, section in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / link if link else page
        assert target.exists(), f"{page.name} links to {link}"
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if section else []
        anchors = [re.sub(r"[^\w -]", "", heading).replace(" ", "-").lower()
                   for heading in headings]
        assert not section or section in anchors, f"{page.name} links to {link}#{section}"


def main():
    pages = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/*.md"))]
    for page in [ROOT / "docs" / name for name in sys.argv[1:]] or pages:
        text = page.read_text()
        check_links(page, re.sub(r"^```.*?^```$", "", text, flags=re.M | re.S))
        with tempfile.TemporaryDirectory() as folder:
            prepare(Path(folder))
            printed = ""
            for language, code in re.findall(r"^```(\w+)\n(.*?)^```$", text, re.M | re.S):
                if language in ("output", "text"):
                    fits = code == printed or (language == "text" and is_alike(code, printed))
                    assert fits, f"{page.name} shows\n{code}\nand gets\n{printed}"
                elif language not in ("console", "help"):
                    printed = run_block(page, language, code, Path(folder))

    assert (ROOT / "examples/example.c").read_text() in pages[0].read_text()
    reference = (ROOT / "docs/api.md").read_text()
    for name in re.findall(r"\b(ss_\w+)\(", (ROOT / "include/sparsched.h").read_text()):
        assert f"`{name}`" in reference, f"docs/api.md leaves out {name}"


if __name__ == "__main__":
    main()

"""The size and the accuracy of exported code in float, on an emulated Cortex-M4F, for the reference
model masses6. Usage: export.py RECORDER"""

import subprocess
import sys
import tempfile
from pathlib import Path

REPLAY = Path(__file__).resolve().parents[1] / "test" / "export" / "replay"
CASES = {"plain": "a cycle", "controller": "with filter, hold and delay", "planner": "the planner"}


def words_of(*command: str | Path) -> list[str]:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()


def main(recorder: str) -> None:
    print(f"{'bytes':28} {'code':>7} {'tables':>7} {'state':>7} {'stack':>7}  cost over double's")
    with tempfile.TemporaryDirectory() as folder:
        words_of(recorder, folder, "masses6")
        for name, title in CASES.items():
            _, cost, state, stack = words_of(REPLAY, folder, f"{name}_float", "board")
            sizes = words_of("arm-none-eabi-size", "-A", f"{folder}/{name}_float.board.o")
            code, tables = (sizes[sizes.index(part) + 1] for part in (".text", ".rodata"))
            print(f"{title:28} {code:>7} {tables:>7} {state:>7} {stack:>7}  {int(cost) / 1e6:.6f}")


if __name__ == "__main__":
    main(sys.argv[1])

"""The size and the accuracy of exported code in float, on an emulated Cortex-M4F, for the reference
model masses6. Usage: export.py RECORDER SPARSCHED"""

import subprocess
import sys
import tempfile
from pathlib import Path

from models import MODELS

REPLAY = Path(__file__).resolve().parents[1] / "test" / "export" / "replay"
CASES = {"plain": "a cycle", "controller": "with filter, hold and delay", "planner": "the planner"}


def words_of(*command: str | Path) -> list[str]:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()


def planner_memory(command: str, folder: str, model: str, *flags: str) -> int:
    """The bytes of an exported planner's state in float, which is all its RAM but for the stack."""
    plant = MODELS / model
    words_of(command, plant / "A.mtx", plant / "B.mtx", "--plan", "--limits", plant / "limits.csv",
             "--state-weight", plant / "weights.csv", *flags, "--single", "-o", f"{folder}/big.c")
    Path(folder, "ram.c").write_text('#include "big.h"\nbig_state state;\n')
    words_of("arm-none-eabi-gcc", "-c", f"{folder}/ram.c", "-o", f"{folder}/ram.o")
    return int(words_of("arm-none-eabi-size", f"{folder}/ram.o")[8])


def main(recorder: str, command: str) -> None:
    print(f"{'bytes':28} {'code':>7} {'tables':>7} {'state':>7} {'stack':>7}  cost over double's")
    with tempfile.TemporaryDirectory() as folder:
        words_of(recorder, folder, "masses6")
        for name, title in CASES.items():
            _, cost, state, stack = words_of(REPLAY, folder, f"{name}_float", "board")
            sizes = words_of("arm-none-eabi-size", "-A", f"{folder}/{name}_float.board.o")
            code, tables = (sizes[sizes.index(part) + 1] for part in (".text", ".rodata"))
            print(f"{title:28} {code:>7} {tables:>7} {state:>7} {stack:>7}  {int(cost) / 1e6:.6f}")
        rates = "-inf,inf\n" * 3 + "-0.01,0.01\n" * 3
        Path(folder, "bands.csv").write_text(f"lower,upper\n{rates}{rates}")
        print("RAM of the spacecraft's planner, at K = 10 and s = 3 with bands on six rates:",
              planner_memory(command, folder, "spacecraft", "-k", "10", "-s", "3", "--bands",
                             f"{folder}/bands.csv"))
        print("RAM of afti16's, at K = 20:",
              planner_memory(command, folder, "afti16", "-k", "20", "-s", "1"))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""What a call from Python costs, over the same call from C. Usage: python.py SPARSCHED-BENCH

The C side is that program's section "calls", which prints each system and its time.
"""

import subprocess
import sys
import timeit

import numpy as np

import sparsched


def main() -> None:
    print(f"{'n':>3} {'m':>3} {'method':9} {'C, us':>9} {'Python, us':>11} {'allowed':>9}")
    for line in subprocess.check_output([sys.argv[1], "calls"], text=True).splitlines()[2:]:
        method, *words = line.split()
        n, m, seconds, *entries = map(float, words)
        a, b = np.split(np.array(entries), [int(n * n)])
        a, b = a.reshape(int(n), -1), b.reshape(int(n), -1)
        calls = max(1, int(0.01 / seconds))
        ours = min(timeit.repeat(lambda: sparsched.schedule(a, b, 2, method=method, horizon=6),
                                 number=calls, repeat=30)) / calls
        allowed = 1.2 * seconds + 50e-6
        print(f"{n:3.0f} {m:3.0f} {method:9} {1e6 * seconds:9.1f} {1e6 * ours:11.1f} "
              f"{1e6 * allowed:9.1f} {'met' if ours <= allowed else 'MISSED'}")


if __name__ == "__main__":
    main()

"""Sampling a dense continuous plant, against SciPy. Usage: sampling.py LIBSPARSCHED

Run it with OPENBLAS_NUM_THREADS=1, so that each side has one thread.
"""

import ctypes
import sys
import time

import numpy as np
import numpy.typing as npt
import scipy.linalg

STATES, INPUTS, PERIOD, ROUNDS = 600, 200, 0.1, 5
Matrix = npt.NDArray[np.float64]


def ours(library: ctypes.CDLL, a: Matrix, b: Matrix) -> Matrix:
    system = ctypes.c_void_p()
    sampled_a, sampled_b = np.empty_like(a), np.empty_like(b)
    status = library.ss_system_create_continuous_from_arrays(
        ctypes.c_size_t(STATES), ctypes.c_size_t(INPUTS), a.ctypes, b.ctypes, 0,
        ctypes.c_double(PERIOD), None, ctypes.byref(system))
    if status or library.ss_system_matrices(system, ctypes.c_size_t(0), 0, None, sampled_a.ctypes,
                                            sampled_b.ctypes):
        sys.exit("the plant could not be sampled")
    library.ss_system_destroy(system)
    return np.hstack([sampled_a, sampled_b])


def theirs(a: Matrix, b: Matrix) -> Matrix:
    """As scipy.signal.cont2discrete does it."""
    whole = np.vstack([np.hstack([a, b]), np.zeros((INPUTS, STATES + INPUTS))])
    return np.asarray(scipy.linalg.expm(PERIOD * whole)[:STATES])


def main() -> None:
    library = ctypes.CDLL(sys.argv[1])
    random = np.random.default_rng(1)
    a, b = random.normal(size=(STATES, STATES)), random.normal(size=(STATES, INPUTS))
    own = peer = difference = np.inf
    for _ in range(ROUNDS):
        start = time.perf_counter()
        found = ours(library, a, b)
        middle = time.perf_counter()
        wanted = theirs(a, b)
        own, peer = min(own, middle - start), min(peer, time.perf_counter() - middle)
        difference = float(np.linalg.norm(found - wanted) / np.linalg.norm(wanted))
    print(f"{own:.3f} s against SciPy's {peer:.3f} s: {peer / own:.2f}x (target 1: "
          f"{'met' if own <= peer else 'MISSED'}); they differ by {difference:.1e}")


if __name__ == "__main__":
    main()

"""SciPy, for the tests that compare with it. Under Wine it may be absent, and they are skipped."""

import sys

import pytest


class Absent:
    def __getattr__(self, name):
        if name.startswith("_") or name.startswith("pytest"):
            raise AttributeError(name)
        pytest.skip("SciPy is not installed")


try:
    import scipy.linalg
    import scipy.signal
    import scipy.sparse
except ImportError:
    if sys.platform != "win32":
        raise
    scipy = Absent()  # noqa: F811

"""In these tests `pytest.approx` is purely relative, unless it is given an `abs`.

Its default also accepts any difference below 1e-12, so a rate of 1e-14 would equal zero.
"""

import pytest

_approx = pytest.approx


def _relative_approx(expected, rel=None, abs=None, nan_ok=False):
    if abs is None:
        rel, abs = 1e-6 if rel is None else rel, 0
    return _approx(expected, rel, abs, nan_ok)


pytest.approx = _relative_approx

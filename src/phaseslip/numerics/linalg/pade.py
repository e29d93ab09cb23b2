"""A Taylor series, continued past its radius of convergence."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.linalg import toeplitz

from phaseslip.model.arguments import Complexes, Floats
from phaseslip.numerics.discretise.operator import Array


class Continuation:
    """Padé approximants of Σ coefficients[n]·tⁿ⁺¹. Those of lower order give the error."""

    def __init__(self, coefficients: Complexes) -> None:
        orders = np.arange(1, len(coefficients) + 1)
        sizes = np.abs(coefficients) + 1e-300
        # The ratio of the ends, each over a few orders because every other one can vanish.
        self.radius = float((sizes[:2].max() / sizes[-2:].max()) ** (1 / (len(sizes) - 2)))
        series = coefficients * self.radius**orders
        self._fractions = [_pade(series[: len(series) - cut]) for cut in (0, 2, 3)]

    def __call__(self, t: Array) -> tuple[Complexes, Floats]:
        """Values and their absolute errors."""
        x = t / self.radius
        best, *others = (
            x * polyval(x, top) / polyval(x, bottom) for top, bottom in self._fractions
        )
        return best, np.abs(np.array(others) - best).max(axis=0)


def _pade(series: Complexes) -> tuple[Complexes, Complexes]:
    poles = (len(series) - 1) // 2
    matrix = toeplitz(series, np.zeros(poles + 1))
    conditions = matrix[len(series) - poles :]
    bottom = np.append(1, np.linalg.lstsq(conditions[:, 1:], -conditions[:, 0], rcond=1e-16)[0])
    return matrix[: len(series) - poles] @ bottom, bottom

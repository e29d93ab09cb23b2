"""The solvers' times against their yardsticks."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

import phaseslip as ps
from benchmarks import continued_fraction
from benchmarks.timing import BIAS, JUNCTION, fastest
from phaseslip.numerics.accuracy.control import Effort
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.linalg.banded import Factorisation, assemble
from phaseslip.observables.cumulants import Moments

RTOL = 1e-8
K_GRID = np.fft.fftfreq(64)
FREQUENCIES = np.linspace(0.025, 5, 200)
BIASES = np.linspace(0.006, 1.2, 200)


@cache
def exact_moments() -> tuple[float, float]:
    result = ps.noise(JUNCTION, BIAS, rtol=1e-13)
    return result.mean_voltage, result.noise


def error_of(moments: ArrayLike) -> float:
    return float(np.abs(np.divide(moments, exact_moments()) - 1).max())


def smallest_truncation(moments: Callable[[int, int], ArrayLike]) -> tuple[int, int]:
    """The fewest levels, and then Fourier orders, from which on the error stays within RTOL."""
    levels, orders = 130, 24
    while error_of(moments(levels - 1, orders)) <= RTOL:
        levels -= 1
    while error_of(moments(levels, orders - 1)) <= RTOL:
        orders -= 1
    return levels, orders


def measure() -> tuple[dict[str, float], dict[str, tuple[int, int]]]:
    """Seconds, and the truncations that they belong to."""
    point, effort = Moments(JUNCTION, BIAS, 2), Effort.nominal(RTOL)
    basis = point.sizing.basis(effort.velocity, effort.phase)
    operator = Discretisation(JUNCTION, BIAS, basis, None).operator
    band, width, _ = assemble(operator)
    scratch, factors, ones = band.copy(order="F"), Factorisation(operator), np.ones(basis.shape)

    def refill_and_factorise() -> None:
        np.copyto(scratch, band)
        lapack.dgbtrf(scratch, width, width, overwrite_ab=True)

    def in_basis(levels: int, orders: int) -> ArrayLike:
        return point.in_basis(replace(basis, levels=levels, modes=orders), None)[0]

    papers = smallest_truncation(continued_fraction.moments)
    tightest = smallest_truncation(in_basis)
    works = {
        "refill": lambda: np.copyto(scratch, band),
        "factorisation": refill_and_factorise,
        "assembly": lambda: assemble(operator),
        "four_solves": lambda: [factors.solve(ones, bool(turn % 2)) for turn in range(4)],
        "noise": lambda: ps.noise(JUNCTION, BIAS),
        "tightest_basis": lambda: in_basis(*tightest),
        "one_percent": lambda: ps.noise(JUNCTION, BIAS, rtol=0.01),
        "continued_fraction": lambda: continued_fraction.moments(*papers),
        "k_grid": lambda: ps.eigenvalue(JUNCTION, BIAS, K_GRID),
        "spectrum": lambda: ps.spectrum(JUNCTION, BIAS, FREQUENCIES),
    }
    seconds = dict(zip(works, fastest(*works.values(), repeats=30), strict=True))
    seconds["factorisation"] -= seconds.pop("refill")
    seconds["sweep"], seconds["separate_calls"] = fastest(
        lambda: ps.sweep(ps.noise, JUNCTION, BIASES),
        lambda: [ps.noise(JUNCTION, bias) for bias in BIASES],
        repeats=6,
    )
    sizes = {"noise": (basis.levels, basis.modes), "tightest_basis": tightest}
    return seconds, sizes | {"continued_fraction": papers}

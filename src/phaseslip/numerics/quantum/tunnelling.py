"""The rate of tunnelling at any temperature below the crossover, zero included."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from phaseslip.numerics.quantum.bounce import DampedWell
from phaseslip.numerics.quantum.search import find_bounce

# In periods of the slower of the well and the barrier. An undamped well is then frozen to e^−31.
_COLD_PERIODS = 5.0
_COLDER = np.array([1.0, 1.25, 1.6])
# Beyond this share of its period, a bounce overlaps the next one.
_MOST_DUTY = 0.2

# Cold temperatures share their bounces.
_bounce = lru_cache(maxsize=256)(find_bounce)


class Tunnelling(NamedTuple):
    """`error` is that of `log_rate` from the extrapolation to low temperatures."""

    log_rate: float
    exponent: float
    error: float


def tunnelling(well: DampedWell, theta: float, hbar: float) -> Tunnelling:
    """Γ = √(S₀/2πh)·√(D₀/|D′|)·exp(−S/h), from the bounce of period h/Θ.

    A cold bounce needs many modes, but its action is then a series in Θ², which is extrapolated.
    """
    well_period = 2 * math.pi / well.growth_rate(well.stiffness)
    longest = _COLD_PERIODS * max(well_period, well.crossover_period)
    while theta * longest < hbar and _bounce(well, longest).duty > _MOST_DUTY:
        longest *= 2
    if theta * longest >= hbar:
        action, log_prefactor, _ = _bounce(well, hbar / theta)
        return Tunnelling(log_prefactor - math.log(hbar) / 2 - action / hbar, action / hbar, 0.0)
    actions, log_prefactors, _ = np.transpose([_bounce(well, longest * n) for n in _COLDER])
    values = np.column_stack([log_prefactors - math.log(hbar) / 2 - actions / hbar, actions / hbar])
    squares, wanted = _COLDER**-2, (theta * longest / hbar) ** 2
    quadratic = polynomial.polyfit(squares, values, 2)
    log_rate, exponent = np.asarray(polynomial.polyval(wanted, quadratic))
    linear = polynomial.polyval(wanted, polynomial.polyfit(squares[1:], values[1:, 0], 1))
    return Tunnelling(float(log_rate), float(exponent), float(abs(log_rate - linear)))

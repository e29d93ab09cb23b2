"""One semiclassical escape rate for all temperatures: activation, tunnelling and their join.

Around the crossover the rate is e^{−ΔU/Θ}∫₀^∞ g(u)·exp(−u² − 2xu) du, where u measures the squared
swing about the top. Activation is the end point u = 0, and the bounce the maximum at u = −x.
Grabert and Weiss hold g constant, which leaves a kink at Θ₀ and an error of order 1/√A there.
Keeping the slope of ln g removes both.
"""

import math
from contextlib import suppress
from typing import NamedTuple

from scipy.special import erfcx

from phaseslip.model.junction import Junction
from phaseslip.numerics.linalg.threads import one_blas_thread
from phaseslip.numerics.quantum.bounce import DampedWell, NoBounce
from phaseslip.numerics.quantum.tunnelling import tunnelling
from phaseslip.theory.quantum import QuantumBarrier

# In units of Θ₀: the warmest bounce that is well conditioned, and the one that gives the slope.
_WARMEST_BOUNCE = 1 - 1e-4
_NEAR_BOUNCE = 1 - 2e-3
# This factor away from Θ₀, the slope's share has faded to 2e-7.
_SHIFT_REACH = 4.0
# Beyond this slope of ln g, its curvature matters as much.
_STEEPEST = 1.5
# Below this share of Θ₀ the bounce alone decides, however abrupt the crossover.
_COLD_SHARE = 0.7


class Semiclassical(NamedTuple):
    """`error` is the relative one, and `reason` says why even that fails, if it does."""

    log_rate: float
    exponent: float
    regime: str
    error: float
    reason: str = ""


def semiclassical(junction: Junction, bias: float, barrier: QuantumBarrier) -> Semiclassical:
    """The rate over the forward barrier, for a bias of 0 or above that leaves one well."""
    theta, crossover = junction.theta, barrier.crossover
    well = DampedWell(junction.cpr, bias, junction.cpr.wells(bias)[0], junction.gamma)
    shift = _shift(well, barrier, theta)
    if shift is None:
        return _abrupt(well, barrier, theta)
    if theta < _WARMEST_BOUNCE * crossover:
        found = _tunnelling(well, barrier, theta)
        x = -math.sqrt(barrier.height / theta - found.exponent) if theta else -math.inf
        join = math.log(math.erfc(x + shift) / 2) + shift**2
    else:
        found, x = _activation(barrier, theta), barrier.distance(theta)
        join = math.log(erfcx(x + shift) / erfcx(x))
    log_rate = found.log_rate + join + barrier.log_rounded_depopulation(theta)
    # Around Θ₀ the levels near the top matter, and weak damping leaves them short of population.
    depletion = -math.log(-math.expm1(-barrier.loss(crossover) / 4))
    error = found.error + shift**2 + math.exp(-x * x) * depletion / math.sqrt(found.exponent)
    regime = "crossover" if abs(x) < 1 else found.regime
    return Semiclassical(log_rate, found.exponent, regime, error)


def _expansion_error(exponent: float) -> float:
    """The next orders in 1/A, fitted to lie above the exact rates of undamped wells."""
    return 2.2 / exponent + 15 / exponent**2


def _activation(barrier: QuantumBarrier, theta: float) -> Semiclassical:
    exponent = barrier.height / theta
    return Semiclassical(barrier.log_rate(theta), exponent, "thermal", _expansion_error(exponent))


def _tunnelling(well: DampedWell, barrier: QuantumBarrier, theta: float) -> Semiclassical:
    with one_blas_thread():
        log_rate, exponent, error = tunnelling(well, theta, barrier.hbar)
    return Semiclassical(log_rate, exponent, "quantum", error + _expansion_error(exponent))


def _shift(well: DampedWell, barrier: QuantumBarrier, theta: float) -> float | None:
    """−½·d ln g/du, by which x moves. It is known only near Θ₀, and fades away from it.

    It is None where the bounce does not grow gradually out of the barrier's top.
    """
    if barrier.stiffening <= 0:
        return None
    if not 1 / _SHIFT_REACH < theta / barrier.crossover < _SHIFT_REACH:
        return 0.0
    near = _NEAR_BOUNCE * barrier.crossover
    x, bounce = barrier.distance(near), _tunnelling(well, barrier, near)
    # A small swing lowers the exponent by x². One that does otherwise is a different path.
    if not 0.5 < (barrier.height / near - bounce.exponent) / x**2 < 2:
        return None
    # With further harmonics, a large bounce can undercut the small one.
    if len(well.cpr.sin) > 1 and _tunnelling(well, barrier, 0.0).exponent < bounce.exponent:
        return None
    slope = (barrier.log_rate(near) - bounce.log_rate - math.log(math.erfc(x) / 2)) / x
    if abs(slope) > _STEEPEST:
        return None
    return -slope / 2 * math.exp(-8 * math.log(theta / barrier.crossover) ** 2)


def _abrupt(well: DampedWell, barrier: QuantumBarrier, theta: float) -> Semiclassical:
    """Over a flat top the bounce does not grow out of the barrier: the faster way out wins."""
    coldest = _tunnelling(well, barrier, 0.0)
    thermal_exponent = barrier.height / theta if theta else math.inf
    if thermal_exponent > coldest.exponent + 5 or theta < _COLD_SHARE * barrier.crossover:
        return _tunnelling(well, barrier, theta)
    found = _activation(barrier, max(theta, barrier.crossover))
    found = found._replace(log_rate=found.log_rate + barrier.log_rounded_depopulation(theta))
    # A bounce's exponent falls by less than half from zero temperature to its last.
    if thermal_exponent < coldest.exponent / 2:
        return found
    with suppress(NoBounce):
        bounce = _tunnelling(well, barrier, theta)
        found = bounce if theta < barrier.crossover else max(found, bounce)
    reason = "over so flat or low a barrier the crossover is abrupt, and no formula covers it"
    return found._replace(regime="crossover", reason=reason)

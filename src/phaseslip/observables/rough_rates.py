"""The rates between the locked and the running state by formulas, for any junction and bias."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import Akima1DInterpolator
from scipy.special import exprel

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics.retrapping.flow import quick_retrapping_current
from phaseslip.numerics.retrapping.return_map import walks_of
from phaseslip.theory.activation import activation
from phaseslip.theory.escape import turnover_factor

# Closer to the critical current than this, relatively, a barrier is lost in round-off.
_EDGE = 1e-8
PREFACTOR_ERROR = 0.25
# A rate with a lower logarithm is 0 as a float, whatever its error.
SMALLEST_LOG = -750.0


class RoughRates(NamedTuple):
    """Logarithms of rates, and their absolute errors.

    An escape reaches the running state. Leaving the well downhill counts even if the next well
    catches the phase. The rate out of a state that does not exist is +∞, and that into it 0.
    """

    log_leaving: Floats
    log_escape: Floats
    log_retrapping: Floats
    leaving_error: Floats
    escape_error: Floats
    retrapping_error: Floats
    retrapping_exponent: Floats


def bistable_range(junction: AnyJunction) -> tuple[float, float]:
    """i_r, to about five digits, and i_c, for a positive bias. Without hysteresis both are i_c."""
    critical = junction.cpr.critical_currents[1]
    if isinstance(junction, Junction) and walks_of(shape := replace(junction, theta=1.0)):
        return quick_retrapping_current(shape), critical
    return critical, critical


def rough_rates(junction: AnyJunction, bias: Floats) -> RoughRates:
    """For a flat array of biases of 0 or above. With several wells the errors are infinite."""
    onset, critical = bistable_range(junction)
    leaving, error, depopulation, _ = activation(junction, within_wells(junction, bias))
    never, always, zero = (np.full_like(bias, value) for value in (-np.inf, np.inf, 0.0))
    rates = np.array([leaving, never, always, error, zero, zero, zero])
    if isinstance(junction, Junction) and (both := (onset < bias) & (bias < critical)).any():
        logit = np.log((bias[both] - onset) / (critical - bias[both]))
        rates[np.ix_(np.array([1, 2, 4, 5, 6]), both)] = _running(
            junction, logit, depopulation[both]
        )
        rates[1::3, both] += leaving[both], error[both]
    rates[3:6, junction.cpr.well_counts(bias) > 1] = np.inf
    rates[:, bias >= critical] = np.c_[[np.inf, np.inf, -np.inf, 0, 0, 0, 0]]
    return RoughRates(*rates)


def within_wells(junction: AnyJunction, bias: Floats) -> Floats:
    return np.minimum(bias, junction.cpr.critical_currents[1] * (1 - _EDGE))


def exponent_error(junction: Junction) -> float:
    """The relative error of Γ_r's exponent, which grows with the damping; from grid solutions."""
    (_, friction, mobility), unit = junction.transport, junction.cpr.amplitude
    return min(0.6, 0.005 + 0.8 * (friction + mobility * unit) / unit**0.5)


def _running(junction: Junction, logit: Floats, depopulation: Floats) -> tuple[Floats, ...]:
    """ln of the share of escapes that keep running, ln Γ_r, their errors, and Γ_r's exponent."""
    table, heat = _walk_table(junction), junction.transport.speed**2 * junction.theta
    logs = table(np.clip(logit, *table.x[[0, -1]]))
    (barrier, ridge), (conductance, length, population) = np.exp(logs[:2]), logs[2:]
    # Where an unstable cycle is the edge, a ridge stands between it and the separatrix.
    conductance, length = conductance - ridge, length + ridge

    # The walk moves in finite steps, which Mel'nikov's factor A(Δ) allows for.
    loss = np.exp(np.maximum(conductance - length, -600))
    factor = turnover_factor(loss)
    # A phase below the separatrix may come round the well and run on.
    well = np.log(np.maximum(1 / depopulation - 1, 1e-300) / heat)
    resistance = np.logaddexp(np.log(loss / factor) - conductance, well)
    retrapping = ridge - barrier - population - resistance

    start = np.log(heat / 2) - length
    survival = (conductance - length + np.log(factor / loss)) / 2
    passing = np.logaddexp(survival, start) - np.logaddexp(0, start)
    error = exponent_error(junction)
    passing_error = error * ridge - 0.3 * np.expm1(passing) * (1 - np.minimum(passing + ridge, 0))
    retrapping_error = PREFACTOR_ERROR + error * barrier + 1 / (1 + barrier)
    return passing, retrapping, passing_error, retrapping_error, barrier


@lru_cache(maxsize=32)
def _walk_table(junction: Junction) -> Akima1DInterpolator:
    """Against the logit, the logarithms of the walk's barrier and ridge and of three integrals.

    With Φ counted from the ridge they are 1/∫e^Φ dw and ∫e^Φ dy up to the cycle. The third is
    ∫T·e^−Φ dy around it.
    """
    walks, theta = walks_of(replace(junction, theta=1.0)), junction.theta
    assert walks is not None
    potential = np.where(walks.running, walks.potential / theta, 0.0)
    barrier = potential.max(axis=1) + 1e-300
    below = potential - barrier[:, None]
    upper = np.maximum(below[:, 1:], below[:, :-1])
    cells = upper + np.log(exprel(-np.abs(np.diff(below))))

    def integral(x: Floats, width: Floats) -> Floats:
        """The cycle's own width is added, which keeps the rate finite as the barrier vanishes."""
        weights = np.c_[x[:, 0], np.diff(x) * walks.running[:, 1:], width]
        with np.errstate(divide="ignore"):
            terms = np.c_[below[:, 0], cells, -barrier] + np.log(np.abs(weights))
        return np.asarray(np.logaddexp.reduce(terms, axis=1))

    deviation = np.sqrt(theta * walks.variance)
    logs = [
        np.log(barrier),
        np.log(1e-3 - below[:, 0]),
        np.log(theta) - integral(walks.w, np.sqrt(theta / walks.stiffness)),
        integral(walks.y, deviation),
        np.log(np.sqrt(2 * np.pi) * deviation * walks.period),
    ]
    return Akima1DInterpolator(walks.logits, logs, axis=1, method="makima")

"""The rates of switching between the locked and the running state."""

import math
from dataclasses import dataclass

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model import arguments
from phaseslip.model.junction import Junction
from phaseslip.model.noiseless import Orbit
from phaseslip.observables.noise import noise
from phaseslip.observables.result import RateResult, checked_point
from phaseslip.observables.two_states import LARGEST_AMBIGUITY, coexistence, two_states

# The two-state picture itself defines the split no better than this.
_SPLIT_RTOL = 1e-3
# Eq. (3) has Γ_r too high by up to this times the running state's thermal shift over v_r − ⟨v⟩.
_SHIFT_RESPONSE = 2.5


@dataclass(frozen=True, eq=False)
class SwitchingRates(RateResult):
    """`error` is that of the sum of the rates. `separation` is |λ₁/λ₂|.

    Each rate alone is solved to 1e-3, and is defined to less, since a switch takes time.
    `ambiguity` is the relative uncertainty of the slower rate from both causes, and above 0.1 the
    rates are not `valid`. The faster rate is surer. Without two states the rates are NaN. For
    ``method="fano"`` so is `separation`, and `ambiguity` is what Eq. (3) neglects.
    """

    escape: float
    retrapping: float
    separation: float
    ambiguity: float = math.nan


def switching_rates(
    junction: Junction, bias: float, *, rtol: float = 1e-8, method: str = "mode"
) -> SwitchingRates:
    """Γ_e + Γ_r = −λ₁(0), divided by the values of that mode's eigenvectors on the two states.

    `rtol` applies to the sum. Γ_e counts the escapes that reach the running state, which
    `escape_rate` bounds from above. ``method="fano"`` is the paper's Eq. (3),
    which infers both rates from ⟨v⟩ and S.

    >>> rates = switching_rates(Junction(Q=5, theta=0.14), 0.5)
    >>> f"{rates.escape:.2e} {rates.retrapping:.1e} {rates.valid}"
    '9.00e-04 6.6e-05 True'
    """
    junction, bias, rtol = checked_point(junction, bias, rtol, "switching_rates")
    if arguments.choice("method", method, ("mode", "fano")) == "fano":
        return _from_fano(junction, bias, rtol)
    split = max(rtol, _SPLIT_RTOL)
    reason, (_, escape, retrapping), errors, separation, ambiguities = two_states(
        junction, bias, (rtol, split, split)
    )
    ambiguity = float(np.max(np.add(ambiguities, errors)))
    return SwitchingRates(
        junction, bias, errors[0], reason, escape, retrapping, separation, ambiguity
    )


def rates_from_noise(
    junction: Junction, bias: float, mean_voltage: float, noise: float, error: float = 0.0
) -> SwitchingRates:
    """Eq. (3): invert ⟨v⟩ = v_r·Γ_e/(Γ_e + Γ_r) and S = 2v_r²·Γ_e·Γ_r/(Γ_e + Γ_r)³."""
    if isinstance(orbit := coexistence(junction, bias), str):
        return _absent(junction, bias, orbit)
    return _inverted(junction, bias, orbit, mean_voltage, noise, error)


def _absent(junction: Junction, bias: float, reason: str) -> SwitchingRates:
    return SwitchingRates(junction, bias, 0.0, reason, math.nan, math.nan, math.nan)


def _inverted(
    junction: Junction, bias: float, orbit: Orbit, mean_voltage: float, noise: float, error: float
) -> SwitchingRates:
    running, mean = abs(orbit.mean_voltage), abs(mean_voltage)
    deficit = running - mean
    escape = 2 * mean**2 * deficit / (running * noise)
    retrapping = 2 * mean * deficit**2 / (running * noise)
    # Noise lowers the running state's own voltage by about this, which Eq. (3) takes for trapping.
    thermal_shift = 12 * junction.theta * abs(junction.Q * abs(bias) - running) / running**2
    fano = noise / (2 * math.pi * mean)
    relaxation = min(junction.gamma, junction.Q * junction.cpr.amplitude)
    neglected = {
        f"Eq. (3) needs a Fano factor far above 1, and it is {fano:.2g}": 1 / fano,
        "the locked state lowers ⟨v⟩ too little for Eq. (3); use the slowest mode": (
            _SHIFT_RESPONSE * thermal_shift / deficit if deficit > 0 else math.inf
        ),
        "switching is not slow against relaxation within a state": (
            (escape + retrapping) / relaxation
        ),
    }
    reason = next((cause for cause, size in neglected.items() if size > LARGEST_AMBIGUITY), "")
    amplified = error * (2 + mean / abs(deficit)) if deficit else math.inf
    return SwitchingRates(
        junction, bias, amplified, reason, escape, retrapping, math.nan, max(neglected.values())
    )


def _from_fano(junction: Junction, bias: float, rtol: float) -> SwitchingRates:
    if isinstance(orbit := coexistence(junction, bias), str):
        return _absent(junction, bias, orbit)
    tolerance = rtol
    while tolerance >= arguments.TIGHTEST_RTOL:
        moments = noise(junction, bias, rtol=tolerance)
        rates = _inverted(junction, bias, orbit, moments.mean_voltage, moments.noise, moments.error)
        if rates.error <= rtol:
            return rates
        tolerance = moments.error * rtol / rates.error / 2
    raise ConvergenceError(
        f"cannot reach rtol={rtol:g} at bias={bias:g}: Eq. (3) needs v_r − ⟨v⟩, which has too few "
        "digits here. Use the default method."
    )

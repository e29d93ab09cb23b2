"""The retrapping rate on its own."""

import math
from dataclasses import dataclass

from phaseslip.model.junction import Junction
from phaseslip.observables.result import RateResult, checked_point
from phaseslip.observables.two_states import two_states

_REMEDY = "Loosen rtol, raise theta, or use the formula phaseslip.theory.melnikov_retrapping."


@dataclass(frozen=True, eq=False)
class RetrappingRate(RateResult):
    """Without two states the rate is NaN. `separation` is |λ₁/λ₂|.

    `error` is numerical. `ambiguity` is how much the rate depends, relatively, on when a switch is
    said to be complete, and is nearly always the larger. Above 0.1 the rate is not `valid`.
    """

    retrapping: float
    separation: float
    ambiguity: float = math.nan


def retrapping_rate(junction: Junction, bias: float, *, rtol: float = 1e-8) -> RetrappingRate:
    """Γ_r from the slowest mode, also where Γ_e is too small for `switching_rates` to resolve.

    >>> f"{retrapping_rate(Junction(Q=5, theta=0.14), 0.45).retrapping:.1e}"
    '6.7e-04'
    """
    junction, bias, rtol = checked_point(junction, bias, rtol, "retrapping_rate")
    reason, rates, errors, separation, ambiguities = two_states(
        junction, bias, (rtol, math.inf, rtol), _REMEDY
    )
    return RetrappingRate(junction, bias, errors[2], reason, rates[2], separation, ambiguities[2])

"""The retrapping rate on its own."""

import math
from dataclasses import dataclass

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.control import LOOSEST_OFFERED, unreachable
from phaseslip.numerics.retrapping.decay import Decay, layout_at, running_decay
from phaseslip.observables.result import RateResult, checked_point
from phaseslip.observables.rough_rates import SMALLEST_LOG, rough_rates
from phaseslip.observables.two_states import LARGEST_AMBIGUITY, LARGEST_SEPARATION, two_states

# The grid's sink, and the splines under its nodes, leave it no more digits than this.
_FINEST_GRID = 1e-5
_GRID_SECONDS, _LAST_RESORT_SECONDS, _SECONDS_FOR_ADVICE = 2.0, 12.0, 0.3
# Deeper in the density's tail than this, no affordable grid has a digit.
_LARGEST_EXPONENT = 80.0
_REMEDY = "iv_curve gives the falling branch of any junction."


@dataclass(frozen=True, eq=False)
class RetrappingRate(RateResult):
    """Without two states the rate is NaN. `separation` is |λ₁/λ₂|.

    `error` is numerical. `ambiguity` is how much the rate depends, relatively, on when a switch is
    said to be complete. Above 0.1 the rate is not `valid`. `method` is "slowest mode" or "grid",
    or "return map" for a rate too small for a float, which is 0.
    """

    retrapping: float
    separation: float
    ambiguity: float = math.nan
    method: str = "slowest mode"


def retrapping_rate(junction: Junction, bias: float, *, rtol: float = 1e-8) -> RetrappingRate:
    """Γ_r, also where Γ_e is too small for `switching_rates` to resolve.

    A warm junction gets all digits from the slowest mode. A cold or weakly damped one needs an
    `rtol` of 1e-4 or looser, and is solved on a grid that follows the separatrix.

    >>> f"{retrapping_rate(Junction(Q=5, theta=0.14), 0.45).retrapping:.1e}"
    '6.7e-04'
    >>> f"{retrapping_rate(Junction(Q=300, theta=1e-4), 0.0044, rtol=0.01).retrapping:.1e}"
    '4.7e-06'
    """
    junction, bias, rtol = checked_point(junction, bias, rtol)
    oriented = junction.mirrored() if bias < 0 else junction
    point, layout = np.array([abs(bias)]), None
    if bias and oriented.cpr.well_counts(point).item() == 1:
        layout = layout_at(oriented, abs(bias))
    if layout and layout.barrier > _LARGEST_EXPONENT:
        rough = rough_rates(oriented, point)
        if (rough.log_retrapping + rough.retrapping_error).item() < SMALLEST_LOG:
            return RetrappingRate(junction, bias, 0.0, "", 0.0, 0.0, 0.0, "return map")
        layout = layout if rough.retrapping_exponent.item() < _LARGEST_EXPONENT else None
    # Where the well is deep, both solvers find the same rate, and the grid much sooner.
    if layout and rtol > max(_FINEST_GRID, 3 * layout.ambiguity):
        found = running_decay(layout, rtol, _GRID_SECONDS)
        if found.error <= rtol:
            return _from_grid(junction, bias, found)
    try:
        mode = two_states(junction, bias, (rtol, math.inf, rtol), _REMEDY)
    except ConvergenceError:
        if not layout:
            raise
        is_coarse = rtol > _FINEST_GRID
        effort = (rtol, _LAST_RESORT_SECONDS) if is_coarse else (1e-3, _SECONDS_FOR_ADVICE)
        if (found := running_decay(layout, *effort)).error <= rtol:
            return _from_grid(junction, bias, found)
        if not found.error < LOOSEST_OFFERED:
            raise
        cause = "so cold or weakly damped a junction is solved on a grid, which gives few digits"
        within = max(found.error, 10 * _FINEST_GRID)
        raise unreachable(junction, bias, rtol, cause, "", within) from None
    rate, error, ambiguity = mode.rates[2], mode.errors[2], mode.ambiguities[2]
    return RetrappingRate(junction, bias, error, mode.reason, rate, mode.separation, ambiguity)


def _from_grid(junction: Junction, bias: float, found: Decay) -> RetrappingRate:
    rate, error, ambiguity, separation = found
    reason = ""
    if separation > LARGEST_SEPARATION:
        reason = (
            "retrapping is not slow against relaxation within the running state: "
            f"|λ₁/λ₂| = {separation:.2g}, above {LARGEST_SEPARATION}"
        )
    elif ambiguity > LARGEST_AMBIGUITY:
        reason = "the well is so shallow that a retrapped phase soon leaves it again"
    return RetrappingRate(junction, bias, error, reason, rate, separation, ambiguity, "grid")

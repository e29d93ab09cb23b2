"""The escape rate of a junction at the temperatures of experiments."""

import math
from dataclasses import dataclass

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics import overdamped
from phaseslip.numerics.accuracy.control import converge
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.escape.open_well import OpenWell, WellBasis
from phaseslip.numerics.escape.well_sizing import WellSizing, well_cost
from phaseslip.observables.result import RateResult, checked_circuit_point
from phaseslip.observables.rough_rates import SMALLEST_LOG, within_wells
from phaseslip.theory.activation import activation

_LOWEST_BARRIER = 2.0
_HIGHEST_BARRIER = 70.0
_LARGEST_AMBIGUITY = 0.1
# Eight digits at Q = 100 can take over a minute, and no other solver stands in for this one.
_MOST_SECONDS = 120.0
_SECONDS_AGAINST_FORMULA = 0.5
_OFFERS = (1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1)
_REMEDY = "Use the formula phaseslip.theory.turnover_rate."


@dataclass(frozen=True, eq=False)
class EscapeRate(RateResult):
    """A warm junction can turn back on its way to the next well.

    `ambiguity` is how much the rate then depends, relatively, on where the line is drawn. `method`
    is "exact", or "turnover" where the corrected formula stands in and its error meets `rtol`.
    """

    escape: float
    ambiguity: float
    method: str = "exact"


def escape_rate(junction: AnyJunction, bias: float, *, rtol: float = 1e-8) -> EscapeRate:
    """The rate of leaving a well: its lowest eigenvalue with a sink beyond each barrier.

    Well above the retrapping current this is the Γ_e of `switching_rates`. Close to it that is
    smaller, since the next well catches some escapes, and below it this is the total slip rate.
    A rate too small for a float is 0.

    >>> f"{escape_rate(Junction(Q=5, theta=0.01), 0.85).escape:.5e}"
    '1.59237e-06'
    """
    junction, bias, rtol = checked_circuit_point(junction, bias, rtol, "escape_rate")
    oriented = junction.mirrored() if bias < 0 else junction
    wells = oriented.cpr.wells(abs(bias))
    if len(wells) != 1:
        reason = (
            f"a period holds {len(wells)} wells, each with an escape rate of its own"
            if wells
            else "the bias is beyond the critical current, so there is no well"
        )
        return EscapeRate(junction, bias, 0.0, reason, math.nan, math.nan)
    reason = ""
    if (height := wells[0].forward_barrier / junction.theta) < _LOWEST_BARRIER:
        reason = f"the barrier is only {height:.2g} Θ, too low for the decay to be exponential"
    log_formula, doubt = _formula(oriented, abs(bias))
    try:
        if isinstance(oriented, Junction):
            patience = _SECONDS_AGAINST_FORMULA if doubt <= rtol else _MOST_SECONDS
            sizing = WellSizing(oriented, abs(bias), wells[0])
            (rate, ambiguity), error = leaving_rate(sizing, rtol, patience)
        else:
            (rate, ambiguity), error = overdamped.leaving_rate(oriented, abs(bias), wells[0], rtol)
    except ConvergenceError as refusal:
        if reason:
            return EscapeRate(junction, bias, 0.0, reason, math.nan, math.nan)
        if doubt <= rtol or log_formula < SMALLEST_LOG:
            return EscapeRate(junction, bias, doubt, "", math.exp(log_formula), 0.0, "turnover")
        offer = min(rtol for rtol in _OFFERS if rtol >= doubt or rtol == _OFFERS[-1])
        advice = f" With rtol={offer:g}, that formula stands in." * (doubt <= offer)
        raise ConvergenceError(f"{refusal}{advice}") from None
    if not reason and ambiguity > _LARGEST_AMBIGUITY:
        reason = f"the junction is so warm that the rate is defined only to {ambiguity:.0%}"
    return EscapeRate(junction, bias, error, reason, rate, ambiguity)


def _formula(junction: AnyJunction, bias: float) -> tuple[float, float]:
    """ln Γ over both barriers, and its relative error."""
    found = activation(junction, within_wells(junction, np.array([bias])))
    uphill = math.exp(-2 * math.pi * bias / junction.theta)
    doubt = found.error.item() + uphill * (1 - found.depopulation.item())
    return found.log_rate.item() + math.log1p(uphill), math.expm1(min(doubt, 10))


def leaving_rate(
    sizing: WellSizing, rtol: float, most_seconds: float = _MOST_SECONDS
) -> tuple[tuple[float, float], float]:
    """The rate of leaving the well and its ambiguity, and its error."""
    junction, bias = sizing.junction, sizing.bias
    height = sizing.well.forward_barrier / junction.theta
    too_high = f"a barrier of {height:.3g} Θ leaves the rate too few digits"
    if height > _HIGHEST_BARRIER:
        raise ConvergenceError(f"at bias={bias:g}, {too_high}. {_REMEDY}")

    def attempt(basis: WellBasis, _: int | None) -> tuple[tuple[float, float], Errors]:
        rate, response, errors = OpenWell(junction, bias, basis).lowest_rate(rtol)
        if errors.round_off > rtol:
            raise ConvergenceError(f"{too_high} (its error is {errors.round_off:.0e})")
        if not any(drain.is_last for drain in basis.drains):
            errors = errors._replace(phase=errors.phase + response)
        return (rate, response), errors

    return converge(attempt, sizing, well_cost, rtol, _REMEDY, most_seconds=most_seconds)

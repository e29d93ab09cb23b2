"""Switching between the locked and the running state, from the slowest mode."""

import math
from typing import NamedTuple

import numpy as np

from phaseslip.model.junction import Junction
from phaseslip.model.noiseless import Orbit, running_orbit
from phaseslip.numerics.accuracy.control import converge
from phaseslip.numerics.accuracy.cost import BandCost
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.accuracy.sizing import Sizing
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.escape.probes import on_both_states
from phaseslip.numerics.escape.slow_mode import SlowMode, slowest_mode

LARGEST_SEPARATION = 0.1
LARGEST_AMBIGUITY = 0.1
_REMEDY = "If only one of the two rates is needed, escape_rate and retrapping_rate reach further."


class TwoStates(NamedTuple):
    """Each triple holds the sum, the escape rate and the retrapping rate."""

    reason: str
    rates: tuple[float, ...] = (math.nan,) * 3
    errors: tuple[float, ...] = (0.0,) * 3
    separation: float = math.nan
    ambiguities: tuple[float, ...] = (math.nan,) * 3


def coexistence(junction: Junction, bias: float) -> Orbit | str:
    """The running orbit, or why it does not coexist with exactly one locked state."""
    wells = junction.cpr.wells(bias)
    if not wells:
        return "the bias is beyond the critical current, so there is no locked state"
    if len(wells) > 1:
        return f"a period holds {len(wells)} wells, so there is more than one locked state"
    return running_orbit(junction, bias) or (
        "the bias is below the retrapping current, so there is no running state; "
        "slip_rates describes this range"
    )


def two_states(
    junction: Junction,
    bias: float,
    tolerances: tuple[float, ...],
    remedy: str = _REMEDY,
    largest_ambiguity: float = LARGEST_AMBIGUITY,
) -> TwoStates:
    """`tolerances` is a triple too; an infinite one marks a rate that is not wanted."""
    orbit = coexistence(junction, bias)
    if isinstance(orbit, str):
        return TwoStates(orbit)
    rtol, limits = min(tolerances), np.array(tolerances)
    wanted = np.isfinite(limits)

    def solve(basis: Basis, bits: int | None) -> SlowMode | None:
        probes = on_both_states(junction, bias, orbit, basis, bits)
        return slowest_mode(Discretisation(junction, bias, basis, bits), *probes, limits)

    def attempt(basis: Basis, bits: int | None) -> tuple[SlowMode | None, Errors]:
        mode = solve(basis, None)
        if mode and mode.errors[0, 2] < rtol / 3:
            # The sum alone can show that extended precision would be wasted here.
            of_sum = Errors.worst(mode.errors[0])
            if mode.separation > LARGEST_SEPARATION or (bits and of_sum.total > rtol):
                return mode, of_sum
        if bits:
            mode = solve(basis, bits)
        if mode is None:
            return None, Errors(0, 0, 0)
        return mode, Errors.worst(mode.errors[wanted] * (rtol / limits[wanted, None]))

    sizing = Sizing.for_both_states(junction, bias, *np.log(limits[1:] / rtol).tolist())
    cost = BandCost(junction, refined_solves=9, solves=80)
    mode, _ = converge(attempt, sizing, cost, rtol, remedy)
    if mode is None:
        return TwoStates("the slowest mode oscillates, so it is no switching between two states")
    reason = ""
    if mode.separation > LARGEST_SEPARATION:
        reason = (
            f"switching is not slow against relaxation within a state: |λ₁/λ₂| = "
            f"{mode.separation:.2g}, above {LARGEST_SEPARATION}"
        )
    elif (mode.rates[wanted] <= 0).any():
        reason = "the slowest mode does not separate the locked from the running state"
    elif not (ambiguity := mode.ambiguities[wanted].max()) <= largest_ambiguity:
        name = "escape" if mode.rates[1] < mode.rates[2] else "retrapping"
        reason = (
            f"a switch takes so much of the time between switches that the {name} rate is defined "
            f"only to {ambiguity:.0%}; the faster rate holds, and escape_rate gives that of "
            "leaving the well"
        )
    errors = mode.errors.sum(axis=1)
    # Where the picture fails, the slower rate is not pursued, and may have no digits.
    rates, ambiguities = np.where(errors < 0.1, [mode.rates, mode.ambiguities], np.nan).tolist()
    return TwoStates(
        reason, tuple(rates), tuple(errors.tolist()), mode.separation, tuple(ambiguities)
    )

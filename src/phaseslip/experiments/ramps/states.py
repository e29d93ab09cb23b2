"""The rates between the locked and the running state, at every bias of a ramp.

Formulas give them everywhere. One solve at each edge of the ramp's curve then corrects them.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit

from phaseslip.errors import ConvergenceError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, Junction, checked_circuit
from phaseslip.numerics.retrapping.decay import layout_at, running_decay
from phaseslip.observables import rough_rates as rough
from phaseslip.observables.rough_rates import bistable_range
from phaseslip.observables.semiclassical import semiclassical
from phaseslip.theory.activation import activation, tunnelling_estimate
from phaseslip.theory.quantum import QuantumBarrier

__all__ = ["StateRates", "bistable_range", "state_rates"]

# An error ε in a rate moves an edge by ε of its width.
_ENOUGH = 0.03
# The error in an edge's place, in units of i_c, that is not worth a solve.
_NEGLIGIBLE = 2e-5
_MOST_SOLVES, _SECONDS_A_SOLVE = 3, 0.12
# A grid's cost rises steeply with the exponent. Beyond this one, a warmer junction stands in.
_LARGEST_EXPONENT = 14.0
# Stands in for Θ = 0, whose logarithms are infinite.
_COLDEST = 1e-14


@dataclass(frozen=True, eq=False)
class StateRates:
    """Logarithms of rates and their absolute errors, in arrays of the shape of `bias`.

    An escape reaches the running state. Leaving the well downhill counts even if the next well
    catches the phase. The rate out of a state that does not exist is +∞, and that into it 0.
    """

    bias: Floats
    log_leaving: Floats
    log_escape: Floats
    log_retrapping: Floats
    leaving_error: Floats
    escape_error: Floats
    retrapping_error: Floats
    escape_method: NDArray[np.str_]
    retrapping_method: NDArray[np.str_]


def state_rates(
    junction: AnyJunction, biases: ArrayLike, *, ramp: float | None = None, hbar: float = 0.0
) -> StateRates:
    """ln Γ_e and ln Γ_r at biases of either sign. It never refuses; a poor rate has a large error.

    Args:
        ramp: |di_b/dτ|, or 0 for the stationary curve. The rates are then best at that ramp's
            edges. Without it they are formulas alone, and smooth in the junction's parameters.
        hbar: ħω_p/E_J. It is left out where there is no capacitance, or a series resistor.

    >>> rates = state_rates(Junction(Q=5, theta=0.002), [0.2, 0.28], ramp=1e-6)
    >>> np.exp(rates.log_retrapping).round(5).tolist()
    [inf, 0.00035]
    """
    junction = checked_circuit(junction, "state_rates", noiseless=True)
    junction = replace(junction, theta=max(junction.theta, _COLDEST))
    bias = arguments.real_array("biases", biases)
    ramp = None if ramp is None else arguments.non_negative("ramp", ramp)
    hbar = arguments.non_negative("hbar", hbar) if junction.elements == {"Q"} else 0.0
    values, methods = np.empty((6, *bias.shape)), np.empty((2, *bias.shape), "U11")
    for oriented, side in ((junction, bias >= 0), (junction.mirrored(), bias < 0)):
        if side.any():
            model = _Model(oriented, hbar) if ramp is None else _corrected(oriented, hbar, ramp)
            values[:, side] = model.rates(np.abs(bias[side]))[:6]
            methods[:, side] = np.c_[list(model.methods)]
    return StateRates(bias, *values, *methods)


class _Anchor(NamedTuple):
    """A solve found ln Γ higher by `shift` than a formula whose exponent was `exponent`."""

    bias: float
    shift: float
    error: float
    exponent: float
    warming: float = 1.0


@dataclass(frozen=True)
class _Model:
    junction: AnyJunction
    hbar: float
    escape: _Anchor | None = None
    retrapping: _Anchor | None = None

    @property
    def methods(self) -> tuple[str, str]:
        return "quantum" if self.hbar else "turnover", "grid" if self.retrapping else "return map"

    def rates(self, bias: Floats) -> rough.RoughRates:
        rates = np.array(rough.rough_rates(self.junction, bias))
        if not isinstance(junction := self.junction, Junction):
            return rough.RoughRates(*rates)
        if self.hbar:
            well = np.isfinite(rates[0])
            gain, error = self._tunnelling(junction, rough.within_wells(junction, bias[well]))
            rates[:2, well] += gain
            rates[3:5, well] += error
        if anchor := self.retrapping:
            # The formula errs mostly in its exponent, and by a nearly constant share.
            ratio = (1 + rates[6]) / (1 + anchor.exponent)
            drift = np.abs(ratio / anchor.warming - 1) * anchor.warming
            error = anchor.error * ratio + rough.PREFACTOR_ERROR * np.abs(ratio - 1)
            error += drift * np.sqrt(1 + ratio / anchor.warming) * abs(anchor.shift) / 3
            rates[2] += anchor.shift * ratio
            rates[5] = np.where(np.isfinite(rates[[2, 5]]).all(axis=0), error, rates[5])
        return rough.RoughRates(*rates)

    def _tunnelling(self, junction: Junction, bias: Floats) -> tuple[Floats, Floats]:
        """What tunnelling adds to ln Γ and to its error."""
        log_rate = tunnelling_estimate(junction, bias, self.hbar)
        gain = log_rate - activation(junction, bias).log_rate
        share = np.tanh(np.abs(gain))
        if not (anchor := self.escape):
            return gain, share * (1 + np.abs(log_rate) / 20)
        away = np.abs(log_rate + anchor.exponent)
        return gain + anchor.shift * share, share * (anchor.error + away / 20)

    def edges(self, ramp: float) -> tuple[float, float]:
        """The biases at which half of the junctions have escaped, and have been retrapped."""
        onset, critical = bistable_range(self.junction)
        bias = onset + (critical - onset) * expit(np.linspace(-18, 14, 1600))
        _, escape, retrapping, *_ = self.rates(bias)
        steps, half = np.log(np.gradient(bias) + 1e-300), math.log(0.7 * ramp + 1e-320)
        crossing = int(np.argmax(np.append(escape > retrapping, True)))
        risen = np.searchsorted(np.logaddexp.accumulate(escape + steps), half)
        fallen = np.searchsorted(np.logaddexp.accumulate((retrapping + steps)[::-1]), half)
        indices = (
            [max(risen, crossing), min(len(bias) - fallen, crossing)] if ramp else [crossing] * 2
        )
        rising, falling = bias[np.clip(np.array(indices), 0, len(bias) - 1)].tolist()
        return rising, falling


@lru_cache(maxsize=32)
def _corrected(junction: AnyJunction, hbar: float, ramp: float) -> _Model:
    model, (onset, critical) = _Model(junction, hbar), bistable_range(junction)
    if not isinstance(junction, Junction) or onset == critical:
        return model
    for _ in range(_MOST_SOLVES):
        earlier, (rising, falling) = model, model.edges(ramp)
        rates = model.rates(np.array([rising, falling]))
        if hbar and not _is_near(model.escape, -rates.log_leaving[0] + _shift(model.escape)):
            model = replace(model, escape=_bounce(junction, rising, hbar) or model.escape)
        exponent = float(rates.retrapping_exponent[1])
        blur = rates.retrapping_error[1] * (falling - onset) / (1 + 2 * exponent)
        if blur > _NEGLIGIBLE * critical and not _is_near(model.retrapping, exponent):
            anchor = _grid(junction, falling, exponent)
            if anchor and anchor.error < rates.retrapping_error[1]:
                model = replace(model, retrapping=anchor)
        if model == earlier:
            break
    return model


def _shift(anchor: _Anchor | None) -> float:
    return anchor.shift if anchor else 0.0


def _is_near(anchor: _Anchor | None, exponent: float) -> bool:
    if not anchor:
        return False
    return abs(exponent / anchor.warming / anchor.exponent - 1) < 0.1 / max(1, abs(anchor.shift))


def _grid(junction: Junction, bias: float, exponent: float) -> _Anchor | None:
    if exponent < 1:
        return None
    warming = max(1, exponent / _LARGEST_EXPONENT)
    warmer = replace(junction, theta=warming * junction.theta)
    layout = layout_at(warmer, bias)
    if not layout or not (found := running_decay(layout, _ENOUGH, _SECONDS_A_SOLVE)).rate > 0:
        return None
    formula = rough.rough_rates(warmer, np.array([bias])).log_retrapping.item()
    error = found.error + found.ambiguity
    return _Anchor(bias, math.log(found.rate) - formula, error, exponent / warming, warming)


def _bounce(junction: Junction, bias: float, hbar: float) -> _Anchor | None:
    point = rough.within_wells(junction, np.array([bias]))
    estimate, classical = tunnelling_estimate(junction, point, hbar), activation(junction, point)
    share = math.tanh(abs(estimate - classical.log_rate).item())
    if share > _ENOUGH and junction.cpr.well_counts(point).item() == 1:
        with suppress(ConvergenceError):
            barrier = QuantumBarrier.of(junction.cpr, point.item(), junction.gamma, hbar)
            found = semiclassical(junction, point.item(), barrier)
            shift = found.log_rate + ((1 - share) * classical.correction - estimate).item()
            if found.error < 1:
                return _Anchor(bias, shift / share, found.error, -estimate.item())
    return None

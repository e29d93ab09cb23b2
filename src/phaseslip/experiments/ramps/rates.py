"""Rates against the bias, each a cheap formula times a correction from a few exact solves."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import ClassVar, Self

import numpy as np
from numpy.polynomial import Chebyshev

from phaseslip.errors import ConvergenceError, InputError
from phaseslip.experiments.ramps.correction import Correction
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import Junction
from phaseslip.model.noiseless import retrapping_current
from phaseslip.numerics.escape.recapture import recapture_bound
from phaseslip.observables.escape import escape_rate
from phaseslip.observables.quantum import quantum_escape_rate
from phaseslip.observables.retrapping import retrapping_rate
from phaseslip.observables.rough_rates import rough_rates
from phaseslip.observables.two_states import two_states
from phaseslip.theory.activation import activation, tunnelling_estimate

METHODS = ("auto", "exact", "turnover")
COLDEST_EXACT = 0.002
EXACT_DAMPING = (0.1, 100.0)
# In units of Θ. No ramp is slow enough to see an escape over a higher barrier.
_HIGHEST_BARRIER = 100
_USUAL_EXPONENT = 15
# Below the first, the running state does not outlast its own relaxation.
_SLOWING_EXPONENTS = (0.2, 70)


class NoRate(ConvergenceError):
    """The junction does not have the two states between which a rate would lead."""


@dataclass(frozen=True)
class Solved:
    """One exact rate. `reason` says why the solver calls it invalid, if it does."""

    bias: float
    rate: float
    error: float
    reason: str
    ambiguity: float = 0.0


@dataclass(frozen=True)
class Rate(ABC):
    """The correction is kept against a scaled bias, so it carries over to a similar junction.

    So does `onset`, which is Q·i_r and dear to find.
    """

    junction: Junction
    onset: float = 0.0
    correction: Correction = field(default_factory=Correction)
    solved: tuple[Solved, ...] = ()
    # A solve is this much more accurate than the tolerance of the polynomial through it.
    margin: ClassVar[float] = 20

    @property
    @abstractmethod
    def reach(self) -> tuple[float, float]:
        """The biases between which there is a rate. Outside, it is held at its last value."""

    @abstractmethod
    def scaled(self, bias: Floats) -> Floats: ...

    @abstractmethod
    def solve(self, bias: float, rtol: float) -> Solved: ...

    @abstractmethod
    def _log_estimate(self, bias: Floats) -> Floats: ...

    def log(self, bias: Floats) -> Floats:
        bias = np.clip(bias, *self.reach)
        return self._log_estimate(bias) + self.correction(self.scaled(bias))

    def covers(self, bias: Floats) -> Floats:
        """1 within `reach`, and 0 outside."""
        low, high = self.reach
        return ((low <= bias) & (bias < high)).astype(float)

    def doubt(self, bias: Floats) -> Floats:
        """The estimated error of `log`."""
        return self.correction.doubt(self.scaled(np.clip(bias, *self.reach)))

    def ambiguity(self, bias: Floats) -> Floats:
        """How well the rate is defined, relatively, judged by the solved points."""
        known = sorted((point.bias, point.ambiguity) for point in self.solved) or [(0.0, 0.0)]
        biases, ambiguities = np.transpose(known)
        return np.asarray(np.interp(bias, biases, ambiguities))

    def including(self, point: Solved) -> Self:
        if not point.rate > 0:
            raise NoRate(f"there is no rate at bias {point.bias:.4g}, since {point.reason}")
        bias = np.array([point.bias])
        value = math.log(point.rate) - self._log_estimate(bias).item()
        correction = self.correction.with_node(self.scaled(bias).item(), value)
        return replace(self, correction=correction, solved=(*self.solved, point))

    def _above_onset(self, widths: float) -> float:
        """The bias that lies this many thermal widths above the retrapping current."""
        return (self.onset + widths * math.sqrt(self.junction.theta)) / self.junction.Q


@dataclass(frozen=True)
class Escape(Rate):
    """Escape from the well, estimated by the turnover formula.

    With an `onset`, an escape must reach the running state, and without one, the next well.
    """

    @cached_property
    def reach(self) -> tuple[float, float]:
        critical = self.junction.cpr.critical_currents[1]
        near, far = self._depth_at(1), self._depth_at(_HIGHEST_BARRIER)
        far = min(far, critical - _shape(self.junction.cpr)[1])
        near = min(near, far / 2)
        if self.onset:
            far = min(far, max(critical - self._above_onset(0.5), 1.1 * near))
        return critical - far, critical - near

    def scaled(self, bias: Floats) -> Floats:
        return np.asarray(self._depth(bias) / self.junction.theta ** (2 / 3))

    def solve(self, bias: float, rtol: float) -> Solved:
        junction = self.junction
        caught = self.onset and recapture_bound(junction, bias, junction.cpr.wells(bias)[0])
        if caught > rtol:
            # An escape that the next well catches is no switch. The ambiguity only blurs the
            # detector time by the time that a switch takes, and the distribution reports it.
            mode = two_states(
                junction, bias, (math.inf, rtol, math.inf), largest_ambiguity=math.inf
            )
            return Solved(bias, mode.rates[1], mode.errors[1], mode.reason, mode.ambiguities[1])
        result = escape_rate(junction, bias, rtol=rtol)
        return Solved(bias, result.escape, result.error + caught, result.reason, result.ambiguity)

    def _log_estimate(self, bias: Floats) -> Floats:
        return np.asarray(self._series(np.sqrt(self._depth(bias))))

    def _depth(self, bias: Floats) -> Floats:
        return self.junction.cpr.critical_currents[1] - bias

    def _depth_at(self, exponent: float) -> float:
        """Roughly, the i_c − i_b at which the rate has this exponent."""
        return float((exponent * self.junction.theta / _shape(self.junction.cpr)[0]) ** (2 / 3))

    def _formula(self, bias: Floats) -> Floats:
        found = activation(self.junction, bias)
        return found.log_rate - found.correction

    @cached_property
    def _series(self) -> Chebyshev:
        """The formula is dear for a general relation, and its log is smooth in √(i_c − i_b)."""
        return Chebyshev.interpolate(
            lambda root: self._formula(self._depth(root**2)),
            24,
            np.sqrt(self._depth(np.array(self.reach[::-1]))),
        )


@dataclass(frozen=True)
class Tunnelling(Escape):
    """Escape at h = `hbar`. A solve's `ambiguity` is the error of the semiclassical expansion."""

    hbar: float = field(kw_only=True)

    def scaled(self, bias: Floats) -> Floats:
        return self._depth(bias) / self._depth_at(_USUAL_EXPONENT)

    def solve(self, bias: float, rtol: float) -> Solved:
        result = quantum_escape_rate(self.junction, bias, self.hbar, rtol=rtol)
        rate, ambiguity = result.escape, result.error
        if self.onset:
            rough = rough_rates(self.junction, np.array([bias]))
            rate *= math.exp((rough.log_escape - rough.log_leaving).item())
            ambiguity += (rough.escape_error - rough.leaving_error).item()
        return Solved(bias, rate, 0.0, result.reason, ambiguity)

    def _depth_at(self, exponent: float) -> float:
        """In a cubic well, zero-point motion acts like a temperature of about h·ω_r/7.2."""
        steepness, half, depth = _shape(self.junction.cpr)[0], self.junction.gamma / 2, 0.1
        for _ in range(12):
            curvature = 8 / 3 * math.sqrt(depth) / steepness
            motion = self.hbar * curvature / (math.sqrt(curvature + half**2) + half) / 7.2
            depth = (exponent * math.hypot(self.junction.theta, motion) / steepness) ** (2 / 3)
        return depth

    def _formula(self, bias: Floats) -> Floats:
        return tunnelling_estimate(self.junction, bias, self.hbar)


@dataclass(frozen=True)
class Retrapping(Rate):
    """Retrapping of the running state, estimated by Ben-Jacob's Gaussian around the true i_r."""

    @cached_property
    def reach(self) -> tuple[float, float]:
        low, critical = self._above_onset(0.5), self.junction.cpr.critical_currents[1]
        return low, max(low, min(self._above_onset(25), critical))

    def scaled(self, bias: Floats) -> Floats:
        return (self.junction.Q * bias - self.onset) / math.sqrt(self.junction.theta)

    def solve(self, bias: float, rtol: float) -> Solved:
        result = retrapping_rate(self.junction, bias, rtol=rtol)
        return Solved(bias, result.retrapping, result.error, result.reason, result.ambiguity)

    def doubt(self, bias: Floats) -> Floats:
        # Until a solve says otherwise, the estimate's exponent may be twice too large.
        return super().doubt(bias) if self.solved else 1 + np.abs(self.log(bias)) / 2

    def _log_estimate(self, bias: Floats) -> Floats:
        excess, Q = self.scaled(bias), self.junction.Q
        quality = Q * math.sqrt(self.junction.cpr.amplitude)
        # The last term is empirical: it follows the exact rate's fall at moderate damping.
        return np.asarray(
            np.log(np.hypot(1, excess) / (2.5 * Q)) - excess**2 / 2 - 4 * excess / quality
        )


@dataclass(frozen=True)
class Slowing(Retrapping):
    """Retrapping on a falling ramp, estimated by the return map, which is dearer but far closer."""

    margin: ClassVar[float] = 1.4  # The grid's error is smooth in the bias, and digits are dear.

    @cached_property
    def reach(self) -> tuple[float, float]:
        onset, critical = self.onset / self.junction.Q, self.junction.cpr.critical_currents[1]
        bias = onset + (critical - onset) * np.geomspace(1e-9, 0.999, 300)
        exponent = np.maximum.accumulate(rough_rates(self.junction, bias).retrapping_exponent)
        low, high = np.interp(_SLOWING_EXPONENTS, exponent, bias).tolist()
        return low, high

    def doubt(self, bias: Floats) -> Floats:
        return Rate.doubt(self, bias)

    def _log_estimate(self, bias: Floats) -> Floats:
        return np.asarray(self._series(bias))

    @cached_property
    def _series(self) -> Chebyshev:
        """A polynomial correction needs an estimate without the ripples of a table."""
        return Chebyshev.interpolate(
            lambda bias: rough_rates(self.junction, bias).log_retrapping, 6, self.reach
        )


def onset_of(junction: Junction) -> float:
    return junction.Q * retrapping_current(junction)


def rough_onset(junction: Junction) -> float:
    """Q·i_r of a plain sine junction to about 1%, at no cost."""
    Q = junction.Q
    return Q if Q < 0.84 else 4 / math.pi * (1 - 0.245 / Q**2)


def turnover_error(escape: Rate, bias: float) -> float:
    """A bound on the formula's relative error, which is largest as Q → ∞: nearly 2Θ/ΔU."""
    junction = escape.junction
    well = junction.cpr.wells(float(np.clip(bias, *escape.reach)))[0]
    return 2 * junction.theta / well.forward_barrier


def beyond_exact(junction: Junction, method: str) -> str:
    """Why the turnover formula is to be used, or an empty text for the exact rate."""
    if arguments.choice("method", method, METHODS) != "auto":
        return "it was asked for" * (method == "turnover")
    unit = junction.cpr.amplitude
    if junction.theta < (coldest := COLDEST_EXACT * unit):
        return f"Θ = {junction.theta:.3g} is below {coldest:.3g}, the coldest exact rate"
    lowest, highest = (Q / math.sqrt(unit) for Q in EXACT_DAMPING)
    if not lowest <= junction.Q <= highest:
        return (
            f"Q = {junction.Q:.3g} is outside {lowest:.3g} to {highest:.3g}, "
            "the range of the exact rate"
        )
    return ""


@lru_cache(maxsize=32)
def _shape(cpr: CurrentPhase) -> tuple[float, float]:
    """ΔU/(i_c − i_b)^(3/2) near the critical current, and the bias from which one well is left."""
    critical = cpr.critical_currents[1]
    depths = critical * np.linspace(1e-3, 1, 2 if cpr.is_sine else 40)
    wells = [cpr.wells(critical - depth) for depth in depths]
    single = next((i for i, each in enumerate(wells) if len(each) != 1), len(wells))
    if single < 2:
        raise InputError(
            "this cpr has two wells in a period up to its critical current, so it has two "
            "switching currents; a distribution needs a relation that leaves one well"
        )
    return wells[0][0].forward_barrier / depths[0] ** 1.5, critical - depths[single - 1]

"""The likelihood of a measured curve, for a given branch and given weights."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from phaseslip.experiments.fits.core.costs import Cost, Values
from phaseslip.experiments.fits.iv import stays
from phaseslip.experiments.fits.iv.branches import ACCURACY, Branch, Point
from phaseslip.experiments.fits.iv.jumps import States
from phaseslip.experiments.fits.iv.rates import Rates
from phaseslip.experiments.fits.iv.samples import Integers, Mask, Samples
from phaseslip.experiments.fits.iv.scatter import Scatter, binned, scatter_about
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.units import BOLTZMANN, REDUCED_FLUX_QUANTUM

_OF_JUNCTION = ("Ic", "R", "C", "T", "sin2", "cos2", "current_offset")
_THETAS = 1e-8, 1e3
# In I_c·R, the error of a branch's cheap limit; and how much less accurate a slope is, in R.
_ROUGH, _OF_SLOPE = 3e-3, 20


@dataclass(frozen=True, eq=False)
class Model:
    """Without `states`, the curve has no jumps and every sample lies on the one branch.

    Args:
        cpr: the relation, unless the values hold "sin2" and "cos2".
        is_rough: the branch is only a stand-in for the exact one.
        weighed_at: the values at whose residuals the noise is judged and the spikes are found.
        inflation: multiplies every variance, where the residuals are larger than the noise.
        rates: for a positive bias and for a negative one.
    """

    samples: Samples
    cpr: CurrentPhase
    branch: Branch
    states: States | None = None
    is_rough: bool = True
    weighed_at: Values | None = None
    inflation: float = 1.0
    rates: dict[int, Rates] = field(default_factory=lambda: {1: Rates(), -1: Rates()})

    def point(self, values: Values) -> Point:
        energy = REDUCED_FLUX_QUANTUM * values["Ic"]
        beta = (values["Ic"] * values["R"]) ** 2 * values["C"] / energy
        theta = min(max(BOLTZMANN * values["T"] / energy, _THETAS[0]), _THETAS[1])
        cpr = _with_harmonic(values["sin2"], values["cos2"]) if "sin2" in values else self.cpr
        # Rounded, so that a change which leaves the junction as it is finds its cached curve.
        return Point(float(f"{beta:.13g}"), float(f"{theta:.13g}"), cpr)

    def response(
        self, values: Values, current: Floats, state: Integers, is_slope: bool | None = None
    ) -> Floats:
        """In SI units, and of the kind that was measured unless `is_slope` is given."""
        is_slope = self.samples.is_slope if is_slope is None else is_slope
        point, bias = self.point(values), self._bias(values, current)
        found = np.zeros(bias.shape)
        for sign in (1, -1):
            if (side := (sign * bias >= 0) & (state != 0)).any():
                branch = self.branch.on_side(sign)(point.on_side(sign), sign * bias[side], is_slope)
                found[side] = branch if is_slope else sign * values["Ic"] * branch
        return values["R"] * found + (0 if is_slope else values["voltage_offset"])

    def anchored(self, values: Values) -> Self:
        """With exact solutions around these values, and weights from their residuals."""
        point = self.point(values)
        rates: dict[int, Rates] = {}
        ramp = values["ramp"] / values["Ic"] / self._frequency(values) if self.states else 0.0
        for sign in (1, -1) if self.states else ():
            is_same = sign < 0 and point.on_side(sign) == point
            jumps = self._typical_jumps(values)
            rates[sign] = rates[1] if is_same else Rates.anchored(point.on_side(sign), jumps, ramp)
        branch = self.branch.anchored(point)
        return replace(self, branch=branch, rates=rates, is_rough=False, weighed_at=values)

    @cached_property
    def state(self) -> Integers:
        return self.states.state if self.states else np.ones(len(self.samples.current), np.intp)

    @cached_property
    def is_sure(self) -> Mask:
        return self.states.is_sure if self.states else self.state > 0

    @cached_property
    def scatter(self) -> Scatter:
        """Of the samples that are sure."""
        samples, values, sure = self.samples, self.weighed_at, self.is_sure
        if values is None:
            return Scatter(np.full(sure.sum(), samples.noise**2), np.zeros(sure.sum(), bool), 1)
        steepness = self.response(values, samples.current[sure], self.state[sure], is_slope=True)
        expected = self._expected - (0 if samples.is_slope else values["voltage_offset"])
        measured = samples.response[sure] - self._expected + expected
        return scatter_about(measured, expected, steepness, samples.noise, 0.1 * self.floor)

    @cached_property
    def floor(self) -> float:
        """The error that no averaging removes: the branch's own, and a quiet digitiser's step."""
        accuracy = _ROUGH if self.is_rough else ACCURACY
        if (values := self.weighed_at) is None:
            return accuracy * float(np.ptp(self.samples.smoothed)) / 4
        own = accuracy * values["R"] * (_OF_SLOPE if self.samples.is_slope else values["Ic"])
        return math.hypot(own, self.samples.unresolved)

    @cached_property
    def bins(self) -> tuple[Floats, Integers, Floats, Floats]:
        """Their two currents, their states, and the means with their errors."""
        samples, scatter = self.samples, self.scatter
        measured = samples.smoothed if self.weighed_at is None else samples.response
        kept = np.flatnonzero(self.is_sure)[~scatter.is_spike]
        kind = (2 * self.state + samples.is_rising)[kept]
        expected = self._expected[~scatter.is_spike]
        variance = scatter.correlation * scatter.variance[~scatter.is_spike]
        kind, currents, mean, variance = binned(
            samples.current[kept], kind, measured[kept], expected, variance
        )
        return currents, kind // 2, mean, np.sqrt(self.inflation * (variance + self.floor**2))

    @property
    def cost(self) -> Cost:
        curve = Cost.of((*_OF_JUNCTION, "voltage_offset"), self.pulls)
        if not self.states:
            return curve
        return curve + Cost.of((*_OF_JUNCTION, "ramp"), lambda values: self.stays(values).ravel())

    def pulls(self, values: Values) -> Floats:
        currents, state, mean, error = self.bins
        return np.asarray((mean - self.response(values, currents, state).mean(axis=0)) / error)

    def stays(self, values: Values) -> Floats:
        """Two residuals for each stay."""
        is_running, signs, currents = self._stays

        def log_rate(bias: Floats) -> Floats:
            out, back = self._per_step(values, bias)
            # A state that ends again within a sample is not seen.
            return np.asarray(out - np.logaddexp(0, back) - math.log(step))

        step = self.samples.step / values["Ic"]
        return stays.residuals(log_rate, signs[:, None] * self._bias(values, currents), is_running)

    def returns(self, values: Values) -> float:
        """How often, within one sample, a typical jump would be undone."""
        _, signs, currents = self._stays
        back = self._per_step(values, signs[:, None] * self._bias(values, currents[:, 1:]))[1]
        return math.exp(min(np.median(back.max(axis=1)[np.ptp(currents[:, 1:], axis=1) > 0]), 50))

    def _per_step(self, values: Values, bias: Floats) -> Floats:
        """ln of the rates out of each stay's state and back into it, in the time of one sample."""
        (is_running, signs, _), point = self._stays, self.point(values)
        logs = np.empty((2, *bias.shape))
        for sign, side in (
            [(1, signs != 0)] if point.cpr.is_sine else [(1, signs > 0), (-1, signs < 0)]
        ):
            logs[:, side] = self.rates[sign].logs(point.on_side(sign), bias[side])
        logs[:, is_running] = logs[::-1, is_running]
        return logs + math.log(self._frequency(values) * self.samples.step / values["ramp"])

    def _typical_jumps(self, values: Values) -> tuple[float, float]:
        assert self.states
        sizes = (self.states.sizes(values["current_offset"], kind) for kind in (False, True))
        escape, back = (float(np.median(each or [math.nan])) / values["Ic"] for each in sizes)
        return escape, back

    @cached_property
    def _stays(self) -> tuple[Mask, Floats, Floats]:
        table = np.array(self.states.stays if self.states else ())
        return table[:, 0] > 0, table[:, 1], table[:, 2:]

    @cached_property
    def _expected(self) -> Floats:
        if self.weighed_at is None:
            return self.samples.smoothed[self.is_sure]
        sure = self.is_sure
        return self.response(self.weighed_at, self.samples.current[sure], self.state[sure])

    def _bias(self, values: Values, current: Floats) -> Floats:
        return (current - values["current_offset"]) / values["Ic"]

    def _frequency(self, values: Values) -> float:
        return math.sqrt(values["Ic"] / (REDUCED_FLUX_QUANTUM * values["C"]))


@lru_cache(maxsize=16)
def _with_harmonic(sin2: float, cos2: float) -> CurrentPhase:
    return CurrentPhase([1, sin2], [0, cos2])

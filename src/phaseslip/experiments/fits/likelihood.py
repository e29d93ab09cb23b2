"""The likelihood of binned switching currents, and its maximum for given rates."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares
from scipy.special import kl_div

from phaseslip.experiments.fits.binning import Bins
from phaseslip.experiments.ramps.ramp import Ramp
from phaseslip.experiments.ramps.rates import rough_onset
from phaseslip.model.arguments import Floats
from phaseslip.model.units import Device

_SHARES = np.array([0.15, 0.3, 0.5, 0.7, 0.85])
# Stray events expected in all, which keeps one far from the peak from dragging the fit along.
STRAYS = 0.003


@dataclass(frozen=True)
class Likelihood:
    """A point is (ln I_c, ln T); the other arguments are in SI units.

    Args:
        free: which of the two are fitted.
        rates: a ramp of a similar junction, whose corrections are kept.
        background: stray events expected in each bin.
    """

    bins: Bins
    R: float
    C: float
    speed: float
    detector_time: float
    free: tuple[bool, bool]
    rates: Ramp | None = None
    background: float = 0.0

    def device(self, point: Floats) -> Device:
        return Device(math.exp(point[0]), self.R, self.C, math.exp(point[1]), warn=False)

    def ramp(self, point: Floats) -> Ramp:
        device = self.device(point)
        junction, time = device.junction, self.detector_time * device.plasma_frequency
        if self.rates is None:
            return Ramp.rising(junction, self.speed / device.ramp_scale, time, rough_onset)
        return Ramp(
            replace(self.rates.leave, junction=junction),
            self.rates.back and replace(self.rates.back, junction=junction),
            self.speed / device.ramp_scale,
            time,
        )

    def shares(self, point: Floats) -> Floats:
        """Of the events within the outer edges, the share in each bin."""
        bias = np.clip(self.bins.edges / math.exp(point[0]), -1.0, 1e3)
        hazard = self.ramp(point).hazard(bias)
        shares = np.exp(hazard[0] - hazard[:-1]) * -np.expm1(-np.diff(hazard))
        return np.asarray(shares / max(shares.sum(), 1e-300))

    @property
    def floor(self) -> float:
        return max(self.background, STRAYS / len(self.bins.counts))

    def residuals(self, point: Floats) -> Floats:
        """Their squares sum to the deviance: −2 ln L up to a constant."""
        counts, expected = self.bins.counts, self.bins.total * self.shares(point) + self.floor
        return np.asarray(
            np.sign(counts - expected) * np.sqrt(2 * np.abs(kl_div(counts, expected)))
        )

    def deviance(self, point: Floats) -> float:
        return float(np.sum(self.residuals(point) ** 2))

    def maximum(self, start: Floats) -> Floats:
        """The nearest maximum. Quantiles lead the way, since far off the likelihood is flat."""
        return self.polished(self._least_squares(self.mismatch, start, 1e-4))

    def mismatch(self, point: Floats) -> Floats:
        """How far the model's central quantiles lie from the data's, in units of `spread`."""
        currents = math.exp(point[0]) * self.ramp(point).quantiles(_SHARES)
        return (currents - self._quantiles) / self.spread

    def polished(self, start: Floats, tolerance: float = 1e-10) -> Floats:
        return self._least_squares(self.residuals, start, tolerance)

    def slopes(self, point: Floats) -> Floats:
        """For each free parameter, the change of the shares in one step of its scale."""
        steps = 1e-4 * np.diag(self._scales)[list(self.free)]
        slopes = [(self.shares(point + step) - self.shares(point - step)) / 2e-4 for step in steps]
        return np.reshape(slopes, (len(steps), len(self.bins.counts)))

    def covariance(self, point: Floats) -> Floats:
        """The inverse of Fisher's information; infinite where the data do not fix a parameter."""
        free, total, slopes = np.flatnonzero(self.free), self.bins.total, self.slopes(point)
        information = total * slopes / (self.shares(point) + self.floor / total) @ slopes.T
        covariance, block = np.zeros((2, 2)), np.ix_(free, free)
        is_singular = np.any(np.linalg.eigvalsh(information) < 1e-9)
        covariance[block] = np.inf if is_singular else np.linalg.inv(information)
        return covariance * np.outer(self._scales, self._scales)

    def guess(self, Ic: float | None, T: float | None) -> Floats:
        """The point of a typical ramp, whose median lies at a barrier of 12Θ."""
        median, barrier = self._quantiles[2], 12.0
        if Ic is None and T is not None:
            theta = T / Device(median, self.R, self.C, T, warn=False).temperature_scale
            Ic = median * (1 + (barrier * theta / 2) ** (2 / 3))
        Ic = Ic or median + 1.5 * barrier * self.spread
        theta = 2 * (max(Ic - median, self.spread) / Ic) ** 1.5 / barrier
        return np.log(
            [Ic, T or theta * Device(Ic, self.R, self.C, 1, warn=False).temperature_scale]
        )

    @cached_property
    def spread(self) -> float:
        """The current over which the rate grows by e, if the distribution is Gumbel's."""
        return float(self._quantiles[-1] - self._quantiles[0]) / 2.46

    @cached_property
    def _quantiles(self) -> Floats:
        return self.bins.quantiles(_SHARES)

    @property
    def _scales(self) -> Floats:
        """Steps that move the distribution by about its width."""
        return np.array([self.spread / self._quantiles[2], 0.1])

    def _least_squares(
        self, residuals: Callable[[Floats], Floats], start: Floats, tolerance: float
    ) -> Floats:
        if not any(self.free):
            return start
        axes = np.diag(self._scales)[list(self.free)]
        limits = 4 / axes.sum(axis=1)

        def point(steps: Floats) -> Floats:
            # Offset by one, since the first trust region is as large as the first point.
            return np.asarray(start + (steps - 1) @ axes)

        def misfit(steps: Floats) -> Floats:
            return residuals(point(steps))

        found = least_squares(
            misfit,
            np.ones(len(axes)),
            bounds=(1 - limits, 1 + limits),
            method="dogbox",
            diff_step=np.full(len(axes), 1e-6),
            ftol=tolerance,
            xtol=tolerance,
            max_nfev=100,
        )
        return point(found.x)

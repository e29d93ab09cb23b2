"""The likelihood of one set of switching currents, for given rates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.special import kl_div

from phaseslip.experiments.files.measurement import SCurve
from phaseslip.experiments.fits.core.costs import Cost, Values
from phaseslip.experiments.fits.switching import goodness
from phaseslip.experiments.fits.switching.binning import Bins
from phaseslip.experiments.ramps.ramp import Ramp
from phaseslip.experiments.ramps.rates import onset_of, rough_onset
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import Junction
from phaseslip.model.units import Device

_SHARES = np.array([0.15, 0.3, 0.5, 0.7, 0.85])
# Stray events expected in all, which keeps one far from the peak from dragging the fit along.
STRAYS = 0.003
DOUBT = "the rate's error"


@dataclass(frozen=True)
class Setup:
    """What all sets share and no fit changes, in SI units."""

    detector_time: float
    cpr: CurrentPhase
    Rs: float
    quantum: bool = False


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Of events on a ramp, counted in bins.

    Args:
        speed: dI/dt.
        Ic, T: the names of this set's two parameters. "R" and "C" are those of all sets.
        rates: a ramp of a similar junction, whose corrections are kept.
        background: stray events expected in each bin.
        doubt: the error of ln Γ in a quantum fit. The parameter `DOUBT` is e to the number of
            such errors by which the true rate lies above the semiclassical one.
    """

    bins: Bins
    speed: float
    setup: Setup
    Ic: str
    T: str
    rates: Ramp | None = None
    background: float = 0.0
    doubt: float = 0.0

    @property
    def names(self) -> tuple[str, ...]:
        return self.Ic, self.T, "R", "C", *[DOUBT] * self.setup.quantum

    @property
    def counts(self) -> Floats:
        return self.bins.counts

    def device(self, values: Values) -> Device:
        Ic, T, R, C = (values[name] for name in self.names[:4])
        return Device(Ic, R, C, T, self.setup.cpr, self.setup.Rs, warn=False)

    def ramp(self, values: Values) -> Ramp:
        device = self.device(values)
        if self.rates is None:
            return self.unsolved(values, rough_onset)
        tunnelling: dict[str, Any] = {"hbar": device.hbar} if self.setup.quantum else {}
        return Ramp(
            replace(self.rates.leave, junction=device.junction, **tunnelling),
            self.rates.back and replace(self.rates.back, junction=device.junction),
            *self._timing(device),
            gain=values.get(DOUBT, 1.0) ** self.doubt,
        )

    def unsolved(self, values: Values, find_onset: Callable[[Junction], float] = onset_of) -> Ramp:
        """The ramp with no corrections, and by default with its true retrapping current."""
        device = self.device(values)
        hbar = device.hbar if self.setup.quantum else 0.0
        return Ramp.rising(device.junction, *self._timing(device), find_onset, hbar)

    def expected(self, values: Values) -> Floats:
        """The model's `counts`."""
        return _remembered(self, tuple(values[name] for name in self.names))

    @property
    def cost(self) -> Cost:
        """The deviance: −2 ln L up to a constant."""

        def residuals(values: Values) -> Floats:
            expected = self.expected(values) + self._floor
            deviance = 2 * np.abs(kl_div(self.counts, expected))
            return np.asarray(np.sign(self.counts - expected) * np.sqrt(deviance))

        return Cost.of(self.names, residuals)

    @property
    def fisher(self) -> Cost:
        """Twice the root of a count has unit variance."""
        return Cost.of(self.names, lambda values: 2 * np.sqrt(self.expected(values) + self._floor))

    def groups(self, best: Values) -> tuple[Cost, int]:
        """Pearson's residuals, and the number of sums that tie them."""
        cuts = goodness.cuts(self.expected(best))
        scatter = np.sqrt(np.maximum(np.add.reduceat(self.expected(best), cuts), goodness.RARE))

        def residuals(values: Values) -> Floats:
            return np.asarray(np.add.reduceat(self.counts - self.expected(values), cuts) / scatter)

        return Cost.of(self.names, residuals), 1

    def outliers(self, values: Values) -> int:
        return round(float(self.counts @ goodness.beyond_model(self.expected(values))))

    def background_at(self, values: Values) -> float:
        """Where outliers lie around the peak, others hide in its tails; expect as many there."""
        beyond = goodness.beyond_model(self.expected(values))[1:-1]
        return float(self.counts[1:-1][beyond].sum() / max(beyond.sum(), 1))

    def mismatch(self, values: Values) -> Floats:
        """How far the model's central quantiles lie from the data's, in units of `spread`."""
        currents = values[self.Ic] * self.ramp(values).quantiles(_SHARES)
        return (currents - self._quantiles) / self.spread

    def guess(self, given: Values) -> Values:
        """With I_c and T, where missing, of a typical ramp: its median is at a barrier of 12Θ."""
        Ic, T, barrier = given.get(self.Ic), given.get(self.T), 12.0
        critical = self.setup.cpr.critical_currents[1]
        kelvins_per_ampere = self.device({**given, self.Ic: 1, self.T: 1}).temperature_scale
        if Ic is None and T is not None:
            theta = T / (kelvins_per_ampere * self.median)
            Ic = self.median * (1 + (barrier * theta / 2) ** (2 / 3)) / critical
        Ic = Ic or (self.median + 1.5 * barrier * self.spread) / critical
        top = critical * Ic
        theta = 2 * (max(top - self.median, self.spread) / top) ** 1.5 / barrier
        return {**given, self.Ic: Ic, self.T: T or theta * kelvins_per_ampere * top}

    @property
    def median(self) -> float:
        return float(self._quantiles[2])

    @cached_property
    def spread(self) -> float:
        return spread_of(self.bins)

    @cached_property
    def _quantiles(self) -> Floats:
        return self.bins.quantiles(_SHARES)

    @property
    def _floor(self) -> float:
        return max(self.background, STRAYS / len(self.counts))

    def _timing(self, device: Device) -> tuple[float, float]:
        return self.speed / device.ramp_scale, self.setup.detector_time * device.plasma_frequency

    def _expected(self, values: Values) -> Floats:
        """The events within the outer edges, shared among the bins."""
        hazard = self.ramp(values).hazard(np.clip(self.bins.edges / values[self.Ic], -1.0, 1e3))
        shares = np.exp(hazard[0] - hazard[:-1]) * -np.expm1(-np.diff(hazard))
        return np.asarray(self.counts.sum() * shares / max(shares.sum(), 1e-300))


@dataclass(frozen=True, eq=False, kw_only=True)
class PulseLikelihood(Likelihood):
    """Of an S-curve: each pulse of length t switches with the probability 1 − exp(−Γt).

    `bins` and `speed` are those of the ramp that gives nearly the same curve: it crosses `spread`
    in the time t. That ramp starts the fit and places the exact solves.
    """

    curve: SCurve

    @property
    def counts(self) -> Floats:
        """The pulses that switched, then those that did not. Their deviance is the binomial one."""
        return np.append(self.curve.switched, self.curve.pulses - self.curve.switched)

    def groups(self, best: Values) -> tuple[Cost, int]:
        switched, stayed = np.split(self.expected(best), 2)
        variances = switched * stayed / self.curve.pulses
        cuts = goodness.cuts_of_pulses(variances)
        scatter = np.sqrt(np.maximum(np.add.reduceat(variances, cuts), goodness.RARE))

        def residuals(values: Values) -> Floats:
            excess = self.curve.switched - self.expected(values)[: len(switched)]
            return np.asarray(np.add.reduceat(excess, cuts) / scatter)

        return Cost.of(self.names, residuals), 0

    def outliers(self, values: Values) -> int:
        return round(float(self.counts @ (self.expected(values) < goodness.RARE / 10)))

    def background_at(self, values: Values) -> float:
        beyond = self.expected(values) < goodness.RARE / 10
        return float(self.counts[beyond].sum() / max(beyond.sum(), 1))

    def hazard(self, values: Values, currents: Floats) -> Floats:
        duration = self.spread / self.speed * self.device(values).plasma_frequency
        return duration * self.ramp(values).rate(currents / values[self.Ic])

    def _expected(self, values: Values) -> Floats:
        hazard = self.hazard(values, self.curve.currents)
        return np.ravel(self.curve.pulses * np.array([-np.expm1(-hazard), np.exp(-hazard)]))


def spread_of(bins: Bins) -> float:
    """The current over which the rate grows by e, if the distribution is Gumbel's."""
    return float(np.ptp(bins.quantiles(_SHARES)) / np.ptp(np.log(-np.log1p(-_SHARES))))


@lru_cache(maxsize=256)
def _remembered(likelihood: Likelihood, numbers: tuple[float, ...]) -> Floats:
    return likelihood._expected(dict(zip(likelihood.names, numbers, strict=True)))

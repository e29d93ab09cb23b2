"""A junction under a bias ramp: how likely it is to have left its state by each bias."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy.special import exprel

from phaseslip.experiments.ramps.rates import (
    Escape,
    Rate,
    Retrapping,
    Slowing,
    Tunnelling,
    onset_of,
)
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.observables.rough_rates import bistable_range

POINTS = 401
_CELLS = 400
# From this Θ on, retrapping reaches up to the critical current, where the return map bends away.
_WARM = 0.05
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
# The hazards between which a profile is drawn: all but about 1e-12 of the events.
_FIRST, _LAST = 1e-12, 28.0
_LARGEST_EXPONENT = 500.0


@dataclass(frozen=True)
class Profile:
    """The events on an even grid of rising bias."""

    bias: Floats
    density: Floats
    cumulative: Floats

    @cached_property
    def shares(self) -> Floats:
        """The share of the events at each point, by Simpson's rule."""
        weights = np.append(np.tile([2.0, 4.0], POINTS // 2), 1.0)
        weights[0] = 1.0
        return np.asarray(weights * self.density / (weights @ self.density))

    @cached_property
    def moments(self) -> tuple[float, float, float]:
        """The mean, the standard deviation and the skewness."""
        mean = float(self.shares @ self.bias)
        variance, third = (float(self.shares @ (self.bias - mean) ** power) for power in (2, 3))
        return mean, math.sqrt(variance), third / variance**1.5 if variance else math.nan


@dataclass(frozen=True)
class Ramp:
    """The bias rises when the junction leaves by escape, and falls when it leaves by retrapping.

    Args:
        leave: the rate out of the first state.
        back: the rate of return, which matters only with a detector time.
        speed: |di_b/dτ|.
        detector_time: how long the junction must stay away for its leaving to count.
        gain: a factor on the rate of leaving, by which a fit allows for that rate's error.
    """

    leave: Rate
    back: Rate | None
    speed: float
    detector_time: float
    gain: float = 1.0

    @classmethod
    def rising(
        cls,
        junction: Junction,
        speed: float,
        detector_time: float,
        find_onset: Callable[[Junction], float] = onset_of,
        hbar: float = 0.0,
    ) -> Self:
        """Without a detector time every departure from the well counts, however short."""
        escape = partial(Tunnelling, hbar=hbar) if hbar else Escape
        if not (detector_time and junction.theta):
            return cls(escape(junction), None, speed, detector_time)
        onset = find_onset(junction)
        return cls(escape(junction, onset), Retrapping(junction, onset), speed, detector_time)

    @classmethod
    def falling(cls, junction: Junction, speed: float, detector_time: float) -> Self:
        onset = junction.Q * bistable_range(junction)[0]
        back = Escape(junction, onset) if detector_time else None
        is_warm = junction.theta >= _WARM * junction.cpr.amplitude
        leave = (Retrapping if is_warm else Slowing)(junction, onset)
        return cls(leave, back, speed, detector_time)

    @property
    def direction(self) -> int:
        return 1 if isinstance(self.leave, Escape) else -1

    def returns(self, bias: Floats) -> Floats:
        """x = ∫Γ_back dτ over the detector time, while the ramp goes on."""
        if self.back is None:
            return np.zeros_like(bias)
        later = np.add.outer(bias, self.lag * (_NODES + 1) / 2)
        rates = np.exp(np.minimum(self.back.log(later), 10))
        if self.direction > 0:
            rates[later >= self.leave.junction.cpr.critical_currents[1]] = 0.0  # No well is left.
        return np.asarray(self.detector_time * rates @ _WEIGHTS / 2)

    @property
    def lag(self) -> float:
        """How far the bias moves in the detector time."""
        return self.direction * self.speed * self.detector_time

    def rate(self, bias: Floats) -> Floats:
        """One over the mean wait for a departure that lasts: eˣ/Γ + t_d·(eˣ − 1 − x)/x.

        The second term is the time spent on departures that end too soon.
        """
        stay = self._stay(bias)
        if self.back is None:
            return np.asarray(1 / stay)
        returns = np.minimum(self.returns(bias), _LARGEST_EXPONENT)
        return np.asarray(1 / (np.exp(returns) * stay + self.detector_time * (exprel(returns) - 1)))

    def hazard(self, bias: Floats) -> Floats:
        """∫rate dτ from the start of the ramp. The share that has not left is e to minus this."""
        path = np.maximum(self.direction * bias, self._path[0])
        grid = np.union1d(self._path, path)
        return np.asarray(self._along(grid)[np.searchsorted(grid, path)])

    def quantiles(self, shares: Floats) -> Floats:
        """Roughly, the biases by which these shares of the junctions have left."""
        hazards = np.log(self._along(self._path) + 1e-300)
        return self.direction * np.interp(np.log(-np.log1p(-shares)), hazards, self._path)

    @cached_property
    def profile(self) -> Profile:
        path = self._path
        for zoom in range(8):
            first, last = np.searchsorted(self.hazard(self.direction * path), [_FIRST, _LAST])
            path = np.linspace(path[max(first - 1, 0)], path[min(last, len(path) - 1)], POINTS)
            if zoom and last - first > POINTS / 4:
                break
        bias = np.sort(self.direction * path)
        hazard = self.hazard(bias)
        return Profile(bias, self.rate(bias) * np.exp(-hazard) / self.speed, -np.expm1(-hazard))

    @cached_property
    def influences(self) -> list[tuple[Rate, Floats, Floats]]:
        """Each rate, the biases at which it acts, and how much an error there moves the events."""
        profile = self.profile
        parts = [(self.leave, profile.bias, profile.shares)]
        if self.back is not None:
            weights = profile.shares * self.returns(profile.bias)
            parts.append((self.back, profile.bias + self.lag / 2, weights))
        return parts

    @property
    def ambiguity(self) -> float:
        """How well the rate is defined, relatively and averaged over the events."""
        return sum(float(weights @ rate.ambiguity(bias)) for rate, bias, weights in self.influences)

    @cached_property
    def _path(self) -> Floats:
        """Rising values of direction·bias, on to where the last junction has left."""
        start, end = sorted(self.direction * bias for bias in self.leave.reach)
        if self.direction > 0:
            end = self.leave.junction.cpr.critical_currents[1]
        decay = self.speed * self._stay(np.array([self.direction * end])).item()
        tail = max(2 * _LAST * decay, end - start) * np.geomspace(1e-3, 1, 40)
        return np.append(np.linspace(start, end, _CELLS + 1), end + tail)

    def _stay(self, bias: Floats) -> Floats:
        logs = np.clip(self.leave.log(bias), -_LARGEST_EXPONENT / 3, 10)
        return np.asarray(np.exp(-logs) / self.gain)

    def _along(self, path: Floats) -> Floats:
        half = np.diff(path) / 2
        inner = path[:-1, None] + np.outer(half, _NODES + 1)
        cells = half * (self.rate(self.direction * inner) @ _WEIGHTS)
        return np.append(0.0, np.cumsum(cells) / self.speed)

"""The bounce of one period b in imaginary time, and the fluctuations about it.

The bounce is the saddle point, with one unstable direction, of

    S = b·[Σ_n ½(ν_n² + γ|ν_n|)·|x_n|² + ⟨U(x)⟩],    ν_n = 2πn/b,

where x is the distance from the bottom of the well. It is held as the amplitudes of 1, √2·cos ν_nτ.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.fft import dct, idct
from scipy.linalg import hankel, toeplitz
from scipy.special import loggamma

from phaseslip.errors import ConvergenceError
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase, Well

_MOST_RELAXATIONS = 100
_MOST_NEWTON_STEPS = 20


class NoBounce(ConvergenceError):
    """A search ended on no saddle point, or on another one."""


class Bounce(NamedTuple):
    """Γ = exp(log_prefactor − action/h)/√h. `duty` is the share of the period spent outside."""

    action: float
    log_prefactor: float
    duty: float


@dataclass(frozen=True)
class DampedWell:
    """A well that is left towards larger φ, with ohmic damping `gamma`."""

    cpr: CurrentPhase
    bias: float
    well: Well
    gamma: float

    def curvature(self, x: Floats | float) -> Floats:
        return self.cpr.slope(self.well.minimum + x)

    def force(self, x: Floats) -> Floats:
        """dU/dx."""
        return self.cpr(self.well.minimum + x) - self.bias

    def potential(self, x: Floats) -> Floats:
        bottom = self.well.minimum
        return self.cpr.potential(bottom + x, self.bias) - self.cpr.potential(bottom, self.bias)

    @cached_property
    def stiffness(self) -> float:
        """ω₀², the curvature at the bottom."""
        return float(self.curvature(0.0))

    @property
    def width(self) -> float:
        return self.well.forward_top - self.well.minimum

    @cached_property
    def crossover_period(self) -> float:
        """The period beyond which the top of the barrier has a second unstable direction."""
        return 2 * math.pi / self.growth_rate(-float(self.curvature(self.width)))

    def growth_rate(self, stiffness: float) -> float:
        """The root of ν² + γν = `stiffness`: how fast a path can move under that curvature."""
        return stiffness / (math.sqrt(stiffness + self.gamma**2 / 4) + self.gamma / 2)


class Path:
    """The action and its derivatives in a cosine series of `modes` terms."""

    def __init__(self, well: DampedWell, period: float, modes: int) -> None:
        self.well, self.period, self.modes = well, period, modes
        self.frequencies = 2 * np.pi / period * np.arange(modes)
        self.kinetic = self.frequencies * (self.frequencies + well.gamma)
        self.points = 2 * modes
        self.times = (np.arange(self.points) + 0.5) * period / (2 * self.points)

    def values(self, amplitudes: Floats) -> Floats:
        """The path over half a period, from its turning point back to the well."""
        return np.asarray(idct(amplitudes, n=self.points, norm="ortho") * math.sqrt(self.points))

    def amplitudes(self, values: Floats) -> Floats:
        return np.asarray(dct(values, norm="ortho")[: self.modes] / math.sqrt(self.points))

    def relaxed(self) -> Floats:
        """Petviashvili's iteration, whose rescaling removes the one unstable direction."""
        well = self.well
        scale = well.growth_rate(well.stiffness) / 2
        amplitudes = self.amplitudes(1.5 * well.width / (1 + (scale * self.times) ** 2))
        linear = self.kinetic + well.stiffness
        for _ in range(_MOST_RELAXATIONS):
            x = self.values(amplitudes)
            pull = self.amplitudes(well.stiffness * x - well.force(x))
            excess = (amplitudes @ (linear * amplitudes)) / (amplitudes @ pull)
            before, amplitudes = amplitudes, np.clip(excess, 0.5, 2) ** 1.5 * pull / linear
            # Near the crossover the swing is small, and it is the swing that must settle.
            if np.abs(amplitudes - before).max() < 2e-3 * abs(amplitudes[1]):
                break
        return amplitudes

    def stationary(self, amplitudes: Floats) -> Floats:
        """Newton's iteration."""
        for _ in range(_MOST_NEWTON_STEPS):
            x = self.values(amplitudes)
            gradient = self.kinetic * amplitudes + self.amplitudes(self.well.force(x))
            even, _ = self._hessians(x)
            step = np.linalg.solve(even, gradient)
            size = np.abs(step).max() / self.well.width
            amplitudes = amplitudes - step / max(1, 5 * size)
            if (swing := amplitudes[1] / self.well.width) < 1e-5:
                break
            # The next step would be the square of this one.
            if size < 1e-5 * swing:
                # A bounce leaves the well once, and turns back before the next one.
                rise = np.diff(x).max() / self.well.width
                is_inside = -1e-3 < x[-1] < self.well.width < x[0] < 2 * np.pi
                if rise < 1e-3 and is_inside and np.linalg.slogdet(even)[0] < 0:
                    return amplitudes
                break
        raise NoBounce("the search for the tunnelling path does not settle")

    def bounce(self, amplitudes: Floats) -> Bounce:
        well, x = self.well, self.values(amplitudes)
        action = self.period * (self.kinetic @ amplitudes**2 / 2 + well.potential(x).mean())
        speed = (self.frequencies * amplitudes)[1:]
        even, odd = self._hessians(x)
        # A shift in time costs nothing. This gives it the eigenvalue 1, and so leaves it out.
        odd += np.outer(speed, speed) / (speed @ speed)
        signs, logs = zip(np.linalg.slogdet(even), np.linalg.slogdet(odd), strict=True)
        if signs != (-1, 1):
            raise NoBounce("the path found has more than one unstable direction")
        in_well = np.log(self.kinetic + well.stiffness)
        curvature = well.curvature(x)
        mean, spread = curvature.mean(), curvature.std()
        # Modes beyond the series see the curvature's mean, and its variance to second order.
        beyond = self._tail(mean + spread / 2**0.5) + self._tail(mean - spread / 2**0.5)
        log_ratio = 2 * in_well.sum() - in_well[0] - sum(logs) - beyond
        log_prefactor = (math.log(self.period * (speed @ speed) / (2 * math.pi)) + log_ratio) / 2
        return Bounce(float(action), float(log_prefactor), float(x.mean() / x.max()))

    def _hessians(self, x: Floats) -> tuple[Floats, Floats]:
        """The second variation among the cosines, and among the sines."""
        modes = self.modes
        harmonics = dct(self.well.curvature(x)) / (2 * self.points)
        difference = toeplitz(harmonics[:modes]) + np.diag(self.kinetic)
        total = hankel(harmonics[:modes], harmonics[modes - 1 : 2 * modes - 1])
        even = difference + total
        even[0] /= math.sqrt(2)
        even[:, 0] /= math.sqrt(2)
        return even, (difference - total)[1:, 1:]

    def _tail(self, curvature: float) -> float:
        """Σ ln[(ν_n² + γν_n + curvature)/(ν_n² + γν_n + ω₀²)] over the modes left out."""
        half, first = self.well.gamma / 2, self.frequencies[1]

        def log_gammas(stiffness: float) -> float:
            roots = half + np.array([1, -1]) * np.sqrt(complex(half**2 - stiffness))
            return float(loggamma(self.modes + roots / first).real.sum())

        return log_gammas(self.well.stiffness) - log_gammas(curvature)

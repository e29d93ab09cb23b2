"""Escape over the top of a barrier with quantum fluctuations, down to the crossover.

With h = ħω_p/E_J, the Matsubara frequencies are ν_n = 2πnΘ/h. The top of the barrier has the
eigenvalues λ_n = ν_n² + γν_n − ω_b², and the crossover Θ₀ is where λ₁ vanishes.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import erfcx, loggamma

from phaseslip.model.current_phase import CurrentPhase
from phaseslip.theory.barrier import downhill_barrier

# Nodes of the trapezoidal rule in t, where z = sinh(t)/2. It converges exponentially.
_STEP = 0.2
_NODES = np.arange(0, 30, _STEP)


@dataclass(frozen=True)
class QuantumBarrier:
    """The shape of a barrier that is crossed towards larger φ, with its damping and h."""

    height: float
    well_frequency: float
    top_frequency: float
    loop_action: float
    cubic: float
    quartic: float
    gamma: float
    hbar: float

    @classmethod
    def of(cls, cpr: CurrentPhase, bias: float, gamma: float, hbar: float) -> Self:
        barrier, (well,) = downhill_barrier(cpr, np.array(bias)), cpr.wells(bias)
        squares = np.arange(1, len(cpr.sin) + 1) ** 2
        third = CurrentPhase(-squares * cpr.sin, -squares * cpr.cos)
        shape = barrier.height, barrier.well_frequency, barrier.top_frequency, barrier.action
        derivatives = third(well.forward_top), third.slope(well.forward_top)
        height, bottom, top, action, cubic, quartic = map(float, (*shape, *derivatives))
        return cls(height, bottom, top, action, cubic, quartic, gamma, hbar)

    def damped(self, frequency: float) -> float:
        """√(ω² + γ²/4) − γ/2."""
        return frequency**2 / (math.hypot(frequency, self.gamma / 2) + self.gamma / 2)

    @cached_property
    def crossover(self) -> float:
        return self.hbar * self.damped(self.top_frequency) / (2 * math.pi)

    @cached_property
    def stiffening(self) -> float:
        """B in the action ΔU + λ₁r²/2 + Br⁴/4 of a small swing r about the top, at Θ₀.

        Where it is negative, tunnelling takes over abruptly, and above Θ₀.
        """
        second = self._eigenvalue(2 * self.damped(self.top_frequency))
        return self.cubic**2 * (0.5 / self.top_frequency**2 - 0.25 / second) + self.quartic / 4

    def distance(self, theta: float) -> float:
        """x = λ₁/2√(BΘ), the distance above the crossover in units of its width."""
        softest = self._eigenvalue(2 * math.pi * theta / self.hbar)
        return softest / (2 * math.sqrt(abs(self.stiffening) * theta))

    def log_rate(self, theta: float) -> float:
        """Kramers' rate times the fluctuations. It continues a little below Θ₀."""
        attempts = self.damped(self.top_frequency) * self.well_frequency / self.top_frequency
        classical = math.log(attempts / (2 * math.pi)) - self.height / theta
        return classical + self._log_fluctuations(theta)

    def loss(self, theta: float) -> float:
        """Δ, the energy lost on one loop at the height of the top, in units of Θ."""
        return self.gamma * self.loop_action / theta

    def log_depopulation(self, theta: float) -> float:
        """ln A = (y·sin y/π)∫ln[1 − e^{−Δ(z²+¼)}]dz/(cosh 2zy − cos y), with y = πΘ₀/Θ."""
        y, z = math.pi * self.crossover / theta, np.sinh(_NODES) / 2
        weights = _STEP * np.cosh(_NODES) * np.where(_NODES, 1, 0.5)
        depleted = np.log(-np.expm1(-self.loss(theta) * (z**2 + 0.25)))
        kernel = 0.5 / (np.sinh(np.minimum(z * y, 300)) ** 2 + math.sin(y / 2) ** 2)
        return float(y * math.sin(y) / math.pi * (weights * kernel) @ depleted)

    def log_rounded_depopulation(self, theta: float) -> float:
        """The same at any Θ. It ends at Θ₀ with a kink, which is rounded over the crossover."""
        width = self.crossover / (1e6 * self.distance((1 + 1e-6) * self.crossover))
        x = (theta - self.crossover) / width
        above = width * (x * math.erfc(-x) + math.exp(-x * x) / math.sqrt(math.pi)) / 2
        return self.log_depopulation(self.crossover + above)

    def _log_fluctuations(self, theta: float) -> float:
        """ln Π(ν_n² + γν_n + ω₀²)/λ_n, where 1/λ₁ gives way to Grabert and Weiss's integral."""
        first, half = 2 * math.pi * theta / self.hbar, self.gamma / 2

        def log_gammas(curvature: float) -> float:
            roots = half + np.array([1, -1]) * np.sqrt(complex(half**2 - curvature))
            return float(loggamma(2 + roots / first).real.sum())

        higher = log_gammas(-(self.top_frequency**2)) - log_gammas(self.well_frequency**2)
        in_well = first * (first + self.gamma) + self.well_frequency**2
        inverse = math.sqrt(math.pi / (4 * abs(self.stiffening) * theta))
        return higher + math.log(in_well * inverse * erfcx(self.distance(theta)))

    def _eigenvalue(self, frequency: float) -> float:
        return frequency * (frequency + self.gamma) - self.top_frequency**2

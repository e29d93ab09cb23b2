"""The driven junction, seen from the motion that its circuit would have without a supercurrent.

That motion has the speed R·i_b + swing·cos Ωτ. What is left, u = v − speed, obeys the equation of
the unbiased, undriven junction, and bias and drive only carry the distribution along φ.
Accuracies are in e-folds, ln(1/error).
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics.accuracy.sizing import layer_steps
from phaseslip.numerics.discretise.operator import Array

# What is computed beside ⟨v⟩: the noise S, the slope d⟨v⟩/di_b, or nothing.
Response: TypeAlias = Literal["noise", "slope"] | None

# For each bias, and at least in all: a state with a small basin can still be the likeliest.
_PILOTS, _FEWEST_PILOTS = 24, 600


@dataclass(frozen=True, eq=False)
class Frame:
    """A junction with a drive, at one or more `biases`.

    A `rough` one keeps only the speeds that a short simulation visits. No refinement notices a rare
    excursion beyond them, which hardly moves ⟨v⟩ but can make much of S.
    """

    junction: AnyJunction
    biases: Floats
    rough: bool = False

    def at(self, chosen: slice | Array) -> Self:
        return replace(self, biases=self.biases[chosen])

    @property
    def frequency(self) -> float:
        assert self.junction.drive is not None
        return self.junction.drive.frequency

    @property
    def period(self) -> float:
        return 2 * math.pi / self.frequency

    @property
    def drifts(self) -> Floats:
        return self.junction.resistance * self.biases

    @property
    def swing(self) -> float:
        assert self.junction.drive is not None
        return self.junction.drive.amplitude * abs(self.junction.impedance(self.frequency))

    def swings(self, steps: int) -> Floats:
        """How far the drive moves the frame in each step of a period."""
        return np.diff(self.swing / self.frequency * np.sin(np.linspace(0, 2 * np.pi, steps + 1)))

    @cached_property
    def stiffness(self) -> float:
        """A bound on dI/dφ."""
        return float(self._amplitudes @ np.arange(1, len(self._amplitudes) + 1))

    @cached_property
    def strength(self) -> float:
        """The largest |I|."""
        return max(map(abs, self.junction.cpr.critical_currents))

    @property
    def order(self) -> float:
        """The harmonic that shapes the relation."""
        return self.stiffness / float(self._amplitudes.sum())

    def modes(self, efolds: float) -> int:
        """The highest Fourier order in φ."""
        theta, orders = self.junction.theta, np.arange(1, len(self._amplitudes) + 1)
        # The state and its adjoint each have a Gaussian tail, and the error is their product.
        well = math.sqrt(efolds * self.stiffness / theta)
        layer = 0.35 * math.sqrt(self.stiffness) * self._layer(efolds)
        # A harmonic feeds its multiples, however warm the junction is.
        ripple = np.clip(self._amplitudes / (2 * orders * theta), 1e-300, 0.1)
        fed = (orders * np.ceil(efolds / (-2 * np.log(ripple)) - 0.9)).max()
        return 1 + math.ceil(max(_blend(well, layer), fed) + efolds / 8)

    def window(self, efolds: float) -> tuple[float, float, int]:
        """The ends of a uniform grid in u, and its highest Fourier order."""
        theta = self.junction.theta
        low, high = self._visited
        tail, farthest = math.sqrt(2 * theta * efolds), self.junction.resistance * self.strength
        margin = max(tail - 2 * math.sqrt(theta), 0)
        low, high = max(low - margin, -farthest - tail), min(high + margin, farthest + tail)
        wave_number = _blend(math.sqrt(1.5 * efolds / theta), self._layer(efolds))
        return low, high, 1 + math.ceil(wave_number * (high - low) / (2 * math.pi))

    @property
    def fastest(self) -> float:
        """The highest angular frequency in the motion."""
        junction, carried = self.junction, float(np.abs(self.drifts).max()) + self.swing
        own = self.stiffness + junction.theta * self.order**2
        if isinstance(junction, Junction):
            speed, friction, mobility = junction.transport
            own = math.sqrt(speed**2 * own + friction**2 / 2 + (mobility * own) ** 2)
        return math.hypot(self.order * carried, own, self.frequency)

    @property
    def relaxation(self) -> float:
        """About how long the junction remembers its start."""
        junction, in_well = self.junction, 2 / math.sqrt(self.stiffness)
        return in_well + (junction.Q * junction.inertia if isinstance(junction, Junction) else 0)

    @property
    def fewest_steps(self) -> int:
        """A time step moves the edges of Shapiro steps, which must stay within their width."""
        cold = max(1, (0.005 * self.strength / self.junction.theta) ** (1 / 3))
        return max(math.ceil(0.75 * cold * self.period * self.fastest), 4)

    @property
    def tilted(self) -> bool:
        """Whether anything tells the two directions apart. If not, ⟨v⟩ = 0."""
        cpr = self.junction.cpr
        return bool(self.biases.any()) or (len(cpr.sin) > 1 and any(cpr.cos))

    @cached_property
    def _amplitudes(self) -> Floats:
        return np.asarray(np.hypot(self.junction.cpr.sin, self.junction.cpr.cos))

    def _layer(self, efolds: float) -> float:
        """The wave number of the layer along the separatrix, which is √(γΘ) thick."""
        if not isinstance(junction := self.junction, Junction):
            return 0.0
        thickness = math.sqrt(max(junction.gamma, 1e-9) * junction.theta)
        return float(layer_steps(efolds) * self.stiffness**0.25 / thickness)

    @cached_property
    def _visited(self) -> tuple[float, float]:
        """The range of u on a few rough trajectories, which start everywhere to find each state."""
        junction, random = self.junction, np.random.default_rng(0)
        assert isinstance(junction, Junction)
        q, thermal = junction.Q, math.sqrt(junction.theta)
        speed, friction, mobility = junction.transport
        if not self.rough or q * self.strength < 3 * thermal:
            return -math.inf, math.inf
        swings = self.swings(math.ceil(self.period * self.fastest * 2))
        step, count = self.period / len(swings), len(self.biases)
        size = count, max(_PILOTS, _FEWEST_PILOTS // count)
        kept, settled = math.exp(-friction * step), math.ceil(3 / (friction * step))
        phi, u = random.uniform(0, 2 * np.pi, size), q * self.strength * random.uniform(-1, 1, size)
        low, high = math.inf, -math.inf
        for index in range(2 * settled + 2 * len(swings)):
            phi += step * (speed * u + self.drifts[:, None]) + swings[index % len(swings)]
            if mobility:
                jitter = thermal * math.sqrt(2 * mobility * step) * random.standard_normal(size)
                phi += jitter - mobility * step * junction.cpr(phi)
            u = kept * u - q * (1 - kept) * junction.cpr(phi)
            u += thermal * math.sqrt(1 - kept**2) * random.standard_normal(size)
            if index > settled:
                low, high = min(low, u.min()), max(high, u.max())
        return low, high


def _blend(first: float, second: float) -> float:
    return math.sqrt(math.hypot(first**2, second**2))

"""The Fokker-Planck operator in a frame that follows the noiseless orbit.

With c(φ) the orbit's voltage and σ(φ) the spread around it, x = (v − c)/σ is nearly a unit Gaussian
at every φ. A distribution is an array [point in φ, n] of the coefficients of He_n(x)/√n! times that
Gaussian, which fall as Θ^(n/2). The change of variables is exact, whatever c and σ are.
"""

from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from phaseslip.model.arguments import Floats
from phaseslip.numerics.running.orbit import Orbit

Array: TypeAlias = NDArray[Any]


class Operator(NamedTuple):
    """local + ∂φ·before + after·∂φ + diffusion·∂φ², of which the arrays act on n at each φ."""

    divergence: Floats
    local: Floats
    before: Floats
    after: Floats
    diffusion: float = 0.0

    def __call__(self, vector: Array) -> Array:
        def acting(matrices: Floats, on: Array) -> Array:
            return np.asarray((matrices @ on[..., None])[..., 0])

        slope = self.divergence @ vector
        flux = acting(self.before, vector) + self.diffusion * slope
        return acting(self.local, vector) + self.divergence @ flux + acting(self.after, slope)


class Frame:
    """`bias` may differ from the orbit's, which lets a frame reach below the critical current."""

    def __init__(self, orbit: Orbit, bias: float, levels: int) -> None:
        self.orbit, self.levels, self._offset = orbit, levels, bias - orbit.bias
        grid, theta = orbit.grid, orbit.junction.theta
        self._speed, friction, self._mobility = orbit.junction.transport
        self._diffusion_in_phi, self._diffusion_in_v = self._mobility * theta, friction * theta
        self._one, x, by_x = _ladder(levels)
        spread = _at_each_point(np.sqrt(theta * orbit.variance))
        widening = _at_each_point(grid.slope(orbit.variance) / (2 * orbit.variance))
        force = _at_each_point(orbit.force + self._offset) * self._one

        self._deviation, self._by_v = spread * x, by_x / spread
        self._v = _at_each_point(orbit.v) * self._one + self._deviation
        self._phase_drift = self._speed * self._v + self._mobility * force
        self._v_drift = self._speed * force - friction * self._v
        # At fixed v, the derivative in φ is the one at fixed x less this.
        self._shear = _at_each_point(orbit.rise) * self._by_v + widening * (by_x @ x)

    def generator(self) -> Operator:
        """L₀."""
        sheared = self._diffusion_in_phi * self._shear
        flux = self._phase_drift + sheared
        local = self._shear @ flux - self._by_v @ (
            self._v_drift - self._diffusion_in_v * self._by_v
        )
        return self._operator(local, -flux, -sheared, self._diffusion_in_phi)

    def by_bias(self) -> Operator:
        """∂L₀/∂i_b."""
        local = self._mobility * self._shear - self._speed * self._by_v
        return self._operator(local, -self._mobility * self._one)

    def voltage(self) -> Operator:
        return self._operator(self._v)

    def counting(self, *, asymptotic: bool) -> tuple[Operator, Operator]:
        """L₁ less the orbit's mean voltage, and L₂, which count either φ or the `asymptotic` phase.

        The two differ by a bounded function, and so have the same cumulants. The asymptotic phase
        advances evenly but for the noise, so C_n ∝ Θⁿ⁻¹ is no difference of large terms.
        """
        along_phi, along_v = self._one, np.zeros((1, 1, 1))
        drift = self._phase_drift - self.orbit.mean_voltage * self._one
        if asymptotic:
            to_phi, to_v = self.orbit.sensitivity
            bend = _at_each_point(self.orbit.grid.slope(to_v)) * self._deviation
            along_phi, along_v = _at_each_point(to_phi) * self._one + bend, _at_each_point(to_v)
            drift = self._speed * bend @ self._deviation
            drift += self._offset * (self._mobility * along_phi + self._speed * along_v * self._one)
        spreading = self._diffusion_in_phi * along_phi
        first = drift + spreading @ self._shear + self._shear @ spreading
        first -= 2 * self._diffusion_in_v * along_v * self._by_v
        second = spreading @ along_phi + self._diffusion_in_v * along_v**2 * self._one
        return self._operator(first, -spreading, -spreading), self._operator(second)

    def _operator(
        self,
        local: Floats,
        before: Floats | float = 0.0,
        after: Floats | float = 0.0,
        diffusion: float = 0.0,
    ) -> Operator:
        levels, shape = self.levels, self._v.shape
        cut = [np.broadcast_to(part, shape)[:, :levels, :levels] for part in (local, before, after)]
        return Operator(self.orbit.grid.divergence, cut[0], cut[1], cut[2], diffusion)


def _at_each_point(values: Floats) -> Floats:
    return values[:, None, None]


@lru_cache(maxsize=32)
def _ladder(levels: int) -> tuple[Floats, Floats, Floats]:
    """1, x and ∂x, with room to form their products before they are cut."""
    raising = np.diag(np.sqrt(np.arange(1.0, levels + 2)), -1)
    return np.eye(levels + 2), raising + raising.T, -raising

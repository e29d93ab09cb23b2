"""Brinkman's hierarchy at a fixed truncation, solved by a matrix continued fraction.

W = ψ₀(v)·Σ c_m(φ)ψ_m(v) in oscillator functions m ≤ M, and each c_m in Fourier modes |p| ≤ P:

    (1 + ρ) ∂c_m/∂τ = −√m D₂ c_{m−1} + (ρQ D₁D₂ − γm) c_m − √(m+1) D₁ c_{m+1},

with D₁ = √Θ(∂φ − ik) and D₂ = D₁ + (I(φ) − i_b)/√Θ.
"""

import math

import numpy as np
from scipy.linalg import toeplitz

from phaseslip.model.arguments import Complexes, Floats
from phaseslip.model.junction import Junction

_JITTER = 2 * np.finfo(float).eps


class Hierarchy:
    """The factorised hierarchy, minus `shift`. Vectors are arrays indexed by (m, p).

    A `seed` other than 0 moves every coefficient by a few roundings, to sample the round-off.
    """

    def __init__(
        self,
        junction: Junction,
        bias: float,
        M: int,
        P: int,
        k: complex = 0,
        shift: complex = 0,
        seed: int = 0,
    ) -> None:
        self.shape, self._root_theta = (M + 1, 2 * P + 1), math.sqrt(junction.theta)
        self._mass, self._feed = junction.inertia, junction.feedthrough
        modes = np.zeros(2 * P + 1, dtype=complex)
        harmonics = (np.array(junction.cpr.cos) - 1j * np.array(junction.cpr.sin))[: 2 * P] / 2
        modes[0], modes[1 : len(harmonics) + 1] = -bias, harmonics
        self._d1 = 1j * self._root_theta * (np.arange(-P, P + 1) - k)
        self._d2 = np.diag(self._d1) + toeplitz(modes) / self._root_theta
        self._roots = np.sqrt(np.arange(M + 1.0))
        decay = junction.gamma * np.arange(M + 1.0)
        if seed:
            generator = np.random.default_rng(seed)
            for array in (self._d1, self._d2, self._roots, decay):
                array *= 1 + _JITTER * generator.standard_normal(array.shape)

        identity = np.eye(2 * P + 1)
        base = self._feed * self._d1[:, None] * self._d2 - self._mass * shift * identity
        self._inverses = np.empty((M + 1, 2 * P + 1, 2 * P + 1), dtype=complex)
        block = base - decay[M] * identity
        for m in range(M, 0, -1):
            self._inverses[m] = np.linalg.inv(block)
            # √m·inverse·D₂ is the paper's S_{m−1}, which takes c_{m−1} to c_m.
            folded = (self._roots[m] ** 2 * self._d1)[:, None] * (self._inverses[m] @ self._d2)
            block = base - decay[m - 1] * identity - folded
        if k == 0 and shift == 0:
            # This row is 0 = 0, the conservation of probability; it becomes the normalisation.
            block[P] = identity[P]
        self._inverses[0] = np.linalg.inv(block)

    def solve(self, source: Complexes) -> Complexes:
        """(L − shift)⁻¹·source."""
        result = self._mass * source
        for m in range(len(result) - 1, 0, -1):
            result[m] = self._inverses[m] @ result[m]
            result[m - 1] += self._roots[m] * self._d1 * result[m]
        result[0] = self._inverses[0] @ result[0]
        for m in range(1, len(result)):
            result[m] += self._roots[m] * (self._inverses[m] @ (self._d2 @ result[m - 1]))
        return result

    def moments(self) -> Floats:
        """⟨v⟩ from the stationary W, and S from the solution of L·R = (v − ⟨v⟩)W with ∫R = 0."""
        total = (0, self.shape[1] // 2)
        source = np.zeros(self.shape, dtype=complex)
        source[total] = 1 / self._mass
        density = self.solve(source)
        flow = self._voltage(density)
        source = flow - flow[total] * density
        source[total] = 0
        direct = self._feed * self._root_theta**2 / self._mass
        noise = 2 * (direct - self._voltage(self.solve(source))[total])
        return np.array([flow[total].real, noise.real])

    def _voltage(self, vector: Complexes) -> Complexes:
        """∂L/∂(ik) applied to a vector; without a series resistance, multiplication by v."""
        result = -self._feed * (self._d1 * vector + vector @ self._d2.T)
        result[1:] += self._roots[1:, None] * vector[:-1]
        result[:-1] += self._roots[1:, None] * vector[1:]
        return np.asarray(self._root_theta / self._mass * result)


def truncated_moments(junction: Junction, bias: float, M: int, P: int) -> tuple[float, float]:
    """⟨v⟩ and S at the given truncation, with no check of any kind."""
    mean_voltage, noise = Hierarchy(junction, bias, M, P).moments().tolist()
    return mean_voltage, noise

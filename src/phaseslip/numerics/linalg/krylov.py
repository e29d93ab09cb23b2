"""A small model of left·(L − iω)⁻¹·right for all ω, from one real factorisation."""

import numpy as np

from phaseslip.model.arguments import Complexes, Floats
from phaseslip.numerics.discretise.operator import Array, Operator
from phaseslip.numerics.linalg.arnoldi import Arnoldi
from phaseslip.numerics.linalg.banded import Factorisation

MOST_VECTORS = 200
_FREQUENCIES_AT_ONCE = 32


class KrylovModel:
    """With K = (L − shift)⁻¹, (L − iω)⁻¹ = K·(1 + (shift − iω)·K)⁻¹, projected from both sides."""

    def __init__(self, operator: Operator, left: Floats, right: Floats, shift: float) -> None:
        factorisation = Factorisation(operator.shifted(shift))
        self._lefts = Arnoldi(lambda x: factorisation.solve(x, True), left, MOST_VECTORS)
        self._rights = Arnoldi(lambda x: factorisation.solve(x, False), right, MOST_VECTORS)
        self._shift, self._norms = shift, (np.linalg.norm(left), np.linalg.norm(right))
        self.size, self.magnitude = 0, float(self._norms[0] * self._norms[1])

    def grow(self, size: int) -> None:
        for index in range(self.size, size):
            self._lefts.step(index)
            self._rights.step(index)
        self.size = size
        self._overlaps = self._lefts.vectors[: size + 1] @ self._rights.vectors[: size + 1].T

    def values(self, omega: Floats, last: int) -> tuple[Complexes, Complexes]:
        """The values, and what the `last` vectors of each side add to them."""
        overlaps, stepped = self._projected()
        head = self.size - last
        # With the two ends as a border, eliminating every vector leaves −value in the corner.
        fixed = np.block([[overlaps, overlaps[:, :1]], [stepped[:1], 0]])
        varying = np.pad(stepped, (0, 1)).astype(complex)
        parts = []
        for start in range(0, len(omega), _FREQUENCIES_AT_ONCE):
            steps = self._shift - 1j * omega[start : start + _FREQUENCIES_AT_ONCE, None, None]
            matrices = steps * varying
            matrices += fixed
            parts.append(_eliminated(matrices, head))
        rest = -self.magnitude * np.concatenate(parts)
        values = _eliminated(rest, last)[:, 0, 0]
        return values, values - rest[:, -1, -1]

    def solutions(self, omega: float) -> tuple[Array, Array]:
        """The left and the right solution, to about half the digits of the value."""
        overlaps, stepped = self._projected()
        matrix = overlaps + (self._shift - 1j * omega) * stepped
        left = self._lefts.solution(self._norms[0] * np.linalg.solve(matrix.T, overlaps[0]))
        right = self._rights.solution(self._norms[1] * np.linalg.solve(matrix, overlaps[:, 0]))
        return left, right

    def _projected(self) -> tuple[Floats, Floats]:
        size = self.size
        stepped = self._overlaps[:size, : size + 1] @ self._rights.matrix[: size + 1, :size]
        return self._overlaps[:size, :size], stepped


def _eliminated(matrices: Array, count: int) -> Array:
    """The Schur complements of the first `count` rows and columns."""
    top, bottom = matrices[:, :count], matrices[:, count:]
    solved = np.linalg.solve(top[..., :count], top[..., count:])
    return np.asarray(bottom[..., count:] - bottom[..., :count] @ solved)

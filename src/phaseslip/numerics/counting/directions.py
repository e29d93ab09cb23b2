"""A few dozen real vectors that hold the eigenvectors of λ₀(k) for every k.

Each is a solve at k = 0 with a residual at some other k, so one real factorisation serves all.
"""

import numpy as np

from phaseslip.model.arguments import Complexes, Floats
from phaseslip.numerics.counting.eigenpair import Eigenpair
from phaseslip.numerics.counting.pencil import null_vectors


class Directions:
    """Real left and right vectors, the first pair being the eigenvectors at the origin."""

    def __init__(self, origin: Eigenpair, most: int) -> None:
        self._origin, self.size = origin, 0
        terms = origin.operator.degree + 2
        # For each side and direction: the vector, then L₀, L₁, ... times it.
        self._images = np.empty((2, most, terms, origin.right.size))
        self._matrices = np.empty((terms, most, most))
        self._append([origin.left, origin.right])

    @property
    def vectors(self) -> Floats:
        """An array [left or right, direction, entry]."""
        return self._images[:, : self.size, 0]

    def extend(self, k: float, value: complex) -> None:
        """Add to each side what corrects its eigenvector for this k and eigenvalue."""
        factors = np.append(-value, (1j * k) ** np.arange(len(self._matrices) - 1))
        matrix = np.tensordot(factors, self._matrices[:, : self.size, : self.size], axes=1)
        weights = null_vectors(np.array([matrix.T, matrix])) * factors
        self._append([self._correction(side, each) for side, each in enumerate(weights)])

    def _correction(self, side: int, weights: Complexes) -> Floats:
        images = self._images[side, : self.size].reshape(weights.size, -1)
        residual = np.array([weights.real.ravel(), weights.imag.ravel()]) @ images
        # The residual is nearly a real vector times a phase.
        source = np.linalg.eigh(residual @ residual.T)[1][:, -1] @ residual
        new = self._origin.inverse(source.reshape(self._origin.right.shape), not side).ravel()
        others = self.vectors[side, 1:]
        for _ in range(2):
            new = new - (others @ new) @ others
        return np.asarray(new / np.linalg.norm(new)).reshape(self._origin.right.shape)

    def _append(self, pair: list[Floats]) -> None:
        operator, new = self._origin.operator, self.size
        for side, vector in enumerate(pair):
            images = [operator.apply(vector, j, not side) for j in range(operator.degree + 1)]
            self._images[side, new] = [each.ravel() for each in (vector, *images)]
        self.size += 1
        self._matrices[:, new, : self.size] = self._images[0, new] @ self.vectors[1].T
        self._matrices[:, : self.size, new] = self._images[1, new] @ self.vectors[0].T

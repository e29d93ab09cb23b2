"""Arnoldi's method, for a linear map on coefficient arrays."""

from collections.abc import Callable

import numpy as np

from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.discretise.operator import Array

# With fewer, a small residual can belong to another eigenvalue.
_FEWEST_STEPS = 4
_MOST_STEPS = 40
_MOST_CYCLES = 8


class Arnoldi:
    """An orthonormal basis of start, K·start, K²·start, ..., and the matrix of K in it."""

    def __init__(self, apply: Callable[[Array], Array], start: Array, most_steps: int) -> None:
        self._apply, self._shape = apply, start.shape
        self.vectors = np.empty((most_steps + 1, start.size), start.dtype)
        self.vectors[0] = start.ravel() / np.linalg.norm(start)
        self.matrix = np.zeros((most_steps + 1, most_steps), start.dtype)

    def step(self, index: int) -> None:
        known = self.vectors[: index + 1]
        vector = self._apply(self.vectors[index].reshape(self._shape)).ravel()
        for _ in range(2):
            weights = (known @ vector.conj()).conj()
            vector = vector - weights @ known
            self.matrix[: index + 1, index] += weights
        self.matrix[index + 1, index] = norm = np.linalg.norm(vector)
        self.vectors[index + 1] = vector / (norm or 1.0)

    def solution(self, weights: Array) -> Array:
        """K times the combination `weights` of the basis."""
        size = len(weights)
        mixed, vectors = self.matrix[: size + 1, :size] @ weights, self.vectors[: size + 1]
        return np.asarray(mixed.real @ vectors + 1j * (mixed.imag @ vectors)).reshape(self._shape)


def dominant(apply: Callable[[Array], Array], start: Array, tol: float) -> tuple[complex, Array]:
    """The eigenvalue of largest modulus, and its eigenvector.

    ARPACK tests for convergence only after a full cycle. Each product here is a banded solve, and
    stopping at once takes a third fewer of them.
    """
    for _ in range(_MOST_CYCLES):
        space = Arnoldi(apply, start, _MOST_STEPS)
        for size in range(1, _MOST_STEPS + 1):
            space.step(size - 1)
            rest = abs(space.matrix[size, size - 1])
            values, vectors = np.linalg.eig(space.matrix[:size, :size])
            best = np.abs(values).argmax()
            is_settled = rest * abs(vectors[-1, best]) <= tol * abs(values[best])
            if is_settled and (size >= _FEWEST_STEPS or not rest):
                vector = vectors[:, best] @ space.vectors[:size]
                return complex(values[best]), vector.reshape(start.shape)
        vector = (vectors[:, best] @ space.vectors[:-1]).reshape(start.shape)
        start = vector if np.iscomplexobj(start) else vector.real
    raise Unresolved("the search for an eigenvalue does not settle")


def random_vector(shape: tuple[int, ...]) -> Array:
    """A start that no symmetry keeps from any eigenvector, and that is the same in every run."""
    return np.random.default_rng(0).standard_normal(shape)

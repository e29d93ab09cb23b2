"""Solves in extended precision from a factorisation in double precision.

Plain iterative refinement stalls on a mode that decays more slowly than double precision can see:
the stationary state, and the switching mode when both its rates are tiny. So residuals along the
slow directions S are set aside as coefficients y in Kx + Sy = b, and the small system that removes
them is solved in fractions.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.precision.extended import ExtendedVector

# Bits that are carried beyond those to which a residual is driven.
GUARD_BITS = 40
_MOST_SLOW_MODES = 3
_SLOW_GAIN = 1e7


def slow_directions(
    solve: Callable[[Array, bool], Array], shape: tuple[int, ...]
) -> tuple[Array, Array]:
    """Orthonormal left and right singular vectors whose singular values are tiny."""

    def orthonormal(stack: Array) -> tuple[Array, Array]:
        columns, triangle = np.linalg.qr(stack.reshape(len(stack), -1).T)
        return columns.T.reshape(stack.shape), np.abs(triangle.diagonal())

    left = np.random.default_rng(0).standard_normal((_MOST_SLOW_MODES, *shape))
    for _ in range(2):
        right, _ = orthonormal(solve(left, False))
        left, gains = orthonormal(solve(right.conj(), True).conj())
    slow = gains > _SLOW_GAIN
    left, right = left[slow], right[slow]
    if left.dtype.kind == "c":
        # Real coefficients then suffice.
        return np.concatenate([left, 1j * left]), np.concatenate([right, 1j * right])
    return left, right


class Refiner:
    """K⁻¹b, given the exact product with K and an approximate inverse."""

    def __init__(
        self,
        apply: Callable[[ExtendedVector], ExtendedVector],
        solve: Callable[[Array], Array],
        slow: tuple[Array, Array],
        bits: int,
    ) -> None:
        self._apply, self._solve, self._bits = apply, solve, bits
        self._left, right = slow
        self._borders = [ExtendedVector.of(vector, bits) for vector in self._left]
        self._modes, self._couplings = [], []
        for guess in (ExtendedVector.of(vector, bits) for vector in right):
            correction, coupling = self._bordered(-apply(guess), guess)
            self._modes.append((guess + correction).shortened())
            self._couplings.append(coupling)

    def solve(self, vector: ExtendedVector) -> ExtendedVector:
        solution, leftover = self._bordered(vector, vector)
        for mode, weight in zip(self._modes, _combination(self._couplings, leftover), strict=True):
            solution -= weight * mode
        return solution.shortened()

    def _bordered(
        self, vector: ExtendedVector, scale: ExtendedVector
    ) -> tuple[ExtendedVector, list[Fraction]]:
        """Some x and y with Kx + Sy = `vector`, to working precision relative to `scale`."""
        goal = math.ldexp(np.abs(scale.rounded()).max(), GUARD_BITS - self._bits)
        solution, leftover = 0 * vector, [Fraction(0)] * len(self._left)
        residual, previous = vector, math.inf
        while (size := np.abs(rounded := residual.rounded()).max()) > goal:
            if not size < previous / 10:
                raise ConvergenceError("refinement in extended precision does not converge")
            previous = size
            weights = np.tensordot(self._left.conj(), rounded, axes=2).real
            step = ExtendedVector.of(
                self._solve(rounded - np.tensordot(weights, self._left, axes=1)), 64
            )
            step = ExtendedVector(step.digits, step.exponent, self._bits)
            solution += step
            residual -= self._apply(step)
            for index, weight in enumerate(weights.tolist()):
                residual -= weight * self._borders[index]
                leftover[index] += Fraction(weight)
        return solution, leftover


def _combination(vectors: list[list[Fraction]], target: list[Fraction]) -> list[Fraction]:
    """The weights with which `vectors` sum to `target`, by exact elimination."""
    rows = [[*(vector[i] for vector in vectors), value] for i, value in enumerate(target)]
    for column in range(len(rows)):
        rows[column:] = sorted(rows[column:], key=lambda row: -abs(row[column]))
        # A coupling of exactly zero stands for one below the working precision.
        pivot = rows[column][column] or Fraction(1, 2**1000)
        top = [value / pivot for value in rows[column]]
        rows = [[a - row[column] * b for a, b in zip(row, top, strict=True)] for row in rows]
        rows[column] = top
    return [row[-1] for row in rows]

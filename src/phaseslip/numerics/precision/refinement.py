"""Solves in extended precision from a factorisation in double precision.

Plain iterative refinement stalls on a mode that decays more slowly than double precision can see:
the stationary state, and the switching mode when both its rates are tiny. So residuals along the
slow directions S are set aside as coefficients y in Kx + Sy = b, and the small system that removes
them is solved in fractions.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.precision.extended import ExtendedVector

# Bits that are carried beyond those to which a residual is driven.
GUARD_BITS = 40
# A solve in double precision has no more good bits than this.
_STEP_BITS = 50
_ROUGH_BITS = 33
_MOST_SLOW_MODES = 3
_SLOW_GAIN = 1e7


def slow_directions(
    solve: Callable[[Array, bool], Array], shape: tuple[int, ...]
) -> tuple[Array, Array]:
    """Orthonormal left and right singular vectors whose singular values are tiny."""

    def orthonormal(stack: Array) -> tuple[Array, Array]:
        columns, triangle = np.linalg.qr(stack.reshape(len(stack), -1).T)
        return columns.T.reshape(stack.shape), np.abs(triangle.diagonal())

    start = np.random.default_rng(0).standard_normal((_MOST_SLOW_MODES, *shape))
    right, _ = orthonormal(solve(start, False))
    left, _ = orthonormal(solve(right.conj(), True).conj())
    right, gains = orthonormal(solve(left, False))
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
        self._left, self._right = slow
        self._borders = [self._short(vector) for vector in self._left]
        self._modes, self._couplings = [], []
        for guess in map(self._short, self._right):
            correction, coupling = self._bordered(-apply(guess), self._goal(guess))
            self._modes.append((guess + correction).shortened())
            self._couplings.append(coupling)

    def solve(self, vector: ExtendedVector, rough: bool = False) -> ExtendedVector:
        """A `rough` solution is the exact one for a vector that differs in its tenth digit."""
        solution, leftover = self._bordered(vector, self._goal(vector, rough))
        for mode, weight in zip(self._modes, _combination(self._couplings, leftover), strict=True):
            solution -= weight * mode
        return solution.shortened()

    def roughly_transposed(
        self, vector: ExtendedVector, solve: Callable[[Array], Array]
    ) -> ExtendedVector:
        """K⁻ᵀb for a real K, in one double `solve` with Kᵀ, to a dozen digits of its norm.

        The slow part, which that solve gets wrong, follows from the modes of K itself.
        """

        def without(directions: Array, array: Array) -> Array:
            return np.asarray(
                array - np.tensordot(np.tensordot(directions, array), directions, axes=1)
            )

        fast = without(self._left, solve(without(self._right, vector.rounded())))
        solution = ExtendedVector.of(fast, self._bits)
        couplings = [list(column) for column in zip(*self._couplings, strict=True)]
        weights = _combination(couplings, [mode.dot(vector) for mode in self._modes])
        for border, weight in zip(self._borders, weights, strict=True):
            solution -= weight * border
        return solution.shortened()

    def _short(self, array: Array) -> ExtendedVector:
        return replace(ExtendedVector.of(array, _STEP_BITS), bits=self._bits)

    def _goal(self, scale: ExtendedVector, rough: bool = False) -> float:
        bits = _ROUGH_BITS if rough else self._bits - GUARD_BITS
        return math.ldexp(np.abs(scale.rounded()).max(), -bits)

    def _bordered(
        self, vector: ExtendedVector, goal: float
    ) -> tuple[ExtendedVector, list[Fraction]]:
        """Some x and y with Kx + Sy = `vector`, but for a residual of `goal`."""
        solution, leftover = 0 * vector, [Fraction(0)] * len(self._left)
        residual, previous = vector, math.inf
        while (size := np.abs(rounded := residual.rounded()).max()) > goal:
            if not size < previous / 10:
                raise ConvergenceError("refinement in extended precision does not converge")
            previous = size
            weights = np.tensordot(self._left.conj(), rounded, axes=2).real
            step = self._short(self._solve(rounded - np.tensordot(weights, self._left, axes=1)))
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

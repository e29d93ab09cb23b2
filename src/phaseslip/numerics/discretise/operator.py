"""A polynomial in χ whose coefficients are sums of Kronecker products."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from phaseslip.model.arguments import Floats

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Factors:
    """The matrices that act on one coordinate. The first is the identity.

    Basis functions are grouped into `shells`, from coarse to fine. The error estimate looks at
    the last `watched` of them.
    """

    matrices: Array
    shells: NDArray[np.int64]
    watched: int

    @property
    def size(self) -> int:
        return len(self.shells)

    @cached_property
    def reach(self) -> NDArray[np.int64]:
        """The half-bandwidth of each matrix."""
        return np.array([np.abs(np.subtract(*np.nonzero(m))).max() for m in self.matrices])

    @cached_property
    def diagonals(self) -> Floats:
        """Entry [m, c, reach + offset] is ``matrices[m, c + offset, c]``, or 0 outside."""
        columns = np.arange(self.size)[:, None]
        rows = columns + np.arange(-self.reach.max(), self.reach.max() + 1)
        inside = (rows >= 0) & (rows < self.size)
        return np.ascontiguousarray(self.matrices[:, rows % self.size, columns] * inside)

    @cached_property
    def occupied(self) -> NDArray[np.bool_]:
        """Which diagonals of each matrix hold an entry."""
        return np.asarray(self.diagonals.any(axis=1))

    @cached_property
    def inflow(self) -> Floats:
        """The rows of the watched shells, keeping only what comes from coarser shells."""
        rows = self.shells > self.shells[-1] - self.watched
        return self.matrices[:, rows] * (self.shells[rows, None] > self.shells)

    @cached_property
    def row_sums(self) -> Floats:
        return np.asarray(np.abs(self.matrices).sum(axis=2))


@dataclass(frozen=True, eq=False)
class Operator:
    """L(χ) = Σ χ^j · weights[j, a, b] · velocity[a] ⊗ phase[b], on (levels, modes) arrays."""

    velocity: Factors
    phase: Factors
    weights: Array

    @property
    def degree(self) -> int:
        return len(self.weights) - 1

    def expanded_at(self, chi: complex) -> Self:
        """The same operator in powers of the distance from `chi`."""
        powers = range(self.degree + 1)
        binomial = [[math.comb(n, j) * chi ** max(n - j, 0) for n in powers] for j in powers]
        return replace(self, weights=np.tensordot(binomial, self.weights, axes=1))

    def shifted(self, shift: complex) -> Self:
        """L − shift."""
        weights = self.weights.astype(np.result_type(self.weights, shift))
        weights[0, 0, 0] -= shift
        return replace(self, weights=weights)

    def apply(self, vector: Array, power: int = 0, transposed: bool = False) -> Array:
        """L_power times `vector`, or times each of a stack of vectors."""
        total: Any = None
        for index, velocity in self._products(power):
            product = _multiply(velocity.T if transposed else velocity, vector)
            if index:
                phase = self.phase.matrices[index]
                product = product @ (phase if transposed else phase.T)
            total = product if total is None else total + product
        return np.asarray(total)

    def _products(self, power: int) -> list[tuple[int, Array]]:
        """Each phase factor's index, and the sum of the velocity factors that go with it."""
        if power not in self._known_products:
            size = self.velocity.size
            flat = self.velocity.matrices.reshape(-1, size * size)
            self._known_products[power] = [
                (index, (_real_if_possible(column) @ flat).reshape(size, size))
                for index, column in enumerate(self.weights[power].T)
                if column.any()
            ]
        return self._known_products[power]

    @cached_property
    def _known_products(self) -> dict[int, list[tuple[int, Array]]]:
        return {}


def _real_if_possible(values: Array) -> Array:
    return values.real if values.dtype.kind == "c" and not values.imag.any() else values


def _multiply(matrix: Array, vector: Array) -> Array:
    """A real matrix acts on real and imaginary parts at half the cost of a complex product."""
    if matrix.dtype.kind == "f" and vector.dtype.kind == "c":
        parts = np.ascontiguousarray(vector).view(np.float64)
        return np.asarray(matrix @ parts).view(np.complex128)
    return np.asarray(matrix @ vector)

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
    def inflow(self) -> Floats:
        """The rows of the watched shells, keeping only what comes from coarser shells."""
        rows = self.shells > self.shells[-1] - self.watched
        return self.matrices[:, rows] * (self.shells[rows, None] > self.shells)

    @cached_property
    def row_sums(self) -> Floats:
        return np.asarray(np.abs(self.matrices).sum(axis=2))


@dataclass(frozen=True, eq=False)
class Operator:
    """L(χ) = Σ χ^j · weights[j, a, b, …] · axes[0][a] ⊗ axes[1][b] ⊗ …

    It acts on arrays with one dimension for each of its `axes`. The last is the phase.
    """

    axes: tuple[Factors, ...]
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
        weights.flat[0] -= shift
        return replace(self, weights=weights)

    def apply(self, vector: Array, power: int = 0, transposed: bool = False) -> Array:
        """L_power times `vector`, or times each of a stack of vectors."""
        total: Any = None
        for indices, first in self._products(power):
            product = _multiply(first.T if transposed else first, vector, -len(self.axes))
            for axis, index in enumerate(indices, -len(indices)):
                if index:
                    matrix = self.axes[axis].matrices[index]
                    product = _multiply(matrix.T if transposed else matrix, product, axis)
            total = product if total is None else total + product
        return np.asarray(total)

    def _products(self, power: int) -> list[tuple[tuple[int, ...], Array]]:
        """Each choice of factors on the later axes, and the sum of those of the first with it."""
        if power not in self._known_products:
            size, weights = self.axes[0].size, self.weights[power]
            flat = self.axes[0].matrices.reshape(-1, size * size)
            self._known_products[power] = [
                (indices, (_real_if_possible(weights[:, *indices]) @ flat).reshape(size, size))
                for indices in map(tuple, np.argwhere(weights.any(axis=0)).tolist())
            ]
        return self._known_products[power]

    @cached_property
    def _known_products(self) -> dict[int, list[tuple[tuple[int, ...], Array]]]:
        return {}


def _real_if_possible(values: Array) -> Array:
    return values.real if values.dtype.kind == "c" and not values.imag.any() else values


def _multiply(matrix: Array, vector: Array, axis: int) -> Array:
    """Along an `axis` that is counted from the end."""
    if axis == -1:
        return np.asarray(vector @ matrix.T)
    if axis < -2:
        return _multiply(matrix, vector.swapaxes(axis, -2), -2).swapaxes(axis, -2)
    # A real matrix acts on real and imaginary parts at half the cost of a complex product.
    if matrix.dtype.kind == "f" and vector.dtype.kind == "c":
        parts = np.ascontiguousarray(vector).view(np.float64)
        return np.asarray(matrix @ parts).view(np.complex128)
    return np.asarray(matrix @ vector)

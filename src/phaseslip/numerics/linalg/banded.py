"""The LU factorisation of an operator's L₀ as a band matrix."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from phaseslip.numerics.discretise import fourier
from phaseslip.numerics.discretise.operator import Array, Factors, Operator

# LAPACK works in blocks only on a band wider than 64, and is then half again as fast.
_WORTH_PADDING = range(54, 65)

# Once it has freed a block this large, glibc keeps smaller ones for reuse. Otherwise each band gets
# fresh pages, which costs nearly as much as factorising it.
np.empty(31 << 20, dtype=np.uint8)


class Band(NamedTuple):
    """A matrix in LAPACK's band storage, with room for the fill-in of pivoting."""

    storage: Array
    width: int
    order: tuple[int, ...]


def assemble(operator: Operator) -> Band:
    """Fill the band straight from the Kronecker factors, in the narrowest `order` of the axes."""
    used = np.nonzero(operator.weights[0])

    def width_in(order: tuple[int, ...]) -> int:
        reach: Any = 0
        for axis in order:
            reach = reach * operator.axes[axis].size + operator.axes[axis].reach[used[axis]]
        return int(reach.max())

    width, order = min((width_in(order), order) for order in permutations(range(len(used))))
    if width in _WORTH_PADDING:
        width = _WORTH_PADDING.stop
    *slower, fast = (operator.axes[axis] for axis in order)
    # For each diagonal of the slower axes: the weights of the remaining factors, column by column.
    diagonals = [(0, operator.weights[0].transpose(order)[None])]
    for slow in slower:
        middle = slow.diagonals.shape[2] // 2
        diagonals = [
            (offset * slow.size + diagonal - middle, combined.reshape(-1, *weights.shape[2:]))
            for offset, weights in diagonals
            for diagonal, combined in enumerate(
                slow.diagonals.T[:, None] @ weights.reshape(*weights.shape[:2], -1)
            )
            if combined.any()
        ]

    shape = math.prod(slow.size for slow in slower), fast.size, 3 * width + 1
    # The tail leaves room for `_without_top_rows`.
    storage = np.zeros(math.prod(shape) + width, operator.weights.dtype)[:-width].reshape(shape)
    fast_middle = fast.diagonals.shape[2] // 2
    for offset, weights in diagonals:
        middle, reach = 2 * width + offset * fast.size, fast.reach[weights.any(axis=0)].max()
        block = fast.diagonals[:, :, fast_middle - reach : fast_middle + reach + 1]
        target = storage[:, :, middle - reach : middle + reach + 1]
        target += (weights @ block.reshape(len(block), -1)).reshape(target.shape)
    return Band(storage.reshape(-1, 3 * width + 1).T, width, order)


class Factorisation:
    """Solves L₀x = b. L₀ may be singular: the solution then lies along the null vector.

    A `pinned` matrix has 1 taken from its first entry, which removes that singularity.
    """

    def __init__(self, operator: Operator, *, pinned: bool = False) -> None:
        self._is_complex = operator.weights.dtype.kind == "c"
        if self._is_complex:
            phase, self._to_waves, self._from_waves = _in_plane_waves(operator.axes[-1])
            operator = replace(operator, axes=(*operator.axes[:-1], phase))
        storage, self._width, order = assemble(operator)
        # Counted from the end, so that a stack of vectors is ordered alike.
        self._order = [axis - len(order) for axis in order]
        storage[2 * self._width, 0] -= pinned
        factorise: Any = lapack.zgbtrf if self._is_complex else lapack.dgbtrf
        self._substitute: Any = lapack.zgbtrs if self._is_complex else lapack.dgbtrs
        factors, self._pivots, zero_pivot = factorise(
            storage, self._width, self._width, overwrite_ab=True
        )
        if zero_pivot:
            pivots = factors[2 * self._width]
            pivots[pivots == 0] = 1e-17 * np.abs(pivots).max()
        # Fill-in reaches only as far as rows were swapped, so solves can skip the rest.
        self._fill = int((self._pivots - np.arange(len(self._pivots))).max())
        self._factors = _without_top_rows(factors, self._width - self._fill)

    def solve(self, vector: Array, transposed: bool = False) -> Array:
        """One vector or a stack of them. The transpose does not conjugate."""
        if self._is_complex:
            there, back = self._to_waves, self._from_waves
            there, back = (back, there) if transposed else (there.T, back.T)
            return np.asarray(self._solve_band(vector @ there, transposed) @ back)
        if vector.dtype.kind == "c":
            real, imaginary = self._solve_band(np.stack([vector.real, vector.imag]), transposed)
            return np.asarray(real + 1j * imaginary)
        return self._solve_band(vector, transposed)

    def _solve_band(self, vector: Array, transposed: bool) -> Array:
        stacked = range(vector.ndim - len(self._order))
        order = [*stacked, *(vector.ndim + axis for axis in self._order)]
        ordered = vector.transpose(order)
        columns = ordered.reshape(-1, len(self._pivots)).T
        solved, _ = self._substitute(
            self._factors, self._width, self._fill, columns, self._pivots, trans=int(transposed)
        )
        solution: Array = solved.T.reshape(ordered.shape)
        return solution.transpose([order.index(axis) for axis in range(vector.ndim)])


def _without_top_rows(storage: Array, count: int) -> Array:
    """A view of the same shape, with each column moved up by `count`."""
    memory: Any = storage.base
    return np.asarray(memory[count : count + storage.size]).reshape(storage.shape, order="F")


@lru_cache(maxsize=4)
def _in_plane_waves(phase: Factors) -> tuple[Factors, Array, Array]:
    """Plane waves halve the band where φ is the slow index, and need a complex matrix."""
    there, back = fourier.plane_waves(phase.size // 2)
    return replace(phase, matrices=there @ phase.matrices @ back), there, back

"""The LU factorisation of an operator's L₀ as a band matrix."""

import math
from dataclasses import replace
from functools import lru_cache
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
    phase_is_fast: bool


def assemble(operator: Operator) -> Band:
    """Fill the band straight from the Kronecker factors, in the narrower of two index orders."""
    weights, slow, fast = operator.weights[0], operator.velocity, operator.phase
    velocity, phase = np.nonzero(weights)
    v_reach, phi_reach = slow.reach[velocity], fast.reach[phase]
    width = int((v_reach * fast.size + phi_reach).max())
    other_width = int((phi_reach * slow.size + v_reach).max())
    if not (phase_is_fast := width <= other_width):
        weights, slow, fast, width = weights.T, fast, slow, other_width
    if width in _WORTH_PADDING:
        width = _WORTH_PADDING.stop

    shape = slow.size, fast.size, 3 * width + 1
    # The tail leaves room for `_without_top_rows`.
    storage = np.zeros(math.prod(shape) + width, dtype=weights.dtype)[:-width].reshape(shape)
    slow_middle, fast_middle = slow.diagonals.shape[2] // 2, fast.diagonals.shape[2] // 2
    coefficients = slow.diagonals.T @ weights
    # The widest fast factor on each slow diagonal, or −1 where there is none.
    reaches = np.where(slow.occupied.T @ (weights != 0), fast.reach, -1).max(axis=1)
    for diagonal, reach in enumerate(reaches.tolist()):
        if reach >= 0:
            middle = 2 * width + (diagonal - slow_middle) * fast.size
            block = fast.diagonals[:, :, fast_middle - reach : fast_middle + reach + 1]
            entries = coefficients[diagonal] @ block.reshape(len(block), -1)
            target = storage[:, :, middle - reach : middle + reach + 1]
            target += entries.reshape(target.shape)
    return Band(storage.reshape(-1, 3 * width + 1).T, width, phase_is_fast)


class Factorisation:
    """Solves L₀x = b. L₀ may be singular: the solution then lies along the null vector.

    A `pinned` matrix has 1 taken from its first entry, which removes that singularity.
    """

    def __init__(self, operator: Operator, *, pinned: bool = False) -> None:
        self._is_complex = operator.weights.dtype.kind == "c"
        if self._is_complex:
            phase, self._to_waves, self._from_waves = _in_plane_waves(operator.phase)
            operator = replace(operator, phase=phase)
        storage, self._width, self._phase_is_fast = assemble(operator)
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
        ordered = vector if self._phase_is_fast else vector.swapaxes(-1, -2)
        columns = ordered.reshape(-1, len(self._pivots)).T
        solved, _ = self._substitute(
            self._factors, self._width, self._fill, columns, self._pivots, trans=int(transposed)
        )
        solution: Array = solved.T.reshape(ordered.shape)
        return solution if self._phase_is_fast else solution.swapaxes(-1, -2)


def _without_top_rows(storage: Array, count: int) -> Array:
    """A view of the same shape, with each column moved up by `count`."""
    memory: Any = storage.base
    return np.asarray(memory[count : count + storage.size]).reshape(storage.shape, order="F")


@lru_cache(maxsize=4)
def _in_plane_waves(phase: Factors) -> tuple[Factors, Array, Array]:
    """Plane waves halve the band where φ is the slow index, and need a complex matrix."""
    there, back = fourier.plane_waves(phase.size // 2)
    return replace(phase, matrices=there @ phase.matrices @ back), there, back

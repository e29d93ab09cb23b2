"""Elimination of an operator's L₀ level by level, with dense blocks in the phase.

On a large basis this is several times faster than the band, in half the memory, because it is all
matrix products. It does not pivot between levels and rounds more coarsely, so it serves where
refinement follows.
"""

from typing import Any

import numpy as np
from scipy.linalg import get_lapack_funcs

from phaseslip.numerics.discretise.operator import Array, Operator
from phaseslip.numerics.linalg.banded import Factorisation

# With fewer functions of the phase, Python's loop over the levels costs more than the band does.
SMALLEST_BLOCK = 50
_LARGEST_RESIDUAL = 1e-13


class BlockFactorisation:
    """Solves L₀x = b, as `Factorisation` does, for the axes v and φ.

    Levels two apart are coupled by a number only. The top level is eliminated first.
    """

    def __init__(self, operator: Operator) -> None:
        (velocity, phase), weights = operator.axes, operator.weights[0]
        levels, size = velocity.size, phase.size
        # Entry [n, 2 + offset] weighs the phase's factors in the block of row n + offset, column n.
        blocks = np.einsum("mco,mp->cop", velocity.diagonals, weights)
        factors = phase.matrices.reshape(len(phase.matrices), -1).astype(weights.dtype)
        self._up, self._down = blocks[:, 0, 0], np.append([0, 0], blocks[:-2, 4, 0])
        self._inverses, self._ups, self._downs = np.empty((3, levels, size, size), weights.dtype)
        lapack: Any = get_lapack_funcs(("getrf", "getri", "getrs"), (factors,))
        factorise, invert, self._substitute = lapack

        def given(n: int) -> Array:
            """The blocks [n, n], [n − 1, n] and [n, n − 1]."""
            own = np.array([blocks[n, 2], blocks[n, 1], blocks[n - 1, 3]])
            return np.asarray(own @ factors).reshape(3, size, size)

        pivot, up, down = given(levels - 1)
        for n in range(levels - 1, 0, -1):
            # In Fortran's order the transposes are the arrays as they lie.
            lu, order, _ = factorise(pivot.T, overwrite_a=True)
            self._inverses[n] = invert(lu, order, lwork=64 * size, overwrite_lu=True)[0].T
            np.matmul(up, self._inverses[n], out=self._ups[n])
            np.matmul(self._inverses[n], down, out=self._downs[n])
            fill = self._ups[n] @ down
            pivot, up, down = given(n - 1)
            pivot -= fill
            up -= self._up[n] * self._downs[n]
            down -= self._down[n] * self._ups[n]
            if n + 1 < levels:
                pivot -= self._up[n + 1] * self._down[n + 1] * self._inverses[n + 1]
        # The last block may be singular, and only triangles then keep errors on the null vector.
        lu, order, _ = factorise(pivot)
        diagonal = np.einsum("ii->i", lu)
        diagonal[diagonal == 0] = 1e-17 * np.abs(diagonal).max()
        self._last = lu, order

    def solve(self, vector: Array, transposed: bool = False) -> Array:
        """One vector or a stack of them. The transpose does not conjugate."""
        inverses, ups, downs = self._inverses, self._ups, self._downs
        if vector.dtype.kind == "c" and inverses.dtype.kind != "c":
            real, imaginary = self.solve(np.stack([vector.real, vector.imag]), transposed)
            return np.asarray(real + 1j * imaginary)
        # Vectors are rows here, so it is the plain solve that takes the blocks' transposes.
        if transposed:
            ups, downs, up, down = downs, ups, self._down, self._up
        else:
            inverses, ups, downs = (each.swapaxes(1, 2) for each in (inverses, ups, downs))
            up, down = self._up, self._down
        x = vector.reshape(-1, *vector.shape[-2:]).swapaxes(0, 1).astype(inverses.dtype, order="C")
        for n in range(len(x) - 1, 0, -1):
            x[n - 1] -= x[n] @ ups[n]
            if n > 1:
                x[n - 2] -= up[n] * (x[n] @ inverses[n])
        x[0] = self._substitute(*self._last, x[0].T, trans=int(transposed))[0].T
        for n in range(1, len(x)):
            source = x[n] - down[n] * x[n - 2] if n > 1 else x[n]
            x[n] = source @ inverses[n] - x[n - 1] @ downs[n]
        return x.swapaxes(0, 1).reshape(vector.shape)


def for_refinement(operator: Operator) -> BlockFactorisation | Factorisation:
    """Blocks where they pay and pass a trial solve, and else the band."""
    levels, size = (axis.size for axis in operator.axes)
    if SMALLEST_BLOCK <= size <= 2 * levels:
        blocks = BlockFactorisation(operator)
        source = operator.apply(np.random.default_rng(0).standard_normal((levels, size)))
        residual = operator.apply(blocks.solve(source)) - source
        if np.abs(residual).max() < _LARGEST_RESIDUAL * np.abs(source).max():
            return blocks
        del blocks
    return Factorisation(operator)

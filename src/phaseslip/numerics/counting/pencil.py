"""L(χ) between a few dozen left and right directions, and its eigenvalue nearest to zero."""

import math

import numpy as np

from phaseslip.model.arguments import Complexes
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.precision.split import Split

_MOST_STEPS = 6
_POINTS_AT_ONCE = 256


class Pencil:
    """`matrices` holds the projections of 1, L₀, L₁, ... The first `size` directions are used,
    and the very first are the eigenvectors at the real point `origin`.
    """

    def __init__(self, matrices: list[Split], size: int, origin: float) -> None:
        matrices = [each.rearranged(lambda a: a[:size, :size]) for each in matrices]
        # Directions that matter only during a slip have entries as small as its rate. Singular
        # vectors set them apart from the others, so that they survive rounding.
        at_origin = sum(origin**j * each.rounded() for j, each in enumerate(matrices[1:]))
        rows, columns = np.array([np.eye(size)] * 2)
        rows[1:, 1:], _, columns[1:, 1:] = np.linalg.svd(np.asarray(at_origin)[1:, 1:])
        self._exact = [Split.of(rows.T) @ each @ Split.of(columns.T) for each in matrices]
        self._rounded = np.array([each.rounded() for each in self._exact])

    def eigenvalues(self, chi: Complexes, tolerance: float) -> Complexes:
        """By Newton's steps until one is below `tolerance`, and NaN if none is."""
        parts = np.array_split(chi, math.ceil(len(chi) / _POINTS_AT_ONCE))
        return np.concatenate([self._eigenvalues(part, tolerance) for part in parts])

    def _eigenvalues(self, chi: Complexes, tolerance: float) -> Complexes:
        values = np.zeros_like(chi)
        powers = chi[:, None] ** np.arange(len(self._rounded) - 1)
        unshifted = np.tensordot(powers, self._rounded[1:], axes=1)
        for _ in range(_MOST_STEPS):
            matrices = unshifted - values[:, None, None] * self._rounded[0]
            left = null_vectors(matrices.swapaxes(1, 2)).swapaxes(1, 2)
            right = null_vectors(matrices)
            product = polynomial([each @ Split.of(right) for each in self._exact[1:]], chi)
            earlier, values = values, (left @ product / (left @ self._rounded[0] @ right)).ravel()
            if (is_settled := np.abs(values - earlier) <= tolerance).all():
                break
        return np.where(is_settled, values, np.nan)


def polynomial(images: list[Split], chi: Complexes) -> Array:
    """Σ χʲ·images[j] for a column at each χ. The terms cancel to below double precision."""
    total = images[-1]
    for image in reversed(images[:-1]):
        total = total @ Split.of(chi[:, None, None]) + image
    return total.rounded()


def null_vectors(matrices: Array) -> Complexes:
    """Columns whose first entry is 1, and which satisfy every row but the first."""
    rest = np.linalg.solve(matrices[:, 1:, 1:], -matrices[:, 1:, :1])
    return np.concatenate([np.ones((len(rest), 1, 1)), rest], axis=1)

"""Solves with the frame's operator, by eliminating one Hermite level after another."""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs, zgetrf, zgetrs

from phaseslip.numerics.running.frame import Array, Operator

# The equation of level n holds the levels from n − 4 to n + 1.
_REACH_DOWN = 4


class Elimination:
    """Factorises L₀ − `shift`, from the highest level down.

    The first equation of each level is replaced by the sum of them all, in which ∂φ vanishes
    exactly. Otherwise its round-off would drown a weak friction. At level 0 nothing is left of
    that sum, and the total mass takes its place.
    """

    def __init__(self, operator: Operator, shift: complex = 0.0) -> None:
        self._operator, self._shift = operator, shift
        self._size, levels, _ = operator.local.shape
        self._divergence = operator.divergence.copy()
        self._divergence[0] = 0
        self._second = operator.diffusion * self._divergence @ operator.divergence
        self._reach = _REACH_DOWN if operator.diffusion else _REACH_DOWN - 1
        factorise, self._substitute = (zgetrf, zgetrs) if shift.imag else (dgetrf, dgetrs)
        self._levels: list[tuple[Array, Array, Array]] = []
        self._feeds: list[Array] = []
        size, row = self._size, self._row(levels - 1)
        for level in range(levels - 1, -1, -1):
            lower, own = row[:, :-size], row[:, -size:]
            if not level:
                own[0] = 1
            factors, pivots, _ = factorise(own)
            self._levels.insert(0, (lower, factors, pivots))
            if level:
                row = self._row(level - 1, above=True)
                feed = self._substitute(factors, pivots, row[:, -size:].T, trans=1)[0].T
                row = row[:, :-size]
                row[:, -lower.shape[1] :] -= feed @ lower
                self._feeds.insert(0, feed)

    def solve(self, source: Array, mass: float = 0.0) -> Array:
        """The solution of the given `mass`. The source must have none."""
        known = source.T.astype(self._feeds[0].dtype, order="C")
        known[:, 0] = source.sum(axis=0)
        for level in range(len(known) - 2, -1, -1):
            known[level] -= self._feeds[level] @ known[level + 1]
        known[0, 0] = mass
        for level, (lower, factors, pivots) in enumerate(self._levels):
            rest = known[level] - lower @ known[max(level - self._reach, 0) : level].ravel()
            known[level] = self._substitute(factors, pivots, rest)[0]
        return known.T

    def _row(self, level: int, above: bool = False) -> Array:
        """The blocks of one level's equations, side by side."""
        operator, size = self._operator, self._size
        first = max(level - self._reach, 0)
        held = np.s_[:, level, first : level + 1 + above]
        local = operator.local[held]
        if self._shift:
            local = local - self._shift * (np.arange(local.shape[1]) == level - first)
        row = (self._divergence[:, None] * operator.before[held].T).astype(local.dtype, copy=False)
        if operator.diffusion:
            mixed = operator.after[held][..., None] * operator.divergence[:, None]
            mixed[0] = mixed.sum(axis=0)
            row += mixed
            row[:, level - first] += self._second
        others = np.arange(1, size)
        row[others, :, others] += local[1:]
        row[0] += local.T
        return row.reshape(size, -1)

"""Short stencils that move a grid's values by any distance. Lengths are in cells."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import comb

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array

LAGRANGE_REACH = 12


@dataclass(frozen=True)
class Stencil:
    """A Gaussian of the given `width`, or without one Lagrange's interpolation."""

    reach: int = LAGRANGE_REACH
    width: float = 0.0

    @cached_property
    def offsets(self) -> Array:
        return np.arange(1 - self.reach, self.reach + 1)

    def spread(self, positions: Floats) -> tuple[Array, Floats]:
        """The cell below each position, and the shares of the cells at `offsets` from it."""
        cells = np.floor(positions)
        gaps = (positions - cells)[..., None] - self.offsets
        if self.width:
            shares = np.exp(-((gaps / self.width) ** 2) / 2)
        else:
            shares = self._barycentric / np.where(gaps, gaps, 1e-100)
        return cells.astype(int), shares / shares.sum(axis=-1, keepdims=True)

    def matrix(self, positions: Floats, blur: float = 0.0, deviations: float = 0.0) -> csr_array:
        """[to, from]: each cell of a ring to its position, and on by a Gaussian of any width."""
        count = len(positions)
        nodes = np.linspace(-deviations, deviations, 1 + 4 * math.ceil(deviations * max(blur, 1)))
        weights = np.exp(-(nodes**2) / 2)
        cells, shares = self.spread(positions + blur * nodes[:, None])
        shares *= (weights / weights.sum())[:, None, None]
        targets = (cells[..., None] + self.offsets) % count
        sources = np.broadcast_to(np.arange(count)[:, None], targets.shape)
        return csr_array((shares.ravel(), (targets.ravel(), sources.ravel())), shape=(count, count))

    @cached_property
    def _barycentric(self) -> Floats:
        nodes = np.arange(2 * self.reach)
        return np.asarray((-1.0) ** nodes * comb(2 * self.reach - 1, nodes))

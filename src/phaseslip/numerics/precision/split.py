"""Matrix products to about 22 digits, at three times the cost of plain ones.

Each factor is cut into a coarse part of 26 bits and a rest. The coarse parts multiply without any
rounding, in whatever order BLAS adds, so only the small products with the rests are rounded.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from phaseslip.numerics.discretise.operator import Array

_COARSE_BITS = 26
# The cut is relative to a row's norm, which can be a hundred times its typical entry.
SPLIT_ROUND_OFF = 2.0 ** (7 - _COARSE_BITS - 53)


@dataclass(frozen=True, eq=False)
class Split:
    """The unevaluated sum of two arrays."""

    high: Array
    low: Array

    @classmethod
    def of(cls, array: Array) -> Self:
        return cls(array, np.zeros_like(array))

    @classmethod
    def stacked(cls, blocks: Sequence[Self]) -> Self:
        return cls(np.vstack([b.high for b in blocks]), np.vstack([b.low for b in blocks]))

    def rounded(self) -> Array:
        return np.asarray(self.high + self.low)

    def rearranged(self, move: Callable[[Array], Array]) -> Self:
        return type(self)(move(self.high), move(self.low))

    def __add__(self, other: Self) -> Self:
        total = self.high + other.high
        part = total - self.high
        lost = (self.high - (total - part)) + (other.high - part)
        return type(self)(total, lost + self.low + other.low)

    def __matmul__(self, other: Self) -> Self:
        (coarse, rest), (other_coarse, other_rest) = self._cut(-1), other._cut(-2)
        return type(self)(coarse @ other_coarse, coarse @ other_rest + rest @ other.rounded())

    def _cut(self, axis: int) -> tuple[Array, Array]:
        """By Cauchy and Schwarz, no partial sum of coarse products needs more than 53 bits."""
        norms = np.linalg.norm(self.high, axis=axis, keepdims=True).clip(1e-100)
        unit = np.ldexp(1.0, np.frexp(norms)[1] - _COARSE_BITS)
        coarse = np.rint(self.high / unit) * unit
        return coarse, (self.high - coarse) + self.low

"""λ₀ on half a period of k, where it is far smaller than every other eigenvalue.

L(k) between a few dozen `Directions` is a small matrix, whose eigenvalue errs by the product of
the two vectors' errors. That grows with k, so a separate solve at k = ½ measures it.
"""

import math
from functools import cached_property

import numpy as np

from phaseslip.model.arguments import Complexes, Floats
from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.accuracy.estimates import Errors, pair_errors
from phaseslip.numerics.counting.directions import Directions
from phaseslip.numerics.counting.eigenpair import Eigenpair
from phaseslip.numerics.counting.pencil import Pencil, polynomial
from phaseslip.numerics.precision.extended import dot
from phaseslip.numerics.precision.extended_operator import ExtendedOperator
from phaseslip.numerics.precision.split import SPLIT_ROUND_OFF, Split

# Long slips give λ₀ its sharpest features at small k.
_SAMPLES = np.array([0.5, 0.44, 0.36, 0.28, 0.2, 0.13, 0.08, 0.04, 0.015, 0.004])
_SIZES = range(12, 65, 4)
_SMALLEST_GAP = 10
_SHARE_OF_RTOL = 0.3


class Unsuited(Exception):
    """λ₀ is too near another eigenvalue, or too small, and has to be followed as a `Branch`."""


class Projection:
    """λ₀(k + i·height) for 0 ≤ k ≤ ½, from the real eigenpair `origin` at k = 0, where λ₀ is 0.

    Errors are relative to `scale`, which is about the total rate of slips. A known `gap` saves
    the search for it.
    """

    def __init__(
        self, origin: Eigenpair, exact: ExtendedOperator, rtol: float, gap: float | None
    ) -> None:
        self._origin, self._exact = origin, exact
        try:
            self._end = end = Eigenpair.near(origin.system, origin.chi + 0.5j, 0.0, origin.right)
            self._gap = gap or origin.gap()
        except Unresolved:
            raise Unsuited from None
        columns = [each.rearranged(lambda a: a[..., None]) for each in self._images(end.right)[1:]]
        product = polynomial(columns, np.array([end.chi])).reshape(end.right.shape)
        self._far_value = complex(dot(end.left, product))
        # A Newton step clears the round-off from the vector's tails, which the estimate reads.
        polished = end.right + end.inverse(self._far_value * end.right - product)
        self.scale = abs(self._far_value) / 2
        self._allowed = _SHARE_OF_RTOL * rtol * self.scale
        self._errors = np.maximum(
            pair_errors(origin.operator, origin.left, origin.right, SPLIT_ROUND_OFF),
            pair_errors(end.operator, end.left, polished, SPLIT_ROUND_OFF),
        )
        if not (2 * self.scale * _SMALLEST_GAP < self._gap and self._errors[2] < self._allowed):
            raise Unsuited
        # Newton's method leaves the square of its last step, over the gap.
        self._last_step = math.sqrt(self._allowed * self._gap / 1000)

    @property
    def foreseen(self) -> Errors:
        """A bound on the errors of `values`, which tells early if the basis is too small."""
        return self._relative(self._allowed)

    def gap(self) -> float:
        """Running modes come closest at k = 0, and the band of the next well state at k = ½."""
        return min(self._gap, self._end.gap())

    def values(self, k: Floats) -> tuple[Complexes, Errors]:
        pencil, doubt = self._resolved
        values = pencil.eigenvalues(self._origin.chi + 1j * k, self._last_step)
        if np.isnan(values).any():
            raise Unsuited
        return np.where(k, values, 0), self._relative(doubt)

    def _relative(self, doubt: float) -> Errors:
        return Errors.worst((self._errors + np.array([0, 0, doubt])) / self.scale)

    @cached_property
    def _resolved(self) -> tuple[Pencil, float]:
        """The first pencil that agrees with the far end and with smaller ones, and how well."""
        origin, directions = self._origin, Directions(self._origin, _SIZES[-1])

        def sampled(pencil: Pencil) -> Complexes:
            return pencil.eigenvalues(origin.chi + 1j * _SAMPLES, self._last_step)

        target, blocks, known = (0.5, self._far_value), [], 0
        for size in _SIZES:
            while directions.size < size:
                directions.extend(*target)
            lefts, rights = directions.vectors
            blocks.append(self._images(rights[known:]))
            images = map(Split.stacked, zip(*blocks, strict=True))
            matrices = [Split.of(lefts) @ each.rearranged(np.transpose) for each in images]
            pencil = Pencil(matrices, size, origin.chi.real)
            # Two directions can leave an error as it was, so four are left out as well.
            rougher = [sampled(Pencil(matrices, size - n, origin.chi.real)) for n in (2, 4)]
            values = sampled(pencil)
            doubts = np.abs(values - rougher).max(axis=0)
            doubts[0] = np.maximum(doubts[0], abs(values[0] - self._far_value))
            if np.isnan(doubts).any():
                break
            if doubts.max() <= self._allowed:
                return pencil, float(doubts.max())
            target, known = (_SAMPLES[doubts.argmax()], values[doubts.argmax()]), size
        raise Unsuited

    def _images(self, vectors: Complexes | Floats) -> list[Split]:
        """1, L₀, L₁, ... times each vector, as rows."""
        shaped = vectors.reshape(-1, *self._origin.right.shape)
        powers = range(self._origin.operator.degree + 1)
        images = [Split.of(shaped), *(self._exact.apply_to_stack(shaped, j) for j in powers)]
        return [each.rearranged(lambda a: a.reshape(len(a), -1)) for each in images]

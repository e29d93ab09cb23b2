"""Error estimates from a solution and its adjoint.

To first order, a change δL of the matrix moves a result by ℓ·δL·r, where r is the solution and ℓ
the adjoint solution of that result. Truncation is judged by what each of the last shells of the
basis adds in this way, and round-off by letting every entry change in its last digit.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.numerics.discretise.operator import Array, Operator

# Measured: see "Accuracy" in docs/method.md.
_TRUNCATION_SAFETY = 2.0


class Errors(NamedTuple):
    """From cutting the velocity basis, from cutting the phase basis, and from round-off."""

    velocity: float
    phase: float
    round_off: float

    @property
    def total(self) -> float:
        return self.velocity + self.phase + self.round_off

    @classmethod
    def worst(cls, relative: ArrayLike) -> Self:
        """From an array whose last axis runs over the three causes. NaN counts as infinite."""
        largest = np.reshape(relative, (-1, 3)).max(axis=0, initial=0.0)
        return cls(*np.where(np.isnan(largest), np.inf, largest).tolist())


def absolute_errors(
    operator: Operator, left: Array, right: Array, pairing: Array, round_off: float
) -> Array:
    """Errors of Σ pairing[n, a, b, j] · left[a]·L_j·right[b], as an array [n, cause].

    The causes are the cut of each of the operator's axes, and then round-off.
    """
    pairing = pairing.reshape(len(pairing), -1)
    errors = np.empty((len(pairing), len(operator.axes) + 1))
    sizes = np.abs(operator.weights)
    for axis, factors in enumerate(operator.axes):
        by_row = pairing @ _added(operator, axis, left, right)
        by_shell = by_row.reshape(len(pairing), factors.watched, -1).sum(axis=2)
        errors[:, axis] = _TRUNCATION_SAFETY * np.abs(by_shell).sum(axis=1)
        sizes = np.moveaxis(sizes, 1, -1) @ factors.row_sums
    lefts, rights = (np.abs(side).reshape(len(side), -1) for side in (left, right))
    overlaps = (lefts * sizes.reshape(len(sizes), 1, -1)) @ rights.T
    errors[:, -1] = round_off * (pairing @ overlaps.transpose(1, 2, 0).ravel())
    return errors


def _added(operator: Operator, axis: int, left: Array, right: Array) -> Array:
    """What each watched row of one axis adds to left[a]·L_j·right[b], as an array [abj, row]."""
    own, others = operator.axes[axis].inflow, [n for n in range(len(operator.axes)) if n != axis]
    rows, order = own.shape[1], [0, axis + 1, *(n + 1 for n in others)]
    starts = right.transpose(order).reshape(len(right), own.shape[2], -1)
    inflow = (own.reshape(-1, own.shape[2]) @ starts).reshape(len(right) * len(own), rows, -1)
    outflow = left.transpose(order)[:, -rows:]
    for place, other in enumerate(others, 2):
        moved, matrices = outflow.swapaxes(place, -1), operator.axes[other].matrices
        product = moved.reshape(len(moved), 1, -1, moved.shape[-1]) @ matrices
        outflow = product.reshape(-1, *moved.shape[1:]).swapaxes(place, -1)
    products = outflow.reshape(len(outflow), rows, -1).swapaxes(0, 1) @ inflow.transpose(1, 2, 0)
    products = products.reshape(rows, len(left), -1, len(right), len(own)).transpose(0, 1, 3, 4, 2)
    weights = operator.weights.transpose(order).reshape(len(operator.weights), -1)
    return np.asarray(products.reshape(-1, weights.shape[1]) @ weights.T).reshape(rows, -1).T


def pair_errors(operator: Operator, left: Array, right: Array, round_off: float) -> Array:
    """Errors of left·L₀·right, by cause."""
    pairing = np.eye(1, len(operator.weights)).reshape(1, 1, 1, -1)
    return np.asarray(absolute_errors(operator, left[None], right[None], pairing, round_off)[0])

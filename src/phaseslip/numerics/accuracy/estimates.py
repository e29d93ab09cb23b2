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
_VELOCITY_SAFETY = 2.0
_PHASE_SAFETY = 2.0
_ROUND_OFF_SAFETY = 1.0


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
    """Errors of Σ pairing[n, a, b, j] · left[a]·L_j·right[b], as an array [n, cause]."""
    velocity, phase, weights = operator.velocity, operator.phase, operator.weights
    pairing = pairing.reshape(len(pairing), -1)
    lefts, rights = len(left), len(right)

    def added(own: Array, other: Array, ends: Array, starts: Array, weights: Array) -> Array:
        """What each watched row adds; `ends` and `starts` have the watched axis first."""
        rows = own.shape[1]
        inflow = (own.reshape(-1, own.shape[2]) @ starts).reshape(rights, len(own), rows, -1)
        outflow = ends[:, None, -rows:] @ other
        products = outflow.transpose(2, 0, 1, 3).reshape(rows, -1, other.shape[2]) @ (
            inflow.transpose(2, 3, 0, 1).reshape(rows, other.shape[2], -1)
        )
        products = products.reshape(rows, lefts, len(other), rights, len(own))
        terms = products.transpose(0, 1, 3, 4, 2).reshape(-1, weights[0].size) @ (
            weights.reshape(len(weights), -1).T
        )
        return np.asarray(pairing @ terms.reshape(rows, -1).T)

    by_level = added(velocity.inflow, phase.matrices, left, right, weights)
    by_mode = added(
        phase.inflow, velocity.matrices, left.swapaxes(1, 2), right.swapaxes(1, 2), weights.mT
    )
    by_shell = by_mode.reshape(len(pairing), phase.watched, -1).sum(axis=2)

    sizes = (velocity.row_sums.T @ np.abs(weights) @ phase.row_sums).reshape(len(weights), 1, -1)
    overlaps = (np.abs(left).reshape(lefts, -1) * sizes) @ np.abs(right).reshape(rights, -1).T
    errors = np.empty((len(pairing), 3))
    errors[:, 0] = _VELOCITY_SAFETY * np.abs(by_level).sum(axis=1)
    errors[:, 1] = _PHASE_SAFETY * np.abs(by_shell).sum(axis=1)
    errors[:, 2] = _ROUND_OFF_SAFETY * round_off * (pairing @ overlaps.transpose(1, 2, 0).ravel())
    return errors


def pair_errors(operator: Operator, left: Array, right: Array, round_off: float) -> Array:
    """Errors of left·L₀·right, by cause."""
    pairing = np.eye(1, len(operator.weights)).reshape(1, 1, 1, -1)
    return np.asarray(absolute_errors(operator, left[None], right[None], pairing, round_off)[0])

"""One well of the washboard, cut out of it and drained by a sink beyond each barrier.

With W = exp(−E/2Θ)·ψ and the lowering operators b = √Θ·∂v + v/2√Θ and c = √Θ·∂φ + U′/2√Θ,

    −L = speed·(b†c − b·c†) + friction·b†b + mobility·c†c + sink(φ).

Both b and c annihilate the Boltzmann state. So the rate is a sum of products of small numbers, and
not a small difference of large ones: double precision reaches barriers above 30Θ.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, eigh_tridiagonal, lapack

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.discretise import hermite
from phaseslip.numerics.discretise.discretisation import DOUBLE_ROUND_OFF
from phaseslip.numerics.discretise.operator import Array

_MOST_ITERATIONS = 200
_WATCHED = 6
_SAFETY = 4.0
# Round-off adds in quadrature. Rates from nearly equal bases scatter by about twice that sum.
_ROUND_OFF_SAFETY = 6.0
# Higher levels hold little weight, and the rate errs by the square of their error. So their factors
# are kept in single precision, which halves the memory.
DOUBLE_LEVELS = 200


class Drain(NamedTuple):
    """A sink that rises smoothly from nothing at `start` to half its `strength` at `end`.

    It `is_last` if it stands at the next well, and so can move no further.
    """

    start: float
    end: float
    strength: float
    is_last: bool

    def __call__(self, phi: Floats) -> Floats:
        rise = (phi - self.start) / (self.end - self.start)
        return np.array([self.strength / 2 * math.erfc(4.5 * (1 - x)) for x in rise.tolist()])


@dataclass(frozen=True)
class WellBasis:
    """`levels` oscillator states in v, and `modes` Hermite functions on `low` ≤ φ ≤ `high`."""

    levels: int
    modes: int
    low: float
    high: float
    drains: tuple[Drain, ...]

    @property
    def shape(self) -> tuple[int, int]:
        return self.levels, self.modes


class OpenWell:
    """Vectors are (levels, modes) arrays. The left eigenvector is the right one with v reversed."""

    def __init__(self, junction: Junction, bias: float, basis: WellBasis) -> None:
        self._basis, self._transport = basis, junction.transport
        self._amplitude = junction.cpr.amplitude
        scale = (basis.high - basis.low) / (2 * math.sqrt(2 * basis.modes))
        x, self._to_nodes = eigh_tridiagonal(
            np.zeros(basis.modes), np.sqrt(np.arange(1, basis.modes) / 2)
        )
        phi = (basis.low + basis.high) / 2 + scale * x
        self._sink_at_nodes = np.sum([drain(phi) for drain in basis.drains], axis=0)
        root = math.sqrt(junction.theta)
        force = self._matrix(junction.cpr(phi) - bias)
        self._lower = root / scale * hermite.matrix("D", basis.modes) + force / (2 * root)
        self._sink = self._matrix(self._sink_at_nodes)
        self._couplings = self._transport.speed * np.sqrt(np.arange(1.0, basis.levels))[:, None]
        self._signs = (-1.0) ** np.arange(basis.levels)[:, None]

    def lowest_rate(self, rtol: float) -> tuple[float, float, Errors]:
        """The rate, its relative response to the sink's strength, and its relative errors."""
        factors = self._factorise()
        vector = np.zeros(self._basis.shape)
        vector[0] = self._to_nodes @ np.exp(-self._sink_at_nodes / math.sqrt(self._amplitude))
        rate = change = math.inf
        for step in range(_MOST_ITERATIONS):
            vector = self._solve(factors, vector)
            vector /= np.linalg.norm(vector)
            earlier, rate = rate, self._quotient(vector)
            earlier_change, change = change, abs(rate - earlier)
            # A change that has stopped shrinking is round-off.
            if step > 1 and (change < 1e-3 * rtol * rate or earlier_change <= change < 1e-3 * rate):
                break
        else:
            raise Unresolved("the well's slowest mode does not stand out from the next")
        velocity, phase, round_off = self._errors(vector) / abs(rate)
        response = self._drained(vector) / np.vdot(self._signs * vector, vector)
        return (
            rate,
            float(abs(2 * response / rate)),
            Errors.worst([velocity, phase, round_off + change / abs(rate)]),
        )

    def _matrix(self, at_nodes: Floats) -> Floats:
        return (self._to_nodes * at_nodes) @ self._to_nodes.T

    def _factorise(self) -> list[Array]:
        """Eliminating the levels from the top leaves positive definite blocks: Cholesky will do."""
        speed, friction, mobility = self._transport
        base = self._sink + mobility * self._lower.T @ self._lower
        # The last block is singular to working precision. A slight shift does the search no harm.
        creep = self._amplitude / friction
        shift = 1e-10 * min(friction, creep) + 1e-13 * creep
        lower, factors = np.asfortranarray(self._lower), []
        block = np.array(base, order="F")
        for level in reversed(range(self._basis.levels)):
            block[np.diag_indices_from(block)] += friction * level + shift
            factor, failed = lapack.dpotrf(block, lower=1, overwrite_a=1)
            if failed:
                raise Unresolved("the basis holds a state that the sink does not drain")
            packed = lapack.dtrttp(factor, uplo="L")[0]
            factors.append(packed if level < DOUBLE_LEVELS else packed.astype(np.float32))
            half = blas.dtrsm(1.0, factor, lower, lower=1)
            block = blas.dsyrk(speed**2 * level, half, beta=1.0, c=base, trans=1, lower=1)
        return factors[::-1]

    def _solve(self, factors: list[Array], source: Floats) -> Floats:
        def inverse(level: int, vector: Floats) -> Floats:
            return np.asarray(lapack.dpptrs(len(vector), factors[level], vector, lower=1)[0])

        result = source.copy()
        for level in range(len(result) - 1, 0, -1):
            result[level - 1] += self._couplings[level - 1] * (
                inverse(level, result[level]) @ self._lower
            )
        result[0] = inverse(0, result[0])
        for level in range(1, len(result)):
            inflow = self._couplings[level - 1] * (self._lower @ result[level - 1])
            result[level] = inverse(level, result[level] - inflow)
        return result

    def _quotient(self, vector: Floats) -> float:
        _, friction, mobility = self._transport
        lowered, left = vector @ self._lower.T, self._signs * vector
        rate = (
            friction * np.arange(len(vector)) @ np.vecdot(left, vector)
            + mobility * np.vdot(self._signs * lowered, lowered)
            + self._drained(vector)
            + 2 * np.vdot(self._couplings * left[1:], lowered[:-1])
        )
        return float(rate / np.vdot(left, vector))

    def _drained(self, vector: Floats) -> float:
        """The rate's response to the sink. Only paths that return give it one."""
        at_nodes = vector @ self._to_nodes
        return float((self._sink_at_nodes * (self._signs * at_nodes**2).sum(axis=0)).sum())

    def _errors(self, vector: Floats) -> Floats:
        """Absolute errors: what the last shells add, as in `estimates`."""
        mobility = self._transport.mobility
        left, lowered = self._signs * vector, vector @ self._lower.T
        by_level = self._couplings[:, 0] * np.vecdot(left[1:], lowered[:-1])
        inflow = np.tril(self._lower, -1)[-_WATCHED:], np.tril(self._lower.T, -1)[-_WATCHED:]
        rest = np.tril(self._sink + mobility * self._lower.T @ self._lower, -1)[-_WATCHED:]
        by_mode = (
            (self._couplings * left[1:, -_WATCHED:] * (vector[:-1] @ inflow[0].T)).sum(axis=0)
            - (self._couplings * left[:-1, -_WATCHED:] * (vector[1:] @ inflow[1].T)).sum(axis=0)
            + (left[:, -_WATCHED:] * (vector @ rest.T)).sum(axis=0)
        )
        cancelled = np.sqrt(vector**2 @ self._lower.T**2)
        spread = np.linalg.norm(self._couplings * left[1:] * cancelled[:-1])
        spread = _ROUND_OFF_SAFETY * (spread + mobility * np.linalg.norm(lowered * cancelled))
        # The force is formed at the nodes, which leaves round-off in every entry of its matrix.
        norms = np.linalg.norm(vector, axis=1)
        entry = np.linalg.norm(self._lower) / len(self._lower)
        spread = max(spread, entry * (self._couplings[:, 0] * norms[1:]) @ norms[:-1])
        errors = [
            _SAFETY * np.abs(by_level[-_WATCHED:]).sum(),
            _SAFETY * np.abs(by_mode).sum(),
            DOUBLE_ROUND_OFF * spread,
        ]
        return np.asarray(np.divide(errors, abs(np.vdot(left, vector))))

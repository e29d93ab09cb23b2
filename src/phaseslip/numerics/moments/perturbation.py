"""Cumulants from the perturbation series of λ₀(χ) at χ = 0."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.accuracy.estimates import absolute_errors
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.discretise.operator import Operator
from phaseslip.numerics.moments.steady_state import SteadyState, steady_states
from phaseslip.numerics.precision.extended import Scalar, Vector, dot, rounded

Apply: TypeAlias = Callable[[Vector, int, bool], Vector]
Inverse: TypeAlias = Callable[[Vector], Vector]

_LONGEST_IN_DOUBLE = 1e11


class Series(NamedTuple):
    """C₁, C₂, ..., their absolute errors by cause, and the stationary state."""

    cumulants: Floats
    errors: Floats
    state: Floats


def right_series(
    apply: Apply, degree: int, left: Vector, right: Vector, inverse: Inverse, order: int
) -> tuple[list[Scalar], list[Vector]]:
    """An eigenvalue's Taylor coefficients from 1 to `order`, and its right vector's below that.

    left·right must be 1, and `inverse` must return vectors that `left` does not see.
    """
    coefficients: list[Scalar] = []
    vectors = [right]
    for n in range(1, order + 1):
        drive = _driven(apply, degree, vectors, False)
        coefficients.append(dot(left, drive))
        if n < order:
            vectors.append(inverse(_source(coefficients, vectors, drive)))
    return coefficients, vectors


def left_series(
    apply: Apply, degree: int, left: Vector, inverse: Inverse, coefficients: list[Scalar]
) -> list[Vector]:
    """The left eigenvector's Taylor coefficients, from 0 to as far as the eigenvalue's go."""
    vectors = [left]
    for _ in coefficients:
        drive = _driven(apply, degree, vectors, True)
        vectors.append(inverse(_source(coefficients, vectors, drive)))
    return vectors


def _driven(apply: Apply, degree: int, vectors: list[Vector], transposed: bool) -> Vector:
    """Σ_j L_j times the vector that is j orders back."""
    total = apply(vectors[-1], 1, transposed)
    for power in range(2, min(degree, len(vectors)) + 1):
        total = total + apply(vectors[-power], power, transposed)
    return total


def _source(coefficients: list[Scalar], vectors: list[Vector], drive: Vector) -> Vector:
    total = coefficients[0] * vectors[-1] - drive
    for coefficient, vector in zip(coefficients[1:], vectors[-2::-1], strict=False):
        total = total + coefficient * vector
    return total


def cumulant_series(
    system: Discretisation, order: int, states: tuple[SteadyState, SteadyState] | None = None
) -> Series:
    """`states` are the system's `steady_states`, if the caller has them already."""
    steady, plain = states or steady_states(system)
    degree = system.operator.degree
    coefficients, right = right_series(
        system.apply, degree, steady.mass, steady.state, steady.inverse, order
    )
    # The left vectors serve only the error estimate, so double precision does, unless it cannot
    # resolve the slowest mode.
    floats = [float(coefficient) for coefficient in coefficients]
    rough_inverse = partial(plain.adjoint_inverse, rough=True)
    left = left_series(system.operator.apply, degree, plain.mass, rough_inverse, floats)
    if system.bits and not np.abs(left[1]).max() < _LONGEST_IN_DOUBLE:
        left = left_series(system.apply, degree, steady.mass, steady.adjoint_inverse, coefficients)
    rights, lefts = (np.array([rounded(vector) for vector in side]) for side in (right, left))
    return with_errors(system.operator, np.array(floats), lefts, rights, system.round_off)


def with_errors(
    operator: Operator, coefficients: Floats, lefts: Floats, rights: Floats, round_off: float
) -> Series:
    """From the Taylor coefficients of λ₀ and of its two eigenvectors."""
    order = len(coefficients)
    _normalise(lefts, rights)
    errors = absolute_errors(operator, lefts, rights, _pairing(order, operator.degree), round_off)
    factorials = np.array([math.factorial(n) for n in range(1, order + 1)], dtype=float)
    return Series(factorials * coefficients, factorials[:, None] * errors, rights[0])


def _normalise(lefts: Floats, rights: Floats) -> None:
    """Divide the series ℓ(χ) − ℓ(0) by ℓ(χ)·r(χ), in place."""
    overlaps = lefts.reshape(len(lefts), -1) @ rights.reshape(len(rights), -1).T
    for n in range(2, len(lefts)):
        for lag in range(1, n):
            lefts[n] -= sum(overlaps[lag - b, b] for b in range(lag)) * lefts[n - lag]


@cache
def _pairing(order: int, degree: int) -> Floats:
    """Which ℓ_a·L_j·r_b make up each order. Feeding back the lost mass removes ℓ₀·L₀."""
    n, a, b, j = np.ogrid[1 : order + 1, : order + 1, :order, : degree + 1]
    return np.asarray((a + b + j == n) & (a + j > 0), dtype=float)

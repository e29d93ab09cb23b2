"""One eigenvalue of L(χ), with its eigenvectors and its Taylor series in χ."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import solve_triangular, toeplitz

from phaseslip.model.arguments import Complexes
from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.accuracy.estimates import pair_errors
from phaseslip.numerics.discretise.discretisation import DOUBLE_ROUND_OFF, Discretisation
from phaseslip.numerics.discretise.operator import Array, Operator
from phaseslip.numerics.linalg.arnoldi import dominant, random_vector
from phaseslip.numerics.linalg.banded import Factorisation
from phaseslip.numerics.moments.perturbation import left_series, right_series
from phaseslip.numerics.precision.extended import Vector, dot, rounded

_MOST_ITERATIONS = 8
LOST = "λ₀ cannot be told from a neighbouring eigenvalue"


class _Exact(NamedTuple):
    """The quotient in extended precision, and what a Newton step does to it and to the vector."""

    value: complex
    correction: complex
    right: Array


@dataclass(frozen=True, eq=False)
class Eigenpair:
    """`operator` is expanded at `chi`, less `shift`, and left·right = 1."""

    system: Discretisation
    chi: complex
    shift: complex
    operator: Operator
    factorisation: Factorisation
    left: Array
    right: Array

    @classmethod
    def near(cls, system: Discretisation, chi: complex, shift: complex, start: Array) -> Self:
        """By inverse iteration, so `shift` must be far closer to this eigenvalue than to others."""
        operator = system.operator.expanded_at(chi).shifted(shift)
        factorisation = Factorisation(operator)
        right = _iterated(factorisation, start, False)
        left = _iterated(factorisation, right.conj(), True)
        return cls(system, chi, shift, operator, factorisation, left / dot(left, right), right)

    @cached_property
    def value(self) -> complex:
        """The Rayleigh quotient, whose error is the product of the two vectors' errors."""
        if self.system.bits:
            return self._exact.value + self._exact.correction
        return complex(self.shift + dot(self.left, self.operator.apply(self.right)))

    def errors(self) -> Array:
        """Absolute, by cause."""
        if not self.system.bits:
            return pair_errors(self.operator, self.left, self.right, DOUBLE_ROUND_OFF)
        errors = pair_errors(self.operator, self.left, self._exact.right, DOUBLE_ROUND_OFF)
        errors[2] = abs(self._exact.correction) + 4 * DOUBLE_ROUND_OFF * abs(self.value)
        return errors

    @cached_property
    def _exact(self) -> _Exact:
        system = self.system
        left, right = system.vector(self.left), system.vector(self.right)
        product = self._times([right])[0]
        value = complex(dot(left, product))
        step = self.inverse(rounded(_plain(value) * right - product))
        correction = complex(dot(left, self._times([system.vector(step)])[0]))
        return _Exact(value, correction, self.right + step)

    def _times(self, series: list[Vector]) -> list[Vector]:
        """The coefficients of L(χ + t)·Σ series[n]·tⁿ, by Horner's rule, in working precision."""
        total = [self.system.apply(vector, self.operator.degree) for vector in series]
        for power in reversed(range(self.operator.degree)):
            terms = [self.system.apply(vector, power) for vector in series]
            for n, earlier in enumerate(total):
                scaled = self.chi * earlier
                terms[n : n + 1] = [terms[n] + scaled if n < len(terms) else scaled]
            total = [terms[0], *(a + b for a, b in zip(terms[1:], total, strict=False)), total[-1]]
        return total

    def inverse(self, vector: Array, transposed: bool = False) -> Array:
        """(L − λ)⁻¹ on all the other eigenvectors."""
        left, right = (self.right, self.left) if transposed else (self.left, self.right)
        solution = self.factorisation.solve(vector - dot(left, vector) * right, transposed)
        return np.asarray(solution - dot(left, solution) * right)

    def gap(self) -> float:
        """The distance to the nearest other eigenvalue."""
        start = self.inverse(self.inverse(random_vector(self.right.shape)))
        return 1 / abs(dominant(self.inverse, start, 1e-3)[0])

    def series(self, count: int) -> tuple[Complexes, Array, Array]:
        """The eigenvalue's Taylor coefficients from 1 to `count`, and the stacked vectors' own.

        The Rayleigh quotient of the vectors' series is right to the sum of their orders. It squares
        their round-off only as far as both go, so extended precision takes twice the terms.
        """
        operator, order = self.operator, count + 1 if self.system.bits else (count + 1) // 2
        apply, degree = operator.apply, operator.degree
        rough, right = right_series(apply, degree, self.left, self.right, self.inverse, order)
        left = left_series(apply, degree, self.left, partial(self.inverse, transposed=True), rough)
        lefts, rights = np.array(left), np.array(right)
        # These products are small residuals, which lose nothing by being rounded.
        products = self._times([self.system.vector(vector) for vector in right])
        top, bottom = (
            _by_degree(_overlaps(lefts, stack), count + 1)
            for stack in (np.array([rounded(product) for product in products]), rights)
        )
        divisor = toeplitz(bottom, np.zeros(count + 1))
        return solve_triangular(divisor, top, lower=True, check_finite=False)[1:], lefts, rights


def _overlaps(lefts: Array, rights: Array) -> Complexes:
    return (lefts.reshape(len(lefts), -1) @ rights.reshape(len(rights), -1).T).astype(complex)


def _by_degree(pairs: Complexes, count: int) -> Complexes:
    return np.array([pairs[::-1].trace(degree + 1 - len(pairs)) for degree in range(count)])


def _plain(value: complex) -> complex:
    return value if value.imag else value.real


def _iterated(factorisation: Factorisation, start: Array, transposed: bool) -> Array:
    vector = start / np.linalg.norm(start)
    for _ in range(_MOST_ITERATIONS):
        earlier, vector = vector, factorisation.solve(vector, transposed)
        vector = vector / np.linalg.norm(vector)
        if np.linalg.norm(vector - np.vdot(earlier, vector) * earlier) < 1e-6:
            return np.asarray(vector)
    raise Unresolved(LOST)

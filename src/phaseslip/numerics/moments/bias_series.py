"""The cumulants at neighbouring biases, as Taylor series from one factorisation.

L is linear in the bias, so each further term costs one solve. A vector here is a stack of its
Taylor coefficients.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import toeplitz

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.discretisation import DOUBLE_ROUND_OFF, Discretisation
from phaseslip.numerics.moments.perturbation import Series, with_errors
from phaseslip.numerics.moments.steady_state import steady_states

_TERMS = 20
# The left vectors serve only the error estimate, for which a few digits do.
_LEFT_TERMS = 6


class BiasSeries:
    def __init__(self, junction: Junction, bias: float, basis: Basis, order: int) -> None:
        system = Discretisation(junction, bias, basis, None)
        self.basis, self._bias, self._operator = basis, bias, system.operator
        tilted = Discretisation(junction, bias + 1, basis, None).operator
        self._slope = replace(tilted, weights=tilted.weights - system.operator.weights)
        steady = self._steady = steady_states(system)[0]

        rights = [self._solved(np.zeros((_TERMS, *basis.shape)), False, steady.state)]
        coefficients: list[Floats] = []
        for n in range(1, order + 1):
            drive = self._driven(rights, False)
            coefficients.append(np.tensordot(drive, steady.mass))
            if n < order:
                rights.append(self._solved(_products(coefficients, rights) - drive, False))
        lefts = [np.multiply.outer(np.eye(1, _LEFT_TERMS)[0], steady.mass)]
        for _ in range(order):
            source = _products(coefficients, lefts) - self._driven(lefts, True)
            lefts.append(self._solved(source, True))
        self._coefficients = np.array(coefficients)
        self._lefts, self._rights = np.stack(lefts, axis=1), np.stack(rights, axis=1)

    def at(self, bias: float) -> Series:
        """Cutting the series counts as round-off."""
        step = bias - self._bias
        powers = step ** np.arange(_TERMS)
        terms = self._coefficients * powers
        series = with_errors(
            replace(self._operator, weights=self._operator.weights + step * self._slope.weights),
            terms.sum(axis=1),
            np.tensordot(powers[:_LEFT_TERMS], self._lefts, axes=1),
            np.tensordot(powers, self._rights, axes=1),
            DOUBLE_ROUND_OFF,
        )
        shares = np.abs(terms / terms.sum(axis=1, keepdims=True))
        series.errors[:, 2] *= shares.sum(axis=1)
        series.errors[:, 2] += np.abs(series.cumulants) * shares[:, -3:].sum(axis=1)
        return series

    def reach(self, rtol: float) -> float:
        """About how far from its own bias the series meets `rtol`."""
        sizes = np.abs(self._coefficients[:, -3:] / self._coefficients[:, :1]).max(axis=0)
        return float(((rtol / 6 / sizes) ** (1 / np.arange(_TERMS - 3, _TERMS))).min())

    def _driven(self, vectors: list[Floats], transposed: bool) -> Floats:
        """Σ_j L_j times the vector that is j orders back."""
        total = np.zeros_like(vectors[0])
        for power in range(1, min(self._operator.degree, len(vectors)) + 1):
            total += self._operator.apply(vectors[-power], power, transposed)
            if self._slope.weights[power].any():
                total[1:] += self._slope.apply(vectors[-power][:-1], power, transposed)
        return total

    def _solved(self, source: Floats, transposed: bool, first: Floats | None = None) -> Floats:
        def inverse(vector: Floats) -> Floats:
            steady = self._steady
            found = steady.adjoint_inverse(vector, True) if transposed else steady.inverse(vector)
            return np.asarray(found)

        terms = [inverse(source[0]) if first is None else first]
        for term in source[1:]:
            terms.append(inverse(term - self._slope.apply(terms[-1], 0, transposed)))
        return np.array(terms)


def _products(coefficients: list[Floats], vectors: list[Floats]) -> Floats:
    """Σ_a λ_a times the vector that is a orders back, each a product of two series."""
    count = len(vectors[0])
    products = [
        np.tensordot(toeplitz(coefficient[:count], np.zeros(count)), vector, axes=1)
        for coefficient, vector in zip(coefficients, vectors[::-1], strict=False)
    ]
    return np.asarray(sum(products))

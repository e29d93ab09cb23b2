"""The discretised operator, with its matrix entries in extended precision."""

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from phaseslip.model.circuit import Term
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.numerics.discretise import fourier, hermite
from phaseslip.numerics.discretise.basis import Basis, expand, phase_words
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.precision.extended import ExtendedVector, to_integers
from phaseslip.numerics.precision.split import Split

# Rows, columns and values of one diagonal's non-zero entries.
Diagonal: TypeAlias = tuple[Array, Array, Array]


class ExtendedOperator:
    """The twin of `Operator` for an `ExtendedVector`. Entries are integers in units of 2^−bits."""

    def __init__(self, basis: Basis, terms: list[Term], cpr: CurrentPhase, bits: int) -> None:
        self.bits = bits
        self._shape = basis.shape
        self._velocity = _velocity_diagonals(basis, terms, bits)
        # The amplitudes are doubles, so a short common denominator holds them exactly.
        amplitudes = [[Fraction(value) for value in row] for row in (cpr.sin, cpr.cos)]
        denominator = max(value.denominator for row in amplitudes for value in row)
        sin, cos = (np.array([int(a * denominator) for a in row], object) for row in amplitudes)
        self._current_bits = (denominator * fourier.CURRENT_SCALE).bit_length() - 1
        self._phase = {
            word: _diagonals_of(fourier.matrix(word, basis.modes, sin, cos))
            for word in phase_words(terms)
        }

    def mass(self) -> ExtendedVector:
        digits = np.zeros((1, *self._shape), dtype=object)
        square = Fraction(4**self.bits)
        for level in range(0, self._shape[0], 2):
            digits[0, level, 0] = math.isqrt(int(square))
            square *= Fraction(level + 1, level + 2)
        return ExtendedVector(digits, -self.bits, self.bits)

    def apply(
        self, vector: ExtendedVector, power: int = 0, transposed: bool = False
    ) -> ExtendedVector:
        products = []
        for (term_power, word), velocity in self._velocity.items():
            if term_power == power:
                digits = vector.digits
                if word:
                    digits = _multiply(self._phase[word], digits, transposed)
                digits = _multiply(velocity, digits.swapaxes(1, 2), transposed).swapaxes(1, 2)
                exponent = vector.exponent - self.bits - self._current_bits * word.count("I")
                products.append(ExtendedVector(digits, exponent, self.bits))
        return sum(products[1:], products[0]).shortened()

    def apply_to_stack(self, vectors: Array, power: int) -> Split:
        """Far faster than `apply` on each, for when 22 digits are enough."""
        products = []
        for (term_power, word), velocity in self._velocity.items():
            if term_power == power:
                product = Split.of(vectors)
                if word:
                    bits = self._current_bits * word.count("I")
                    phase = _split(self._phase[word], self._shape[1], bits)
                    product = product @ phase.rearranged(np.transpose)
                products.append(_split(velocity, self._shape[0], self.bits) @ product)
        return sum(products[1:], products[0])


def _split(diagonals: list[Diagonal], size: int, bits: int) -> Split:
    high, low = np.zeros((2, size, size))
    for rows, columns, values in diagonals:
        high[rows, columns] = values.astype(float)
        low[rows, columns] = (values - to_integers(high[rows, columns])).astype(float)
    return Split(np.ldexp(high, -bits), np.ldexp(low, -bits))


def _velocity_diagonals(
    basis: Basis, terms: list[Term], bits: int
) -> dict[tuple[int, str], list[Diagonal]]:
    """For each power of χ and phase word, the sum of the velocity factors that go with it."""
    roots = np.array([math.isqrt(n << (2 * bits - 1)) for n in range(basis.levels + 3)], object)
    window: list[Any] = [Fraction(value) for value in (basis.centre, basis.scale, basis.tilt)]
    sums: dict[tuple[int, str], dict[int, Any]] = defaultdict(lambda: defaultdict(int))
    for term in terms:
        for factor, word in expand(term.velocity, *window):
            weight = round(Fraction(term.coefficient) * factor * 2**bits)
            for offset, values in hermite.diagonals(word, basis.levels, roots).items():
                sums[term.power, term.phase][offset] += (weight * values) >> (bits * len(word))
    return {
        key: [_diagonal(offset, values) for offset, values in by_offset.items()]
        for key, by_offset in sums.items()
    }


def _diagonal(offset: int, by_column: Array) -> Diagonal:
    columns = np.flatnonzero(by_column)
    columns = columns[(columns + offset >= 0) & (columns + offset < len(by_column))]
    return columns + offset, columns, by_column[columns]


def _diagonals_of(matrix: Array) -> list[Diagonal]:
    """Layers of at most one entry in each row and column."""
    rows, columns = np.nonzero(matrix)
    layers = [rows - columns == offset for offset in np.unique(rows - columns)]
    return [(rows[at], columns[at], matrix[rows[at], columns[at]]) for at in layers]


def _multiply(diagonals: list[Diagonal], digits: Array, transposed: bool) -> Array:
    """The matrix product along the last axis."""
    result = np.zeros(digits.shape, dtype=object)
    for rows, columns, values in diagonals:
        target, source = (columns, rows) if transposed else (rows, columns)
        result[..., target] += digits[..., source] * values
    return result

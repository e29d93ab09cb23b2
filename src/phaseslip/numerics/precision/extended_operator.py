"""The discretised operator, with its matrix entries in extended precision."""

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import Term
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.numerics.discretise import fourier, hermite
from phaseslip.numerics.discretise.basis import Basis, expand, phase_words
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.precision.extended import ExtendedVector
from phaseslip.numerics.precision.limbs import BASE, LIMB_BITS, of_integers
from phaseslip.numerics.precision.split import Split

# The velocity's factors couple levels that are this far apart.
_REACH = 2


class ExtendedOperator:
    """The twin of `Operator` for an `ExtendedVector`. Its factors are held as limbs too."""

    def __init__(self, basis: Basis, terms: list[Term], cpr: CurrentPhase, bits: int) -> None:
        self.bits, self._shape = bits, basis.shape
        self._places = math.ceil(bits / LIMB_BITS)
        self._velocity = {
            key: of_integers(rows)
            for key, rows in _velocity_rows(basis, terms, self._places * LIMB_BITS).items()
        }
        # The amplitudes are doubles, so a short common denominator holds them exactly.
        amplitudes = [
            [Fraction(value) / fourier.CURRENT_SCALE for value in row] for row in (cpr.sin, cpr.cos)
        ]
        denominator = max(value.denominator for row in amplitudes for value in row)
        places = math.ceil((denominator.bit_length() - 1) / LIMB_BITS)
        sin, cos = (np.array([int(a * BASE**places) for a in row], object) for row in amplitudes)
        self._phase = {
            word: (of_integers(fourier.matrix(word, basis.modes, sin, cos)), places * ("I" in word))
            for word in phase_words(terms)
            if word
        }

    def mass(self) -> ExtendedVector:
        digits = np.zeros((1, self._shape[0], 1), dtype=object)
        square = Fraction(4**self.bits)
        for level in range(0, self._shape[0], 2):
            digits[0, level, 0] = math.isqrt(int(square))
            square *= Fraction(level + 1, level + 2)
        column = ExtendedVector.trimmed(digits, -self.bits, self.bits)
        limbs = column.limbs * np.eye(1, self._shape[1])
        return ExtendedVector(limbs, column.place, self.bits)

    def apply(
        self, vector: ExtendedVector, power: int = 0, transposed: bool = False
    ) -> ExtendedVector:
        words = [word for term_power, word in self._velocity if term_power == power]
        turned = [self._along_phase(vector, word, transposed) for word in words]
        low = min(each.place for each in turned)
        count = max(each.place + len(each.limbs) for each in turned) - low
        depth = max(len(self._velocity[power, word]) for word in words)
        (levels, modes), parts = self._shape, vector.limbs.shape[1]
        # Each level's row of the band meets the words of its neighbours in one product.
        inputs = np.zeros((count, parts, levels + 2 * _REACH, len(words), modes))
        rows = np.zeros((levels, depth, 2 * _REACH + 1, len(words)))
        for index, (word, each) in enumerate(zip(words, turned, strict=True)):
            inputs[each.place - low :][: len(each.limbs), :, _REACH:-_REACH, index] = each.limbs
            band = self._velocity[power, word]
            rows[:, : len(band), :, index] = (_flipped(band) if transposed else band).swapaxes(0, 1)
        flat, stacked = rows.reshape(levels, depth, -1), inputs.reshape(count, parts, -1, modes)
        windows = sliding_window_view(stacked, flat.shape[2], axis=2)[:, :, :: len(words)]
        sums = np.zeros((count + depth + 1, parts, levels, modes))
        for j, window in enumerate(windows):
            sums[j : j + depth] += np.moveaxis(flat @ window.swapaxes(-1, -2), 2, 0)
        return ExtendedVector.carried(sums, low - self._places, self.bits).shortened()

    def apply_to_stack(self, vectors: Array, power: int) -> Split:
        """Faster than `apply` on each, for when 22 digits are enough."""
        products = []
        for (term_power, word), band in self._velocity.items():
            if term_power == power:
                product = Split.of(vectors)
                if word:
                    product = product @ _split(*self._phase[word]).rearranged(np.transpose)
                products.append(_split(band, self._places).rearranged(_dense) @ product)
        return sum(products[1:], products[0])

    def _along_phase(self, vector: ExtendedVector, word: str, transposed: bool) -> ExtendedVector:
        if not word:
            return vector
        (matrices, places), count = self._phase[word], len(vector.limbs)
        flat = vector.limbs.reshape(-1, self._shape[1])
        sums = np.zeros((count + len(matrices) + 1, *vector.limbs.shape[1:]))
        for j, matrix in enumerate(matrices):
            product = flat @ (matrix if transposed else matrix.T)
            sums[j : j + count] += product.reshape(vector.limbs.shape)
        return ExtendedVector.carried(sums, vector.place - places, self.bits)


def _velocity_rows(basis: Basis, terms: list[Term], bits: int) -> dict[tuple[int, str], Array]:
    """For each power of χ and phase word, the sum of the velocity factors that go with it.

    Entry [n, _REACH + offset] is that of row n and column n + offset, in units of 2^−bits.
    """
    roots = np.array([math.isqrt(n << (2 * bits - 1)) for n in range(basis.levels + 3)], object)
    window: list[Any] = [Fraction(value) for value in (basis.centre, basis.scale, basis.tilt)]
    columns: dict[tuple[int, str], Array] = defaultdict(
        lambda: np.zeros((basis.levels, 2 * _REACH + 1), dtype=object)
    )
    for term in terms:
        for factor, word in expand(term.velocity, *window):
            weight = round(Fraction(term.coefficient) * factor * 2**bits)
            for offset, values in hermite.diagonals(word, basis.levels, roots).items():
                added = (weight * values) >> (bits * len(word))
                columns[term.power, term.phase][:, _REACH + offset] += added
    return {key: _flipped(band) for key, band in columns.items()}


def _flipped(band: Array) -> Array:
    """The transpose of a band matrix that is held by rows."""
    levels = band.shape[-2]
    columns = np.arange(levels)[:, None] + np.arange(-_REACH, _REACH + 1)
    inside = (columns >= 0) & (columns < levels)
    return np.where(inside, band[..., columns % levels, np.arange(2 * _REACH, -1, -1)], 0)


def _dense(band: Floats) -> Floats:
    rows, matrix = np.arange(len(band))[:, None], np.zeros((len(band), len(band) + 2 * _REACH))
    matrix[rows, rows + np.arange(2 * _REACH + 1)] = band
    return matrix[:, _REACH:-_REACH]


def _split(limbs: Floats, places: int) -> Split:
    terms = [Split.of(np.ldexp(limb, LIMB_BITS * (j - places))) for j, limb in enumerate(limbs)]
    return sum(terms[1:], terms[0])

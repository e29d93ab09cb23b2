"""A circuit's operator in one basis, in double or in extended precision."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeAlias

from phaseslip.model.circuit import Circuit
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.linalg.banded import Factorisation
from phaseslip.numerics.linalg.blocks import for_refinement
from phaseslip.numerics.precision.extended import ExtendedVector, Vector
from phaseslip.numerics.precision.extended_operator import ExtendedOperator
from phaseslip.numerics.precision.refinement import GUARD_BITS, Refiner, slow_directions

# Takes a vector, and whether to solve with the transpose.
Solve: TypeAlias = Callable[[Vector, bool], Vector]

DOUBLE_ROUND_OFF = 2.0**-53
# With more bits than this, an error estimate needs digits that a rough solve does not have.
_MOST_BITS_FOR_ROUGH = 150


class Solves(NamedTuple):
    """In the working precision, in double precision, and to ten digits even along slow modes."""

    exact: Solve
    double: Solve
    rough: Solve


class Discretisation:
    """Algorithms that are written against this class run unchanged in either precision.

    `bits` is None for double precision. Extended precision is for the two axes v and φ.
    """

    def __init__(self, junction: Circuit, bias: float, basis: Basis, bits: int | None) -> None:
        terms = junction.terms(bias)
        self.basis, self.bits = basis, bits
        self.operator = basis.discretise(terms, junction.cpr)
        self.apply: Callable[..., Vector]
        self.mass: Vector
        if bits is None:
            self.apply, self.mass = self.operator.apply, basis.mass()
            self.round_off = DOUBLE_ROUND_OFF
        else:
            extended = ExtendedOperator(basis, terms, junction.cpr, bits)
            self.apply, self.mass = extended.apply, extended.mass()
            self.round_off = math.ldexp(1, GUARD_BITS - bits)

    def vector(self, array: Array) -> Vector:
        return array if self.bits is None else ExtendedVector.of(array, self.bits)

    def inverse(self, shift: complex = 0.0) -> Solves:
        """(L₀ − shift)⁻¹, from one factorisation.

        Without a shift, solutions hold only up to a source in the first entry: see `SteadyState`.
        """
        operator = self.operator.shifted(shift) if shift else self.operator
        if (bits := self.bits) is None:
            band = Factorisation(operator, pinned=not shift)
            return Solves(band.solve, band.solve, band.solve)
        factorisation = for_refinement(operator)
        left, right = slow_directions(factorisation.solve, self.basis.shape)

        @cache
        def refiner(transposed: bool) -> Refiner:
            def apply(vector: ExtendedVector) -> ExtendedVector:
                product: ExtendedVector = self.apply(vector, 0, transposed)
                return product - shift * vector if shift else product

            slow = (right.conj(), left.conj()) if transposed else (left, right)
            return Refiner(apply, partial(factorisation.solve, transposed=transposed), slow, bits)

        def exact(vector: Vector, transposed: bool) -> Vector:
            return refiner(transposed).solve(vector)

        def rough(vector: Vector, transposed: bool) -> Vector:
            if not transposed:
                return refiner(False).solve(vector, rough=True)
            if shift or bits > _MOST_BITS_FOR_ROUGH:
                return exact(vector, transposed)
            solve = partial(factorisation.solve, transposed=True)
            return refiner(False).roughly_transposed(vector, solve)

        return Solves(exact, factorisation.solve, rough)

"""Vectors of any precision, held as Python integers so that all platforms agree on them."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self, TypeAlias

import numpy as np

from phaseslip.numerics.discretise.operator import Array

# A NumPy array with float scalars, or an ExtendedVector with Fraction scalars.
Vector: TypeAlias = Any
Scalar: TypeAlias = Any

to_integers = np.frompyfunc(int, 1, 1)


@dataclass(frozen=True, eq=False)
class ExtendedVector:
    """digits · 2^exponent. The first axis holds the real part, and the imaginary part if any."""

    digits: Array
    exponent: int
    bits: int
    __array_ufunc__ = None

    @classmethod
    def of(cls, array: Array, bits: int) -> Self:
        parts = np.stack([array.real, array.imag] if array.dtype.kind == "c" else [array])
        exponent = math.frexp(np.abs(parts).max())[1] - bits
        return cls(to_integers(np.ldexp(parts, -exponent)), exponent, bits)

    @classmethod
    def trimmed(cls, digits: Array, exponent: int, bits: int) -> Self:
        """Drop the digits beyond `bits` below the largest entry."""
        excess = max(digits.max(), -digits.min()).bit_length() - bits
        if excess <= 0:
            return cls(digits, exponent, bits)
        return cls(digits >> excess, exponent + excess, bits)

    def shortened(self) -> Self:
        """Sums keep every digit; this cuts them back to `bits`."""
        return self.trimmed(self.digits, self.exponent, self.bits)

    def rounded(self) -> Array:
        short = self.shortened()
        parts = np.ldexp(short.digits.astype(float), short.exponent)
        return np.asarray(parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1])

    def __neg__(self) -> Self:
        return type(self)(-self.digits, self.exponent, self.bits)

    def __add__(self, other: Self) -> Self:
        mine, theirs, exponent = self._aligned(other)
        return type(self)(mine + theirs, exponent, self.bits)

    def __sub__(self, other: Self) -> Self:
        mine, theirs, exponent = self._aligned(other)
        return type(self)(mine - theirs, exponent, self.bits)

    def __rmul__(self, scalar: Scalar) -> Self:
        if isinstance(scalar, complex):
            real, imaginary = self._both_parts()
            turned = type(self)(np.stack([-imaginary, real]), self.exponent, self.bits)
            return self.__rmul__(scalar.real) + turned.__rmul__(scalar.imag)
        ratio = Fraction(scalar)
        shift = self.bits + ratio.denominator.bit_length() - ratio.numerator.bit_length()
        factor = round(ratio * Fraction(2) ** shift)
        return self.trimmed(self.digits * factor, self.exponent - shift, self.bits)

    def dot(self, other: Self) -> Scalar:
        """Without conjugation: a Fraction, or the rounded value if it is complex."""
        sums = (
            self.digits.reshape(len(self.digits), -1)
            @ other.digits.reshape(len(other.digits), -1).T
            * Fraction(2) ** (self.exponent + other.exponent)
        )
        if sums.size == 1:
            return sums[0, 0]
        (real, mixed), (other_mixed, imaginary) = _padded(_padded(sums).T)
        return complex(real - imaginary, mixed + other_mixed)

    def _aligned(self, other: Self) -> tuple[Array, Array, int]:
        exponent = min(self.exponent, other.exponent)
        mine, theirs = (
            vector.digits if len(self.digits) == len(other.digits) else vector._both_parts()
            for vector in (self, other)
        )
        if self.exponent > exponent:
            mine = mine << (self.exponent - exponent)
        if other.exponent > exponent:
            theirs = theirs << (other.exponent - exponent)
        return mine, theirs, exponent

    def _both_parts(self) -> Array:
        return _padded(self.digits)


def _padded(parts: Array) -> Array:
    return parts if len(parts) == 2 else np.concatenate([parts, np.zeros_like(parts)])


def dot(left: Vector, right: Vector) -> Scalar:
    """The sum of products, without conjugation, in either arithmetic."""
    if isinstance(left, ExtendedVector):
        return left.dot(right)
    return left.ravel() @ right.ravel()


def rounded(vector: Vector) -> Array:
    return vector.rounded() if isinstance(vector, ExtendedVector) else np.asarray(vector)

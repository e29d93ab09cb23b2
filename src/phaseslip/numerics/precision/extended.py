"""Vectors of any precision. Their arithmetic is exact, so all platforms agree on it."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self, TypeAlias

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.precision.limbs import BASE, LIMB_BITS, carry, of_integers

# A NumPy array with float scalars, or an ExtendedVector with Fraction scalars.
Vector: TypeAlias = Any
Scalar: TypeAlias = Any

to_integers = np.frompyfunc(int, 1, 1)


@dataclass(frozen=True, eq=False)
class ExtendedVector:
    """Σ limbs[j]·BASE^(place + j). The second axis holds the real part, and any imaginary part."""

    limbs: Floats
    place: int
    bits: int
    __array_ufunc__ = None

    @classmethod
    def of(cls, array: Array, bits: int) -> Self:
        rest = np.stack([array.real, array.imag] if array.dtype.kind == "c" else [array])
        if not math.isfinite(largest := np.abs(rest).max()):
            raise np.linalg.LinAlgError("a solve gives no finite number")
        top, count = math.frexp(largest)[1] // LIMB_BITS, _count(bits)
        rest, limbs = np.ldexp(rest, -top * LIMB_BITS), np.empty((count, *rest.shape))
        for limb in limbs[::-1]:
            rest -= np.rint(rest, out=limb)
            rest *= BASE
        return cls(limbs, top + 1 - count, bits)._stripped()

    @classmethod
    def trimmed(cls, digits: Array, exponent: int, bits: int) -> Self:
        """From Python integers in units of 2^exponent."""
        place, shift = divmod(exponent, LIMB_BITS)
        return cls(of_integers(digits << shift), place, bits).shortened()

    @classmethod
    def carried(cls, sums: Floats, place: int, bits: int) -> Self:
        """From sums of products of limbs, with two free limbs on top."""
        carry(sums)
        return cls(sums, place, bits)._stripped()

    def shortened(self) -> Self:
        """Sums keep every digit; this cuts them back to `bits` below the largest entry."""
        excess = max(len(self.limbs) - _count(self.bits), 0)
        return replace(self, limbs=self.limbs[excess:], place=self.place + excess)

    def rounded(self) -> Array:
        short = self.shortened()
        parts = short.limbs[0]
        for limb in short.limbs[1:]:
            parts = parts / BASE + limb
        parts = np.ldexp(parts, LIMB_BITS * (short.place + len(short.limbs) - 1))
        return np.asarray(parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1])

    def __neg__(self) -> Self:
        return replace(self, limbs=-self.limbs)

    def __add__(self, other: Self) -> Self:
        return self._combined(other, np.add)

    def __sub__(self, other: Self) -> Self:
        return self._combined(other, np.subtract)

    def __rmul__(self, scalar: Scalar) -> Self:
        if isinstance(scalar, complex):
            real, imaginary = _padded(self.limbs.swapaxes(0, 1))
            turned = replace(self, limbs=np.stack([-imaginary, real], axis=1))
            return self.__rmul__(scalar.real) + turned.__rmul__(scalar.imag)
        ratio = Fraction(scalar)
        shift = self.bits + ratio.denominator.bit_length() - ratio.numerator.bit_length()
        digits = np.array([round(ratio * Fraction(2) ** shift)], dtype=object)
        factor, count = self.trimmed(digits, -shift, self.bits)._stripped(), len(self.limbs)
        spread = np.zeros((len(factor.limbs) + count + 1, count))
        for j in range(count):
            spread[j : j + len(factor.limbs), j] = factor.limbs[:, 0]
        sums = np.tensordot(spread, self.limbs, axes=1)
        return self.carried(sums, self.place + factor.place, self.bits).shortened()

    def dot(self, other: Self) -> Scalar:
        """Without conjugation: a Fraction, or the rounded value if it is complex."""
        mine, theirs = (each.limbs.reshape(-1, *each.limbs.shape[2:]) for each in (self, other))
        # Doubles hold the sum over one level, and 64 bits that over all levels.
        products = (mine.swapaxes(0, 1) @ theirs.transpose(1, 2, 0)).astype(np.int64).sum(axis=0)
        products = products.reshape(*self.limbs.shape[:2], *other.limbs.shape[:2]).astype(object)
        left, right = (BASE ** np.arange(len(each.limbs)).astype(object) for each in (self, other))
        unit = Fraction(BASE) ** (self.place + other.place)
        sums = left @ products.transpose(1, 3, 0, 2) @ right * unit
        if sums.size == 1:
            return sums[0, 0]
        (real, mixed), (other_mixed, imaginary) = _padded(_padded(sums).T)
        return complex(real - imaginary, mixed + other_mixed)

    def _combined(self, other: Self, operation: np.ufunc) -> Self:
        low = min(self.place, other.place)
        high = max(each.place + len(each.limbs) for each in (self, other))
        parts = max(self.limbs.shape[1], other.limbs.shape[1])
        sums = np.zeros((high - low + 1, parts, *self.limbs.shape[2:]))
        mine, theirs = (
            sums[each.place - low :][: len(each.limbs), : each.limbs.shape[1]]
            for each in (self, other)
        )
        mine[:] = self.limbs
        operation(theirs, other.limbs, out=theirs)
        return self.carried(sums, low, self.bits)

    def _stripped(self) -> Self:
        """Without the limbs at either end that are zero throughout."""
        low, high = 0, len(self.limbs)
        while high > 1 and not self.limbs[high - 1].any():
            high -= 1
        while low < high - 1 and not self.limbs[low].any():
            low += 1
        return replace(self, limbs=self.limbs[low:high], place=self.place + low)


def _count(bits: int) -> int:
    """The top limb may hold a single bit."""
    return math.ceil(bits / LIMB_BITS) + 1


def _padded(parts: Array) -> Array:
    return parts if len(parts) == 2 else np.concatenate([parts, np.zeros_like(parts)])


def dot(left: Vector, right: Vector) -> Scalar:
    """The sum of products, without conjugation, in either arithmetic."""
    if isinstance(left, ExtendedVector):
        return left.dot(right)
    return left.ravel() @ right.ravel()


def rounded(vector: Vector) -> Array:
    return vector.rounded() if isinstance(vector, ExtendedVector) else np.asarray(vector)

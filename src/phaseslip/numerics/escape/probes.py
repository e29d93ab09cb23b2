"""Narrow Gaussians in the basis, for reading off a left eigenvector.

That vector can be 1e-25 on one state and 1 on the other, so the coefficients come from recurrences
in decimal arithmetic: round-off in them would reach across to the other state.
"""

import math
from decimal import Decimal, localcontext

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise import fourier, hermite
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.precision.extended import ExtendedVector, Vector, to_integers


def gaussians(basis: Basis, phi: Floats, v: Floats, variance: float, bits: int | None) -> Vector:
    """The mean of unit-mass Gaussians that are centred on the points (phi, v)."""
    with localcontext(prec=math.ceil((bits or 64) * math.log10(2)) + 5):
        along_v = np.array([_along_v(basis, centre, variance) for centre in v.tolist()]) / len(v)
        along_phi = np.array([_along_phi(basis.modes, angle, variance) for angle in phi.tolist()])
        if bits is None:
            return along_v.astype(float).T @ along_phi.astype(float)
        digits = to_integers(along_v.T * 2**bits) @ to_integers(along_phi * 2**bits)
    return ExtendedVector.trimmed(digits[None], -2 * bits, bits)


def _along_v(basis: Basis, centre: float, variance: float) -> list[Decimal]:
    """From (x − x₀ + σ²∂/∂x)·g = 0."""
    shift = Decimal(math.sqrt(2) * (centre - basis.centre) / basis.scale)
    spread = Decimal(variance / basis.scale**2)
    values, root = [Decimal(0), Decimal(1)], Decimal(0)
    for n in range(1, basis.levels):
        below, root = root, Decimal(n).sqrt()
        values.append(
            (shift * values[-1] - (1 - spread) * below * values[-2]) / (1 + spread) / root
        )
    weights = map(Decimal, hermite.integrals(basis.levels).tolist())
    mass = sum(weight * value for weight, value in zip(weights, values[1:], strict=True))
    return [value / mass for value in values[1:]]


def _along_phi(modes: int, angle: float, variance: float) -> list[Decimal]:
    tangent = Decimal(math.tan(angle / 2))
    cos, sin = (1 - tangent**2) / (1 + tangent**2), 2 * tangent / (1 + tangent**2)
    damping = Decimal(math.exp(-variance / 2))
    waves = [(Decimal(1), Decimal(0))]
    for _ in range(modes):
        real, imaginary = waves[-1]
        waves.append((real * cos - imaginary * sin, real * sin + imaginary * cos))
    orders, is_sine = (row.tolist() for row in fourier.layout(modes))
    return [
        (2 if order else 1) * damping ** (order**2) * waves[order][sine]
        for order, sine in zip(orders, is_sine, strict=True)
    ]

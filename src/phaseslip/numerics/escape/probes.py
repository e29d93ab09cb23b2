"""Narrow Gaussians in the basis, for reading off an eigenvector on the two states.

That vector can be 1e-25 on one state and 1 on the other, so the coefficients come from recurrences
in decimal arithmetic: round-off in them would reach across to the other state.
"""

import math
from decimal import Decimal, localcontext
from typing import NamedTuple

import numpy as np

from phaseslip.model.current_phase import CurrentPhase, Well
from phaseslip.model.junction import Junction
from phaseslip.model.noiseless import Orbit
from phaseslip.numerics.discretise import fourier, hermite
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.precision.extended import ExtendedVector, Vector, to_integers

# Of the thermal variance. A probe as wide as the state itself reaches over the barrier.
_NARROWNESS = 1 / 3
_POINTS_ON_ORBIT = 8


class Probe(NamedTuple):
    """One Gaussian: as a `density` of unit mass, and as the `weight` that averages a density."""

    density: Vector
    weight: Vector


def on_both_states(
    junction: Junction, bias: float, orbit: Orbit, basis: Basis, bits: int | None
) -> tuple[Probe, list[Probe]]:
    """A probe at the bottom of the only well, and some at equal times along the running orbit."""
    (well,) = junction.cpr.wells(bias)
    in_v = _NARROWNESS * junction.theta
    in_phi = _reach(junction.cpr, bias, well, in_v / 2) ** 2
    times = (np.arange(_POINTS_ON_ORBIT) + 0.5) * orbit.period / _POINTS_ON_ORBIT
    phases, voltages = (np.interp(times, orbit.time, each) for each in (orbit.phi, orbit.v))
    orders = fourier.layout(basis.modes)[0]

    def probe(phi: float, v: float) -> Probe:
        with localcontext(prec=math.ceil((bits or 64) * math.log10(2)) + 5):
            levels = np.array(_along_v(basis, v, in_v))
            modes = np.array(_along_phi(basis.modes, phi, in_phi))
            density = np.where(orders, 2 * modes, modes)
            return Probe(_outer(levels, density, bits), _outer(levels, modes, bits))

    return probe(well.minimum, 0.0), list(map(probe, phases.tolist(), voltages.tolist()))


def _reach(cpr: CurrentPhase, bias: float, well: Well, energy: float) -> float:
    """Half the well's width at this energy: √(2·energy/U″), but finite for a flat bottom too."""
    total = 0.0
    for top in (well.backward_top, well.forward_top):
        steps = np.linspace(0, top - well.minimum, 400)
        rise = cpr.potential(well.minimum + steps, bias) - cpr.potential(well.minimum, bias)
        total += np.interp(math.sqrt(energy), np.sqrt(np.abs(rise)), np.abs(steps))
    return float(total / 2)


def _outer(levels: Array, modes: Array, bits: int | None) -> Vector:
    if bits is None:
        return np.outer(levels.astype(float), modes.astype(float))
    digits = np.outer(to_integers(levels * 2**bits), to_integers(modes * 2**bits))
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
        damping ** (order**2) * waves[order][sine]
        for order, sine in zip(orders, is_sine, strict=True)
    ]

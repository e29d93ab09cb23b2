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

_decimals = np.frompyfunc(Decimal, 1, 1)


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
    with localcontext(prec=math.ceil((bits or 64) * math.log10(2)) + 5):
        levels = _along_v(basis, [0.0, *voltages.tolist()], in_v)
        modes = _along_phi(basis.modes, [well.minimum, *phases.tolist()], in_phi)
        densities = np.where(fourier.layout(basis.modes)[0], 2 * modes, modes)
        in_well, *on_orbit = (
            Probe(_outer(along_v, density, bits), _outer(along_v, weight, bits))
            for along_v, density, weight in zip(levels, densities, modes, strict=True)
        )
    return in_well, on_orbit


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


def _along_v(basis: Basis, centres: list[float], variance: float) -> Array:
    """A row for each centre, from (x − x₀ + σ²∂/∂x)·g = 0."""
    shift = _decimals(math.sqrt(2) * (np.array(centres) - basis.centre) / basis.scale)
    spread = Decimal(variance / basis.scale**2)
    values, root = [0 * shift, 0 * shift + 1], Decimal(0)
    for n in range(1, basis.levels):
        below, root = root, Decimal(n).sqrt()
        values.append(
            (shift * values[-1] - (1 - spread) * below * values[-2]) / ((1 + spread) * root)
        )
    levels = np.array(values[1:])
    return np.asarray(levels / (_decimals(hermite.integrals(basis.levels)) @ levels)).T


def _along_phi(modes: int, angles: list[float], variance: float) -> Array:
    """A row for each angle."""
    tangent = _decimals(np.tan(np.array(angles) / 2))
    cos, sin = (1 - tangent**2) / (1 + tangent**2), 2 * tangent / (1 + tangent**2)
    waves = [(0 * cos + 1, 0 * sin)]
    for _ in range(modes):
        real, imaginary = waves[-1]
        waves.append((real * cos - imaginary * sin, real * sin + imaginary * cos))
    orders, is_sine = fourier.layout(modes)
    damping = Decimal(math.exp(-variance / 2)) ** (orders**2).astype(object)
    return np.asarray(damping * np.array(waves)[orders, is_sine.astype(int)].T)

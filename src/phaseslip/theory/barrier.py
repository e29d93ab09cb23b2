"""The shape of the well that a phase escapes from, downhill, at one bias or at many."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import roots_legendre

from phaseslip.errors import InputError
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import SINE, CurrentPhase, bisect


class Barrier(NamedTuple):
    """The height, the frequencies √|U″| at the bottom and the top, and two integrals.

    On the undamped loop that starts and ends at the top, the action is ∮v² dτ and the forcing
    ∮U′² dτ. They give the losses in the shunt and in a series resistor.
    """

    height: Floats
    well_frequency: Floats
    top_frequency: Floats
    action: Floats
    forcing: Floats


def downhill_barrier(cpr: CurrentPhase, bias: Floats) -> Barrier:
    """Arrays of the shape of `bias`, which must lie between the critical currents."""
    if (wrong := (counts := cpr.well_counts(bias)) != 1).any():
        raise InputError(
            f"at |bias| = {abs(bias[wrong].flat[0]):g} this cpr has {counts[wrong].flat[0]} wells "
            "in a period, and a formula for the escape rate needs exactly one; choose a bias that "
            "leaves one"
        )
    if cpr.is_sine or (bias >= 0).all():
        return forward_barrier(cpr, np.abs(bias))
    fields = np.empty((len(Barrier._fields), *bias.shape))
    for relation, side in ((cpr, bias >= 0), (cpr.mirrored(), bias < 0)):
        fields[:, side] = forward_barrier(relation, np.abs(bias[side]))
    return Barrier(*fields)


def forward_barrier(cpr: CurrentPhase, bias: Floats) -> Barrier:
    """For biases from 0 to below the critical current. Of several wells, it takes any one."""
    if not cpr.is_sine:
        return _measure(cpr, bias)
    curvature = np.sqrt((1 - bias) * (1 + bias))
    frequency, height = np.sqrt(curvature), 2 * (curvature - bias * np.arccos(bias))
    action, forcing = (series(bias**0.25) for series in _reduced_sine_integrals())
    return Barrier(height, frequency, frequency, action * frequency**5, forcing * frequency**7)


def _measure(cpr: CurrentPhase, bias: Floats) -> Barrier:
    bottom, top = cpr.bottoms_and_tops(bias)
    summit = cpr.potential(top) - bias * top

    def depth(phi: Floats) -> Floats:
        return np.asarray(summit - cpr.potential(phi) + bias * phi)

    # At zero bias the last top is as high as this one, and round-off must not put it lower.
    behind = top - 2 * np.pi
    turn = bisect(lambda phi: np.where(phi > behind, depth(phi), -1.0), behind, bottom)
    # Nodes crowded quadratically at the turning point remove its square root.
    nodes, weights = _unit_quadrature()
    phi = turn + np.multiply.outer(nodes**2, top - turn)
    speed = 4 * (top - turn) * np.sqrt(2 * np.abs(depth(phi)))
    action, forcing = (np.tensordot(weights * nodes, speed * by, 1) for by in (1, cpr.slope(phi)))
    well, crest = np.sqrt(np.abs(cpr.slope([bottom, top])))
    return Barrier(np.abs(depth(bottom)), well, crest, action, np.abs(forcing))


@cache
def _unit_quadrature() -> tuple[Floats, Floats]:
    nodes, weights = roots_legendre(160)
    return (nodes + 1) / 2, weights / 2


@cache
def _reduced_sine_integrals() -> list[Chebyshev]:
    """action/ω⁵ and forcing/ω⁷ against i_b^(1/4), in which they are smooth at both ends."""
    roots = (1 + np.polynomial.chebyshev.chebpts1(36)) / 2
    _, frequency, _, action, forcing = _measure(SINE, roots**4)
    reduced = action / frequency**5, forcing / frequency**7
    return [Chebyshev.fit(roots, values, 35, domain=[0, 1]) for values in reduced]

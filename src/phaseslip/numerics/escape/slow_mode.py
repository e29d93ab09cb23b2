"""The slowest mode of L₀, and how its rate λ divides between two states.

The left eigenvector is a in the well and b on the running orbit, which makes p = a/(a − b) the
running state's share, and Γ_e = λp. But a switch takes a time T, and p counts the junctions that
are under way: the slower rate comes out too high by exp(λT).

The right eigenvector over the stationary density, A in the well and B on the orbit, counts only
those that have arrived. So with left·right = 1, the switches per time, Γ_e·Γ_r/λ, are
λ/((b − a)(B − A)), free of T. The two counts differ by what two rates cannot describe.
"""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.accuracy.estimates import pair_errors
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.escape.probes import Probe
from phaseslip.numerics.linalg.arnoldi import dominant, random_vector
from phaseslip.numerics.moments.steady_state import SteadyState, steady_states
from phaseslip.numerics.precision.extended import Vector, dot, rounded

_MOST_ITERATIONS = 60
# Double precision cannot tell a rate from zero below this share of the operator's own rates.
_INVISIBLE = 1e-12


class SlowMode(NamedTuple):
    """`rates` holds the sum, the escape and the retrapping rate, `errors` their relative errors by
    cause, and `ambiguities` how well each is defined. `separation` is |λ₁/λ₂|.
    """

    rates: Array
    errors: Array
    ambiguities: Array
    separation: float


def slowest_mode(
    system: Discretisation, well: Probe, orbit: list[Probe], tolerances: Array
) -> SlowMode | None:
    """None if that mode oscillates."""
    steady, plain = steady_states(system)
    locked = well.density
    running = (1 / len(orbit)) * reduce(operator.add, (probe.density for probe in orbit))

    def relaxed(vector: Array) -> Array:
        return np.asarray(plain.inverse(vector - dot(plain.mass, vector) * plain.state))

    lifetime, right = dominant(relaxed, relaxed(rounded(locked - running)), 1e-14)
    is_visible = abs(lifetime) * system.basis.scale < 1 / _INVISIBLE
    if abs(lifetime.imag) > 1e-6 * abs(lifetime) and is_visible:
        return None
    voltage = system.operator.apply(plain.mass, 1, True)
    _, left = dominant(plain.adjoint_inverse, plain.adjoint_inverse(voltage), 1e-14)
    left, right = _real(left), _real(right)

    def read(left: Vector, right: Vector) -> tuple[Vector, Array]:
        """One more step of inverse iteration, and the rates that it gives."""
        following = steady.adjoint_inverse(left)
        following = following - dot(following, steady.state) * steady.mass
        total = -float(dot(left, right) / dot(following, right))
        a, b = float(dot(following, locked)), float(dot(following, running))
        return (1 / (a - b)) * following, total * np.array([1, a / (a - b), -b / (a - b)])

    left, right = system.vector(left), system.vector(right)
    right = right - dot(steady.mass, right) * steady.state
    left, rates = read(left, right)
    if system.bits:
        for _ in range(_MOST_ITERATIONS):
            right = float(rates[0]) * steady.inverse(right)
            earlier, (left, rates) = rates, read(left, right)
            if (np.abs(rates / earlier - 1) < tolerances / 10).all():
                break
        else:
            raise Unresolved("the slowest mode does not stand out from the next")
    right = (1 / dot(left, right)) * right

    def error(vector: Vector) -> Array:
        return pair_errors(system.operator, rounded(left), rounded(vector), system.round_off)

    def probe_error(probe: Vector) -> Array:
        rest = probe - dot(steady.mass, probe) * steady.state - dot(left, probe) * right
        response = steady.inverse(rest)
        response = response - dot(left, response) * right
        return error(response + float(1 / rates[0]) * steady.state)

    total, shares = rates[0], rates[1:] / rates[0]
    of_sum = error(right) / abs(total)
    of_split = abs(shares[1]) * probe_error(locked) + abs(shares[0]) * probe_error(running)
    switches, of_switches = _switches(system, steady, left, right, well, orbit, shares)
    separation = float(abs(total) / _next_rate(relaxed, rounded(left), rounded(right)))

    excess = shares.min() - switches / shares.max()
    spread = (abs(excess) + of_switches.sum()) / np.abs(shares - max(excess, 0) * (shares < 0.5))
    # Only a slow Γ_e is taken from the switches, and ever less as it nears Γ_r: their sum is fixed,
    # and equal rates cannot both be lower.
    trust = float(np.clip(shares[1] - shares[0], 0, 1)) ** 3
    shares = shares + trust * excess * np.array([-1, 1])
    of_shares = (of_split + trust * of_switches) / np.abs(shares)[:, None]
    return SlowMode(
        total * np.append(1, shares),
        of_sum + np.vstack([np.zeros(3), of_shares]),
        np.maximum(np.append(0, spread), separation),
        separation,
    )


def _switches(
    system: Discretisation,
    steady: SteadyState,
    left: Vector,
    right: Vector,
    well: Probe,
    orbit: list[Probe],
    shares: Array,
) -> tuple[float, Array]:
    """1/((b − a)(B − A)), and its absolute errors.

    b and B are read where on the orbit they are farthest from a and A, so a switch counts once the
    junction has made a whole turn.
    """
    probes = [well, *orbit]
    ahead = np.array([float(dot(left, probe.density)) for probe in probes])
    densities = np.array([float(dot(probe.weight, steady.state)) for probe in probes])
    behind = np.array([float(dot(probe.weight, right)) for probe in probes]) / densities
    ahead, behind = np.abs(ahead - ahead[0]), np.abs(behind - behind[0])
    switches = 1 / (ahead.max() * behind.max())
    # The least sure number is the density of the rarer state. The eigenvector may err as much.
    rarer = int(behind.argmax()) if shares[0] < shares[1] else 0
    response = rounded(steady.adjoint_inverse(probes[rarer].weight))
    errors = pair_errors(system.operator, response, rounded(steady.state), system.round_off)
    return float(switches), 2 * errors * abs(switches / densities[rarer])


def _next_rate(relaxed: Callable[[Array], Array], left: Array, right: Array) -> float:
    def without_slowest(vector: Array) -> Array:
        return np.asarray(vector - dot(left, vector) * right)

    def apply(vector: Array) -> Array:
        return without_slowest(relaxed(without_slowest(vector)))

    lifetime, _ = dominant(apply, apply(apply(random_vector(left.shape))), 1e-3)
    return 1 / abs(lifetime) if lifetime else math.inf


def _real(vector: Array) -> Array:
    return np.asarray((vector / vector.flat[np.abs(vector).argmax()]).real)

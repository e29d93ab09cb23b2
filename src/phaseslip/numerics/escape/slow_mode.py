"""The slowest mode of L₀, and how its rate divides between two states."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.accuracy.estimates import pair_errors
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.linalg.arnoldi import dominant, random_vector
from phaseslip.numerics.moments.steady_state import steady_states
from phaseslip.numerics.precision.extended import Vector, dot, rounded

_MOST_ITERATIONS = 60
# Double precision cannot tell a rate below this from zero.
_INVISIBLE = 1e-12


class SlowMode(NamedTuple):
    """`rates` holds the sum, the escape and the retrapping rate, and `errors` their relative
    errors by cause. `separation` is |λ₁/λ₂|.
    """

    rates: Array
    errors: Array
    separation: float


def slowest_mode(
    system: Discretisation, locked: Vector, running: Vector, tolerances: Array
) -> SlowMode | None:
    """None if that mode oscillates. `locked` and `running` are unit masses in the two states."""
    steady, plain = steady_states(system)

    def relaxed(vector: Array) -> Array:
        return np.asarray(plain.inverse(vector - dot(plain.mass, vector) * plain.state))

    lifetime, right = dominant(relaxed, relaxed(rounded(locked - running)), 1e-14)
    if abs(lifetime.imag) > 1e-6 * abs(lifetime) and abs(lifetime) < 1 / _INVISIBLE:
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

    of_sum = error(right) / abs(rates[0])
    a, b = np.abs(rates[1:] / rates[0])
    of_split = b * probe_error(locked) + a * probe_error(running)
    errors = np.array([of_sum, of_sum + of_split / a, of_sum + of_split / b])
    following = _next_rate(relaxed, rounded(left), rounded(right))
    return SlowMode(rates, errors, float(abs(rates[0]) / following))


def _next_rate(relaxed: Callable[[Array], Array], left: Array, right: Array) -> float:
    def without_slowest(vector: Array) -> Array:
        return np.asarray(vector - dot(left, vector) * right)

    def apply(vector: Array) -> Array:
        return without_slowest(relaxed(without_slowest(vector)))

    lifetime, _ = dominant(apply, apply(apply(random_vector(left.shape))), 1e-4)
    return 1 / abs(lifetime) if lifetime else math.inf


def _real(vector: Array) -> Array:
    return np.asarray((vector / vector.flat[np.abs(vector).argmax()]).real)

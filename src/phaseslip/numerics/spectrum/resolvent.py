"""The voltage spectrum in one basis.

With f = (L₁ − ⟨v⟩)ᵀ·mass and g = (L₁ − ⟨v⟩)·W,  S(ω) = 2 Re f·(iω − L₀)⁻¹·g + 2 mass·L₂·W.
"""

from typing import NamedTuple

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.accuracy.estimates import absolute_errors
from phaseslip.numerics.discretise.discretisation import DOUBLE_ROUND_OFF, Discretisation
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.linalg.banded import Factorisation
from phaseslip.numerics.moments.steady_state import steady_states
from phaseslip.numerics.precision.extended import dot, rounded

# ℓ·L₀·x, ℓ·L₁·W, z·L₀·W and mass·L₁·x, with the lefts (ℓ, z, mass) and the rights (x, W).
_TERMS = (0, 0, 0), (0, 1, 1), (1, 1, 0), (2, 0, 1)
_SLOWEST_IN_DOUBLE = 1e-9


class Line(NamedTuple):
    """S at one frequency, and its absolute errors by cause."""

    value: float
    errors: Floats


class Resolvent:
    def __init__(self, system: Discretisation) -> None:
        self.system = system
        steady, self._plain = steady_states(system)
        self._steady = steady
        flow = system.apply(steady.state, 1)
        self._mean = dot(steady.mass, flow)
        self._right = flow - self._mean * steady.state
        self._left = system.apply(steady.mass, 1, True) - self._mean * steady.mass
        self.left, self.right = rounded(self._left), rounded(self._right)
        has_white_noise = system.operator.degree > 1
        self.white = 2 * dot(steady.mass, system.apply(steady.state, 2)) if has_white_noise else 0

    def solved(self, omega: float, rtol: float) -> Line:
        """From a factorisation at this frequency, in the working precision."""
        system = self.system
        if system.bits and omega > _SLOWEST_IN_DOUBLE:
            line = self._corrected(omega)
            if line.errors[2] < rtol / 4 * abs(line.value):
                return line
        if omega:
            solve = system.inverse(1j * omega).exact
            left, right = solve(self._left, True), solve(self._right, False)
        else:
            left = self._steady.adjoint_inverse(self._left)
            right = self._steady.inverse(self._right)
        value = float(self.white - 2 * dot(self._left, right).real)
        return Line(value, self.errors(rounded(left), rounded(right), system.round_off))

    def _corrected(self, omega: float) -> Line:
        """One exact residual squares the round-off of two solves in double precision."""
        system, solve = self.system, Factorisation(self.system.operator.shifted(1j * omega)).solve
        left, right = solve(self.left, True), solve(self.right)
        exact = system.vector(right)
        residual = rounded(self._right - system.apply(exact, 0) + 1j * omega * exact)
        product = dot(self._left, exact).real + dot(left, residual).real
        round_off = DOUBLE_ROUND_OFF * 1e-14 * (1 + 1 / omega)
        errors = self.errors(left, right + solve(residual), round_off)
        return Line(float(self.white - 2 * product), errors)

    def errors(self, left: Array, right: Array, round_off: float = DOUBLE_ROUND_OFF) -> Floats:
        """Of S, from the two solutions at its frequency."""
        operator, state, mass = self.system.operator, rounded(self._steady.state), self._plain.mass
        left = left - dot(left, state) * mass
        drive = operator.apply(left.real, 1, True) - float(self._mean) * left.real
        lefts = np.array([left, self._plain.adjoint_inverse(drive), mass])
        pairing = np.zeros((len(_TERMS), 3, 2, operator.degree + 1))
        for index, term in enumerate(_TERMS):
            pairing[(index, *term)] = 1
        errors = absolute_errors(operator, lefts, np.array([right, state]), pairing, round_off)
        return np.asarray(2 * errors.sum(axis=0))

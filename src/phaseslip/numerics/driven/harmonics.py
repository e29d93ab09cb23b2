"""The periodic state as a series in e^{imΩτ}, by a matrix continued fraction in m.

It has no time step, so it serves where a small capacitance would call for a very short one. The
basis is Brinkman's, which is safe here: in the moving frame the speed u stays near zero.
"""

import math
from dataclasses import replace
from functools import reduce
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import toeplitz

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.driven.frame import Frame, Response


class Size(NamedTuple):
    levels: int
    modes: int
    harmonics: int

    @classmethod
    def needed(cls, frame: Frame, efolds: float) -> Self:
        junction, modes = frame.junction, frame.modes(efolds)
        # The levels fill as Poisson's distribution does, with a mean of about u²/Θ.
        lag = junction.resistance**2
        mean = 0.6 * lag * (frame.strength**2 / junction.theta + efolds * frame.stiffness / 4)
        levels = 2 + math.ceil(min(mean, 1e4))
        while levels * math.log(mean) - math.lgamma(levels + 1) - mean > -efolds and levels < 1e4:
            levels += 1
        # The order p is carried round p·swing/Ω times, and the ripple adds sidebands to that.
        speed = frame.swing + min(junction.resistance * frame.strength, 2 * frame.strength**0.5)
        turns = math.sqrt(speed * frame.swing) * 0.22 * modes / frame.frequency
        return cls(levels, modes, math.ceil(turns + efolds / 2))

    @property
    def block(self) -> int:
        return self.levels * (2 * self.modes + 1)


def harmonic_balance(frame: Frame, size: Size, response: Response) -> Floats:
    """⟨v⟩ and the response, as an array [bias, 2]."""
    still, counting, second = _operators(replace(frame.junction, drive=None), size)
    along = np.tile(1j * np.arange(-size.modes, size.modes + 1), size.levels)
    mass, values = size.modes, np.zeros((len(frame.biases), 2))
    for row, drift in zip(values, frame.drifts, strict=True):
        fraction = _Fraction(still - np.diag(drift * along), along * frame.swing / 2, frame, size)
        source = np.zeros((size.harmonics + 1, size.block), complex)
        source[0, mass] = 1
        state = fraction.solve(source)
        mean = (counting[mass] @ state[0]).real
        row[0] = drift + mean
        if response == "slope":
            first_order = fraction.solve(frame.junction.resistance * along * state)
            row[1] = frame.junction.resistance + (counting[mass] @ first_order[0]).real
        elif response == "noise":
            first_order = fraction.solve(mean * state - state @ counting.T)
            row[1] = 2 * (counting[mass] @ first_order[0] + second[mass] @ state[0]).real
    return values


class _Fraction:
    """Solves (L − imΩ)W_m − coupling·(W_{m−1} + W_{m+1}) = source_m for a real W, at m ≥ 0.

    The row of the mass at m = 0 is empty, and sets the mass instead.
    """

    def __init__(self, steady: Array, coupling: Array, frame: Frame, size: Size) -> None:
        self._coupling = coupling
        self._inverses: list[Array] = []
        # Reality ties the harmonic −m at the order −p to the harmonic m at p.
        self._mirror = np.arange(size.block).reshape(size.levels, -1)[:, ::-1].ravel()
        pair, folded = np.outer(coupling, coupling), np.zeros_like(steady)
        for harmonic in range(size.harmonics, 0, -1):
            block = steady - folded
            block.flat[:: size.block + 1] -= 1j * harmonic * frame.frequency
            self._inverses.insert(0, np.linalg.inv(block))
            folded = pair * self._inverses[0]
        block = steady - folded - folded[np.ix_(self._mirror, self._mirror)].conj()
        block[size.modes, size.modes] = 1
        self._inverses.insert(0, np.linalg.inv(block))

    def solve(self, source: Array) -> Array:
        parts, inflow = np.zeros_like(source), np.zeros_like(source[0])
        for harmonic in range(len(source) - 1, 0, -1):
            parts[harmonic] = self._inverses[harmonic] @ (source[harmonic] + inflow)
            inflow = self._coupling * parts[harmonic]
        parts[0] = self._inverses[0] @ (source[0] + inflow + inflow[self._mirror].conj())
        for harmonic in range(1, len(source)):
            parts[harmonic] += self._inverses[harmonic] @ (self._coupling * parts[harmonic - 1])
        return parts


def _operators(junction: AnyJunction, size: Size) -> Array:
    """L₀, L₁ and L₂ of the unbiased junction, on Brinkman's levels times plane waves."""
    raising = np.diag(np.sqrt(np.arange(1.0, size.levels + 2)), -1)
    thermal, count = math.sqrt(junction.theta), 2 * size.modes + 1
    waves = np.zeros(count + len(junction.cpr.sin), complex)
    waves[1 : len(junction.cpr.sin) + 1] = junction.cpr.cos - 1j * np.array(junction.cpr.sin)
    letters = {
        "V": thermal * (raising + raising.T),
        "D": -raising / thermal,
        "I": toeplitz(waves[:count] / 2),
        "d": np.diag(1j * np.arange(-size.modes, size.modes + 1)),
    }

    def matrix(word: str, full: int) -> Array:
        return reduce(np.matmul, (letters[letter] for letter in word), np.eye(full))

    operators = np.zeros((3, size.block, size.block), complex)
    for term in junction.terms(0.0):
        velocity = matrix(term.velocity, size.levels + 2)[: size.levels, : size.levels]
        operators[term.power] += term.coefficient * np.kron(velocity, matrix(term.phase, count))
    return operators

"""What one discretisation of the running state gives: cumulants, the slope and the spectrum."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.moments.perturbation import right_series
from phaseslip.numerics.running.elimination import Elimination
from phaseslip.numerics.running.frame import Array, Frame, Operator


class State:
    """The distribution that the frame's operator leaves unchanged."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self._generator = frame, frame.generator()
        self._inverse = Elimination(self._generator).solve
        self._density = self._inverse(np.zeros((frame.orbit.grid.size, frame.levels)), mass=1)

    def cumulants(self, order: int) -> Floats:
        first, second = self.frame.counting(asymptotic=True)
        mass = np.zeros_like(self._density)
        mass[:, 0] = 1

        def apply(vector: Any, power: int, _: bool) -> Array:
            return first(vector) if power == 1 else second(vector)

        inverse: Any = self._inverse
        taylor, _ = right_series(apply, 2, mass, self._density, inverse, order)
        values = np.array([math.factorial(n + 1) * float(term) for n, term in enumerate(taylor)])
        values[0] += self.frame.orbit.mean_voltage
        return values

    def voltage_and_slope(self) -> Floats:
        """⟨v⟩ and d⟨v⟩/di_b."""
        response = self._inverse(-self.frame.by_bias()(self._density))
        voltage = self.frame.voltage()
        return np.array([_mass(voltage(self._density)), _mass(voltage(response))])

    def spectrum(self, omega: float) -> float:
        if not omega:
            return float(self.cumulants(2)[1])
        mean, first, second = self._counting

        def fluctuation(vector: Array) -> Array:
            return first(vector) - mean * vector

        response = Elimination(self._generator, 1j * omega).solve(-fluctuation(self._density))
        return 2 * _mass(fluctuation(response.real) + second(self._density))

    @cached_property
    def _counting(self) -> tuple[float, Operator, Operator]:
        first, second = self.frame.counting(asymptotic=False)
        return _mass(first(self._density)), first, second


def _mass(distribution: Floats) -> float:
    return float(distribution[:, 0].sum())

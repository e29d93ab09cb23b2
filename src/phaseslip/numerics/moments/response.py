"""The stationary mean voltage and its slope, to an absolute tolerance."""

import math

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.control import Effort, converge
from phaseslip.numerics.accuracy.cost import BandCost, Cost
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.accuracy.sizing import Sizing
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.moments.perturbation import cumulant_series
from phaseslip.numerics.moments.steady_state import steady_states
from phaseslip.numerics.precision.extended import Vector, dot

# The estimates of the error are not to be trusted in a coarser basis.
_LOOSEST_RTOL = 1e-3
_SAFETY = 2.0
_MOST_BYTES = 3.2e8
# Below this Q, the e-folds of the well alone give the phase more orders than a mean needs.
_DAMPED = 3.0


class Response:
    """One point. `seconds` is what it is expected to cost, and after `solve` what it did."""

    def __init__(self, junction: Junction, bias: float, atol: float) -> None:
        self._junction, self._bias = junction, bias
        self._sizing = Sizing.for_cumulants(junction, bias, 1)
        self._scale = max(junction.Q * abs(bias), atol)
        self._rtol = min(atol / self._scale / _SAFETY, _LOOSEST_RTOL)
        effort = self._effort = Effort.nominal(self._rtol)
        if junction.Q * math.sqrt(junction.cpr.amplitude) < _DAMPED:
            effort.phase -= 6
        self.seconds = self._cost(self._sizing.basis(effort.velocity, effort.phase).shape).seconds

    def solve(self, most_seconds: float) -> tuple[Floats, float]:
        """⟨v⟩ and d⟨v⟩/di_b, and the absolute error of ⟨v⟩."""
        self.seconds = 0.0
        values, error = converge(
            self._attempt, self._sizing, self._cost, self._rtol, "", self._effort, most_seconds
        )
        return values, _SAFETY * error * self._scale

    def _cost(self, shape: tuple[int, ...], bits: int | None = None) -> Cost:
        cost = BandCost(self._junction, refined_solves=4, solves=6)(shape, bits)
        return cost if cost.memory < _MOST_BYTES else cost._replace(seconds=math.inf)

    def _attempt(self, basis: Basis, bits: int | None) -> tuple[Floats, Errors]:
        self.seconds += self._cost(basis.shape, bits).seconds
        system = Discretisation(self._junction, self._bias, basis, bits)
        steady, plain = steady_states(system)
        (voltage,), errors, _ = cumulant_series(system, 1, (steady, plain))
        errors[:, 0] += self._sizing.left_out(basis, 1)
        # L is linear in the bias.
        tilted = Discretisation(self._junction, self._bias + 1, basis, bits)

        def by_bias(power: int) -> Vector:
            before, after = (each.apply(steady.state, power, False) for each in (system, tilted))
            return after - before

        response = steady.inverse(-1.0 * by_bias(0))
        slope = dot(steady.mass, system.apply(response, 1, False) + by_bias(1))
        return np.array([voltage, float(slope)]), Errors.worst(errors / self._scale)

"""The voltage cumulants."""

import math
from dataclasses import dataclass

import numpy as np

from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import DRIVEN, UNDRIVEN
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics import overdamped
from phaseslip.numerics.accuracy.control import MOST_SECONDS, Effort, converge
from phaseslip.numerics.accuracy.cost import BandCost
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.accuracy.sizing import LINEAR_RESPONSE, Sizing
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.linalg.threads import one_blas_thread
from phaseslip.numerics.moments.neighbours import Neighbours, Sweep
from phaseslip.numerics.moments.perturbation import Series, cumulant_series
from phaseslip.observables.driven import driven_moments
from phaseslip.observables.result import Result, checked_circuit_point
from phaseslip.observables.states import States, checked_state

HIGHEST_ORDER = 8
REMEDY = "For a cold junction, escape_rate and the formulas in phaseslip.theory still apply."


@dataclass(frozen=True, eq=False)
class Cumulants(Result):
    """`values` holds C₁ = ⟨v⟩, C₂ = S, C₃, ...; `error` is that of the least accurate."""

    values: Floats


def cumulants(
    junction: AnyJunction,
    bias: float,
    order: int = 4,
    *,
    rtol: float = 1e-8,
    atol: float = 0.0,
    state: str = "stationary",
    sweep: Sweep | None = None,
) -> Cumulants:
    """C_n = (−i)ⁿ dⁿλ₀/dkⁿ at k = 0, for n up to `order`.

    `atol`, `state` and `sweep` are as for `noise`. A drive allows the orders 1 and 2.

    >>> cumulants(Junction(Q=1, theta=0.1), 0.8).values.round(5).tolist()
    [0.07779, 0.51203, 3.3695, 20.47364]
    """
    order = arguments.integer("order", order, 1, HIGHEST_ORDER)
    known = ("cumulants", DRIVEN) if order <= 2 else ("cumulants above order 2", UNDRIVEN)
    junction, bias, rtol = checked_circuit_point(junction, bias, rtol, *known)
    values, error = solved_cumulants(junction, bias, order, rtol, sweep, atol, state)
    return Cumulants(junction, bias, error, values)


def solved_cumulants(
    junction: AnyJunction,
    bias: float,
    order: int,
    rtol: float,
    sweep: Sweep | None = None,
    atol: float = 0.0,
    state: str = "stationary",
) -> tuple[Floats, float]:
    """C₁ to C_order and their worst relative error, by the method that suits the circuit."""
    state, atol = checked_state(junction, bias, state, atol)
    if junction.drive:
        return driven_moments(junction, bias, order, rtol, atol)
    if not isinstance(junction, Junction):
        return overdamped.cumulants(junction, bias, order, rtol)
    return States(junction, bias, rtol, atol, np.arange(1.0, order + 1)).solve(
        state,
        lambda seconds: Moments(junction, bias, order).solve(rtol, sweep, seconds),
        lambda sizes, allowed: sizes.cumulants(order, allowed),
    )


class Moments:
    """The cumulants of one point, up to `order`."""

    def __init__(self, junction: Junction, bias: float, order: int) -> None:
        self._order = order
        self._is_linear = 2 * math.pi * abs(bias) / junction.theta <= LINEAR_RESPONSE
        self._solved_order = order + order % 2 if self._is_linear else order
        self.sizing = Sizing.for_cumulants(junction, bias, self._solved_order)
        # A second slow mode takes the left vectors into extended precision too.
        is_stiff = min(self.sizing.land.escape, self.sizing.land.retrapping) > 15
        refined = (self._solved_order + 2) * (1 + is_stiff)
        self.cost = BandCost(junction, refined_solves=refined)

    def solve(
        self, rtol: float, sweep: Sweep | None = None, most_seconds: float = MOST_SECONDS
    ) -> tuple[Floats, float]:
        def attempt(basis: Basis, bits: int | None) -> tuple[Floats, Errors]:
            return self.in_basis(basis, bits)[:2]

        effort = Effort.nominal(rtol)
        if sweep:
            near = sweep.neighbours(self.sizing.junction, self._order, rtol)
            if not self._is_linear and (found := self._from_neighbours(near, rtol)):
                return found
            near.effort = effort
        return converge(attempt, self.sizing, self.cost, rtol, REMEDY, effort, most_seconds)

    def in_basis(self, basis: Basis, bits: int | None) -> tuple[Floats, Errors, Floats]:
        """The cumulants, their worst relative errors and the stationary state."""
        system = Discretisation(self.sizing.junction, self.sizing.bias, basis, bits)
        return self._judged(cumulant_series(system, self._solved_order), basis)

    def _from_neighbours(self, near: Neighbours, rtol: float) -> tuple[Floats, float] | None:
        with one_blas_thread(), np.errstate(all="ignore"):
            if (series := near.series(self.sizing.bias)) is None:
                return None
            values, errors, _ = self._judged(series.at(self.sizing.bias), series.basis)
        return (values, errors.total) if errors.total <= rtol else None

    def _judged(self, series: Series, basis: Basis) -> tuple[Floats, Errors, Floats]:
        junction, bias = self.sizing.junction, self.sizing.bias
        values, errors, state = series
        errors[:, 0] += self.sizing.left_out(basis, self._solved_order)
        relative = errors / np.abs(values)[:, None]
        if self._is_linear:
            # The fluctuation theorem ties each odd cumulant to the next even one.
            values[::2] = values[1::2] * (bias / (2 * junction.theta)) + 0.0
            relative = relative[1::2]
        return values[: self._order], Errors.worst(relative), state

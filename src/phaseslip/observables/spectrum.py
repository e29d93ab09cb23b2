"""The voltage noise at finite frequency."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics import overdamped
from phaseslip.numerics.accuracy.control import MOST_SECONDS, converge
from phaseslip.numerics.accuracy.cost import BandCost
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.accuracy.sizing import Sizing
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.spectrum.frequency_sweep import spectrum_values
from phaseslip.numerics.spectrum.resolvent import Resolvent
from phaseslip.observables.result import Result, checked_circuit_point
from phaseslip.observables.states import States, checked_state

_REMEDY = "Raise theta."


@dataclass(frozen=True, eq=False)
class Spectrum(Result):
    """`values` has the shape of `omega`; `error` is that of the least accurate."""

    omega: Floats
    values: Floats


def spectrum(
    junction: AnyJunction,
    bias: float,
    omega: ArrayLike,
    *,
    rtol: float = 1e-8,
    atol: float = 0.0,
    state: str = "stationary",
) -> Spectrum:
    """S(ω) = ∫exp(iωτ)⟨δv(τ)δv(0)⟩dτ. It is two-sided: ∫S dω/2π over all ω is the variance of v.

    Without capacitance, or with a series resistance, S ends in white noise. `atol` and `state` are
    as for `noise`.

    >>> spectrum(Junction(Q=5, theta=0.14), 0.2, [0.5, 1]).values.round(6).tolist()
    [0.034515, 1.087994]
    """
    junction, bias, rtol = checked_circuit_point(junction, bias, rtol, "spectrum")
    omega = arguments.real_array("omega", omega)
    state, atol = checked_state(junction, bias, state, atol)
    distinct, where = np.unique(np.abs(omega), return_inverse=True)
    if not distinct.size:
        return Spectrum(junction, bias, 0.0, omega, omega.copy())
    if isinstance(junction, Junction):
        values, error = States(junction, bias, rtol, atol, np.full(len(distinct), 2.0)).solve(
            state,
            partial(_in_one_window, junction, bias, distinct, rtol),
            lambda sizes, allowed: sizes.spectrum(distinct, allowed),
            is_spectrum=True,
        )
    else:
        values, error = overdamped.spectrum(junction, bias, distinct, rtol)
    return Spectrum(junction, bias, error, omega, values[where].reshape(omega.shape))


def _in_one_window(
    junction: Junction, bias: float, distinct: Floats, rtol: float, most_seconds: float
) -> tuple[Floats, float]:
    def attempt(basis: Basis, bits: int | None) -> tuple[Floats, Errors]:
        resolvent = Resolvent(Discretisation(junction, bias, basis, bits))
        alone = BandCost(junction, refined_solves=0.3, solves=4, is_complex=True)(basis.shape, bits)
        most_alone = max(5, int(MOST_SECONDS / alone.seconds))
        return spectrum_values(resolvent, distinct, shift, rtol, most_alone)

    # The model converges fastest from a shift near the junction's fastest motion.
    shift = float(
        np.clip(distinct[-1] / 2, 0.5 * min(junction.Q, 1), 2 + junction.Q * abs(bias) / 4)
    )
    sizing = Sizing.for_cumulants(junction, bias, 2)
    cost = BandCost(junction, refined_solves=5, solves=120, factorisations=3)
    return converge(attempt, sizing, cost, rtol, _REMEDY, most_seconds=most_seconds)

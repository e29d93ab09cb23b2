"""λ₀ on half a period of k, on a grid that resolves its Fourier series."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaseslip.errors import ConvergenceError
from phaseslip.model.arguments import Complexes, Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.control import converge
from phaseslip.numerics.accuracy.cost import BandCost
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.accuracy.sizing import CountingSizing
from phaseslip.numerics.counting.branch import Branch, branch_cost, rightmost
from phaseslip.numerics.counting.projection import Projection, Unsuited
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.numerics.precision.extended_operator import ExtendedOperator

_FEWEST_STEPS = 4
_MOST_STEPS = 4096
_ENTRY_BITS = 100
_BRANCH_ROUND_OFF = 3e-15
_REMEDY = "For a cold junction, escape_rate gives the total rate."
_RUNNING = (
    "λ₀(k) is not periodic, because the junction runs for longer than it is locked; "
    "switching_rates and noise describe this range"
)
_TOO_LONG = (
    f"slips last for more than {_MOST_STEPS} periods, so they are visits to the running state; "
    "switching_rates describes this range"
)


class Contour(NamedTuple):
    """`reason` says why the values have no Fourier series, if they have none."""

    values: Complexes
    gap: float
    reason: str


def contour(
    junction: Junction, bias: float, height: float, rtol: float, like: Contour | None = None
) -> tuple[Contour, float]:
    """λ₀(k + i·height) and its error, relative to the mean.

    `like` is the mirror contour, which has the same spectrum and gives the grid.
    """
    fewest = len(like.values) - 1 if like else _FEWEST_STEPS

    def projected(basis: Basis, _: int | None) -> tuple[Contour, Errors]:
        origin = rightmost(Discretisation(junction, bias, basis, None), junction, bias, -height)
        exact = ExtendedOperator(basis, junction.terms(bias), junction.cpr, _ENTRY_BITS)
        projection = Projection(origin, exact, rtol, like.gap if like else None)
        if projection.foreseen.total > rtol:
            return Contour(np.empty(0, complex), math.nan, ""), projection.foreseen
        values, errors, reason = resolved(projection.values, projection.scale)
        return Contour(values, math.nan if height else projection.gap(), reason), errors

    def followed(basis: Basis, bits: int | None) -> tuple[Contour, Errors]:
        system = Discretisation(junction, bias, basis, bits)
        branch = Branch(system, junction, bias, height, rtol, with_gap=not height)
        if branch.is_periodic():
            scale = abs(branch.values(np.array([0.5]))[0][0]) / 2
            values, errors, reason = resolved(partial(branch.values, scale=scale), scale)
        else:
            (values, errors), reason = branch.values(np.linspace(0, 0.5, fewest + 1)), _RUNNING
        return Contour(values, branch.gap, reason), errors

    def resolved(
        solve: Callable[[Floats], tuple[Complexes, Errors]], scale: float
    ) -> tuple[Complexes, Errors, str]:
        steps = fewest
        while True:
            values, errors = solve(np.linspace(0, 0.5, steps + 1))
            tail = 0.0 if like else _tail(values) / scale
            # A tail within the errors of the values cannot be told from them.
            if tail <= max(rtol, errors.total) / 2 or errors.total > rtol:
                return values, errors._replace(phase=max(errors.phase, min(tail, rtol / 2))), ""
            if steps == _MOST_STEPS:
                return values, errors, _TOO_LONG
            steps *= 2

    sizing = CountingSizing(junction, bias, height)
    # The projection pays where the branch would need extended precision. The shifted contour's
    # round-off was seen to grow by about a third of its e-folds (Q·i_b)²/Θ.
    lost = sizing.depth(1 - math.log(rtol)) + (height * junction.Q) ** 2 * junction.theta / 3
    if rtol * math.exp(-lost) < _BRANCH_ROUND_OFF:
        with suppress(Unsuited, ConvergenceError):
            cost = BandCost(junction, 0, solves=80, factorisations=2, is_complex=True)
            found, error = converge(projected, sizing, cost, rtol, _REMEDY)
            if not found.reason:
                return found, error
    return converge(followed, sizing, branch_cost(junction), rtol, _REMEDY)


def harmonics(values: Complexes) -> tuple[NDArray[np.int64], Floats]:
    """The orders n ≠ 0 and the coefficients of exp(2πikn), from values at 0 ≤ k ≤ ½."""
    steps = len(values) - 1
    orders = np.arange(1 - steps, steps)
    orders = orders[orders != 0]
    return orders, np.fft.irfft(values.conj())[orders]


def _tail(values: Complexes) -> float:
    """The largest coefficient in the last quarter of the orders, which bounds the aliasing."""
    steps = len(values) - 1
    return float(
        np.abs(np.fft.irfft(values.conj())[steps - steps // 4 : steps + steps // 4 + 1]).max()
    )

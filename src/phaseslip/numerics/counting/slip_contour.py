"""λ₀ on half a period of k, on a grid that resolves its Fourier series."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaseslip.model.arguments import Complexes, Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.control import converge
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.accuracy.sizing import CountingSizing
from phaseslip.numerics.counting.branch import Branch, branch_cost
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.discretisation import Discretisation

_FEWEST_STEPS = 4
_MOST_STEPS = 4096
_REMEDY = "Loosen rtol or raise theta. For a cold junction, escape_rate gives the total rate."


class Contour(NamedTuple):
    """`reason` says why the values have no Fourier series, if they have none."""

    values: Complexes
    gap: float
    reason: str


def contour(
    junction: Junction, bias: float, height: float, rtol: float, points: int | None = None
) -> tuple[Contour, float]:
    """λ₀(k + i·height) and its error, relative to the mean. `points` fixes the grid."""

    def attempt(basis: Basis, bits: int | None) -> tuple[Contour, Errors]:
        system = Discretisation(junction, bias, basis, bits)
        branch = Branch(system, junction, bias, height, rtol, with_gap=not height)
        steps = points - 1 if points else _FEWEST_STEPS
        if not branch.is_periodic():
            values, errors = branch.values(np.linspace(0, 0.5, steps + 1))
            reason = (
                "λ₀(k) is not periodic, because the junction runs for longer than it is locked; "
                "switching_rates and noise describe this range"
            )
            return Contour(values, branch.gap, reason), errors
        scale = abs(branch.values(np.array([0.5]))[0][0]) / 2
        while True:
            values, errors = branch.values(np.linspace(0, 0.5, steps + 1), scale)
            tail = 0.0 if points else _tail(values) / scale
            # A tail within the errors of the values cannot be told from them.
            if tail <= max(rtol, errors.total) / 2 or errors.total > rtol:
                errors = errors._replace(phase=max(errors.phase, min(tail, rtol / 2)))
                return Contour(values, branch.gap, ""), errors
            if steps == _MOST_STEPS:
                reason = (
                    f"slips last for more than {steps} periods, so they are visits to the running "
                    "state; switching_rates describes this range"
                )
                return Contour(values, branch.gap, reason), errors
            steps *= 2

    sizing = CountingSizing(junction, bias, height)
    return converge(attempt, sizing, branch_cost(junction), rtol, _REMEDY)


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

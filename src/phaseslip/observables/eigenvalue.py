"""The generating function of the phase's counting statistics."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import ConvergenceError
from phaseslip.model import arguments
from phaseslip.model.arguments import Complexes, Floats
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics import overdamped
from phaseslip.numerics.accuracy.control import converge
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.accuracy.sizing import CountingSizing
from phaseslip.numerics.counting.branch import Branch, branch_cost
from phaseslip.numerics.discretise.basis import Basis
from phaseslip.numerics.discretise.discretisation import Discretisation
from phaseslip.observables.result import Result, checked_circuit_point

_MOST_LOST_EFOLDS = 15
REMEDY = "Raise theta, or keep k closer to the real axis and to 0."


@dataclass(frozen=True, eq=False)
class Eigenvalue(Result):
    """λ₀ has zeros, so `error` is relative to the largest |λ₀| on the way to each k."""

    k: Complexes
    values: Complexes


def eigenvalue(
    junction: AnyJunction, bias: float, k: ArrayLike, *, rtol: float = 1e-8, method: str = "banded"
) -> Eigenvalue:
    """λ₀(k) = lim ln⟨exp(ikφ(τ))⟩/τ, continued from λ₀(0) = 0, in the shape of `k`.

    The branch is followed along the imaginary axis, and then parallel to the real one.
    ``method="brinkman"`` is the paper's continued fraction, which refuses where it loses digits.

    >>> f"{eigenvalue(Junction(Q=1, theta=0.3), 0.5, 0.25).values:.6f}"
    '-0.008548+0.008686j'
    """
    junction, bias, rtol = checked_circuit_point(junction, bias, rtol, "eigenvalue")
    fields = arguments.complex_array("k", k)
    if arguments.choice("method", method, ("banded", "brinkman")) == "brinkman":
        from phaseslip.numerics import brinkman

        values, error = brinkman.eigenvalues(junction, bias, fields, rtol)
        return Eigenvalue(junction, bias, error, fields, values)
    values, error = np.zeros_like(fields), 0.0
    for height in np.unique(fields[fields != 0].imag).tolist():
        on_line = fields.imag == height
        distinct, where = np.unique(np.abs(fields.real[on_line]), return_inverse=True)
        if isinstance(junction, Junction):
            found, line_error = _on_either_line(junction, bias, height, distinct, rtol)
        else:
            found, line_error = overdamped.eigenvalues(junction, bias, height, distinct, rtol)
        values[on_line], error = found[where], max(error, line_error)
    values = np.where(fields.real < 0, values.conj(), values)
    return Eigenvalue(junction, bias, error, fields, values)


def _on_either_line(
    junction: Junction, bias: float, height: float, k: Floats, rtol: float
) -> tuple[Complexes, float]:
    """Far from the real axis, λ₀(k) = λ₀(−k + i·i_b/Θ) may offer a better conditioned line."""
    mirror = bias / junction.theta - height
    if abs(mirror) >= abs(height):
        return along_line(junction, bias, height, k, rtol)
    if (height * junction.Q) ** 2 * junction.theta < _MOST_LOST_EFOLDS:
        with suppress(ConvergenceError):
            return along_line(junction, bias, height, k, rtol)
    mirror = 0.0 if abs(mirror) < 4e-16 * abs(height) else mirror
    values, error = along_line(junction, bias, mirror, k, rtol)
    return values.conj(), error


def along_line(
    junction: Junction, bias: float, height: float, k: Floats, rtol: float
) -> tuple[Complexes, float]:
    """λ₀(k + i·height) for ascending k ≥ 0, solved on that very line."""

    def attempt(basis: Basis, bits: int | None) -> tuple[Complexes, Errors]:
        branch = Branch(Discretisation(junction, bias, basis, bits), junction, bias, height, rtol)
        # The fluctuation theorem puts a zero here, which has no relative error of its own.
        is_zero = height and abs(height * junction.theta - bias) <= 1e-6 * abs(bias)
        scale = branch.largest_until(0.5) if is_zero else 0.0
        if k[-1] <= 0.5 or not branch.is_periodic():
            return branch.values(k, scale)
        folded = k - np.round(k)
        near, errors = branch.values(np.abs(folded[k <= 0.5]), scale)
        far, far_errors = branch.values(np.abs(folded[k > 0.5]), branch.largest_until(0.5))
        values = np.concatenate([near, far])
        return np.where(folded < 0, values.conj(), values), Errors.worst([errors, far_errors])

    sizing = CountingSizing(junction, bias, height)
    return converge(attempt, sizing, branch_cost(junction), rtol, REMEDY)

"""Grow the basis and the precision until the error estimate meets the tolerance."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn, Protocol, Self, TypeVar

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.circuit import Circuit
from phaseslip.numerics.accuracy.cost import Cost
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.discretise.discretisation import DOUBLE_ROUND_OFF
from phaseslip.numerics.linalg.threads import one_blas_thread
from phaseslip.numerics.precision.refinement import GUARD_BITS

MOST_BAND_BYTES = 1.5e9
MOST_FUNCTIONS = 2000
MOST_BITS = 600
MOST_SECONDS = 18.0
LOOSEST_OFFERED = 1e-2
_MOST_ATTEMPTS = 9
_SPARE_EFOLDS = 5


class Unresolved(Exception):
    """An attempt went astray, as it does in a basis that is far too small."""


class Shaped(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...


B = TypeVar("B", bound=Shaped)
B_co = TypeVar("B_co", bound=Shaped, covariant=True)
T = TypeVar("T")


class Sizer(Protocol[B_co]):
    @property
    def junction(self) -> Circuit: ...
    @property
    def bias(self) -> float: ...
    def depth(self, efolds: float) -> float: ...
    def basis(self, velocity_efolds: float, phase_efolds: float) -> B_co: ...


@dataclass
class Effort:
    """The e-folds of accuracy that a basis is sized for, and whether precision is extended."""

    velocity: float
    phase: float
    extended: bool = False

    @classmethod
    def nominal(cls, rtol: float) -> Self:
        return cls(1 - math.log(rtol), 1 - math.log(rtol))


def unreachable(
    junction: Circuit, bias: float, rtol: float, cause: str, remedy: str, within: float = math.inf
) -> ConvergenceError:
    """A refusal. A looser tolerance is offered only if an error `within` reach is known."""
    if rtol < within <= LOOSEST_OFFERED:
        remedy = f"Loosen rtol to {10.0 ** math.ceil(math.log10(within)):g}. {remedy}"
    message = f"cannot reach rtol={rtol:g} at {junction}, bias={bias:g}: {cause}. {remedy}"
    return ConvergenceError(message.strip())


def converge(
    attempt: Callable[[B, int | None], tuple[T, Errors]],
    sizer: Sizer[B],
    cost: Callable[[tuple[int, ...], int | None], Cost],
    rtol: float,
    remedy: str,
    effort: Effort | None = None,
    most_seconds: float = MOST_SECONDS,
) -> tuple[T, float]:
    """The first result of ``attempt(basis, bits)`` that meets `rtol`, and its error.

    `effort` is where to start, and is left at what succeeded.
    """

    def refuse(cause: str) -> NoReturn:
        within = 3 * least if history else _affordable(sizer, cost, rtol, most_seconds)
        raise unreachable(sizer.junction, sizer.bias, rtol, cause, remedy, within) from None

    effort, precision = effort or Effort.nominal(rtol), 1 - math.log(rtol)
    effort.extended |= _needs_extended(sizer.depth(effort.velocity), precision)
    spent, history, astray, nearly = 0.0, "", False, False
    round_off = least = math.inf
    for _ in range(_MOST_ATTEMPTS):
        depth = sizer.depth(effort.velocity)
        if not (wanted := _bits(depth, precision)) <= MOST_BITS:
            refuse(f"the result hangs on probabilities near 1e-{depth / math.log(10):.0f}")
        bits = math.ceil(wanted) if effort.extended else None
        try:
            basis = sizer.basis(effort.velocity, effort.phase)
        except (OverflowError, ZeroDivisionError, ValueError):
            refuse("the parameters span more scales than any basis can hold")
        memory, seconds = cost(basis.shape, bits)
        # An attempt that only has to finish off a near miss will not end in a late refusal.
        spent = seconds if nearly else spent + seconds
        if memory > MOST_BAND_BYTES or max(basis.shape) > MOST_FUNCTIONS or spent > most_seconds:
            refuse(
                f"{history}resolving the distribution takes {basis.shape[0]:.4g} × "
                f"{basis.shape[1]:.4g} basis functions, about {memory / 1e9:.2g} GB and "
                f"{spent:.2g} s, which is past the solver's limits"
            )
        try:
            with one_blas_thread(), np.errstate(all="ignore"):
                result, errors = attempt(basis, bits)
        except ConvergenceError as error:
            history = str(error)
            refuse(str(error))
        except (Unresolved, np.linalg.LinAlgError) as error:
            if astray:
                refuse(str(error))
            astray, nearly, history = True, False, f"{error}, and "
            effort.velocity, effort.phase = 1.6 * effort.velocity, 1.6 * effort.phase
            continue
        if errors.total <= rtol:
            return result, errors.total
        least = min(least, errors.total)
        nearly = errors.total < 100 * rtol and not history
        history = f"the error is still {errors.total:.1e}, and "
        if bits and errors.total < 1e-2:
            if errors.round_off > max(rtol, round_off / 10):
                refuse(f"{history}more digits in the arithmetic do not bring it down")
            round_off = errors.round_off
        if errors.round_off > rtol / 3:
            precision += _step(errors.round_off, rtol, precision) if bits else 0
            effort.extended = True
        # Once round-off has taken every digit, the other estimates mean nothing.
        if bits or errors.round_off < 0.1:
            _grow(effort, errors, rtol, sizer)
    refuse(f"{history}larger bases do not bring it down")


def _needs_extended(depth: float, precision: float) -> bool:
    return depth + precision > 7 - math.log(DOUBLE_ROUND_OFF)


def _bits(depth: float, precision: float) -> float:
    return max((depth + precision + 14) / math.log(2), 72) + GUARD_BITS


def _affordable(
    sizer: Sizer[B],
    cost: Callable[[tuple[int, ...], int | None], Cost],
    rtol: float,
    most_seconds: float,
) -> float:
    """The tightest looser tolerance that leaves room for a basis of some more e-folds, or ∞."""
    for offer in (1e-6, 1e-4, LOOSEST_OFFERED):
        efolds = Effort.nominal(offer).velocity + _SPARE_EFOLDS
        with suppress(OverflowError, ZeroDivisionError, ValueError):
            if (
                offer > rtol
                and (wanted := _bits(depth := sizer.depth(efolds), efolds)) <= MOST_BITS
            ):
                shape = sizer.basis(efolds, efolds).shape
                bits = math.ceil(wanted) if _needs_extended(depth, efolds) else None
                memory, seconds = cost(shape, bits)
                fits = memory <= MOST_BAND_BYTES and max(shape) <= MOST_FUNCTIONS
                if fits and 2 * seconds <= most_seconds:
                    return offer
    return math.inf


def _grow(effort: Effort, errors: Errors, rtol: float, sizer: Sizer[B]) -> None:
    # Round-off that is within the tolerance may be there to stay, and leaves the basis less.
    share = min(rtol / 3, (rtol - errors.round_off) / 2) if errors.round_off < rtol else rtol / 3
    if errors.velocity > share:
        effort.velocity += _step(errors.velocity, rtol, effort.velocity)
    if errors.phase > share:
        modes = sizer.basis(effort.velocity, effort.phase).shape[1]
        effort.phase += _step(errors.phase, rtol, effort.phase)
        # A step can be too small to add a mode.
        for _ in range(10):
            if sizer.basis(effort.velocity, effort.phase).shape[1] > modes:
                break
            effort.phase += 3


def _step(error: float, rtol: float, efolds: float) -> float:
    """An error near 1 says only that the basis is far too small, not by how much."""
    return min(3 + 1.2 * max(math.log(error / rtol), 0), max(efolds, 10))

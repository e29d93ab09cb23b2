"""Which states a result is made of, and so which solver reaches it.

One window over both states cannot reach a cold junction. But there one state is nearly always
negligible: the running state is then solved in its own frame, and a locked junction gives zero.
"""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TypeAlias

import numpy as np

from phaseslip.errors import ConvergenceError, InputError, ValidityWarning
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import UNDRIVEN, check_circuit
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics.accuracy.control import MOST_SECONDS, unreachable
from phaseslip.numerics.running import control
from phaseslip.numerics.running.control import Allowed, Settled, Sizes
from phaseslip.numerics.running.orbit import Orbit, limit_cycle
from phaseslip.observables.lifetimes import Lifetimes

Solved: TypeAlias = tuple[Floats, float]
# From the most seconds that it may take.
InOneWindow: TypeAlias = Callable[[float], Solved]
InFrame: TypeAlias = Callable[[Sizes, Allowed], Settled]

STATES = ("stationary", "running")
TOO_SLOW = (
    "the junction takes longer than any experiment to reach its stationary state, and stays in the "
    "one it is in; use iv_curve (phaseslip iv) for both branches, or state='running' "
    "(--state running)"
)
# Above this Θ one window is quick, and nothing else is tried first.
_COLD = 0.02
# What one window may spend on the digits of a value that is known to be below `atol`.
_SECONDS_FOR_NOTHING = 1.0
_SECONDS_A_FREQUENCY = 0.01
_NOTHING = 1e-100


class NoRunningState(InputError, ConvergenceError):
    """A bad bias for one call, and just a missing point in a sweep."""


def checked_state(
    junction: AnyJunction, bias: float, state: object, atol: object
) -> tuple[str, float]:
    state, (low, high) = arguments.choice("state", state, STATES), junction.cpr.critical_currents
    if state == "running":
        check_circuit(junction, "state='running'", UNDRIVEN)
    if state == "running" and not isinstance(junction, Junction) and low <= bias <= high:
        raise NoRunningState(
            f"there is no running state at {junction}, bias={bias:g}; without a capacitance, "
            f"state='running' needs a bias outside {low:.5g} to {high:.5g}"
        )
    return state, arguments.non_negative("atol", atol)


class States:
    """Values that rare visits to the other state change as they do the cumulants of `orders`.

    `in_frame` is given the mirror image of a negative bias.
    """

    def __init__(
        self, junction: Junction, bias: float, rtol: float, atol: float, orders: Floats
    ) -> None:
        self._given = junction, bias
        self._junction, self._bias = junction.mirrored() if bias < 0 else junction, abs(bias)
        self._rtol, self._atol, self._orders = rtol, atol, orders
        self._signs = np.where(bias < 0, (-1.0) ** orders, 1.0)
        self._tail = min(max(10 * rtol, 1e-10), 1e-4)

    def solve(
        self, state: str, in_one_window: InOneWindow, in_frame: InFrame, is_spectrum: bool = False
    ) -> Solved:
        """The values and their worst relative error."""
        junction = self._junction
        if state == "running":
            found = self._framed(self._orbit, in_frame)
            if found and found.excess <= 1:
                return self._solved(found)
            # One window has extended precision, and will do where running is all that there is.
            if self._bias > junction.cpr.critical_currents[1] or (
                found and (self._lifetimes.trapping(self._rtol) < _NOTHING).all()
            ):
                return in_one_window(MOST_SECONDS)
            raise self._refusal_to_run(found)
        is_cold = junction.theta <= _COLD * junction.cpr.amplitude
        if is_cold and is_spectrum:
            # One window serves all frequencies at once, and a frame only one at a time.
            with suppress(ConvergenceError):
                return self._noted(in_one_window(_SECONDS_A_FREQUENCY * len(self._orders)))
        # A locked junction still has its plasma resonance.
        vanishes = not is_spectrum and self._atol > 0 and self._lifetimes.stays_below(self._atol)
        result = self._without_window(in_frame) if is_cold and not vanishes else None
        try:
            result = result or in_one_window(_SECONDS_FOR_NOTHING if vanishes else MOST_SECONDS)
        except ConvergenceError as error:
            if vanishes:
                result = np.zeros(len(self._orders)), 1.0
            elif is_cold or not (result := self._without_window(in_frame)):
                if self._lifetimes.are_endless:
                    raise ConvergenceError(f"at {self._where} {TOO_SLOW}") from None
                raise ConvergenceError(f"{error} {self._advice()}") from None
        return self._noted(result)

    def _noted(self, result: Solved) -> Solved:
        if self._may_be_endless and self._lifetimes.are_endless:
            warnings.warn(TOO_SLOW, ValidityWarning, stacklevel=1)
        return result

    @property
    def _where(self) -> str:
        return "{}, bias={:g}".format(*self._given)

    @cached_property
    def _orbit(self) -> Orbit | None:
        return limit_cycle(self._junction, self._bias, self._tail) if self._bias else None

    @cached_property
    def _lifetimes(self) -> Lifetimes:
        return Lifetimes(self._junction, self._bias, self._orders)

    @property
    def _may_be_endless(self) -> bool:
        """No barrier is higher than twice the sum of the harmonics."""
        cpr = self._junction.cpr
        return 2 * sum(map(math.hypot, cpr.sin, cpr.cos)) > 30 * self._junction.theta

    def _without_window(self, in_frame: InFrame) -> Solved | None:
        """The stationary state, if a frame holds all of it that counts."""
        junction, missed = self._junction, np.zeros(len(self._orders))
        if self._bias >= control.clear_of_rounding(junction):
            orbit = self._orbit
        elif self._lifetimes.is_near_critical and (
            creeping := control.creeping_orbit(junction, self._tail)
        ):
            orbit = creeping
        else:
            missed = self._lifetimes.trapping(self._rtol)
            orbit = self._orbit if np.isfinite(missed).all() else None
        if not (found := self._framed(orbit, in_frame)):
            return None
        found = found._replace(errors=found.errors + missed)
        return self._solved(found) if (found.errors <= self._allowed(found.values)).all() else None

    def _framed(self, orbit: Orbit | None, in_frame: InFrame) -> Settled | None:
        return in_frame(Sizes(orbit, self._bias), self._allowed) if orbit else None

    def _allowed(self, values: Floats) -> Floats:
        return np.maximum(self._rtol * np.abs(values), self._atol - np.abs(values))

    def _solved(self, found: Settled) -> Solved:
        return self._signs * found.values, float((found.errors / np.abs(found.values)).max())

    def _refusal_to_run(self, found: Settled | None) -> ConvergenceError:
        onset = self._lifetimes.onset
        if self._bias <= onset:
            return NoRunningState(
                f"there is no running state at {self._where}; for state='running' the size of the "
                f"bias must be above {onset:.5g}"
            )
        error = self._solved(found)[1] if found else math.inf
        cause = (
            f"this near the retrapping current {onset:.5g}, the running state does not last long "
            "enough to define so many digits"
        )
        remedy = "Move the bias away from zero, or leave out state."
        if found and found.errors[0] < 1e-11 * abs(found.values[0]):
            cause, remedy = "the smallest values are lost in round-off", "Give atol."
        return unreachable(*self._given, self._rtol, cause, remedy, within=3 * error)

    def _advice(self) -> str:
        tolerance = "" if self._atol else ", and with atol a negligible value is an answer"
        return f"iv_curve (phaseslip iv) gives the mean voltage of any junction{tolerance}."

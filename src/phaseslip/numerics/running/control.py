"""Choose a frame, and grow it until a result settles."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.linalg.threads import one_blas_thread
from phaseslip.numerics.running.frame import Frame
from phaseslip.numerics.running.orbit import Orbit, larger, limit_cycle, resized
from phaseslip.numerics.running.state import State

MOST_SECONDS = 3.0
_MOST_LEVELS = 400
_MOST_SETBACKS = 2
_SECONDS_PER_OPERATION = 3e-9
# Two sizes differ by more than half the error of the larger, until the series stalls.
_SAFETY = 2.0
_ROUND_OFF = 1e-14
# A frame lies this many widths of the thermal rounding beyond the critical current, at least.
_CLEARANCE = 2.0
# It holds the well if its orbit passes within this many thermal speeds of v = 0.
_NEAR_REST = 2.0
# Such a line is a Gaussian, which ends at this many of its widths.
_LINE_REACH = 10.0
_LINE_EFOLDS = 16.0
# At this relative variance of the speed, the second order in Θ does not show.
_FAINT = 1e-4
_WARMINGS, _WARMER = 30.0 ** np.arange(1, 7), 5

# From values to the absolute errors that will do for them.
Allowed: TypeAlias = Callable[[Floats], Floats]


class Settled(NamedTuple):
    """`errors` are absolute. `excess` is the worst of them, over what was allowed."""

    values: Floats
    errors: Floats
    excess: float


def rounding_width(junction: Junction) -> float:
    """(Θ²·|I″|)^⅓, the range of bias over which noise rounds the critical current."""
    phi = np.linspace(0, 2 * np.pi, 64 * len(junction.cpr.sin), endpoint=False)
    current = junction.cpr(phi)
    bend = np.diff(np.take(current, current.argmax() + np.arange(-1, 2), mode="wrap"), 2)[0]
    return float((junction.theta**2 * abs(bend) / phi[1] ** 2) ** (1 / 3))


def creeping_orbit(junction: Junction, tail: float) -> Orbit | None:
    """An orbit just beyond the critical current, if it creeps through where the well opens.

    Its frame then holds the well too, and so the stationary state at any bias up to its own.
    """
    orbit = limit_cycle(junction, clear_of_rounding(junction), tail)
    return orbit if orbit and orbit.v.min() < _NEAR_REST * math.sqrt(junction.theta) else None


def clear_of_rounding(junction: Junction) -> float:
    return junction.cpr.critical_currents[1] + _CLEARANCE * rounding_width(junction)


def leading_shift(orbit: Orbit) -> Floats:
    """What noise adds to ⟨v⟩ and to its slope, to first order in Θ."""
    junction, orbit = orbit.junction, resized(orbit, larger(orbit.grid.size))
    share = min(_FAINT / (junction.theta * (orbit.variance / orbit.speed**2).max()), 0.01)
    faint = replace(orbit, junction=replace(junction, theta=share * junction.theta))
    with one_blas_thread():
        values = State(Frame(faint, orbit.bias, 5)).voltage_and_slope()
    return np.asarray((values - [orbit.mean_voltage, orbit.slope]) / share)


class Sizes:
    """The state of one point, at every size of its frame that has been asked for.

    `seconds` counts the work done.
    """

    def __init__(self, orbit: Orbit, bias: float, most_seconds: float = MOST_SECONDS) -> None:
        self._orbit, self._bias, self._most_seconds, self.seconds = orbit, bias, most_seconds, 0.0
        on_points = cache(lambda points: resized(orbit, points))
        self._state = lru_cache(maxsize=4)(
            lambda levels, points: State(Frame(on_points(points), bias, levels))
        )

    def cumulants(self, order: int, allowed: Allowed) -> Settled:
        best = self._cumulants(order, allowed)
        # Where only the high orders fail, round-off has taken them.
        for warming in _WARMINGS if (best.errors <= allowed(best.values))[:2].all() else ():
            if best.excess <= 1:
                break
            values, errors = self._from_warmer(order, warming)
            if not (better := errors < best.errors).any():
                break
            values, errors = np.where(better, [values, errors], [best.values, best.errors])
            best = Settled(values, errors, float((errors / allowed(values)).max()))
        return best

    def _cumulants(self, order: int, allowed: Allowed) -> Settled:
        return self._settled(lambda state: state.cumulants(order), allowed, 6 + order + order % 2)

    def _from_warmer(self, order: int, warming: float) -> tuple[Floats, Floats]:
        """C_n/Θⁿ⁻¹ is a power series in Θ, and a warmer junction gives it with less round-off."""
        junction, factors = self._orbit.junction, warming * np.arange(1, _WARMER + 1)
        found = []
        for factor in factors.tolist():
            warmer = replace(self._orbit, junction=replace(junction, theta=factor * junction.theta))
            settled = Sizes(warmer, self._bias, 0.05)._cumulants(order, lambda x: 1e-11 * abs(x))
            found.append(np.array(settled[:2]) / factor ** np.arange(order))
        values, errors = np.swapaxes(found, 0, 1)
        weights, fewer = (
            np.linalg.solve(np.vander(x / warming).T, np.vander([1 / warming], len(x))[0])
            for x in (factors, factors[:-1])
        )
        fine, coarse = weights @ values, fewer @ values[:-1]
        return fine, np.abs(fine - coarse) + np.sqrt(weights**2 @ errors**2)

    def voltage_and_slope(self, allowed: Allowed) -> Settled:
        return self._settled(State.voltage_and_slope, allowed, 4)

    def spectrum(self, omegas: Floats, allowed: Allowed) -> Settled:
        """It ends at the first frequency that does not settle, and leaves NaN for the rest."""
        values, errors = np.full((2, len(omegas)), np.nan)
        for index, omega in enumerate(omegas.tolist()):
            (values[index],), (errors[index],), excess = self._at_frequency(omega, allowed)
            if excess > 1:
                break
        return Settled(values, errors, excess)

    def _at_frequency(self, omega: float, allowed: Allowed) -> Settled:
        orbit, grid = self._orbit, self._orbit.grid
        # Two sizes that both miss a harmonic's line would agree, and be wrong.
        waves = min(omega * (grid.stretch / orbit.speed).max(), 0.75 * grid.size)
        points = grid.size + 2 * math.ceil(waves)
        levels = 8 + 2 * math.ceil(min(_line_levels(orbit, omega), _MOST_LEVELS) / 2)
        return self._settled(
            lambda state: np.array([state.spectrum(omega)]), allowed, levels, points
        )

    def _settled(
        self, measure: Callable[[State], Floats], allowed: Allowed, levels: int, points: int = 0
    ) -> Settled:
        """The first result within the errors allowed for it, or else the best that there is.

        The series in the levels is asymptotic: it stalls at about the share of time that the
        junction spends close to retrapping.
        """

        @cache
        def at(levels: int, points: int) -> Floats:
            self.seconds += seconds(levels, points) / 2
            return measure(self._state(levels, points))

        def compared(fine: Floats, coarse: Floats) -> Settled:
            errors = _SAFETY * np.abs(fine - coarse) + _ROUND_OFF * np.abs(fine)
            excess = np.nan_to_num(errors / allowed(fine), nan=np.inf, posinf=np.inf)
            return Settled(fine, errors, float(excess.max()))

        points = points or self._orbit.grid.size
        best, setbacks = None, 0
        with one_blas_thread(), np.errstate(all="ignore"):
            while True:
                deeper, finer = levels + 4 * max(levels // 16, 1), larger(points)
                found = compared(at(deeper, finer), at(levels, points))
                setbacks = setbacks + 1 if best and not found.excess < best.excess / 2 else 0
                best = found if best is None or found.excess < best.excess else best
                if best.excess <= 1 or setbacks == _MOST_SETBACKS:
                    return best
                by_levels = compared(at(deeper, points), at(levels, points)).excess
                by_points = compared(at(deeper, finer), at(deeper, points)).excess
                matters = min(0.5, max(by_levels, by_points))
                levels = deeper if by_levels >= max(matters, by_points / 30) else levels
                points = finer if by_points >= max(matters, by_levels / 30) else points
                if levels > _MOST_LEVELS or seconds(levels, points) > self._most_seconds:
                    return best


def seconds(levels: int, points: int) -> float:
    """What one step of that search costs, counted from its size and never timed."""
    return _SECONDS_PER_OPERATION * levels * points * (points**2 + 0.3 * levels**2 + 5000)


def _line_levels(orbit: Orbit, omega: float) -> float:
    """A line takes many levels when the voltage wanders slowly against the line's own width."""
    junction, harmonic = orbit.junction, max(round(omega / orbit.mean_voltage), 1)
    friction = junction.transport.friction
    spread = harmonic * math.sqrt(junction.theta) * friction * orbit.sensitivity[1].max()
    if abs(omega - harmonic * orbit.mean_voltage) > _LINE_REACH * spread:
        return 0.0
    return float((_LINE_EFOLDS * spread / friction) ** (2 / 3))

"""Noiseless motion towards larger φ, followed over one period of the washboard.

With f = i_b − I(φ), the capacitor's voltage v and the series resistance ρ, the junction's voltage
is u = (v + ρQf)/(1 + ρ), and dv/dφ = (f − γv)/((1 + ρ)u) for as long as u > 0.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import Well
from phaseslip.model.junction import Junction

_STEPS = np.linspace(0, 2 * np.pi, 257)
_STEP = float(_STEPS[1])
# At the very edge of the running state, round-off forbids the tighter ones.
_TOLERANCES = (1e-13, 1e-11, 1e-9, 1e-7)
# Between two of the steps. Left to its own limit, odeint gives up with a warning, and no filter
# for that is safe among threads.
_MOST_CALLS = 6000


@dataclass(frozen=True)
class Turn:
    """An advance of the phase by 2π, which raises v by `gain`; `slope` is d gain/d v[0]."""

    phi: Floats
    v: Floats
    time: Floats
    gain: float
    slope: float


class _Trapped(Exception):
    """The phase is certain to stop before the end of the turn."""


class _Stalled(Exception):
    """Round-off keeps the integrator from its tolerance."""


class ReturnMap:
    """What one turn from the phase `start` does to v, at a positive bias."""

    def __init__(
        self, junction: Junction, bias: float, start: float, wells: Iterable[Well]
    ) -> None:
        self._junction, self._bias, self._start = junction, bias, start
        # The integrator must not step over a narrow barrier, so it halts on every slope.
        slopes_at = [(well.minimum + well.forward_top) / 2 - start for well in wells]
        self._halts = np.sort(np.mod(slopes_at, 2 * np.pi))
        self._gamma = junction.gamma
        self._mass, self._feed = junction.inertia, junction.feedthrough
        orders = np.arange(1, len(junction.cpr.sin) + 1)
        amplitudes = np.array(junction.cpr.cos) - 1j * np.array(junction.cpr.sin)
        amplitudes *= np.exp(1j * orders * start)
        self._initial_force = bias - float(amplitudes.real.sum())
        sums, slopes = np.cumsum(amplitudes[::-1]), (1j * orders * amplitudes)[::-1]
        self._series = list(zip(sums.tolist(), slopes.tolist(), strict=True))
        steepest = float(np.abs(amplitudes) @ orders)
        self._sharpest = float(np.abs(amplitudes) @ orders**2)
        # Uphill, no trajectory leaves the wedge u < |f|/_wedge other than by stopping.
        self._wedge = 2 * (self._feed * steepest + math.sqrt(self._mass * steepest))

    def separatrix_passes(self) -> bool:
        """Whether a phase released from `start`, a barrier top, passes that top a period on."""
        curvature = -self._force(0)[1]
        offset = 1e-5 * min(1, curvature / self._sharpest * 100)
        friction = self._gamma - self._feed * curvature
        root = math.sqrt(friction**2 + 4 * self._mass * curvature)
        v = 2 * curvature * offset / (root + self._gamma + self._feed * curvature)
        return self._turn(v, offset, timed=False) is not None

    def fixed_point(self, any_proof: bool = False) -> Turn | None:
        """The stable cycle, by Newton's method inside a bracket.

        With `any_proof`, the first turn that gains speed will do: a cycle lies above it.
        """
        # Both voltages are positive on a cycle.
        Q, rest = self._junction.Q, max(0.0, -self._feed * self._initial_force)
        low, high = rest, Q * (self._bias - self._junction.cpr.critical_currents[0])
        v, proof = Q * self._bias if any_proof else self._rough_start(low, high), None
        for _ in range(200):
            turn, guess = self._turn(v), math.nan
            if turn is not None and turn.slope < 0:
                guess = v - turn.gain / turn.slope
                if abs(guess - v) < 5e-12 * (v - rest):
                    return turn
            if turn is not None and turn.gain > 0:
                if any_proof:
                    return turn
                low, proof = v, turn
            elif turn is not None and turn.slope < 0:
                # The map is monotonic, so the image of an upper bound is one too.
                high = v + turn.gain
            else:
                low = v
            if high - low <= 5e-12 * (high - rest) + 1e-15 * abs(high):
                return proof or (turn if guess > low else None)
            if math.isnan(guess) and proof is None and self._turn(high, timed=False) is None:
                return None
            v = min(guess, high) if low < guess < high + 1e-9 * abs(high) else (low + high) / 2
        raise self._failure()

    def _rough_start(self, low: float, high: float) -> float:
        """Newton's first steps need few digits. If one goes astray, the search starts over."""
        v = first = self._junction.Q * self._bias
        for _ in range(8):
            try:
                turn = self._turn(v, tolerances=_TOLERANCES[-1:])
            except ConvergenceError:
                break
            if turn is None or not turn.slope < 0:
                break
            step = -turn.gain / turn.slope
            if not low < (v := v + step) < high:
                break
            if abs(step) < 1e-3 * (v - low):
                return v
        return first

    def _turn(
        self,
        v: float,
        offset: float = 0.0,
        timed: bool = True,
        tolerances: tuple[float, ...] = _TOLERANCES,
    ) -> Turn | None:
        from scipy.integrate import ODEintWarning, odeint

        speed = (v + self._feed * self._force(offset)[0]) / self._mass
        if speed <= 0:
            return None
        # The change of v is integrated, not v: at large Q it is a small part of a large number.
        floors = [min(speed, 1 / speed) / self._mass, 1 / (1 + speed), 1e4 / self._mass]
        if not timed:
            floors[1:] = 1e60, 1e60
        advances = np.union1d(offset + _STEPS, self._halts)
        calls, goal = 0, 0.0

        def rates(state: Floats, advance: float, initial: float) -> tuple[float, float, float]:
            nonlocal calls, goal
            calls += 1
            if advance > goal:
                calls, goal = 0, advance + _STEP
            elif calls > _MOST_CALLS:
                raise _Stalled
            return self._rates(state, advance, initial)

        for tolerance in tolerances:
            calls, goal = 0, 0.0
            try:
                path, report = odeint(
                    rates,
                    np.zeros(3),
                    advances,
                    args=(v,),
                    Dfun=self._jacobian,
                    tcrit=self._halts if self._halts.size else None,
                    h0=min(1e-3, 0.01 * self._mass * speed / (self._gamma + self._wedge)),
                    rtol=np.array([1, 10, 1e4]) * tolerance,
                    atol=np.array(floors) * tolerance,
                    mxstep=3 * _MOST_CALLS,
                    full_output=True,
                )
            except _Trapped:
                return None
            except (_Stalled, ODEintWarning):  # a caller may have made warnings errors
                continue
            if report["message"] != "Integration successful.":
                continue
            change, time, contraction = path[np.isin(advances, offset + _STEPS)].T
            gain = float(change[-1])
            slope = math.expm1(min(-contraction[-1], 700))
            return Turn(self._start + offset + _STEPS, v + change, time, gain, slope)
        raise self._failure()

    def _rates(self, state: Floats, advance: float, initial: float) -> tuple[float, float, float]:
        v = initial + state.item(0)
        force, curvature = self._force(advance)
        momentum = abs(v + self._feed * force) or 1e-100
        reach = self._wedge * momentum / self._mass
        at_bottom = curvature > 0 and abs(force) + reach < 0.01 * curvature**2 / self._sharpest
        if reach < -force or (at_bottom and self._halts.size):
            raise _Trapped
        return (
            (force - self._gamma * v) / momentum,
            self._mass / momentum,
            self._mass * force / momentum**2,
        )

    def _jacobian(self, state: Floats, advance: float, initial: float) -> Floats:
        force = self._force(advance)[0]
        momentum = abs(initial + state.item(0) + self._feed * force) or 1e-100
        return np.diag([-self._mass * force / momentum**2, 0, 0])

    def _force(self, advance: float) -> tuple[float, float]:
        """f and dI/dφ, summed as a change from `start` so that a small f keeps its digits."""
        chord = complex(-2 * math.sin(advance / 2) ** 2, math.sin(advance))
        turn = 1 + chord
        change = slope = 0j
        for amplitude, derivative in self._series:
            change = change * turn + amplitude
            slope = (slope + derivative) * turn
        return self._initial_force - (chord * change).real, slope.real

    def _failure(self) -> ConvergenceError:
        return ConvergenceError(
            f"the noiseless orbit at Q={self._junction.Q:g}, |bias|={self._bias!r} cannot be "
            "resolved in double precision; move the bias away from the retrapping and the "
            "critical current"
        )

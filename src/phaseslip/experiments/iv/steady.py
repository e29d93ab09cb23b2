"""The stationary voltage at a bias of zero or above, by the cheapest solver that reaches it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

from phaseslip.errors import ConvergenceError
from phaseslip.experiments.iv.running import TAIL, in_frame
from phaseslip.experiments.iv.sampling import UNKNOWN, Point
from phaseslip.experiments.ramps.states import bistable_range
from phaseslip.model.junction import Junction
from phaseslip.numerics.moments.response import Response
from phaseslip.numerics.running.bottleneck import Bottleneck
from phaseslip.numerics.running.control import Sizes, clear_of_rounding, creeping_orbit
from phaseslip.numerics.running.orbit import Orbit, limit_cycle

# All in the solvers' counted seconds, so that every machine gives the same curve.
_CHEAP = 0.004
_PER_FRAME = 0.15
_PER_POINT = 1.5
_PER_STRETCH = 6.0
# From this Q on, the damping is weak enough for ⟨v⟩ to depend on Q·i_b and √γ alone.
_WEAKLY_DAMPED = 120.0


class Steady:
    """A call takes a bias and an absolute tolerance."""

    def __init__(self, junction: Junction) -> None:
        self._junction, self._seconds = junction, 0.0
        self._clear, self._stalled_at = clear_of_rounding(junction), -math.inf

    def budget(self) -> Callable[[], bool]:
        """Says whether the work for one stretch of biases, from now on, is spent."""
        end = self._seconds + _PER_STRETCH
        return lambda: self._seconds > end

    def __call__(self, bias: float, tolerance: float) -> Point:
        best = UNKNOWN
        for point in self._attempts(bias, tolerance):
            if point.error <= 3 * tolerance:
                return point
            best = point if point.error < best.error else best
        return best

    def _attempts(self, bias: float, tolerance: float) -> Iterator[Point]:
        junction = self._junction
        response = Response(junction, bias, tolerance)
        if is_cheap := response.seconds < _CHEAP:
            yield self._in_one_window(response)
        # A frame that has failed will also fail at every lower bias.
        if bias > self._stalled_at:
            yield self._in_frame(bias, tolerance)
        quality = junction.Q * math.sqrt(junction.cpr.amplitude)
        can_rescale = quality > 2 * _WEAKLY_DAMPED and junction.series_resistance * quality < 0.01
        if not is_cheap and (response.seconds < _PER_POINT / 3 or not can_rescale):
            yield self._in_one_window(response)
        if can_rescale:
            yield self._rescaled(bias, _WEAKLY_DAMPED / quality)
        elif self._bottleneck:
            yield Point(*self._bottleneck.at(bias), "bottleneck")

    @cached_property
    def _creeping(self) -> Orbit | None:
        return creeping_orbit(self._junction, TAIL)

    @cached_property
    def _bottleneck(self) -> Bottleneck | None:
        return Bottleneck.of(self._junction, bistable_range(self._junction)[0])

    def _in_frame(self, bias: float, tolerance: float) -> Point:
        junction, method, orbit = self._junction, "running", None
        if bias < self._clear and self._creeping:
            method, orbit = "stationary", self._creeping
        elif bias > junction.cpr.critical_currents[1]:
            orbit = limit_cycle(junction, bias, TAIL)
        if orbit:
            sizes = Sizes(orbit, bias, _PER_FRAME)
            point = in_frame(sizes, junction, tolerance, method)
            self._seconds += sizes.seconds
            # A series that has stalled can come to rest anywhere.
            if point.error <= max(3 * tolerance, 1e-5 * point.voltage):
                return point
        self._stalled_at = bias
        return UNKNOWN

    def _in_one_window(self, response: Response) -> Point:
        try:
            (voltage, slope), error = response.solve(_PER_POINT)
        except ConvergenceError:
            return UNKNOWN
        finally:
            self._seconds += response.seconds
        return Point(voltage, slope, error, "stationary")

    def _rescaled(self, bias: float, share: float) -> Point:
        """Extrapolated in √γ from two junctions with a `share` of its Q, and half of that."""
        junction, solved = self._junction, []
        for part in (share, share / 2):
            # The series resistor's friction keeps its ratio to the shunt's.
            rho = junction.series_resistance / part**2
            damped = replace(junction, Q=part * junction.Q, series_resistance=rho)
            point = self._in_one_window(Response(damped, bias / part, 1e-3))
            solved.append(point._replace(slope=point.slope / part))
        near, far = solved
        if math.inf in (near.error, far.error):
            return UNKNOWN
        reach = (1 - math.sqrt(share)) / (math.sqrt(2) - 1)
        shift = reach * (near.voltage - far.voltage)
        slope = near.slope + reach * (near.slope - far.slope)
        error = abs(shift) + (1 + reach) * (near.error + far.error)
        return Point(near.voltage + shift, slope, error, "rescaled")

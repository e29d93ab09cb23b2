"""The noiseless curves that shape the grid, to about five digits and in a millisecond each.

The junction's voltage u = dφ/dτ obeys u·du/dφ = speed·(i_b − I) − (friction + mobility·I′)·u. The
trapezoid rule for u² is solved by a square root, and is exact in the work that the force does.
"""

import math
from functools import cached_property, lru_cache

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction

_STEPS = 400


class Flow:
    """One period from a barrier top to the next, at a positive bias that leaves a well.

    Each curve holds u at `phi`, and is zero where the phase does not get to.
    """

    def __init__(self, junction: Junction, bias: float) -> None:
        self.junction, self.bias = junction, bias
        self.well = max(junction.cpr.wells(bias), key=lambda well: well.forward_barrier)
        # Steps crowd at both tops, where the motion is slow.
        turn = np.linspace(0, 2 * np.pi, _STEPS + 1)
        self.phi = self.well.forward_top - 2 * np.pi + turn - 0.99 * np.sin(turn)
        speed, friction, mobility = junction.transport
        self.work = -speed * np.diff(junction.cpr.potential(self.phi, bias))
        self.drag = np.diff(friction * self.phi + mobility * junction.cpr(self.phi))

    def turn(self, start: float) -> Floats:
        return _march(start, self.work, self.drag)

    @cached_property
    def leaving(self) -> Floats:
        """The separatrix that leaves the top behind."""
        return self.turn(0.0)

    @cached_property
    def arriving(self) -> Floats:
        """The separatrix that ends on the top ahead."""
        return _march(0.0, -self.work[::-1], -self.drag[::-1])[::-1]

    @cached_property
    def cycle(self) -> Floats | None:
        """The running state, by the secant rule from above."""
        start = self.junction.Q * self.bias + 2 * math.sqrt(np.abs(self.work).sum())
        start += np.abs(self.drag).sum()
        before = None
        for _ in range(60):
            curve = self.turn(start)
            if not curve[-1] > 0:
                return None
            gain = (curve[-1] ** 2 - start**2) / 2
            if abs(gain) < 1e-9 * np.abs(self.drag) @ curve[1:]:
                return curve
            step = gain
            if before and (slope := (gain - before[1]) / (start**2 / 2 - before[0])) < 0:
                step = -gain / slope
            before = start**2 / 2, gain
            start = math.sqrt(max(start**2 + 2 * step, start**2 / 9))
        return None

    @cached_property
    def unstable_cycle(self) -> Floats | None:
        """With a series resistor, this can take the separatrix's place as the edge of running."""
        from scipy.optimize import brentq

        def gain(start: float) -> float:
            return float(self.turn(start)[-1] - start)

        if self.cycle is None or self.surplus > 0:
            return None
        low, high = self.cycle[0] * np.array([1e-6, 1 - 1e-4])
        return self.turn(brentq(gain, low, high, rtol=1e-9)) if gain(low) < 0 < gain(high) else None

    @cached_property
    def surplus(self) -> float:
        """The energy by which the one separatrix passes above the other; zero at i_r."""
        middle = int(self.junction.cpr(self.phi).argmin())
        return float(self.leaving[middle] ** 2 - self.arriving[middle] ** 2) / 2


@lru_cache(maxsize=256)
def quick_retrapping_current(junction: Junction) -> float:
    """i_r to about 1e-5 of itself, ten times sooner than by shooting; i_c without hysteresis."""
    from scipy.optimize import brentq

    critical = junction.cpr.critical_currents[1]
    low, high = 1e-12 * critical, (1 - 1e-7) * critical
    if Flow(junction, high).surplus > 0:
        high = brentq(lambda bias: Flow(junction, bias).surplus, low, high, rtol=1e-7, xtol=low)
    elif not junction.series_resistance:
        return critical
    # With a series resistor, the running state can be born above the separatrix, and earlier.
    if not junction.series_resistance or Flow(junction, high * (1 - 1e-5)).cycle is None:
        return high if high < (1 - 1e-7) * critical else critical
    while high - low > 1e-5 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if Flow(junction, middle).cycle is None else (low, middle)
    return high


def _march(start: float, work: Floats, drag: Floats) -> Floats:
    u, curve = start, [start]
    for gain, loss in zip((2 * work).tolist(), (drag / 2).tolist(), strict=True):
        square = (u - loss) ** 2 + gain
        if square <= 0 or (u := math.sqrt(square) - loss) <= 0:
            break
        curve.append(u)
    return np.pad(curve, (0, len(work) + 1 - len(curve)))

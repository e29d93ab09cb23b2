"""The basis and the sinks that an open well is expected to need.

As in `accuracy.sizing`, the scaling follows from the physics and the named factors are empirical.
Those of the basis decide only how many attempts a solve takes. Those of the sinks could cost
digits, so the tests move the sinks by `setback` and demand the same rate.
"""

import math
from dataclasses import dataclass

import numpy as np

from phaseslip.model.current_phase import Well
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.cost import BYTES_PER_SECOND, FLOPS, Cost
from phaseslip.numerics.escape.open_well import DOUBLE_LEVELS, Drain, WellBasis

# The sinks.
_LAST_DRAIN_EFOLDS = 20.0
_LEAST_DROP, _DROP_PER_BRAKING = 0.1, 1.5  # shares of the e-folds, as a fall in Θ below the top
_DRAIN_WIDTH = 1.5  # in thermal lengths at the top, times √e-folds
_LAST_DRAIN_INSET = 0.85  # of its width, from the next well's bottom
_DRAIN_STRENGTH = 4  # times the e-folds, over the time that crossing it takes

# The window in φ.
_WALL_EFOLDS = 4  # beyond the tolerance, on the uphill side
_GENTLE_SLOPE = 12  # Θ between the two barriers
_LAST_TAIL, _GENTLE_TAIL = 0.01, 0.02  # of the sink's extent, for each e-fold
_MARGIN_PER_THINNESS, _LARGEST_MARGIN = 0.005, 0.04  # of the window

# The Hermite functions in φ. A warm well needs more: each pair is a slope in Θ, and its cap.
_LAYER, _LAYER_PER_EFOLD, _LAYER_PER_HEIGHT = 0.5, 0.09, 0.013
_WARM_LAYER = (28, 0.4), (7.5, 0.36)
_EFOLD_RADIANS_PER_MODE = 3.5  # with the last sink
_SPARE_MODES = 10

# The oscillator levels in v.
_LEVELS_PER_EFOLD = 0.3
_THIN, _THIN_PER_EFOLD = 1.1, 0.125
_WARM_LEVELS = ((22, 0.32),)
_SPARE_LEVELS = 8


@dataclass(frozen=True)
class WellSizing:
    """For a bias of zero or above. `setback` moves the sinks downhill by that many Θ."""

    junction: Junction
    bias: float
    well: Well
    setback: float = 0.0

    def depth(self, efolds: float) -> float:
        return 0.0

    def basis(self, velocity_efolds: float, phase_efolds: float) -> WellBasis:
        junction, well, theta = self.junction, self.well, self.junction.theta
        _, friction, mobility = junction.transport
        # The sink starts where a return to the well is unlikely. Inertia sees to that early.
        braking = (friction + mobility) / math.sqrt(self._curvature)
        caution = min(1.0, _LEAST_DROP + _DROP_PER_BRAKING * braking)
        drop = (caution * phase_efolds + self.setback) * theta
        barrier = well.forward_barrier
        drains = [self._drain(well.forward_top, well.minimum + 2 * math.pi, drop, phase_efolds)]
        wall = barrier + (phase_efolds + _WALL_EFOLDS) * theta
        low = self._reach(well.minimum, well.backward_top, wall)
        if well.backward_barrier < wall:
            climb = caution * (well.backward_barrier - barrier)
            behind = well.minimum - 2 * math.pi
            drains.append(self._drain(well.backward_top, behind, drop - climb, phase_efolds))
            low = drains[1].end
        high = drains[0].end
        # Where the slope is gentle or the sink is the last, a tail reaches beyond the sink's rise.
        if drains[0].is_last or well.backward_barrier - barrier < _GENTLE_SLOPE * theta:
            share = _LAST_TAIL if drains[0].is_last else _GENTLE_TAIL
            tail = (high - drains[0].start) * phase_efolds * share
            low, high = low - tail * (len(drains) > 1), high + tail

        slopes = junction.cpr.slope(np.linspace(low, high, 50))
        frequency = math.sqrt(np.abs(slopes).max())
        damping = friction / frequency + mobility * frequency / 4
        # In thermal units. The layer along the separatrix is √γ thick, and the Hermite functions
        # resolve it only well inside their span.
        height, thinness = barrier / theta, 1 / math.sqrt(damping)
        heat = theta / junction.cpr.amplitude
        margin = min(_MARGIN_PER_THINNESS * thinness, _LARGEST_MARGIN)
        low -= (len(drains) == 1) * margin * (high - low)
        layer = (
            (_LAYER + _LAYER_PER_EFOLD * phase_efolds)
            * (1.0 + _LAYER_PER_HEIGHT * height)
            * _warmth(heat, _WARM_LAYER)
            * thinness
        )
        wave_number = math.hypot(math.sqrt(height + phase_efolds), layer)
        modes = (high - low) * frequency / math.sqrt(theta) * wave_number / 4
        if drains[0].is_last:
            modes = max(modes, phase_efolds * (high - low) / _EFOLD_RADIANS_PER_MODE)
        thermal = min(1.0, 1 / damping) * (height / 2 + velocity_efolds)
        thin = ((_THIN + _THIN_PER_EFOLD * velocity_efolds) * thinness) ** 2
        levels = thermal + _LEVELS_PER_EFOLD * velocity_efolds + _warmth(heat, _WARM_LEVELS) * thin
        shape = math.ceil(levels) + _SPARE_LEVELS, math.ceil(modes) + _SPARE_MODES
        return WellBasis(*shape, low, high, tuple(drains))

    def _reach(self, origin: float, limit: float, energy: float) -> float:
        """Where the potential first differs by `energy` from that at `origin`, or `limit`."""
        phi = np.linspace(origin, limit, 400)
        potential = self.junction.cpr.potential(phi, self.bias)
        return float(np.interp(energy, np.abs(potential - potential[0]), phi))

    def _drain(self, top: float, bottom: float, drop: float, efolds: float) -> Drain:
        """On the slope from `top` to the next well's `bottom`, and no later than that bottom."""
        junction, slope = self.junction, abs(bottom - top)
        speed, _, mobility = junction.transport

        def width_for(efolds: float) -> float:
            return min(_DRAIN_WIDTH * math.sqrt(efolds * junction.theta / self._curvature), slope)

        width = width_for(efolds)
        offset = abs(self._reach(top, bottom, drop) - top) - width / 4
        if is_last := offset > slope - _LAST_DRAIN_INSET * width:
            # This sink defines the rate, so it must not change with the tolerance.
            efolds, width = _LAST_DRAIN_EFOLDS, width_for(_LAST_DRAIN_EFOLDS)
            offset = slope - _LAST_DRAIN_INSET * width
        start, end = (top + math.copysign(1, bottom - top) * x for x in (offset, offset + width))
        force = float(np.abs(junction.cpr(np.linspace(start, end, 5)) - self.bias).max())
        force = max(force, math.sqrt(junction.theta * junction.cpr.amplitude))
        drift = speed * min(math.sqrt(4 * efolds * junction.theta), force * junction.Q)
        strength = _DRAIN_STRENGTH * efolds * (drift + mobility * force) / width
        return Drain(start, end, strength, is_last)

    @property
    def _curvature(self) -> float:
        cpr = self.junction.cpr
        thermal = (self.junction.theta * cpr.amplitude**2) ** (1 / 3)
        return max(-float(cpr.slope(self.well.forward_top)), thermal)


def _warmth(heat: float, slopes_and_caps: tuple[tuple[float, float], ...]) -> float:
    return 1 + sum(min(slope * heat, cap) for slope, cap in slopes_and_caps)


def well_cost(shape: tuple[int, ...], _bits: int | None) -> Cost:
    levels, modes = (float(min(size, 10**12)) for size in shape)
    memory = 2 * (levels + min(levels, DOUBLE_LEVELS)) * modes**2
    return Cost(memory, 5 * levels * modes**3 / FLOPS + 30 * memory / BYTES_PER_SECOND)

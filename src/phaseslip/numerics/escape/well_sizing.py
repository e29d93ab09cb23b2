"""The basis and the sinks that an open well is expected to need."""

import math
from dataclasses import dataclass

import numpy as np

from phaseslip.model.current_phase import Well
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.cost import BYTES_PER_SECOND, FLOPS, Cost
from phaseslip.numerics.escape.open_well import DOUBLE_LEVELS, Drain, WellBasis

_LAST_DRAIN_EFOLDS = 20.0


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
        caution = min(1.0, 0.1 + 1.5 * braking)
        drop = (caution * phase_efolds + self.setback) * theta
        barrier = well.forward_barrier
        drains = [self._drain(well.forward_top, well.minimum + 2 * math.pi, drop, phase_efolds)]
        wall = barrier + (phase_efolds + 4) * theta
        low = self._reach(well.minimum, well.backward_top, wall)
        if well.backward_barrier < wall:
            climb = caution * (well.backward_barrier - barrier)
            behind = well.minimum - 2 * math.pi
            drains.append(self._drain(well.backward_top, behind, drop - climb, phase_efolds))
            low = drains[1].end
        high = drains[0].end
        # Where the slope is gentle or the sink is the last, a tail reaches beyond the sink's rise.
        if drains[0].is_last or well.backward_barrier - barrier < 12 * theta:
            tail = (high - drains[0].start) * phase_efolds * (0.01 if drains[0].is_last else 0.02)
            low, high = low - tail * (len(drains) > 1), high + tail

        slopes = junction.cpr.slope(np.linspace(low, high, 50))
        frequency = math.sqrt(np.abs(slopes).max())
        damping = friction / frequency + mobility * frequency / 4
        # In thermal units. The layer along the separatrix is √γ thick, and the Hermite functions
        # resolve it only well inside their span.
        height, thinness = barrier / theta, 1 / math.sqrt(damping)
        heat = theta / junction.cpr.amplitude
        low -= (len(drains) == 1) * min(0.005 * thinness, 0.04) * (high - low)
        layer = (
            (0.5 + 0.09 * phase_efolds)
            * (1.0 + 0.013 * height)
            * (1 + min(28 * heat, 0.4) + min(7.5 * heat, 0.36))
            * thinness
        )
        wave_number = math.hypot(math.sqrt(height + phase_efolds), layer)
        modes = (high - low) * frequency / math.sqrt(theta) * wave_number / 4
        if drains[0].is_last:
            modes = max(modes, phase_efolds * (high - low) / 3.5)
        thermal = min(1.0, 1 / damping) * (height / 2 + velocity_efolds) + 0.3 * velocity_efolds
        warmth = 1 + min(22 * heat, 0.32)
        levels = thermal + warmth * ((1.1 + 0.125 * velocity_efolds) * thinness) ** 2
        return WellBasis(math.ceil(levels) + 8, math.ceil(modes) + 10, low, high, tuple(drains))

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
            return min(1.5 * math.sqrt(efolds * junction.theta / self._curvature), slope)

        width = width_for(efolds)
        offset = abs(self._reach(top, bottom, drop) - top) - width / 4
        if is_last := offset > slope - 0.85 * width:
            # This sink defines the rate, so it must not change with the tolerance.
            efolds, width = _LAST_DRAIN_EFOLDS, width_for(_LAST_DRAIN_EFOLDS)
            offset = slope - 0.85 * width
        start, end = (top + math.copysign(1, bottom - top) * x for x in (offset, offset + width))
        force = float(np.abs(junction.cpr(np.linspace(start, end, 5)) - self.bias).max())
        force = max(force, math.sqrt(junction.theta * junction.cpr.amplitude))
        drift = speed * min(math.sqrt(4 * efolds * junction.theta), force * junction.Q)
        return Drain(start, end, 4 * efolds * (drift + mobility * force) / width, is_last)

    @property
    def _curvature(self) -> float:
        cpr = self.junction.cpr
        thermal = (self.junction.theta * cpr.amplitude**2) ** (1 / 3)
        return max(-float(cpr.slope(self.well.forward_top)), thermal)


def well_cost(shape: tuple[int, ...], _bits: int | None) -> Cost:
    levels, modes = (float(min(size, 10**12)) for size in shape)
    memory = 2 * (levels + min(levels, DOUBLE_LEVELS)) * modes**2
    return Cost(memory, 5 * levels * modes**3 / FLOPS + 30 * memory / BYTES_PER_SECOND)

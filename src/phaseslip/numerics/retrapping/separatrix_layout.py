"""A grid in (φ, v) whose rows follow the separatrix, so that its size hardly grows as Θ falls.

Columns are even in the time along the separatrix, and so crowd at the barrier top. A row is named
by its voltage t where the separatrix is fastest. Above the separatrix it is a line of nearly
constant energy, and below it a fixed fraction of the separatrix's own voltage.
"""

import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ellipj, ellipk

from phaseslip.model.arguments import Floats
from phaseslip.numerics.retrapping.flow import Flow
from phaseslip.numerics.retrapping.layout import DEPTH, TAIL_STEP, Layout
from phaseslip.numerics.retrapping.spread import spread_around

# Steps at a fineness of 1: in standard deviations of the layer along the separatrix and of the
# running state, and in Θ.
_LAYER_STEP, _CORE_STEP, _THERMAL_STEP = 0.6, 0.7, 1.2
# After losing this many Θ on its way round the well, fewer than 1e-4 of the phases pass.
_HOPELESS_LOSS = 28.0
_SAMPLES = 256


class SeparatrixLayout(Layout):
    """The sink lies in the well.

    Attributes:
        gap: the voltage within which a phase at the top may still go either way.
        returns: whether a phase that has turned back can come round the well and pass after all.
    """

    def __init__(self, flow: Flow, cycle: Floats) -> None:
        self.flow, self.cycle, self.spread = flow, cycle, spread_around(flow, cycle)
        junction, path = flow.junction, self.spread.path
        speed, friction, mobility = junction.transport
        self._heat = speed * junction.theta
        self._fastest = math.sqrt(path.max())
        deviation = self.spread.deviation + 2 * speed * self._heat
        self._deviation = float(deviation[path.argmax()])
        self._stretch = deviation / self._deviation

        curvature = max(-float(junction.cpr.slope(flow.phi[-1])), junction.theta ** (1 / 3))
        frequency = math.sqrt(speed * curvature)
        damping = min(1.0, (friction + mobility * curvature) / frequency)
        jitter = max(speed, mobility * curvature / frequency)
        self.gap = 4 * math.sqrt(damping * jitter * self._heat)
        loop = np.sqrt(np.maximum(-2 * np.cumsum(flow.work[::-1])[::-1], 0))
        self.returns = 2 * flow.drag @ loop < _HOPELESS_LOSS * self._heat
        height = flow.well.forward_barrier / junction.theta
        self.depth = min(DEPTH, max(height - 2.5, height / 2))
        self.barrier = self.spread.distance**2 / 2
        self._parameter = 1 / (1 + junction.theta / curvature * math.sqrt(damping) / 4)
        self.columns = (3 * ellipk(self._parameter) + 14) * max(1, self.spread.distance / 5) ** 0.5
        # Damping makes the two separatrices unlike, and the rows then follow neither closely.
        self.columns *= 1 + 1.5 * min(max(damping - 0.2, 0), 0.45)
        self._place_rows()
        self._harmonics = self._smoothed()

    def sink(self, phi: Floats, v: Floats, u: Floats) -> Floats:
        flow = self.flow
        potential = flow.junction.cpr.potential(np.append(phi, flow.phi[-1]), flow.bias)
        below = (potential[-1] - potential[:-1] - v**2 / 2) / flow.junction.theta
        inside = (below - self.depth) / min(1.5, self.depth / 2)
        # A phase that moves backwards this fast is as good as trapped.
        return np.asarray(inside if self.returns else np.maximum(inside, -2 * (u / self.gap + 1)))

    def _place_rows(self) -> None:
        """Tabulate the count of rows against their name, from the step that each zone needs."""
        fastest, heat, deviation = self._fastest, self._heat, self._deviation
        sigma = float(self.spread.deviation[self.spread.path.argmax()])
        layer, thermal = min(sigma, self.spread.kick), _THERMAL_STEP * heat
        tail = TAIL_STEP * sigma / math.hypot(self.spread.distance, 2)
        finest = min(tail, _LAYER_STEP * layer, thermal if self.returns else math.inf)
        self._bends = [2 * min(step / fastest, fastest / 12) for step in (finest, thermal)]
        # At the top, the rows above the separatrix close in on it geometrically, down to the gap.
        bend = fastest * self._bends[0]
        below = max(3 * layer, bend * (1 + math.log1p(2 * bend * self._stretch[-1] / self.gap**2)))
        height = float(((self.cycle**2 - self.spread.path) / 2 / self._stretch).max())
        high = math.sqrt(fastest**2 + 2 * height + 11 * deviation + 10 * heat)
        low = -math.sqrt(fastest**2 + 2 * DEPTH * heat * self.returns)

        unit = finest / fastest
        first, last = np.arcsinh((np.array([low, high]) * 2 - fastest) / unit)
        crowded = np.linspace(first, last, 4000)
        names = np.union1d(fastest + unit * np.sinh(crowded), np.linspace(2 * low, 0, 2000))
        energy = (names**2 - fastest**2) / 2

        def zone(step: float, start: float, end: float) -> Floats:
            outside = np.logaddexp(0, np.array([start - energy, energy - end]) / (2 * step))
            return np.asarray(np.hypot(names, math.sqrt(step)) / (1 + outside.sum(0) / 2) / step)

        forward = (1 + np.tanh(4 * names / fastest)) / 2
        needs = [
            forward * zone(finest, -below, 2 * layer),
            forward * zone(tail, 0, height - sigma),
            forward * zone(_CORE_STEP * deviation, 0, high**2),
            self.returns * zone(thermal, -0.6 * DEPTH * heat - self.flow.work.sum(), 3 * heat),
            np.full_like(names, 6 / fastest),
        ]
        density = np.linalg.norm(needs, 4, axis=0)
        self._names = names
        self._counts = np.append(0, np.cumsum(np.diff(names) * (density[1:] + density[:-1]) / 2))
        self._counts -= np.interp(low, names, self._counts)
        self.rows = float(np.interp(high, names, self._counts))

    def _phase(self, turns: Floats) -> Floats:
        """Jacobi's amplitude is a pendulum's phase against time. The sine evens it out a little."""
        angle = np.pi + 2 * ellipj(ellipk(self._parameter) * (2 * turns - 1), self._parameter)[3]
        return np.asarray(self.flow.phi[0] + angle + 0.3 * np.sin(angle))

    def _smoothed(self) -> Floats:
        """Fourier series of what damping adds to the path, and of ln(stretch), without kinks."""
        curves = [self.spread.path - self._undamped(self.flow.phi), np.log(self._stretch)]
        phases = self._phase(np.arange(_SAMPLES) / _SAMPLES)
        series = np.fft.rfft(CubicSpline(self.flow.phi, curves, axis=1)(phases)) * 2 / _SAMPLES
        series[:, 0] /= 2
        orders = np.arange(min(0.8 * self.columns, _SAMPLES / 2)) / self.columns
        filters = np.exp([-((orders / 0.45) ** 8), -((orders / 0.2) ** 4)])
        return np.asarray(series[:, : len(orders)] * filters)

    def _undamped(self, phi: Floats) -> Floats:
        return -2 * self.flow.junction.transport.speed * self.flow.junction.cpr.potential(phi)

    def _voltage(self, turns: Floats, phi: Floats, heights: Floats) -> Floats:
        names, fastest = np.interp(self.rows * heights, self._counts, self._names), self._fastest
        waves = np.exp(2j * np.pi * np.multiply.outer(np.arange(self._harmonics.shape[1]), turns))
        added, log_stretch = np.tensordot(self._harmonics, waves, 1).real
        path = _ramp(self._undamped(phi) + added + self.gap**2 / 2, self.gap**2)
        beyond = _ramp(names - fastest, self._bends[0])
        beyond += self.returns * _ramp(-names - fastest, self._bends[1])
        square = path + np.exp(log_stretch) * beyond * (2 * fastest + beyond)
        return np.asarray(names / (fastest + beyond) * np.sqrt(square))


def _ramp(x: Floats, width: float) -> Floats:
    """max(x, 0), rounded over `width`."""
    return np.asarray(width * np.logaddexp(0, x / width))

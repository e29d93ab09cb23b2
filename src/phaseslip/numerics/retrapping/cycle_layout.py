"""A grid for a running state that ends on an unstable cycle, far above the separatrix.

A series resistor does that, since it damps slow motion more than fast. The rows are blends of the
two cycles, and in the blend the phase diffuses over a nearly cubic barrier.
"""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from phaseslip.model.arguments import Floats
from phaseslip.numerics.retrapping.flow import Flow
from phaseslip.numerics.retrapping.layout import DEPTH, TAIL_STEP, Layout
from phaseslip.numerics.retrapping.spread import spread_around


class CycleLayout(Layout):
    """The blend is 0 on the unstable cycle and 1 on the stable one. The sink is the lowest rows.

    Attributes:
        fits: whether those rows stay clear of u = 0.
    """

    def __init__(self, flow: Flow, cycle: Floats, unstable: Floats) -> None:
        self.flow, self.cycle, self.depth = flow, cycle, DEPTH
        edge, span = unstable**2, cycle**2 - unstable**2
        start = math.sqrt(edge[0] + span[0] / 2)
        middle = flow.turn(start)
        gain = abs(middle[-1] ** 2 - start**2) / 2
        self.barrier = 2 / 3 * span[0] * gain / spread_around(flow, middle).kick ** 2
        # The blend over which the cubic changes by DEPTH and a little more.
        efolds = (DEPTH + 2) / self.barrier
        reach = min(math.sqrt(efolds / 3), (efolds / 2) ** (1 / 3))
        self._sink_start, self._ends = -reach, (-1.25 * reach, 1 + 1.5 * reach)
        self.rows = np.ptp(self._ends) * math.hypot(1.5 * self.barrier, 10 / reach) / TAIL_STEP
        self.fits = bool((edge - 1.7 * reach * span).min() > 0)
        lowest = np.maximum(edge + self._ends[0] * span, 1e-3 * edge)
        self.columns = 10 + 2 * len(flow.junction.cpr.sin) ** 0.5
        self.columns += 6 * math.log(lowest.max() / lowest.min())
        curves = np.array([edge, span])
        curves[:, -1] = curves[:, 0]
        self._curves = CubicSpline(flow.phi, curves, axis=1, bc_type="periodic")

    def sink(self, phi: Floats, v: Floats, u: Floats) -> Floats:
        edge, span = self._curves(phi)
        inside = (self._sink_start - (u**2 - edge) / span) / (self._sink_start - self._ends[0])
        return np.asarray(2 * inside)

    def _phase(self, turns: Floats) -> Floats:
        return np.asarray(self.flow.phi[0] + 2 * np.pi * turns - 0.4 * np.sin(2 * np.pi * turns))

    def _voltage(self, turns: Floats, phi: Floats, heights: Floats) -> Floats:
        edge, span = self._curves(phi)
        return np.asarray(np.sqrt(edge + (self._ends[0] + np.ptp(self._ends) * heights) * span))

"""The rates of both jumps near an anchor: a formula, and a line through its errors there."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from phaseslip.experiments.fits.iv.branches import Point, Running
from phaseslip.experiments.ramps.states import bistable_range, state_rates
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import Junction
from phaseslip.theory.activation import activation

# In thermal widths, between the two biases at which a formula is corrected.
_SPACING = 0.6


@dataclass(frozen=True)
class Rates:
    """For a positive bias, in units of ω_p.

    Args:
        onset: the true retrapping current over that of the branch's limit.
        lines: for escape and for retrapping, the correction's value and slope against `margins`.
    """

    onset: float = 1.0
    lines: tuple[tuple[float, float], ...] = ((0.0, 0.0), (0.0, 0.0))

    @classmethod
    def anchored(cls, point: Point, jumps: tuple[float, float], ramp: float) -> Self:
        """`jumps` are the biases of a typical escape and retrapping, or NaN where there is none."""
        low, high = bistable_range(point.junction)
        rough = cls(low / float(Running().limit(point)[0]) if low < high else 1.0)
        widths = np.array([-_width(point), math.sqrt(point.theta / point.beta)])
        near = np.clip(jumps, low + widths[1], high + widths[0])
        biases = np.nan_to_num(near[:, None] + np.outer(widths, [0, _SPACING]), nan=low)
        exact = state_rates(point.junction, biases.ravel(), ramp=ramp)
        known = np.array([exact.log_escape[:2], exact.log_retrapping[2:]])
        lines = []
        for kind, bias in enumerate(biases):
            line, misses = (0.0, 0.0), known[kind] - rough.logs(point, bias)[kind]
            if np.isfinite([*misses, near[kind]]).all():
                slope, value = np.polyfit(rough._margins(point, bias)[kind], misses, 1)
                line = float(value), float(slope)
            lines.append(line)
        return cls(rough.onset, tuple(lines))

    def logs(self, point: Point, bias: Floats) -> Floats:
        """Rows of ln Γ_e and ln Γ_r. They go on rising where a state has ceased to exist."""
        margins = self._margins(point, bias)
        depth, excess = held = np.maximum(margins, 0.5)
        Q, (critical, order) = math.sqrt(point.beta), _top(point.cpr)
        # Near its top, any relation is the sine of the same height and curvature.
        frequency = math.sqrt(critical * order)
        sine = Junction(Q * frequency, point.theta * order / critical)
        tilt = np.maximum(1 - depth * _width(point) / critical, 0)
        escape = activation(sine, tilt).log_rate + math.log(frequency)
        # Ben-Jacob's Gaussian. The last term follows the exact rate's fall at moderate damping.
        back = np.log(np.hypot(1, excess) / (2.5 * Q)) - excess**2 / 2 - 4 * excess / sine.Q
        values, slopes = np.reshape(np.transpose(self.lines), (2, 2, *[1] * bias.ndim))
        return np.asarray([escape, back] + values + slopes * held + 2 * (held - margins))

    def _margins(self, point: Point, bias: Floats) -> Floats:
        """How many thermal widths the bias lies below the critical current, and above i_r."""
        depth = (_top(point.cpr)[0] - bias) / _width(point)
        onset = self.onset * Running().limit(point)[0]
        return np.array([depth, (bias - onset) * math.sqrt(point.beta / point.theta)])


def _width(point: Point) -> float:
    critical, order = _top(point.cpr)
    return float(critical * (point.theta * order / critical) ** (2 / 3))


@lru_cache(maxsize=16)
def _top(cpr: CurrentPhase) -> tuple[float, float]:
    """The critical current, and the k of the sine i_c·sin kφ that has the same curvature there."""
    critical, phi = cpr.critical_currents[1], np.linspace(0, 2 * np.pi, 4097)
    current = cpr(phi)
    bend = np.interp(
        0, -cpr.slope(near := phi[current.argmax()] + phi[1] * np.array([-1, 1])), near
    )
    curvature = (cpr.slope(bend - 1e-4) - cpr.slope(bend + 1e-4)) / 2e-4
    return critical, math.sqrt(max(float(curvature) / critical, 1e-2))

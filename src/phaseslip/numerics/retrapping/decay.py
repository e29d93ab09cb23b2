"""The running state's rate of decay, from ever finer grids."""

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.control import MOST_BAND_BYTES, Unresolved
from phaseslip.numerics.accuracy.cost import FLOPS
from phaseslip.numerics.linalg.threads import one_blas_thread
from phaseslip.numerics.retrapping.cycle_layout import CycleLayout
from phaseslip.numerics.retrapping.flow import Flow
from phaseslip.numerics.retrapping.generator import Generator, half_band
from phaseslip.numerics.retrapping.layout import Layout
from phaseslip.numerics.retrapping.separatrix_layout import SeparatrixLayout

_REFINEMENT = 1.3
_SHRINKAGE = _REFINEMENT**6


class Decay(NamedTuple):
    """`error` is that of the grid, and `ambiguity` what the sink's place adds; both relative.

    `separation` is |λ₁/λ₂|. If no grid gives a digit, the rate is NaN and the error infinite.
    """

    rate: float
    error: float
    ambiguity: float
    separation: float


def layout_at(junction: Junction, bias: float) -> Layout | None:
    """None without a running state. The bias is positive, and leaves a well."""
    flow = Flow(junction, bias)
    if flow.cycle is None:
        return None
    if junction.series_resistance and flow.unstable_cycle is not None:
        between = CycleLayout(flow, flow.cycle, flow.unstable_cycle)
        if between.fits:
            return between
    return SeparatrixLayout(flow, flow.cycle)


def running_decay(layout: Layout, rtol: float, most_seconds: float) -> Decay:
    """Refine until the error meets `rtol`, or the next grid would take too long."""
    logs: list[float] = []
    best, separation = Decay(math.nan, math.inf, layout.ambiguity, math.nan), math.nan
    for level in count():
        rows, columns = layout.shape(fineness := _REFINEMENT**level)
        width = half_band(columns, bool(layout.flow.junction.series_resistance))
        most_seconds -= 6 * rows * columns * width**2 / FLOPS
        if best.error <= rtol or most_seconds < 0 or 24 * rows * columns * width > MOST_BAND_BYTES:
            break
        try:
            with one_blas_thread(), np.errstate(all="ignore"):
                generator = Generator(layout, fineness)
                rate = generator.lowest_rate()
                if rate > 0 and not logs:
                    separation = rate / generator.next_rate()
        except Unresolved:
            rate = math.nan
        logs = [*logs, math.log(rate)] if rate > 0 else []
        if len(logs) > 1:
            log, error = _extrapolated(logs, 3e-3 / _SHRINKAGE ** (level / 2))
            best = best._replace(rate=math.exp(log), error=error, separation=separation)
    return best


def _extrapolated(logs: list[float], floor: float) -> tuple[float, float]:
    """Richardson's limit and its error, which allows for grids that agree by chance."""
    changes = np.diff(logs)
    limits = logs[1:] + changes / (_SHRINKAGE - 1)
    if len(logs) == 2:
        return limits[-1], math.expm1(min(abs(changes[-1]), 50)) + 3 * floor
    error = 1.5 * abs(limits[-1] - limits[-2]) + abs(changes[-1]) / 10
    return limits[-1], math.expm1(min(error, 50)) + floor

"""Finding the bounce of a given period."""

import math
from contextlib import suppress

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.arguments import Floats
from phaseslip.numerics.quantum.bounce import Bounce, DampedWell, NoBounce, Path

_MOST_MODES = 1000
# The last amplitudes, relative to the first. The action's error is the square of this.
_TAIL = 2e-5
# Periods at which a search from nothing tends to succeed, in units of the crossover's.
_EASY_PERIODS = (1.25, 2.0, 3.5)
# The steps of a continuation, in the logarithm of the period.
_LONGEST_STEP, _SHORTEST_STEP = 0.3, 0.002


def find_bounce(well: DampedWell, period: float) -> Bounce:
    """Directly, or where that fails by following the bounce from another period."""
    for first in (period, *(well.crossover_period * ratio for ratio in _EASY_PERIODS)):
        with suppress(NoBounce):
            path = _sized(well, first)
            amplitudes = path.stationary(path.relaxed())
            break
    else:
        raise NoBounce("no tunnelling path was found")
    path, amplitudes = _followed(path, amplitudes, period)
    while np.abs(amplitudes[-4:]).max() > _TAIL * abs(amplitudes[1]):
        amplitudes, path = np.pad(amplitudes, (0, path.modes)), _path(well, period, 2 * path.modes)
        amplitudes = path.stationary(amplitudes)
    return path.bounce(amplitudes)


def _followed(path: Path, amplitudes: Floats, period: float) -> tuple[Path, Floats]:
    step = _LONGEST_STEP
    while path.period != period:
        reach = path.period * np.exp([-step, step])
        ahead = _sized(path.well, float(np.clip(period, *reach)))
        start = ahead.amplitudes(np.interp(ahead.times, path.times, path.values(amplitudes)))
        try:
            path, amplitudes = ahead, ahead.stationary(start)
            step = min(1.5 * step, _LONGEST_STEP)
        except NoBounce:
            if (step := step / 3) < _SHORTEST_STEP:
                raise
    return path, amplitudes


def _sized(well: DampedWell, period: float) -> Path:
    steepest = float(np.abs(well.curvature(np.linspace(0, 1.5 * well.width, 32))).max())
    # Undamped, the amplitudes fall as exp(−πν/ω), and overdamped as exp(−νγ/ω²).
    fastest = min(5 * math.sqrt(steepest), 14 * well.growth_rate(steepest))
    return _path(well, period, 12 + math.ceil(fastest * period / (2 * math.pi)))


def _path(well: DampedWell, period: float, modes: int) -> Path:
    if modes > _MOST_MODES:
        raise ConvergenceError(f"the tunnelling path needs more than {_MOST_MODES} Fourier modes")
    return Path(well, period, modes)

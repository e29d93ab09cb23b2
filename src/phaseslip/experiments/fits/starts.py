"""Where to start a fit with retrapping, which lets a cold and a hot junction give one width."""

import math

import numpy as np

from phaseslip.experiments.fits.likelihood import Likelihood
from phaseslip.model.arguments import Floats

_LOG_THETAS = np.log(np.geomspace(0.003, 0.4, 36))
_NEARBY = np.linspace(-1, 1, 41)
# In kelvin, above any junction's critical temperature.
_HOTTEST = 150.0
_MOST_STARTS = 4


def starts(likelihood: Likelihood, guess: Floats, nearby: bool = False) -> list[Floats]:
    """The points of a scan in Θ that match the data better than their neighbours do."""
    steps = _NEARBY if nearby else _LOG_THETAS - math.log(likelihood.device(guess).junction.theta)
    # Θ is proportional to T/I_c.
    axis = np.array([0.0, 1.0] if likelihood.free[1] else [-1.0, 0.0])
    points = [guess + step * axis for step in steps]
    if all(likelihood.free):
        points = [_centred(likelihood, point) for point in points]
    misfit = np.array([np.linalg.norm(likelihood.mismatch(point)) for point in points])
    minima = 1 + np.flatnonzero((misfit[1:-1] < misfit[:-2]) & (misfit[1:-1] <= misfit[2:]))
    if likelihood.free[1]:
        minima = minima[np.array(points)[minima, 1] < math.log(_HOTTEST)]
    return [points[index] for index in sorted(minima, key=misfit.item)[:_MOST_STARTS]]


def _centred(likelihood: Likelihood, point: Floats) -> Floats:
    """The point of the same Θ whose median is that of the data."""
    half = np.array([0.5])
    median = likelihood.bins.quantiles(half).item()
    for _ in range(15):
        bias = max(likelihood.ramp(point).quantiles(half).item(), 1e-3)
        step = math.log(median / bias) - point[0]
        point = point + step
        if abs(step) < 0.02 * likelihood.spread / median:
            break
    return point

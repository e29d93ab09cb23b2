"""Where to start a fit. With retrapping, a cold and a hot junction can give one width."""

import math

import numpy as np

from phaseslip.experiments.fits.core.costs import Values
from phaseslip.experiments.fits.switching.joint import Joint
from phaseslip.experiments.fits.switching.likelihood import Likelihood

_THETAS = np.geomspace(0.003, 0.4, 36)
_NEARBY = np.exp(np.linspace(-1, 1, 41))
# In kelvin, above any junction's critical temperature.
_HOTTEST = 150.0
_MOST_STARTS = 4


def starts(joint: Joint, given: Values) -> list[Values]:
    """The set that switches last is the least retrapped, so it proposes I_c to the others."""
    lead, *others = sorted(joint.sets, key=lambda each: -each.median)
    points = _of_one(joint.alone(lead), given)
    if others:
        points = [joint.alone(lead).maximum(point) for point in points]
    for each in others:
        alone = joint.alone(each, held=lead.Ic)
        points = [min(map(alone.maximum, _of_one(alone, at)), key=alone.cost) for at in points]
    return points


def scan(alone: Joint, guess: Values, nearby: bool = False) -> list[Values]:
    """The points of a scan in Θ that match one set better than their neighbours do."""
    (likelihood,) = alone.sets
    Ic, T = likelihood.Ic, likelihood.T
    factors = _NEARBY if nearby else _THETAS / likelihood.device(guess).junction.theta
    # Θ is proportional to T/I_c.
    name, power = (T, 1) if T in alone.free else (Ic, -1)
    points: list[Values] = [{**guess, name: guess[name] * each**power} for each in factors.tolist()]
    if len(alone.free) == 2:
        points = [_centred(likelihood, point) for point in points]
    misfit = np.array([np.linalg.norm(likelihood.mismatch(point)) for point in points])
    minima = 1 + np.flatnonzero((misfit[1:-1] < misfit[:-2]) & (misfit[1:-1] <= misfit[2:]))
    kept = [index for index in minima if T not in alone.free or points[index][T] < _HOTTEST]
    return [points[index] for index in sorted(kept, key=misfit.item)[:_MOST_STARTS]]


def has_branches(joint: Joint) -> bool:
    return bool(joint.sets[0].setup.detector_time and joint.free)


def _of_one(alone: Joint, given: Values) -> list[Values]:
    guess = alone.sets[0].guess(given)
    return [guess, *(scan(alone, guess) if has_branches(alone) else ())]


def _centred(likelihood: Likelihood, point: Values) -> Values:
    """The point of the same Θ whose median is that of the data."""
    for _ in range(15):
        bias = max(likelihood.ramp(point).quantiles(np.array([0.5])).item(), 1e-3)
        factor = likelihood.median / bias / point[likelihood.Ic]
        point = {**point, **{name: point[name] * factor for name in (likelihood.Ic, likelihood.T)}}
        if abs(math.log(factor)) < 0.02 * likelihood.spread / likelihood.median:
            break
    return point

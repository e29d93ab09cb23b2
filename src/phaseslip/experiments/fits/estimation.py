"""The maximum of the likelihood with exact rates, from as few solves as will do.

The rates are solved for the junction of the last fit, and their corrections are held while the
fit is repeated, until exact solves at the new junction confirm them.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.experiments.fits import goodness
from phaseslip.experiments.fits.likelihood import Likelihood
from phaseslip.experiments.fits.starts import starts
from phaseslip.experiments.ramps import placement, rates
from phaseslip.experiments.ramps.ramp import Ramp
from phaseslip.model.arguments import Floats

_MOST_ROUNDS = 8
# The distance in ln I_c and ln T within which two maxima are one.
_SAME = 0.03
# A misfit that only a factor e to this power in the rate would mend, which no exact solve brings.
_HOPELESS = 5.0


@dataclass(frozen=True)
class Estimate:
    """A maximum of the likelihood. `inexact` says why it rests on the turnover formula."""

    likelihood: Likelihood
    point: Floats
    inexact: str

    @property
    def deviance(self) -> float:
        return replace(self.likelihood, background=0.0).deviance(self.point)


def estimates(
    likelihood: Likelihood, Ic: float | None, T: float | None, method: str
) -> list[Estimate]:
    """The maxima, best first. With retrapping there can be several."""
    guess = likelihood.guess(Ic, T)
    has_branches = likelihood.detector_time and any(likelihood.free)
    first = [guess, *(starts(likelihood, guess) if has_branches else ())]
    points = _contenders(likelihood, first, [])
    found = [_with_method(likelihood, point, method) for point in points]
    # Where the width hardly changes with Θ, exact rates can show maxima that the estimates lack.
    for each in list(found) if has_branches else ():
        held = each.likelihood
        if held.rates and held.rates.back and held.rates.back.solved:
            nearby = starts(held, each.point, nearby=True)
            points = _contenders(held, nearby, found)
            found += [_with_method(held, point, method) for point in points]
    return sorted(map(_without_strays, found), key=lambda estimate: estimate.deviance)


def _contenders(
    likelihood: Likelihood, guesses: list[Floats], found: list[Estimate]
) -> list[Floats]:
    """The new maxima that these starts lead to, if exact rates could make them the best."""
    points = [estimate.point for estimate in found]
    for point in map(likelihood.maximum, guesses):
        if all(np.abs(point - other).max() > _SAME for other in points):
            points.append(point)
    points = points[len(found) :]
    deviances = [*map(likelihood.deviance, points), *(estimate.deviance for estimate in found)]
    # Exact rates change the shape little, so they cannot save a rival that is far behind.
    limit = min(deviances) + 20 + 0.03 * likelihood.bins.total
    return [point for point, each in zip(points, deviances, strict=False) if each <= limit]


def _with_method(likelihood: Likelihood, point: Floats, method: str) -> Estimate:
    inexact = rates.beyond_exact(likelihood.device(point).junction, method)
    if not inexact and method == "auto" and np.abs(likelihood.mismatch(point)).max() > _HOPELESS:
        inexact = "the model is too far from the data for the exact rate to matter"
    if not inexact:
        try:
            return _self_consistent(likelihood, point)
        except ConvergenceError as error:
            if method == "exact":
                raise
            inexact = f"the exact rate failed: {error}"
    if likelihood.detector_time:
        likelihood = replace(likelihood, rates=_unsolved(likelihood.ramp(point)))
        point = likelihood.maximum(point)
    return Estimate(likelihood, point, inexact)


def _self_consistent(likelihood: Likelihood, point: Floats) -> Estimate:
    # An error of the rate moves the fit by about that many widths, and the data fix it to 1/√N.
    rtol = float(np.clip(0.3 / math.sqrt(likelihood.bins.total), 1e-4, 1e-2))
    for _ in range(_MOST_ROUNDS):
        solved, _ = placement.refined(_unsolved(likelihood.ramp(point)), rtol)
        if not solved.leave.solved:
            raise rates.NoRate("the fitted junction switches where escape has no rate")
        likelihood = replace(likelihood, rates=solved)
        earlier, point = point, likelihood.maximum(point)
        is_still = np.all((point - earlier) ** 2 <= 0.1**2 * np.diag(likelihood.covariance(point)))
        if is_still or _discrepancy(likelihood.ramp(point), rtol) <= rtol:
            return Estimate(likelihood, point, "")
    raise ConvergenceError(f"the fit and its rates do not settle in {_MOST_ROUNDS} rounds")


def _unsolved(ramp: Ramp) -> Ramp:
    return Ramp.rising(ramp.leave.junction, ramp.speed, ramp.detector_time)


def _discrepancy(ramp: Ramp, rtol: float) -> float:
    """The error of the held corrections, from one solve where each matters most."""
    total = 0.0
    for rate, bias, weights in ramp.influences:
        if rate.solved:
            probe = np.clip(bias[[weights.argmax()]], *rate.reach)
            exact = rate.solve(probe.item(), rtol / (20 * max(weights.sum(), 1))).rate
            total += weights.sum() * abs(math.log(exact) - rate.log(probe).item())
        elif weights.sum() > rtol:
            total += weights.sum()
    return total


def _without_strays(estimate: Estimate) -> Estimate:
    """Where outliers lie around the peak, others hide in its tails; expect as many there."""
    likelihood, bins = estimate.likelihood, estimate.likelihood.bins
    beyond = goodness.beyond_model(bins.total * likelihood.shares(estimate.point))[1:-1]
    if not (strays := bins.counts[1:-1][beyond].sum()):
        return estimate
    likelihood = replace(likelihood, background=strays / beyond.sum())
    return Estimate(likelihood, likelihood.polished(estimate.point), estimate.inexact)

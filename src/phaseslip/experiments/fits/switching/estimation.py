"""The maximum of the likelihood with exact rates, from as few solves as will do.

The rates are solved for the junction of the last fit, and their corrections are held while the
fit is repeated, until exact solves at the new junction confirm them.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.experiments.fits.core.costs import Values
from phaseslip.experiments.fits.core.profile import Profile
from phaseslip.experiments.fits.switching.joint import Joint
from phaseslip.experiments.fits.switching.likelihood import Likelihood
from phaseslip.experiments.fits.switching.starts import has_branches, scan, starts
from phaseslip.experiments.ramps import placement, rates
from phaseslip.experiments.ramps.ramp import Ramp

_MOST_ROUNDS = 8
# The distance in ln I_c and ln T within which two maxima are one.
_SAME = 0.03
# A misfit that only a factor e to this power in the rate would mend, which no exact solve brings.
_HOPELESS = 5.0


@dataclass(frozen=True)
class Estimate:
    """A maximum of the likelihood. `inexact` says of each set why it rests on the formula."""

    joint: Joint
    values: Values
    inexact: tuple[str, ...]

    @property
    def deviance(self) -> float:
        plain = (replace(each, background=0.0) for each in self.joint.sets)
        return self.joint.with_sets(plain).cost(self.values)

    @cached_property
    def profile(self) -> Profile:
        return self.joint.profile(self.values)


def estimates(joint: Joint, given: Values, method: str) -> list[Estimate]:
    """The maxima, best first. With retrapping there can be several."""
    points = _contenders(joint, starts(joint, given), [])
    found = [_with_method(joint, point, method) for point in points]
    # Where the width hardly changes with Θ, exact rates can show maxima that the estimates lack.
    for each in list(found) if has_branches(joint) and len(joint.sets) == 1 else ():
        (held,) = each.joint.sets
        if held.rates and held.rates.back and held.rates.back.solved:
            nearby = scan(each.joint, each.values, nearby=True)
            points = _contenders(each.joint, nearby, found)
            found += [_with_method(each.joint, point, method) for point in points]
    return sorted(map(_without_strays, found), key=lambda estimate: estimate.deviance)


def _contenders(joint: Joint, guesses: list[Values], found: list[Estimate]) -> list[Values]:
    """The new maxima that these starts lead to, if exact rates could make them the best."""
    points = [estimate.values for estimate in found]
    for point in map(joint.maximum, guesses):
        if all(_distance(point, other) > _SAME for other in points):
            points.append(point)
    points = points[len(found) :]
    deviances = [*map(joint.cost, points), *(estimate.deviance for estimate in found)]
    # Exact rates change the shape little, so they cannot save a rival that is far behind.
    limit = min(deviances) + 20 + 0.03 * sum(each.bins.total for each in joint.sets)
    return [point for point, each in zip(points, deviances, strict=False) if each <= limit]


def _distance(point: Values, other: Values) -> float:
    return max(abs(math.log(point[name] / other[name])) for name in point)


def _with_method(joint: Joint, point: Values, method: str) -> Estimate:
    inexact = tuple(_against_exact(each, point, method) for each in joint.sets)
    if any(inexact) and joint.sets[0].setup.detector_time:
        joint = joint.with_sets(replace(each, rates=each.unsolved(point)) for each in joint.sets)
        point = joint.maximum(point)
    if all(inexact):
        return Estimate(joint, point, inexact)
    try:
        return _self_consistent(Estimate(joint, point, inexact))
    except ConvergenceError as error:
        if method == "exact" or joint.sets[0].setup.quantum:
            raise
        failed = tuple(reason or f"the exact rate failed: {error}" for reason in inexact)
        return replace(_with_method(joint, point, "turnover"), inexact=failed)


def _against_exact(likelihood: Likelihood, point: Values, method: str) -> str:
    if likelihood.setup.quantum:
        return ""
    inexact = rates.beyond_exact(likelihood.device(point).junction, method)
    if not inexact and method == "auto" and np.abs(likelihood.mismatch(point)).max() > _HOPELESS:
        return "the model is too far from the data for the exact rate to matter"
    return inexact


def _self_consistent(estimate: Estimate) -> Estimate:
    joint, point, inexact = estimate.joint, estimate.values, estimate.inexact
    # An error of the rate moves the fit by about that many widths, and the data fix it to 1/√N.
    total = sum(each.bins.total for each in joint.sets)
    rtol = float(np.clip(0.3 / math.sqrt(total), 1e-4, 1e-2))
    for _ in range(_MOST_ROUNDS):
        joint = joint.with_sets(
            each if reason else _solved(each, point, rtol)
            for each, reason in zip(joint.sets, inexact, strict=True)
        )
        earlier, point = point, joint.maximum(point)
        estimate = Estimate(joint, point, inexact)
        if all(
            abs(math.log(point[each.name] / earlier[each.name]))
            <= 0.1 * estimate.profile.deviation(each.name)
            for each in estimate.profile.free
        ) or all(
            reason or _discrepancy(each.ramp(point), rtol) <= rtol
            for each, reason in zip(joint.sets, inexact, strict=True)
        ):
            return estimate
    raise ConvergenceError(f"the fit and its rates do not settle in {_MOST_ROUNDS} rounds")


def _solved(likelihood: Likelihood, point: Values, rtol: float) -> Likelihood:
    solved, _ = placement.refined(likelihood.unsolved(point), rtol)
    if not solved.leave.solved:
        raise rates.NoRate("the fitted junction switches where escape has no rate")
    return replace(likelihood, rates=solved, doubt=solved.ambiguity * likelihood.setup.quantum)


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
    joint, point = estimate.joint, estimate.values
    joint = joint.with_sets(
        replace(each, background=each.background_at(point)) for each in joint.sets
    )
    if not any(each.background for each in joint.sets):
        return estimate
    return Estimate(joint, joint.polished(point), estimate.inexact)

"""The maximum of the likelihood: with or without jumps, and from as few exact curves as will do."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import fdtrc

from phaseslip.errors import ConvergenceError
from phaseslip.experiments.fits.core.costs import Cost, Parameter, Values, room
from phaseslip.experiments.fits.core.minimum import Goodness, goodness, minimum
from phaseslip.experiments.fits.core.profile import Profile
from phaseslip.experiments.fits.iv import starts
from phaseslip.experiments.fits.iv.branches import Running, Stationary
from phaseslip.experiments.fits.iv.jumps import states_of
from phaseslip.experiments.fits.iv.model import Model
from phaseslip.experiments.fits.iv.samples import Samples
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase

# Lower than for switching currents, since here the noise too is estimated from the data.
SIGNIFICANCE = 1e-3
_MOST_ROUNDS = 8
_GROUPS = 60
# A gain in −2 ln L that is not worth more exact curves.
_NEGLIGIBLE = 0.3
# A relation's second harmonic starts here, since at zero the curve does not feel it.
_HARMONIC = {"sin2": 0.15, "cos2": 0.0}


@dataclass(frozen=True)
class Knowledge:
    """What the user knows.

    Args:
        given: the values that are fixed, or known with an uncertainty.
        uncertain: the cost of leaving the latter.
        has_harmonic: whether the amplitudes of sin 2φ and cos 2φ are fitted.
    """

    given: Values
    uncertain: Cost
    cpr: CurrentPhase
    has_harmonic: bool

    def is_fixed(self, name: str) -> bool:
        return name in self.given and not any(name in term.names for term in self.uncertain.terms)


@dataclass(frozen=True, eq=False)
class Estimate:
    """`failure` says why the exact curves do not confirm these values, if they do not."""

    model: Model
    values: Values
    known: Knowledge
    failure: str = ""

    @cached_property
    def free(self) -> list[Parameter]:
        fitted = starts.parameters(self.model, self.model.weighed_at or self.values)
        return [each for each in fitted if not self.known.is_fixed(each.name)]

    @cached_property
    def cost(self) -> Cost:
        return self.model.cost + self.known.uncertain

    @cached_property
    def profile(self) -> Profile:
        return Profile(self.cost, self.values, self.free)

    @cached_property
    def goodness(self) -> Goodness:
        """Of the means over stretches of the curve, where a misfit adds up and noise does not."""
        count = len(self.model.bins[2])
        cuts = np.unique(np.linspace(0, count, min(_GROUPS, count // 2), False).astype(int))

        def groups(values: Values) -> Floats:
            sums = np.add.reduceat(self.model.pulls(values), cuts)
            return np.asarray(sums / np.sqrt(np.diff(cuts, append=count)))

        # A parameter at its limit cannot take up any misfit.
        below, above = room(self.values, self.free)
        movable = [
            each
            for each, gap in zip(self.free, np.minimum(-below, above), strict=True)
            if gap > 1e-6
        ]
        test = goodness(Cost.of(list(self.values), groups), self.values, movable)
        if not (freedom := test.degrees_of_freedom):
            return test
        p_value = fdtrc(freedom, self.model.scatter.freedom, test.chi_square / freedom)
        return replace(test, p_value=float(p_value))

    @property
    def describes(self) -> bool:
        return not self.failure and (self.goodness.p_value or 0) >= SIGNIFICANCE

    @cached_property
    def misfit(self) -> float:
        """On one scale for all models. A sample that a model leaves out counts as a poor one."""
        model, samples = self.model, self.model.samples
        residuals = samples.response - model.response(self.values, samples.current, model.state)
        losses = np.log1p((residuals / samples.noise) ** 2 / 4)
        in_mid_jump = model.states.in_mid_jump if model.states else False
        return float(np.where(in_mid_jump, np.minimum(losses, 2), losses).mean())

    @cached_property
    def rivals(self) -> list[Self]:
        """Other minima. Noise and inertia bend a curve in opposite ways, so two small C can fit."""
        beta = self.model.point(self.values).beta
        if self.model.states or "C" in self.known.given or beta > 0.4:
            return []
        guesses = (starts.with_beta(self.values, each) for each in (0.0, 0.4))
        found = [replace(self, values=guess).fitted(self.model) for guess in guesses]
        return [each for each in found if abs(self.model.point(each.values).beta - beta) > 0.03]

    def fitted(self, model: Model, tolerance: float = 1e-6) -> Self:
        start = replace(self, model=model)
        return replace(start, values=minimum(start.cost, self.values, start.free, tolerance))

    def reweighed(self, tolerance: float = 1e-6) -> Self:
        return self.fitted(replace(self.model, weighed_at=self.values), tolerance)


def estimate(samples: Samples, known: Knowledge) -> Estimate:
    """The first model that describes the data, or else the one that comes nearest."""
    model = Model(samples, known.cpr, Stationary())
    smooth = _rough(model, starts.without_jumps(model), known)
    if known.is_fixed("C") and not known.given["C"]:
        return smooth.fitted(replace(smooth.model, is_rough=False)).reweighed()
    candidates = [smooth]
    if states := states_of(samples):
        model = Model(samples, known.cpr, Running(), states)
        jumping = _rough(model, list(starts.with_jumps(model)), known)
        if smooth.misfit <= jumping.misfit:
            candidates = [smooth, jumping]
        else:
            candidates = [jumping, *[smooth] * (smooth.misfit < 2 * jumping.misfit)]
        # Where the states mix within a sample, a steep curve can pass for a jump.
        is_gradual = states.in_mid_jump.sum() >= len(states.jumps)
        if is_gradual and not states.shows_hysteresis(jumping.values["current_offset"]):
            warm = {**smooth.values, **starts.warm(states), **known.given}
            candidates.append(Estimate(smooth.model, warm, known))
    found = []
    for candidate in candidates:
        found.append(_refined(candidate))
        if found[-1].describes:
            return found[-1]
    return min(found, key=lambda each: each.misfit)


def _rough(model: Model, guesses: list[Values], known: Knowledge) -> Estimate:
    extra = _HARMONIC if known.has_harmonic else {}
    points = [Estimate(model, {**guess, **extra, **known.given}, known) for guess in guesses]
    points.sort(key=lambda each: each.cost(each.values))
    fits = [each.fitted(model, 1e-3) for each in points[:2]]
    return min(fits, key=lambda each: each.cost(each.values)).reweighed(1e-4)


def _refined(rough: Estimate) -> Estimate:
    """Solves exactly around the last fit and fits again, until the fit stays where it is."""
    best = rough
    for round_number in range(_MOST_ROUNDS):
        try:
            last, best = best, best.fitted(best.model.anchored(best.values))
            best = min([best, *best.rivals], key=lambda each: each.cost(each.values))
        except ConvergenceError as error:
            return replace(best, failure=str(error))
        if _is_near_anchor(best):
            return best.reweighed()
        # Along a flat valley the fit would wander for ever, and gain nothing.
        if best.cost(last.values) - best.cost(best.values) < _NEGLIGIBLE:
            return replace(best, values=last.values)
        if round_number and best.misfit > 0.95 * last.misfit and not best.reweighed().describes:
            return best.reweighed()
    return replace(best, failure=f"the fit and its curves do not settle in {_MOST_ROUNDS} rounds")


def _is_near_anchor(best: Estimate) -> bool:
    point = best.model.point(best.values)
    old, new = best.model.branch.anchor, best.model.branch.anchored(point).anchor
    assert old
    assert new
    harmonics = np.abs(np.subtract(old.cpr(np.arange(6)), new.cpr(np.arange(6)))).max()
    warmer, heavier = abs(math.log(new.theta / old.theta)), abs(math.log(new.beta / old.beta))
    return bool(warmer < 0.25 and heavier < (0.05 if old.beta < 4 else 0.25) and harmonics < 0.02)

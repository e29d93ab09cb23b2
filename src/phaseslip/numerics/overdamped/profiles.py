"""The stationary density, and its mirror image that weighs the noise."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import OverdampedJunction
from phaseslip.numerics.overdamped.moments import series
from phaseslip.numerics.overdamped.panels import Panels, settled

_MOST_POINTS = 4e6


@dataclass(frozen=True)
class Profile:
    """A periodic function of φ with a mean of 1."""

    function: Callable[[Floats], Floats]
    direction: int

    def __call__(self, phi: Floats) -> Floats:
        return self.function(self.direction * phi)


Found: TypeAlias = tuple[Callable[[Floats], Floats], float]


def sensitivity(junction: OverdampedJunction, bias: float, rtol: float) -> tuple[Profile, float]:
    """How far a small kick at φ moves the phase in the long run. It peaks on the barrier."""

    def attempt(rough: Panels, fine: Panels) -> Found:
        first, values = (series(panels, 1)[1][0] for panels in (rough, fine))
        change = np.abs(rough.interpolated(first, fine.phi) / values - 1).max()
        return partial(fine.interpolated, values), float(change) + fine.round_off

    oriented = junction.mirrored() if bias < 0 else junction
    function, error = settled(junction, bias, rtol, attempt, lambda: _deep(oriented, abs(bias)))
    return Profile(function, -1 if bias < 0 else 1), error


def density(junction: OverdampedJunction, bias: float, rtol: float) -> tuple[Profile, float]:
    """2π·W(φ). It is the sensitivity of the junction whose force is read from right to left."""
    reflected = CurrentPhase([-value for value in junction.cpr.sin], junction.cpr.cos)
    profile, error = sensitivity(replace(junction, cpr=reflected), bias, rtol)
    return replace(profile, direction=-profile.direction), error


def _deep(junction: OverdampedJunction, bias: float) -> Found:
    """exp(U/Θ) times the integral of exp(−U/Θ) over the period behind.

    Wherever that is not negligible, the integral is over whole wells, for which the trapezoidal
    rule is exact.
    """
    cpr, theta = junction.cpr, junction.theta
    stiffness = float(np.hypot(cpr.sin, cpr.cos) @ np.arange(1, len(cpr.sin) + 1))
    if not (count := 12 * math.sqrt(stiffness / theta) + 32 * len(cpr.sin)) < _MOST_POINTS:
        raise ConvergenceError("the wells are too narrow to resolve")
    grid = np.linspace(-np.pi, np.pi, int(count), endpoint=False)
    heights = cpr.potential(grid, bias) / theta
    earlier = np.logaddexp.accumulate(-heights[::-1])[::-1] - 2 * np.pi * bias / theta
    behind = np.logaddexp(np.logaddexp.accumulate(-heights), earlier)
    behind -= (heights + behind).max()
    behind -= math.log(np.exp(heights + behind).mean())
    return partial(_from_sums, junction, bias, grid, behind), 5e-16 * float(np.abs(heights).max())


def _from_sums(
    junction: OverdampedJunction, bias: float, grid: Floats, sums: Floats, phi: Floats
) -> Floats:
    within = (phi + np.pi) % (2 * np.pi) - np.pi
    heights = junction.cpr.potential(within, bias) / junction.theta
    return np.asarray(np.exp(heights + sums[np.searchsorted(grid[1:], within)]))

"""Intervals from the profile: the least cost at each value of one parameter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phaseslip.experiments.fits.core.costs import Cost, Parameter, Values, moved, room
from phaseslip.experiments.fits.core.minimum import covariance, minimum, unexplained
from phaseslip.model.arguments import Floats

NORMAL_95 = 1.959964
# An end is accepted this near to NORMAL_95, so an interval holds from 94.4% to 95.6%.
_NEAR = 0.05
# The fall of the cost up to which the slopes at the minimum are trusted to predict it.
_LINEAR = 0.3
# The fall of the cost at which a minimum along the profile is good enough.
_ENOUGH = 0.01
_MOST_TRIALS = 14


@dataclass(frozen=True)
class Interval:
    """Holds a parameter with 95% confidence. An end that the data do not bound is None."""

    low: float | None
    high: float | None

    def __or__(self, other: "Interval") -> "Interval":
        """The least interval that holds both."""
        return Interval(
            None if self.low is None or other.low is None else min(self.low, other.low),
            None if self.high is None or other.high is None else max(self.high, other.high),
        )

    @property
    def ends(self) -> tuple[float, float] | None:
        return None if self.low is None or self.high is None else (self.low, self.high)

    @property
    def error(self) -> float | None:
        """The standard deviation of the Gaussian whose interval is as wide."""
        return self.ends and (self.ends[1] - self.ends[0]) / (2 * NORMAL_95)


@dataclass(frozen=True)
class Profile:
    """A cost around its minimum `best`.

    Args:
        fisher: residuals whose slopes give the information better than those of the cost do.
    """

    cost: Cost
    best: Values
    free: Sequence[Parameter]
    fisher: Cost | None = None

    @cached_property
    def covariance(self) -> Floats:
        """In steps²."""
        return covariance(self.fisher.slopes(self.best, self.free) if self.fisher else self._slopes)

    def deviation(self, name: str) -> float:
        """The Gaussian standard deviation, of the logarithm unless the parameter is linear."""
        index = self._index(name)
        return self.free[index].step * math.sqrt(self.covariance[index, index])

    def correlation(self, first: str, second: str) -> float:
        pair = [self._index(first), self._index(second)]
        (one, both), (_, other) = self.covariance[np.ix_(pair, pair)]
        return float(both / math.sqrt(one * other))

    def interval(self, name: str) -> Interval:
        return Interval(self._end(self._index(name), -1), self._end(self._index(name), 1))

    def rise(self, name: str, deviations: float) -> float:
        """Of the profile, so many Gaussian standard deviations away: their square, if it is one."""
        index = self._index(name)
        steps = self.covariance[index] * deviations / math.sqrt(self.covariance[index, index])
        return self._lowest(index, steps)[0] ** 2

    def _end(self, index: int, side: int) -> float | None:
        """A secant search, which starts at the Gaussian end and follows the valley."""
        limit = side * room(self.best, self.free)[side > 0][index]
        valley = side * self.covariance[index] / self.covariance[index, index]
        distance = min(NORMAL_95 * math.sqrt(self.covariance[index, index]), limit)
        if limit < 1e-9:
            return None
        if not self._is_gaussian(index, distance * valley):
            # Short at first, since a valley that starts flat may bend at once.
            distance = min(distance, 10)
            inner, inner_steps, outer = (0.0, 0.0), 0 * valley, None
            for _ in range(_MOST_TRIALS):
                height, steps = self._lowest(index, inner_steps + (distance - inner[0]) * valley)
                if abs(height - NORMAL_95) < _NEAR:
                    break
                if height > NORMAL_95:
                    outer = distance, height
                elif distance >= limit:
                    return None
                else:
                    valley = (steps - inner_steps) / (distance - inner[0])
                    inner, inner_steps = (distance, height), steps
                if outer:
                    share = (NORMAL_95 - inner[1]) / (outer[1] - inner[1])
                    distance = inner[0] + min(max(share, 0.2), 0.9) * (outer[0] - inner[0])
                else:
                    distance = min(distance * NORMAL_95 / max(height, NORMAL_95 / 3), limit)
            else:
                if not outer:
                    return None
                distance = outer[0]
        return self.free[index].moved(self.best[self.free[index].name], side * distance)

    def _is_gaussian(self, index: int, steps: Floats) -> bool:
        """Whether the Gaussian end is that of the profile, judged from one evaluation."""
        low, high = room(self.best, self.free)
        if np.any(steps <= low) or np.any(steps >= high):
            return False
        residuals = self.cost.residuals(moved(self.best, self.free, steps))
        least = unexplained(residuals, np.delete(self._slopes, index, axis=1))
        height = math.sqrt(max(least - self._floor, 0))
        return bool(residuals @ residuals - least < _LINEAR and abs(height - NORMAL_95) < _NEAR)

    def _lowest(self, index: int, steps: Floats) -> tuple[float, Floats]:
        """The root of the profile's rise with one parameter held, and the steps to that point."""
        others = [each for each in self.free if each is not self.free[index]]
        # The valley's direction is only a guess, and can be far worse than staying put.
        alone = np.where(np.arange(len(steps)) == index, steps, 0)
        start = min((moved(self.best, self.free, each) for each in (steps, alone)), key=self.cost)
        point = minimum(self.cost, start, others, _ENOUGH / (self._floor + 4))
        steps = np.array([each.steps(self.best[each.name], point[each.name]) for each in self.free])
        return math.sqrt(max(self.cost(point) - self._floor, 0)), steps

    def _index(self, name: str) -> int:
        return [each.name for each in self.free].index(name)

    @cached_property
    def _floor(self) -> float:
        return self.cost(self.best)

    @cached_property
    def _slopes(self) -> Floats:
        return self.cost.slopes(self.best, self.free)

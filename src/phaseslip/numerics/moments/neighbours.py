"""Where a sweep's biases lie close together, let one `BiasSeries` serve several of them."""

import inspect
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.accuracy.control import Effort
from phaseslip.numerics.accuracy.cost import BandCost
from phaseslip.numerics.accuracy.sizing import Sizing
from phaseslip.numerics.moments.bias_series import BiasSeries

# A series costs as much as five points that are solved alone.
_FEWEST_POINTS = 7
_MOST_SECONDS = 2.0


def _widest_reach(junction: Junction) -> float:
    """Further than this, the running state moves out of its window."""
    return 0.5 * math.sqrt(junction.theta) / max(junction.Q, 2)


class Neighbours:
    """`effort` is what the last point that was solved alone needed."""

    def __init__(self, junction: Junction, order: int, rtol: float, biases: Floats) -> None:
        self._junction, self._order, self._rtol, self._biases = junction, order, rtol, biases
        self.effort: Effort | None = None
        self._series: BiasSeries | None = None
        self._span = math.inf, -math.inf
        self._widest = self._reach = _widest_reach(junction)

    def series(self, bias: float) -> BiasSeries | None:
        """One that should reach `bias`, if the points from there on make it worth having."""
        if not self._span[0] <= bias <= self._span[1]:
            ahead = self._biases[(bias <= self._biases) & (self._biases <= bias + 2 * self._reach)]
            if len(ahead) < _FEWEST_POINTS or self.effort is None or self.effort.extended:
                self._reach = min(1.03 * self._reach, self._widest)
                return None
            self._span = bias, float(ahead[-1])
            self._series = self._built(self.effort)
            # A series that reaches less than half as far as it was meant to is not worth keeping.
            if self._series and 4 * self._reach < self._span[1] - bias:
                self._span = math.inf, -math.inf
                return self.series(bias)
        return self._series

    def _built(self, effort: Effort) -> BiasSeries | None:
        first, last = (
            Sizing.for_cumulants(self._junction, bias, self._order).basis(
                effort.velocity, effort.phase
            )
            for bias in self._span
        )
        basis = first.joined(last)
        if BandCost(self._junction, 0)(basis.shape, None).seconds > _MOST_SECONDS:
            return None
        series = BiasSeries(self._junction, sum(self._span) / 2, basis, self._order)
        self._reach = float(np.fmin(0.9 * series.reach(self._rtol), self._widest))
        return series


class Sweep:
    """Biases that are about to be solved in ascending order, and what their solves share."""

    def __init__(self, biases: ArrayLike) -> None:
        self._biases = np.unique(np.asarray(biases, dtype=float))
        self._known: dict[object, Neighbours] = {}

    def can_share(self, junction: object) -> bool:
        """Whether any of the biases lie close enough together for it."""
        if not isinstance(junction, Junction):
            return False
        spans = self._biases[_FEWEST_POINTS - 1 :] - self._biases[: 1 - _FEWEST_POINTS]
        return bool((spans <= 2 * _widest_reach(junction)).any())

    def neighbours(self, junction: Junction, order: int, rtol: float) -> Neighbours:
        fresh = Neighbours(junction, order, rtol, self._biases)
        return self._known.setdefault((junction, order, rtol), fresh)


def sharing(solver: Callable[..., object], biases: ArrayLike) -> dict[str, Sweep]:
    """The keyword with which calls of `solver` at these biases share their work, if it has one."""
    return {"sweep": Sweep(biases)} if "sweep" in inspect.signature(solver).parameters else {}

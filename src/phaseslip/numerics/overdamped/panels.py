"""One period of φ in panels, on which Θy′ + (i_b − I)·y = s is solved from left to right.

Each panel holds a polynomial by its values at Gauss nodes, and takes its inflow from the panel
before (the discontinuous Galerkin method). That is stable however long a downhill panel is, so only
barriers and bottlenecks need short ones, and every value is accurate relative to itself.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import accumulate
from typing import NamedTuple, NoReturn, Self, TypeVar

import numpy as np
from numpy.polynomial import legendre

from phaseslip.errors import ConvergenceError
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import OverdampedJunction
from phaseslip.numerics.accuracy.control import Unresolved, unreachable
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.linalg.threads import one_blas_thread

T = TypeVar("T")

# In units of Θ. Behind a higher barrier every rate is below 1e-290, and counts as 0.
HIGHEST_BARRIER = 680.0
MOST_PANELS = 20_000
# The two orders whose difference is the error estimate.
_ROUGH, _FINE = 14, 18
# Across a panel that follows a barrier, U changes by at most this many Θ.
_LARGEST_RISE = 5.0
# A barrier's trace in the solution is followed this many e-folds below the well behind it.
_WAKE = 35.0


class Element(NamedTuple):
    """On [−1, 1]: y′ = s is ``derivative @ y = s + inlet·y(−1)``, and y(1) is ``outlet @ y``."""

    nodes: Floats
    weights: Floats
    to_legendre: Floats
    derivative: Floats
    inlet: Floats
    outlet: Floats


@cache
def _element(order: int) -> Element:
    nodes, weights = legendre.leggauss(order)
    to_legendre = np.asarray(np.linalg.inv(legendre.legvander(nodes, order - 1)), dtype=float)
    slopes = legendre.legvander(nodes, order - 2) @ legendre.legder(to_legendre)
    left, right = legendre.legvander(np.array([-1.0, 1.0]), order - 1) @ to_legendre
    inlet = left / weights
    return Element(nodes, weights, to_legendre, slopes + np.outer(inlet, left), inlet, right)


@dataclass(frozen=True, eq=False)
class Panels:
    """For a bias of zero or above. A function is an array [panel, node]."""

    junction: OverdampedJunction
    bias: float
    edges: Floats
    order: int = _FINE

    @classmethod
    def fitted(
        cls, junction: OverdampedJunction, bias: float, marks: Sequence[float] = (-math.pi,)
    ) -> Self | None:
        """The period from the first of `marks`, each an edge. None past `HIGHEST_BARRIER`."""
        even = marks[0] + np.linspace(0, 2 * np.pi, 8 + len(junction.cpr.sin))
        panels, theta = cls(junction, bias, np.union1d(even, marks)), junction.theta
        while True:
            height = junction.cpr.potential(panels.edges[:-1], bias)
            least, most = panels.force.min(axis=1), np.abs(panels.force).max(axis=1)
            bottoms = np.where(least <= 0, height, np.inf)
            behind = np.minimum(np.minimum.accumulate(bottoms), bottoms.min() + 2 * np.pi * bias)
            if (height - behind).max() > HIGHEST_BARRIER * theta:
                return None
            is_sliding = (1.5 * least > most) & (height < behind - _WAKE * theta)
            is_long = (2 * panels.half[:, 0] * most > _LARGEST_RISE * theta) & ~is_sliding
            if not is_long.any():
                return panels
            panels = panels.split(is_long)

    def split(self, chosen: Array | slice = slice(None)) -> Self:
        middles = (self.edges[:-1] + self.half[:, 0])[chosen]
        edges = np.union1d(self.edges, middles)
        if not len(self.edges) < len(edges) <= MOST_PANELS:
            raise Unresolved(f"resolving the phase takes more than {MOST_PANELS} panels")
        return replace(self, edges=edges)

    @property
    def element(self) -> Element:
        return _element(self.order)

    @cached_property
    def half(self) -> Floats:
        return np.diff(self.edges)[:, None] / 2

    @cached_property
    def phi(self) -> Floats:
        return self.edges[:-1, None] + self.half * (1 + self.element.nodes)

    @cached_property
    def force(self) -> Floats:
        return self.bias - self.junction.cpr(self.phi)

    @property
    def round_off(self) -> float:
        """Each panel passes on a few roundings."""
        return 1e-15 * len(self.edges)

    @cached_property
    def _inverses(self) -> Floats:
        drift = (self.force * self.half / self.junction.theta)[:, :, None] * np.eye(self.order)
        return np.asarray(np.linalg.inv(self.element.derivative + drift))

    @cached_property
    def passed_on(self) -> Floats:
        """In each panel, the solution without a source that enters as 1."""
        return self._inverses @ self.element.inlet

    def driven(self, source: Floats) -> Floats:
        """In each panel, the solution that enters as 0."""
        return (self._inverses @ (source * self.half / self.junction.theta)[..., None])[..., 0]

    def solved(self, source: Floats, start: float = 0.0) -> tuple[Floats, float]:
        """The solution over the whole period, and its value at the end."""
        own, outlet = self.driven(source), self.element.outlet
        steps = zip((self.passed_on @ outlet).tolist(), (own @ outlet).tolist(), strict=True)
        *inflows, end = accumulate(steps, lambda y, step: step[0] * y + step[1], initial=start)
        return own + np.array(inflows)[:, None] * self.passed_on, end

    def mean(self, values: Floats) -> float:
        return float((self.half * values).sum(axis=0) @ self.element.weights) / (2 * math.pi)

    def interpolated(self, values: Floats, phi: Floats) -> Floats:
        within = self.edges[0] + (phi.ravel() - self.edges[0]) % (2 * np.pi)
        panel = np.searchsorted(self.edges[1:-1], within)
        x = (within - self.edges[panel]) / self.half[panel, 0] - 1
        series = (values @ self.element.to_legendre.T)[panel].T
        return np.asarray(legendre.legval(x, series, tensor=False)).reshape(phi.shape)


def settled(
    junction: OverdampedJunction,
    bias: float,
    rtol: float,
    attempt: Callable[[Panels, Panels], tuple[T, float]],
    deep: Callable[[], tuple[T, float]],
    marks: Sequence[float] = (-math.pi,),
    remedy: str = "",
) -> tuple[T, float]:
    """The first ``attempt(rough, fine)`` that meets `rtol`, or `deep()` past the highest barrier.

    A negative bias is mirrored, so the panels are those of the mirrored junction.
    """

    def refuse(cause: str, reached: float = math.inf) -> NoReturn:
        raise unreachable(junction, bias, rtol, cause, remedy, reached) from None

    oriented, least = junction.mirrored() if bias < 0 else junction, math.inf
    try:
        with one_blas_thread(), np.errstate(all="ignore"):
            panels = Panels.fitted(oriented, abs(bias), marks)
            for _ in range(4):
                result, error = attempt(replace(panels, order=_ROUGH), panels) if panels else deep()
                if error <= rtol:
                    return result, error
                least = min(least, error)
                if panels is None:
                    break
                panels = panels.split()
    except (Unresolved, ConvergenceError, np.linalg.LinAlgError) as error:
        refuse(str(error), least)
    refuse(f"round-off leaves an error of {least:.1e}", least)

"""The matrix M(λ) that carries (u, u′) of Θu″ + (i_b − I)·u′ = λu across the panels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phaseslip.model.arguments import Complexes, Floats
from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.overdamped.panels import Panels

# Panels are kept so short that each power of λ is smaller by its factorial.
_POWERS = np.arange(1, 18)
_MOST_ITERATIONS = 30


class Carried(NamedTuple):
    """Stacks of M(λ), of M(λ) − M(0) with all its digits, and of `unit`·dM/dλ."""

    matrix: Array
    change: Array
    slope: Array
    unit: Floats


class Transfer:
    """Each panel's matrix is a series in λ. Panels are split when a larger λ is asked for."""

    def __init__(self, panels: Panels) -> None:
        self._expand(panels)
        # About the time between slips, which a barrier makes exponentially long.
        forced, end = panels.solved(np.ones(panels.phi.shape))
        self._dwell = panels.mean(forced) + end * panels.mean(panels.solved(0 * forced, 1.0)[0])

    def __call__(self, values: Array, span: tuple[float, float] | None = None) -> Carried:
        """Over one period, or between the two edges of `span`, which may lie in the next one."""
        if not np.isfinite(values).all():
            raise Unresolved("the eigenvalue is beyond the range of floating point")
        while (is_long := self.times * np.abs(values).max() > 1).any():
            self._expand(self.panels.split(is_long))
        still, terms, longest = self._still, self._terms, self.times.max()
        if span:
            middles = self.panels.phi.mean(axis=1)
            middles = np.append(middles, middles + 2 * np.pi)
            inside = np.flatnonzero((span[0] < middles) & (middles < span[1])) % len(still)
            still, terms = still[inside], terms[:, inside]
        unit = np.maximum(np.abs(values), min(1 / self._dwell, 1 / longest))
        powers = (longest * values[:, None]) ** (_POWERS - 1)
        change = np.tensordot(powers * (longest * values)[:, None], terms, axes=1)
        slope = np.tensordot(powers * _POWERS * (longest * unit)[:, None], terms, axes=1)
        # Products of block triangles carry a difference and a derivative along.
        blocks = np.zeros((2, *change.shape[:2], 4, 4), dtype=change.dtype)
        blocks[..., 2:, 2:] = still + change
        blocks[0, ..., :2, :2], blocks[0, ..., :2, 2:] = still, change
        blocks[1, ..., :2, :2], blocks[1, ..., :2, 2:] = still + change, slope
        while (count := blocks.shape[2]) > 1:
            pairs = blocks[:, :, 1::2] @ blocks[:, :, : count - 1 : 2]
            blocks = np.concatenate([pairs, blocks[:, :, count - count % 2 :]], axis=2)
        total = blocks[:, :, 0]
        return Carried(total[0, :, 2:, 2:], total[0, :, :2, 2:], total[1, :, :2, 2:], unit)

    def _expand(self, panels: Panels) -> None:
        element = panels.element
        integral = np.linalg.inv(element.derivative).T
        # The first axis runs over the two inflows: u = 1, and u′ = 1.
        slope = np.stack([0 * panels.passed_on, panels.passed_on])
        u = panels.half * slope @ integral + np.array([1.0, 0.0])[:, None, None]
        self.panels, self.times = panels, (panels.half * panels.driven(u[0])) @ element.weights
        terms = []
        for _ in range(len(_POWERS) + 1):
            terms.append(np.stack([u, slope]) @ element.outlet)
            slope = panels.driven(u) / self.times.max()
            u = panels.half * slope @ integral
        stacked = np.moveaxis(np.array(terms), -1, 1)
        stacked[0, :, 0, 0] = 1
        self._still, self._terms = stacked[0], stacked[1:]


def root(step: Callable[[Array], Array], start: Array) -> Complexes:
    """Newton's iteration, whose last step is small enough to leave only round-off."""
    values = start
    for _ in range(_MOST_ITERATIONS):
        change = step(values)
        values = values + change
        if (np.abs(change) <= 1e-8 * np.abs(values)).all():
            return values
    raise Unresolved("λ cannot be told from a neighbouring eigenvalue")

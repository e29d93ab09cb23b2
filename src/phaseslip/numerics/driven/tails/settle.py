"""Solves with 1 − the period's map, in which each cell's error is small against its own value."""

import math

import numpy as np
from scipy.ndimage import maximum_filter, zoom

from phaseslip.model.arguments import Floats
from phaseslip.numerics.driven.tails.basins import Basins
from phaseslip.numerics.driven.tails.grid import Grid
from phaseslip.numerics.linalg.stacked import solve_stack

# Below this, a probability's own digits underflow.
SMALLEST = 1e-280
# The most by which one solve is asked to lower its residual.
_GAIN = 1e-11
_ROUND_OFF = 1e-15
# A state too shallow for a basin can still last 10⁴ periods, and the square of that multiplies what
# is wrongly fed into it.
_HIDDEN = 1e-7
_MOST_ROUNDS = 60


class Unsettled(Exception):
    """The periodic state was not found."""


class Periodic:
    """The `state` that a period returns to.

    Its far tails are worked down from a flat start, which finds every basin, or from those of a
    `similar` one.
    """

    state: Floats
    floor: float

    def __init__(self, grid: Grid, tolerance: float, similar: "Periodic | None" = None) -> None:
        self._grid, self._tolerance = grid, tolerance
        guess = np.ones(grid.shape)
        self.floor = similar.floor if similar else 1 / guess.size
        if similar:
            logarithm = np.log(_envelope(similar.state) + similar.floor)
            guess = np.exp(
                zoom(logarithm, np.divide(grid.shape, logarithm.shape), order=1, mode="nearest")
            )
        self._basins = Basins(grid, guess)
        for _ in range(_MOST_ROUNDS):
            self.state = self._basins.balanced(grid.period(guess))
            size, count = _envelope(self.state) + self.floor, len(self._basins)
            state, error = self._improved(self.state, np.zeros(grid.shape), 1, size)
            self._basins = Basins(grid, _envelope(state) + error * size)
            # Slips must cross the rarest phase, and switches the lowest pass.
            phase = np.abs(state).sum(axis=0).min() / len(state)
            self.rarest = max(min(phase, self._basins.lowest), SMALLEST)
            self.floor = max(min(_HIDDEN * phase, 0.1 * self.rarest), SMALLEST)
            exact = (error * size < 100 * tolerance * (_envelope(state) + self.floor)).all()
            if exact and len(self._basins) == count:
                self.state = state
                self._basins.adopt(state)
                return
            guess = np.abs(state) + 10 * error * size
        raise Unsettled

    def response(self, source: Floats) -> Floats:
        """The x without mass that a period reduces by `source`."""
        least = _envelope(self.state) + self.floor
        found = self._basins.filling(source)
        size = least + _envelope(source) + _envelope(found)
        for _ in range(_MOST_ROUNDS):
            found, error = self._improved(found, source, 0, size)
            size, before = least + _envelope(found), size
            if (before * error < 100 * self._tolerance * size).all():
                return found
        raise Unsettled

    def _improved(
        self, guess: Floats, source: Floats, mass: float, size: Floats
    ) -> tuple[Floats, float]:
        """Also the residual that is left, relative to `size`."""

        def change(state: Floats) -> Floats:
            lost = state - self._grid.period(state) + self._basins.draining(state)
            return np.asarray(lost + state.sum() * self.state)

        def scaled(vectors: Floats, _: object) -> Floats:
            return np.asarray(change(vectors[0] * size) / size)[None]

        wanted = source + self._basins.filling(source) + mass * self.state
        residual = (wanted - change(guess)) / size
        if (left := _typical(residual)) <= self._tolerance:
            return guess, self._tolerance
        error = max(_GAIN * left, self._tolerance)
        (step,) = solve_stack(scaled, residual[None], error / left)
        if not np.isfinite(step).all():
            raise Unsettled
        return guess + step * size, max(error, _ROUND_OFF * _typical(step))


def _typical(values: Floats) -> float:
    return math.sqrt(np.square(values).mean())


def _envelope(state: Floats) -> Floats:
    """Tails that are too steep for the grid change sign, and matter to nothing."""
    return np.asarray(maximum_filter(np.abs(state), (1, 3), mode="wrap"))

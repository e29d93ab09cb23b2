"""The steps of `chains`, on states [u, φ] of probabilities.

A Fourier series spreads the round-off of its peak everywhere. Here each value comes from its
neighbours alone, and keeps its digits however small it is.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.driven.chains import flow, memory, pushed
from phaseslip.numerics.driven.frame import Frame
from phaseslip.numerics.driven.tails.stencils import LAGRANGE_REACH, Stencil

# The speeds that one matrix product yields. Many more would overflow its factors.
_BLOCK = 32
_MOST_REMEMBERED_BYTES = 5e7


class Layout(NamedTuple):
    speeds: Floats
    points: int

    @property
    def cells(self) -> int:
        return len(self.speeds) * self.points

    @classmethod
    def needed(cls, frame: Frame, steps: int, efolds: float, depth: float) -> "Layout":
        """For an accuracy of `efolds`, in probabilities that lie `depth` e-folds below the peak."""
        junction, step = frame.junction, frame.period / steps
        # The trapezoidal rule on a Gaussian errs by exp(−2π²σ²/spacing²), which depth magnifies.
        per_width = math.sqrt((efolds + 3 + math.log(3 + depth)) / 2) / math.pi
        if not isinstance(junction, Junction):
            width = math.sqrt(junction.theta * step / (1 + 3 * step * frame.stiffness))
            return cls(np.zeros(1), math.ceil(2 * math.pi * per_width / width))
        low, high, _ = frame.window(1.5 * efolds + depth)
        # The drift shears what is steep in φ into u.
        shear = 1 + 1.5 * step**2 * frame.stiffness / junction.inertia**2
        width = math.sqrt(junction.theta * (1 - memory(junction, step) ** 2) / shear)
        speeds = np.arange(low, high + width / per_width, width / per_width)
        # Interpolation errs on e^{κφ} by sinh(κ·spacing/2) to the power of its points.
        steepest = min(frame.strength / junction.theta, frame.modes(2 * depth))
        spacing = 2 * math.asinh(math.exp(-(efolds - 4) / (2 * LAGRANGE_REACH))) / steepest
        # The stencils of a step must span a small part of the ring.
        fewest = LAGRANGE_REACH * (12 if junction.series_resistance else 6)
        return cls(speeds, max(math.ceil(2 * math.pi / spacing), 3 * frame.modes(efolds), fewest))


class Grid:
    """A period in `steps` steps. `reach` is the most cells that one spreads φ, about its shift."""

    def __init__(self, frame: Frame, steps: int, layout: Layout, efolds: float) -> None:
        junction, step = frame.junction, frame.period / steps
        self.steps, self.layout, self.shape = steps, layout, (len(layout.speeds), layout.points)
        spacing, cells = 2 * math.pi / layout.points, np.arange(layout.points, dtype=float)
        self._remembered: dict[tuple[int, int], tuple[Array, Floats]] = {}
        self._kick: _Kick | None = None
        self._flow: Floats | csr_array | None = None

        def deviations(width: float, steepest: float) -> float:
            """How far a Gaussian must reach. On a steep tail, its own far side counts most."""
            return math.sqrt(2 * efolds + 8) + width * steepest / junction.theta

        if isinstance(junction, Junction):
            speed, _, mobility = junction.transport
            kept, kick, flown = pushed(junction, spacing * cells, step)
            width = math.sqrt(junction.theta * (1 - kept**2))
            steepest = min(2.5 * math.sqrt(frame.strength), 2 * junction.Q * frame.strength)
            self._kick = _Kick(layout.speeds, kept, kick, width, deviations(width, steepest))
            self._stencil, self._drifts = Stencil(), speed * step * layout.speeds / spacing
            blur = 0.0
            if mobility:
                width = math.sqrt(2 * mobility * junction.theta * step)
                spread = width / spacing, deviations(width, 2 * frame.strength)
                self._flow = self._stencil.matrix(cells + flown / spacing, *spread).toarray()
                blur = math.prod(spread) + LAGRANGE_REACH
        else:
            # Half of the diffusion goes with the flow and half with the shift: both stay positive.
            flown, width = flow(junction.cpr, spacing * cells, step), (junction.theta * step) ** 0.5
            blur = width / spacing * deviations(width, 2 * frame.strength)
            self._stencil, self._drifts = Stencil(math.ceil(blur), width / spacing), np.zeros(1)
            self._flow = self._stencil.matrix(cells + flown / spacing)
        middle = (self._drifts[0] + self._drifts[-1]) / 2
        self._drifts -= middle
        self.shifts = (frame.swings(steps) + frame.drifts[0] * step) / spacing + middle
        self.reach = self._drifts[-1] + np.abs(flown).max() / spacing + blur + self._stencil.reach

    def step(self, state: Floats, index: int) -> Floats:
        if self._kick:
            state = self._kick.forwards(state)
        if self._flow is not None:
            state = (self._flow @ state.T).T
        return _moved(state, *self._sources(index, 1))

    def period(self, state: Floats) -> Floats:
        for index in range(self.steps):
            state = self.step(state, index)
        return state

    def expected(self, values: Floats) -> Floats:
        """The mean that `values` will have a period later, from each cell: `period` transposed."""
        for index in reversed(range(self.steps)):
            values = _moved(values, *self._sources(index, -1))
            if self._flow is not None:
                values = values @ self._flow
            if self._kick:
                values = self._kick.backwards(values)
        return values

    def _sources(self, index: int, sense: int) -> tuple[Array, Floats]:
        """For each speed, where the drift takes the first phase's values from, and their shares."""
        if (found := self._remembered.get((index, sense))) is None:
            cells, shares = self._stencil.spread(-sense * (self._drifts + self.shifts[index]))
            found = (cells + self._stencil.offsets[0]) % self.layout.points, shares
            if len(self._remembered) * shares.nbytes < _MOST_REMEMBERED_BYTES:
                self._remembered[index, sense] = found
        return found


def _moved(state: Floats, first: Array, shares: Floats) -> Floats:
    (rows, points), more = state.shape, shares.shape[1] - 1
    ring = np.concatenate([state, state, state[:, :more]], axis=1)
    if rows == 1:
        return np.correlate(ring[0, first[0] :][: points + more], shares[0])[None]
    sources = _windows(ring, points + more)[np.arange(rows), first]
    return np.asarray(np.einsum("jki,jk->ji", _windows(sources, points), shares))


def _windows(rows: Floats, length: int) -> Floats:
    """NumPy's `sliding_window_view` without its checks, which take as long as a small step."""
    rows = np.ascontiguousarray(rows)
    shape = len(rows), rows.shape[1] - length + 1, length
    return np.ndarray(shape, float, rows, strides=(*rows.strides, rows.itemsize))


class _Kick:
    """u goes to a Gaussian around kept·u + kick(φ).

    exp(−(a − b − kick)²/2) is exp(−(a − b)²/2) between a factor of a and φ and one of b and φ, so
    one matrix serves all phases.
    """

    def __init__(
        self, speeds: Floats, kept: float, kick: Floats, width: float, deviations: float
    ) -> None:
        targets, sources, kick = speeds / width, kept * speeds / width, kick / width
        reach = deviations + np.abs(kick).max()
        self._blocks = []
        for start in range(0, len(speeds), _BLOCK):
            rows = slice(start, start + _BLOCK)
            ends = targets[rows][[0, -1]]
            columns = slice(*np.searchsorted(sources, [ends[0] - reach, ends[1] + reach]))
            a, b = targets[rows, None] - ends.mean(), sources[columns, None] - ends.mean()
            gaussian = np.exp(-((a - b.T) ** 2) / 2) * (np.abs(a - b.T) < reach)
            factors = np.exp(a * kick - kick**2 / 2), gaussian, np.exp(-b * kick)
            self._blocks.append((rows, columns, *factors))
        # Scaled so that no probability is lost, at the ends of the grid either.
        totals = self.backwards(np.ones((len(speeds), len(kick))))
        for _, columns, _, _, before in self._blocks:
            before /= totals[columns]

    def forwards(self, state: Floats) -> Floats:
        result = np.empty_like(state)
        for rows, columns, after, gaussian, before in self._blocks:
            np.multiply(after, gaussian @ (before * state[columns]), out=result[rows])
        return result

    def backwards(self, values: Floats) -> Floats:
        result = np.zeros_like(values)
        for rows, columns, after, gaussian, before in self._blocks:
            result[columns] += before * (gaussian.T @ (after * values[rows]))
        return result

"""States between which the junction switches so rarely that round-off would upset their balance.

The change of a basin's probability in a period is a difference of two nearly equal numbers. What
flows in less what flows out is the same change, and both of those keep their digits.
"""

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.driven.tails.grid import Grid

# A peak has a basin if it stands this far above its pass, and loses less than this in a period.
_PROMINENCE, _LEAKY = 1e3, 1e-4


class Basins:
    """Those of a positive `state`. `lowest` is the density at the lowest pass between its peaks."""

    def __init__(self, grid: Grid, state: Floats) -> None:
        labels, self.lowest = watershed(state)
        self._inside = np.array([labels == label for label in np.unique(labels)])
        self._arrivals = self._inside.astype(float)
        if len(self._inside) > 1:
            self._arrivals = np.array([grid.expected(each) for each in self._arrivals])
        while True:
            flows = self._flows(state)
            leaks = flows.sum(axis=0) / self._masses(state)
            if not leaks.max() > _LEAKY:
                break
            leaky = leaks.argmax()
            for each in (self._inside, self._arrivals):
                each[flows[:, leaky].argmax()] += each[leaky]
            self._inside, self._arrivals = (
                np.delete(each, leaky, axis=0) for each in (self._inside, self._arrivals)
            )
        self.adopt(state)

    def __len__(self) -> int:
        return len(self._inside)

    def adopt(self, state: Floats) -> None:
        """Take the shape that each basin's probability has, and its flows, from `state`."""
        # Flows that underflow leave the shares open, and also leave no noise for them to change.
        flows, masses = self._flows(state) + 1e-300 * (1 - np.eye(len(self))), self._masses(state)
        self._parts, self._shares = self._inside * state, masses / masses.sum()
        # One balance follows from the others. The round-off of the fullest would swamp a rare one.
        self._kept = np.arange(len(flows)) != masses.argmax()
        self._outflows = flows.sum(axis=0)[self._kept]
        self._balance = np.eye(len(self._outflows))
        self._balance -= flows[np.ix_(self._kept, self._kept)] / self._outflows[:, None]
        self._fed = flows[np.ix_(self._kept, ~self._kept)][:, 0]

    def balanced(self, state: Floats) -> Floats:
        """Scale each basin so that as much flows in as out, and adopt the result."""
        self.adopt(state)
        state = np.tensordot(self._scales(self._fed, 1), self._parts, axes=1)
        self.adopt(state := state / state.sum())
        return np.asarray(state)

    def draining(self, state: Floats) -> Floats:
        """The slow part of (1 − period)⁻¹ on what `state` loses in a period."""
        flows = self._flows(state)
        return self._slow(flows.sum(axis=0) - flows.sum(axis=1))

    def filling(self, source: Floats) -> Floats:
        """The slow part of (1 − period)⁻¹ on a `source`."""
        return self._slow(self._masses(source))

    def _slow(self, gains: Floats) -> Floats:
        scales = self._scales(gains[self._kept], 0)
        # Each against the others, since a mean would round away the change of a rare basin.
        return np.tensordot((scales[:, None] - scales) @ self._shares, self._parts, axes=1)

    def _scales(self, gains: Floats, otherwise: float) -> Floats:
        scales = np.full(len(self._kept), float(otherwise))
        scales[self._kept] = np.linalg.solve(self._balance, gains / self._outflows)
        return scales

    def _masses(self, state: Floats) -> Floats:
        return np.asarray((self._inside * state).sum(axis=(1, 2)))

    def _flows(self, state: Floats) -> Floats:
        """[to, from], with nothing on the diagonal."""
        flows = np.tensordot(self._arrivals, self._inside * state, axes=([1, 2], [1, 2]))
        np.fill_diagonal(flows, 0)
        return flows


def watershed(height: Floats) -> tuple[Array, float]:
    """The prominent peak that each cell of [u, φ] climbs to, and the lowest pass between those."""
    flat, cells = height.ravel(), np.arange(height.size).reshape(height.shape)
    padded = np.pad(np.pad(cells, ((1, 1), (0, 0)), "edge"), ((0, 0), (1, 1)), "wrap")
    around = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).reshape(-1, 9)
    rank = np.argsort(np.argsort(flat))
    peaks = around[cells.ravel(), rank[around].argmax(axis=1)]
    while (peaks[peaks] != peaks).any():
        peaks = peaks[peaks]
    here, side = np.nonzero(peaks[:, None] < peaks[around])
    there = around[here, side]
    passes = np.minimum(flat[here], flat[there])
    descending = np.argsort(-passes)
    pairs = np.column_stack([peaks[here], peaks[there]])[descending]
    # `island` joins all peaks as the water falls, and `owner` only those that are not prominent.
    island, owner, lowest = cells.ravel().copy(), cells.ravel().copy(), np.inf
    tops = np.unique(peaks)
    for index in np.sort(np.unique(pairs, axis=0, return_index=True)[1]):
        low, high = sorted(pairs[index], key=lambda peak: rank[island[peak]])
        if (top := island[low]) != island[high]:
            level = passes[descending[index]]
            if flat[top] > _PROMINENCE * level:
                lowest = level
            else:
                owner[tops[owner[tops] == top]] = owner[high]
            island[tops[island[tops] == top]] = island[high]
    return owner[peaks].reshape(height.shape), float(lowest)

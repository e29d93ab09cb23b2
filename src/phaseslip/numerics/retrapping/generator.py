"""The backward equation on the grid, by differences of sixth order, and its slowest decay.

The differences are local, so the density keeps its relative accuracy far down its tail. The rate
is read there, as the flux into a sink in the well, and is never a difference of large numbers.
"""

import math
from functools import cache

import numpy as np
from scipy.linalg import lapack

from phaseslip.model.arguments import Floats
from phaseslip.numerics.accuracy.control import Unresolved
from phaseslip.numerics.linalg.arnoldi import dominant, random_vector
from phaseslip.numerics.retrapping.layout import GHOST_ROWS, Layout, Nodes

_REACH = 4
_STRONGEST_SINK = 1e3
_MOST_ITERATIONS = 100


class Generator:
    """Vectors hold one value for each node, row after row."""

    def __init__(self, layout: Layout, fineness: float) -> None:
        flow, nodes = layout.flow, layout.nodes(fineness)
        junction, phi, v = flow.junction, nodes.phi[0], nodes.v[0, GHOST_ROWS:-GHOST_ROWS]
        u = (v + junction.feedthrough * (flow.bias - junction.cpr(phi))) / junction.inertia
        inside = np.maximum(layout.sink(phi, v, u), 0).ravel() ** 3
        self._sink = inside / (1 + inside / _STRONGEST_SINK)
        self._start = np.zeros(v.shape)
        nearest = np.abs(u - np.interp(phi, flow.phi, layout.cycle)).argmin(axis=0)
        self._start[nearest, np.arange(len(phi))] = 1.0
        # Without a shift the matrix is singular to working precision.
        self._shift = 1e-6 * min(junction.transport.friction, 1.0)
        self._width = half_band(len(phi), bool(junction.series_resistance))
        band = _band(_weights(layout, nodes, u), self._width)
        band[2 * self._width] += self._sink + self._shift
        *self._factors, _ = lapack.dgbtrf(band, self._width, self._width, overwrite_ab=True)

    def lowest_rate(self) -> float:
        density, rate = self._start.ravel(), math.inf
        for _ in range(_MOST_ITERATIONS):
            density = self._solve(density)
            density /= density.sum()
            earlier, rate = rate, float(density @ self._sink)
            if abs(rate - earlier) < 1e-7 * abs(rate):
                self._density = density
                return rate
        raise Unresolved("the running state's decay does not stand out from its relaxation")

    def next_rate(self) -> float:
        """|λ₂|, roughly. Call `lowest_rate` first."""
        left = self._solve(self._solve(np.ones_like(self._sink), True), True)
        left /= left @ self._density

        def relaxed(vector: Floats) -> Floats:
            vector = self._solve(vector - (left @ vector) * self._density)
            return np.asarray(vector - (left @ vector) * self._density)

        start = relaxed(self._density * random_vector(left.shape))
        return 1 / abs(dominant(relaxed, relaxed(start), 0.03)[0])

    def _solve(self, source: Floats, backward: bool = False) -> Floats:
        band, pivots = self._factors
        width = self._width
        return np.asarray(lapack.dgbtrs(band, width, width, source, pivots, trans=backward)[0])


def half_band(columns: int, has_mixed_terms: bool) -> int:
    return GHOST_ROWS * columns + (columns - 1) * has_mixed_terms


def _weights(layout: Layout, nodes: Nodes, u: Floats) -> dict[tuple[int, int], Floats]:
    """For each offset in (row, column), the weight that every node gives to that neighbour."""
    junction = layout.flow.junction
    speed, friction, mobility = junction.transport
    phi, step, step_change = nodes.phi
    v, slope, bend = nodes.v[:, GHOST_ROWS:-GHOST_ROWS]
    height = _across(nodes.v[0], 1)
    tilt, stretch = -slope / height, step_change / step
    along_spread = mobility * junction.theta / step**2
    across_spread = friction * junction.theta / height**2 + along_spread * tilt**2
    along = u / step - along_spread * stretch
    charging = speed * (layout.flow.bias - junction.cpr(phi)) - friction * v
    curving = along_spread * (bend + 2 * _across(nodes.v[1], 1) * tilt)
    across = (charging - curving - across_spread * _across(nodes.v[0], 2)) / height + along * tilt

    # Upwinding is a highest difference. Across the rows it is needed only where drift dominates.
    peclet = (across / across_spread) ** 2
    damping = np.abs(across) / 60 * peclet / (peclet + 16)
    weights = {
        (row, 0): across * first + across_spread * second + damping * sixth
        for row, (first, second, sixth) in _stencils(GHOST_ROWS).items()
    }
    for column, (first, second, eighth) in _stencils(_REACH).items():
        weight = along * first + along_spread * second - np.abs(along) / 280 * eighth
        weights[0, column] = weights.get((0, column), 0) + weight
    if mobility:
        firsts = [(offset, each[0]) for offset, each in _stencils(GHOST_ROWS).items() if offset]
        mixed = 2 * along_spread * tilt
        weights |= {(row, column): mixed * a * b for row, a in firsts for column, b in firsts}
    return weights


def _band(weights: dict[tuple[int, int], Floats], width: int) -> Floats:
    """Minus the forward operator, as LAPACK stores it. Rows are periodic; the ends reflect."""
    rows, columns = weights[0, 0].shape
    band = np.zeros((rows * columns, 3 * width + 1))
    row, column = np.arange(rows)[:, None], np.arange(columns)
    diagonal = (row * columns + column) * band.shape[1] + 2 * width
    for (up, ahead), weight in weights.items():
        target = np.minimum(np.maximum(row + up, -row - up - 1), 2 * rows - 1 - row - up)
        offset = (target - row) * columns + (column + ahead) % columns - column
        band.ravel()[diagonal + offset] -= weight
    return band.T


def _across(values: Floats, order: int) -> Floats:
    rows = len(values) - 2 * GHOST_ROWS
    terms = [
        weights[order - 1] * values[GHOST_ROWS + offset :][:rows]
        for offset, weights in _stencils(GHOST_ROWS).items()
    ]
    return np.asarray(sum(terms))


@cache
def _stencils(reach: int) -> dict[int, list[float]]:
    """Central weights for the first, the second and the highest derivative, by offset."""
    offsets = range(-reach, reach + 1)
    taylor = np.linalg.inv(np.vander(np.array(offsets, dtype=float), increasing=True))
    rows = [taylor[order] * math.factorial(order) for order in (1, 2, 2 * reach)]
    return dict(zip(offsets, np.transpose(rows).tolist(), strict=True))

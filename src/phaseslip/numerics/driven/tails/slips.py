"""⟨v⟩ and S from a count of slips, which has none of the cancellations of the distance travelled.

A cut moves round the ring of phases where the junction is least likely to be, and what crosses it
has slipped. On a step of order n/k the state has k gaps that take turns, and each has a cut.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.driven.tails.grid import Grid
from phaseslip.numerics.driven.tails.settle import Periodic

# The share of the ring that a step may spread over, to either side.
LONGEST_REACH = 0.43
_MOST_CUTS = 6
# Cuts may be crossed this much more often than they must. It costs as many digits.
_SLACK = 1e3


def turns_per_period(grid: Grid, periodic: Periodic) -> tuple[float, float]:
    """By how much the mean and the variance of φ/2π grow in a period."""
    cuts = _cuts(grid, periodic.state)
    order = (cuts[-1] - cuts[0]).mean() / grid.shape[1]

    # `first` is the probability times the count.
    state, first, mean, square = periodic.state, np.zeros(grid.shape), 0.0, 0.0
    for index in range(grid.steps):
        pieces = list(_counted(grid, cuts, index, [state, first]))
        state, first = np.zeros((2, *grid.shape))
        for count, (moved, moved_first) in pieces:
            state += moved
            first += moved_first + count * moved
            mean += moved.sum(axis=0) @ count
            square += (count * moved.sum(axis=0) + 2 * moved_first.sum(axis=0)) @ count
    earlier, memory = periodic.response(first - mean * periodic.state), 0.0
    for index in range(grid.steps):
        pieces = list(_counted(grid, cuts, index, [earlier]))
        earlier = np.sum([moved for _, (moved,) in pieces], axis=0)
        memory += sum(moved.sum(axis=0) @ count for count, (moved,) in pieces)
    return order + mean, square - mean**2 + 2 * memory


def _counted(
    grid: Grid, cuts: Array, index: int, states: list[Floats]
) -> Iterator[tuple[Floats, list[Floats]]]:
    """For each arc, the slips that lead from it to each phase, and where a step takes `states`."""
    points = grid.shape[1]
    for start, inside, reached in _arcs(grid, cuts[index], index):
        passed = (reached[:, None] - cuts[index + 1]) // points - (start - cuts[index]) // points
        yield passed.mean(axis=1), [grid.step(state * inside, index) for state in states]


def _arcs(grid: Grid, cuts: Array, index: int) -> Iterator[tuple[int, Array, Array]]:
    """Arcs between the cuts, so short that a step from one cannot reach a phase both ways round.

    Each has its first cell, its mask, and the place on the unwound line that each phase stands for.
    """
    points, cells = grid.shape[1], np.arange(grid.shape[1])
    longest = math.floor(points - 2 * grid.reach)
    edges = np.unique([*(cuts[0] + (cuts - cuts[0]) % points), cuts[0] + points])
    for begin, end in pairwise(edges):
        for arc in np.array_split(np.arange(begin, end), math.ceil((end - begin) / longest)):
            behind = round(arc.mean() + grid.shifts[index] - points / 2)
            yield arc[0], (cells - arc[0]) % points < len(arc), behind + (cells - behind) % points


def _cuts(grid: Grid, state: Floats) -> Array:
    """[step, cut]: the first cell past each cut on the unwound line, up to the period's end."""
    points = grid.shape[1]
    path, crossed = [int(np.abs(state).sum(axis=0).argmin())], 0.0
    closings = []
    for periods in range(1, _MOST_CUTS + 1):
        for index in range(grid.steps):
            state, places, costs = _next_cut(grid, state, path[-1], index)
            path.append(int(places[costs.argmin()]))
            crossed += costs.min()
        costs[(places - path[0]) % points != 0] = np.inf
        closings.append((costs.min(), [*path[:-1], int(places[costs.argmin()])]))
        if costs.min() < _SLACK * crossed / periods:
            break
    _, path = min(closings, key=lambda closing: closing[0])
    starts = np.arange(0, len(path) - 1, grid.steps)
    return np.asarray(np.take(path, np.arange(grid.steps + 1)[:, None] + starts))


def _next_cut(grid: Grid, state: Floats, cut: int, index: int) -> tuple[Floats, Array, Floats]:
    """The next state, places for its cut, and at each what has crossed and what is about to."""
    points = grid.shape[1]
    origin = cut + round(grid.shifts[index]) - 2 * points
    line, later = np.zeros(5 * points), np.zeros_like(state)
    for _, inside, reached in _arcs(grid, np.array([cut]), index):
        later += (moved := grid.step(state * inside, index))
        line[reached - origin] += np.abs(moved).sum(axis=0)
    places = np.arange(points, 3 * points)
    outside = np.cumsum(line)[places - 1] + np.cumsum(line[::-1])[::-1][places + points]
    density = np.abs(later).sum(axis=0)[(origin + places) % points] * points / (2 * math.pi)
    return later, origin + places, outside + density

"""A junction without capacitance, so deep in a Shapiro step that its noise is exponentially small.

Fourier series lose such a value in round-off. Here the chain of `OverdampedChain` acts on a grid,
where every weight is positive and keeps its digits. The grid moves with the unstable orbit, and
what crosses its ends has slipped.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.sparse import csc_array

from phaseslip.model.arguments import Floats
from phaseslip.numerics.discretise.operator import Array
from phaseslip.numerics.driven.chains import flow
from phaseslip.numerics.driven.extrapolation import REFINEMENTS, extrapolated
from phaseslip.numerics.driven.frame import Frame

# For one length of the step: the work, in weights applied, and the weights kept between periods.
_MOST_WORK, _MOST_KEPT = 2e9, 2.5e7
# Below this, a rate's own digits underflow, and it is reported as zero.
_SMALLEST = 1e-280


class NotLocked(Exception):
    """The junction does not follow one orbit of the drive's period, or settles too slowly."""


def rare_slips(frame: Frame, rtol: float) -> tuple[float, float, float]:
    """⟨v⟩, S and their relative error, at the frame's one bias."""
    counts = np.round(
        max(1.4 * frame.fewest_steps, 3 * frame.period * frame.strength) * REFINEMENTS
    ).astype(int)
    efolds = 5 - math.log(rtol)
    order, *first = _rates(frame, counts[0], efolds)
    if first[1] < _SMALLEST:
        return order * frame.frequency, 0.0, rtol

    def smooth(net: float, spread: float) -> Floats:
        return np.array([[net / spread, math.log(spread)]])

    def run(_: Array, level: int) -> Floats:
        found, net, spread = _rates(frame, counts[level], efolds)
        if found != order or spread <= 0:
            raise NotLocked
        return smooth(net, spread)

    def goal(_: Array, values: Floats) -> Floats:
        # Only on the step at zero do the slips make up the voltage.
        voltage = abs(values[0, 0] + order * frame.frequency / 2 / np.pi / np.exp(values[0, 1]))
        return np.array([voltage * rtol / 3 if frame.tilted else np.inf, rtol / 3])

    values, errors = extrapolated(smooth(*first), run, counts, goal)
    spread = math.exp(values[0, 1])
    voltage = order * frame.frequency + 2 * math.pi * values[0, 0] * spread
    error = float((errors / goal(counts, values)).sum() * rtol / 3) + rtol / 10
    return float(voltage), (2 * math.pi) ** 2 * spread, error


def _rates(frame: Frame, steps: int, efolds: float) -> tuple[int, float, float]:
    """The step's order, and the growth rates of the mean and the variance of the slips' count."""
    cpr, step = frame.junction.cpr, frame.period / steps
    shifts = frame.swings(steps) + frame.drifts[0] * step
    order, stable, cut = _orbits(frame, shifts)
    blur = math.sqrt(2 * frame.junction.theta * step)
    # The trapezoidal rule on a Gaussian errs by exp(−2π²σ²/spacing²).
    points = math.ceil(math.sqrt(2 * efolds * (1 + 3 * step * frame.stiffness)) / blur)
    spacing = 2 * math.pi / points
    # On its way out, the noise pushes with up to twice the strongest force.
    reach = math.ceil((math.sqrt(2 * efolds) * blur + 3 * step * frame.strength) / spacing)
    near, grid = np.arange(-reach, reach + 1), spacing * (np.arange(points) + 0.5)
    if reach + 3 * step * frame.strength / spacing > points:
        raise NotLocked
    kept = int(_MOST_KEPT / (points * len(near)))
    work = steps * (points * len(near) + 5000) * (1 if steps <= kept else 8)

    @lru_cache(maxsize=kept)
    def kernel(index: int) -> csc_array:
        """To three turns of the grid: the one behind, the same, and the one ahead."""
        phi = cut[index] + grid
        centres = (phi + flow(cpr, phi, step) + shifts[index] - cut[index + 1]) / spacing - 0.5
        targets = np.round(centres).astype(int)[:, None] + near
        weights = np.exp(-(((targets - centres[:, None]) * spacing / blur) ** 2) / 2)
        weights /= weights.sum(axis=1, keepdims=True)
        entries = weights.ravel(), targets.ravel() + points, len(near) * np.arange(points + 1)
        return csc_array(entries, shape=(3 * points, points))

    # The columns hold the probability, times the count to the powers 0, 1 and 2.
    moments = np.zeros((points, 3))
    moments[int((stable - cut[0]) % (2 * math.pi) / spacing), 0] = 1
    behind, ahead = (np.array([[1, n, 1], [0, 1, 2 * n], [0, 0, 1]]) for n in (-1, 1))
    totals, history = np.zeros(2), []
    for _ in range(int(_MOST_WORK / work)):
        for index in range(steps):
            moved = (kernel(index) @ moments).reshape(3, points, 3)
            moments = moved[0] @ behind + moved[1] + moved[2] @ ahead
        _, mean, square = moments.sum(axis=0)
        before, totals = totals, np.array([mean, square - mean**2])
        history.append((totals - before) / frame.period)
        # The rates must have held for the last quarter of the run, and for two relaxation times.
        change = np.abs(history[-1] - history[(3 * len(history) - 4) // 4]).max()
        long = len(history) > max(2, 2 * efolds / (frame.stiffness * frame.period))
        if long and change <= math.exp(-efolds) * history[-1][1] + 1e-300:
            return order, float(history[-1][0]), float(history[-1][1])
    raise NotLocked


def _orbits(frame: Frame, shifts: Floats) -> tuple[int, float, Floats]:
    """Without noise: the turns in a period, the stable orbit's start, and the unstable orbit."""
    cpr, step = frame.junction.cpr, frame.period / len(shifts)

    def backwards(phi: Floats) -> Floats:
        path = [phi]
        for shift in shifts[::-1]:
            path.append((later := path[-1] - shift) + flow(cpr, later, -step))
        return np.array(path[::-1])

    phi = np.linspace(0, 2 * np.pi, 257)
    path = backwards(phi)
    turns = (phi - path[0]) / (2 * np.pi)
    crossings = np.flatnonzero(np.diff(np.floor(turns)))
    if len(crossings) != 2:
        raise NotLocked
    order = math.floor(turns.max())
    rising, falling = sorted(crossings, key=lambda index: turns[index] - turns[index + 1])
    # Backwards in time the unstable orbit attracts, so any start near it follows it.
    share = (order - turns[rising]) / (turns[rising + 1] - turns[rising])
    cut = path[:, rising] + share * (path[:, rising + 1] - path[:, rising])
    cut[-1] = cut[0] + 2 * np.pi * order
    return order, float(phi[falling]), cut

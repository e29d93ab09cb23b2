"""The mean voltage of a driven junction at many biases at once, from many starting states."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaseslip.langevin.ensemble import Ensemble, step_count, time_step
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, Junction

FEWEST_TRAJECTORIES = 16
# Arrays of more trajectories than this no longer fit in the processor's cache.
_MOST_AT_ONCE = 8000


class Voltages(NamedTuple):
    """`error` is two standard errors, and the bias of the time step.

    Where trajectories keep a `memory` of their start, it spans their different voltages too.
    """

    mean: Floats
    error: Floats
    memory: NDArray[np.bool_]


class Schedule(NamedTuple):
    """A run of `blocks`, each a whole number of periods. A third as many go before them."""

    blocks: int
    block_time: float
    block_steps: int

    @classmethod
    def of(cls, junction: AnyJunction, biases: Floats, length: float) -> "Schedule":
        """`length` is in units of what a junction needs that soon forgets its start."""
        assert junction.drive is not None
        period, scale = 2 * math.pi / junction.drive.frequency, junction.cpr.amplitude
        relaxation, stretch = 1 / (junction.resistance * scale), 1.0
        if isinstance(junction, Junction):
            quality = junction.Q * math.sqrt(scale)
            relaxation = max(relaxation, 1 / math.sqrt(scale), junction.Q / 8)
            # Strong damping leaves no plasma oscillation for Verlet's step to resolve.
            stretch = 1.0 if junction.series_resistance else min(max(0.3 / quality, 1), 5)
        periods = length * max(500 * relaxation / period, 6)
        blocks = min(3 * math.ceil(periods / 3), 30)
        block_time = period * math.ceil(periods / blocks)
        speed = junction.resistance * float(np.abs(biases).max())
        step = min(stretch * time_step(junction, None, speed, 1.0), 0.15 / junction.drive.frequency)
        # The step's bias falls as its square, and so keeps pace with the statistical error.
        pairs = step_count(
            block_time, 2 * step / length**0.25, "raise the frequency, or lower the bias"
        )
        return cls(blocks, block_time, 2 * pairs)

    @property
    def steps(self) -> int:
        """Of one trajectory, with its twin at twice the step."""
        return 2 * self.blocks * self.block_steps


def mean_voltages(
    junction: AnyJunction, biases: Floats, schedule: Schedule, trajectories: int, seed: int
) -> Voltages:
    parts = np.array_split(
        biases, min(math.ceil(len(biases) * trajectories / _MOST_AT_ONCE), len(biases))
    )
    longer = schedule._replace(block_steps=schedule.block_steps // 2)
    fine, coarse = (
        np.concatenate([_speeds(junction, part, each, trajectories, seed) for part in parts], 1)
        for each in (schedule, longer)
    )
    whole, early, late = map(_average, (fine, *np.array_split(fine, 2)))
    mean = whole.mean(axis=1)
    error = 2 * whole.std(axis=1, ddof=1) / math.sqrt(trajectories)
    error += np.abs(mean - _average(coarse).mean(axis=1)) / 3
    # A trajectory that remembers its start deviates alike in both halves of its run.
    early, late = (half - mean[:, None] for half in (early, late))
    common, apart = ((early + sign * late) ** 2 for sign in (1, -1))
    memory = common.mean(axis=1) > (1.3 + 20 / math.sqrt(trajectories)) * apart.mean(axis=1) + 1e-10
    # A drift from one half to the next is a start that has not yet faded.
    drift = np.abs((late - early).mean(axis=1))
    error += np.maximum(drift - 3 * np.sqrt(apart.mean(axis=1) / trajectories), 0)
    error += memory * np.abs(whole - mean[:, None]).max(axis=1)
    return Voltages(mean, error, memory)


def _speeds(
    junction: AnyJunction, biases: Floats, schedule: Schedule, trajectories: int, seed: int
) -> Floats:
    """The mean speed in each block, as an array [block, bias, trajectory]."""
    assert junction.drive is not None
    bias, random = np.repeat(biases, trajectories), np.random.default_rng([seed, 1])
    ensemble = Ensemble(junction, len(bias), seed, schedule.block_time / schedule.block_steps)
    # Half start at rest. The others run, with enough scatter to land on the neighbouring steps.
    scatter = junction.drive.amplitude * abs(junction.impedance(junction.drive.frequency))
    scatter += math.sqrt(junction.cpr.amplitude)
    running = junction.resistance * bias + random.uniform(-scatter, scatter, len(bias))
    ensemble.place(random.uniform(-np.pi, np.pi, len(bias)), running * (np.arange(len(bias)) % 2))
    ensemble.advance(bias, schedule.block_steps * schedule.blocks // 3)
    phases = [ensemble.phi.copy()]
    for _ in range(schedule.blocks):
        ensemble.advance(bias, schedule.block_steps)
        phases.append(ensemble.phi.copy())
    speeds = np.diff(phases, axis=0) / schedule.block_time
    return speeds.reshape(schedule.blocks, len(biases), trajectories)


def _average(speeds: Floats) -> Floats:
    """Smooth weights, so that the part of a beat that is left at each end does not count."""
    weights = np.sin(np.pi * (np.arange(len(speeds)) + 0.5) / len(speeds)) ** 2
    return np.asarray(np.average(speeds, axis=0, weights=weights))

"""A measured curve made ready for a fit: its sweeps, its noise, and the samples to leave out."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from phaseslip.errors import InputError
from phaseslip.experiments.files.measurement import MeasuredIV
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats

Mask: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.intp]

FEWEST_SAMPLES = 15
# The share of the whole range by which the bias must go back to have turned.
_TURN = 0.05


@dataclass(frozen=True, eq=False)
class Samples:
    """Those within the range and not clipped, in the order of the measurement and in SI units.

    Args:
        response: the voltage, or dV/dI if `is_slope`.
        sweep: the number of each sample's sweep, within which the bias moves one way.
        speed: |dI/dt|, if the times of the samples are known.
        left_out: how many rows were left out, for each reason.
    """

    current: Floats
    response: Floats
    is_slope: bool
    sweep: Integers
    speed: float | None
    left_out: dict[str, int]

    @cached_property
    def noise(self) -> float:
        """A first estimate, which a curve without noise still has."""
        return max(scatter(self.response), 1e-5 * float(np.ptp(self.smoothed)))

    @cached_property
    def unresolved(self) -> float:
        """The error of a digitiser whose steps are too coarse for the noise to average them out."""
        step = float(np.diff(np.unique(self.response)).min())
        return step / math.sqrt(12) * (self.noise < 0.45 * step)

    @cached_property
    def smoothed(self) -> Floats:
        """A running median: it removes spikes, and keeps every slope and jump."""
        return np.asarray(median_filter(self.response, 5, mode="mirror"))

    @cached_property
    def step(self) -> float:
        """The mean change of the bias from one sample to the next."""
        return sum(np.ptp(self.current[part]) for part in self.sweeps) / len(self.current)

    @cached_property
    def sweeps(self) -> list[slice]:
        cuts = [0, *(1 + np.flatnonzero(np.diff(self.sweep))), len(self.sweep)]
        return [slice(*ends) for ends in pairwise(cuts)]

    @cached_property
    def is_rising(self) -> Mask:
        ways = [self.current[part][-1] > self.current[part][0] for part in self.sweeps]
        return np.repeat(ways, [part.stop - part.start for part in self.sweeps])

    @cached_property
    def reach(self) -> float:
        return float(np.abs(self.current).max())


def prepared(data: MeasuredIV, limits: tuple[float, float]) -> Samples:
    is_slope = data.voltage is None
    current = arguments.real_array("current", data.current)
    response = arguments.real_array(
        "voltage", data.differential_resistance if is_slope else data.voltage
    )
    if current.ndim != 1 or current.shape != response.shape:
        raise InputError("the currents and the voltages must be two lists of one length")
    _require_enough(current, "the curve has")
    steady = ~_spikes_of_bias(current)
    time = None if data.time is None else np.asarray(data.time, dtype=float)[steady]
    current, response = current[steady], response[steady]
    clipped = _repeated_extremes(current) | (is_slope & _repeated(response, response.max()))
    cuts = _cuts(current)
    current = np.concatenate([_evened(part) for part in np.split(current, cuts)])
    if not is_slope:
        clipped |= _saturated(current, response) | _saturated(-current, -response)
    inside = (limits[0] <= current) & (current <= limits[1])
    kept = inside & ~clipped
    _require_enough(current[kept], "--range keeps" if not inside.all() else "clipping leaves")
    if np.ptp(median_filter(response[kept], 5)) <= 6 * scatter(response[kept]):
        raise InputError(
            "the response does not rise out of its noise, so the junction never left the zero-"
            "voltage state; check the columns, or widen the sweep or --range"
        )
    left_out = {
        "outside the range": int(np.sum(~inside)),
        "clipped": int(np.sum(inside & clipped)),
        "spikes": int(np.sum(~steady)),
    }
    sweep = np.searchsorted(cuts, np.flatnonzero(kept), side="right")
    speed = None if time is None else _speed(current, time, cuts)
    return Samples(current[kept], response[kept], is_slope, sweep, speed, left_out)


def scatter(values: Floats) -> float:
    """The standard deviation of the noise on a smooth curve with a few jumps and spikes."""
    bends = np.abs(np.diff(values, 2))
    return math.sqrt(np.mean(bends[bends <= 4 * np.quantile(bends, 0.75)] ** 2) / 6)


def _require_enough(current: Floats, subject: str) -> None:
    if (count := len(np.unique(current))) < FEWEST_SAMPLES:
        raise InputError(f"{subject} {count} different currents, and a fit needs {FEWEST_SAMPLES}")


def _spikes_of_bias(current: Floats) -> Mask:
    departure = np.abs(current - median_filter(current, 5, mode="mirror"))
    usual = np.quantile(np.abs(np.diff(current)), 0.8)
    return np.asarray(
        departure > max(10 * usual, 0.02 * np.ptp(np.quantile(current, [0.02, 0.98])))
    )


def _repeated(values: Floats, extreme: float) -> Mask:
    return np.asarray((values == extreme) & (np.sum(values == extreme) >= 3))


def _repeated_extremes(current: Floats) -> Mask:
    """A bias that stays at its end for longer than it does elsewhere has left its channel."""
    starts = np.append(0, 1 + np.flatnonzero(np.diff(current)))
    lengths = np.diff(starts, append=len(current))
    is_end = np.isin(current[starts], [current.min(), current.max()])
    return np.repeat(is_end & (lengths > 2 * np.median(lengths)), lengths)


def _saturated(current: Floats, voltage: Floats) -> Mask:
    """The samples from where the voltage stops rising with a positive bias."""
    last = np.argsort(current)[-5:]
    top, noise = np.median(voltage[last]), scatter(voltage)
    level = np.abs(voltage - top) <= 4 * noise
    rise = top - np.median(voltage[np.argsort(np.abs(current))[:5]])
    if current.max() > 0 and rise > 20 * noise and level.sum() >= 3:
        start = np.quantile(current[level], 0.02, method="lower")
        if (current.max() - start) / current.max() * rise > 24 * noise and start > 0:
            return np.asarray((voltage >= top - 4 * noise) & (current >= start) | level)
    return np.zeros(len(current), dtype=bool)


def _cuts(current: Floats) -> list[int]:
    """The first sample of each sweep but the first: after a turn, or a leap to a new start."""
    steps, turn = np.abs(np.diff(current)), _TURN * np.ptp(current)
    leaps = 1 + np.flatnonzero(steps > max(10 * np.quantile(steps, 0.8), 2 * turn))
    cuts, values = [], current.tolist()
    for first, end in pairwise([0, *leaps.tolist(), len(values)]):
        cuts.append(first)
        way, furthest = 0.0, first
        for index in range(first, end):
            change = values[index] - values[furthest]
            if way * change > 0:
                furthest = index
            elif abs(change) > turn:
                cuts += [furthest + 1] * bool(way)
                way, furthest = math.copysign(1, change), index
    return cuts[1:]


def _evened(current: Floats) -> Floats:
    """A measured bias has its own noise, which would pass for the rounding of the curve."""
    if len(current) < 40 or np.mean(np.diff(current) == 0) > 0.3:
        return current
    index = np.arange(len(current))
    smooth = np.polynomial.Chebyshev.fit(index, current, 7)(index)
    return np.asarray(smooth) if np.std(current - smooth) < 1.3 * scatter(current) else current


def _speed(current: Floats, time: Floats, cuts: list[int]) -> float | None:
    path, duration = (sum(map(np.ptp, np.split(each, cuts))) for each in (current, time))
    return float(path / duration) if duration > 0 else None

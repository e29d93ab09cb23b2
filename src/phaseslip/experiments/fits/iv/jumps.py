"""Which samples are locked and which are running, and where the junction jumped between them."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phaseslip.experiments.fits.iv.samples import Integers, Mask, Samples
from phaseslip.model.arguments import Floats

# A jump is spread over at most this many samples, or this share of the bias at which it happens.
_MOST_SAMPLES, _WIDEST = 3, 0.05


class Outline(NamedTuple):
    """The resistance and the offsets, read off the curve."""

    R: float
    current_offset: float
    voltage_offset: float


class Stay(NamedTuple):
    """The junction kept its state from the current `start` to `end`, and had left it by `gone`.

    Only a way out on the side `sign` of the bias counts. Without a jump, `gone` is `end`.
    """

    is_running: bool
    sign: int
    start: float
    end: float
    gone: float


@dataclass(frozen=True, eq=False)
class States:
    """`state` is 0 for a locked sample and ±1 for a running one, wherever it `is_sure`."""

    state: Integers
    is_sure: Mask
    in_mid_jump: Mask
    stays: tuple[Stay, ...]
    outline: Outline

    @property
    def jumps(self) -> list[Stay]:
        return [stay for stay in self.stays if stay.gone != stay.end]

    def sizes(self, offset: float, is_running: bool | None = None) -> list[float]:
        """The magnitudes of the currents at which it left one state, or either."""
        return [abs(x) for x in self.currents(offset, is_running)]

    def currents(self, offset: float, is_running: bool | None = None) -> list[float]:
        chosen = (jump for jump in self.jumps if is_running in (None, jump.is_running))
        return [(jump.end + jump.gone) / 2 - offset for jump in chosen]

    def shows_hysteresis(self, offset: float) -> bool:
        """Whether it was still locked at currents at which it kept running."""
        locked, running = (
            [abs(jump.end - offset) for jump in self.jumps if jump.is_running == kind]
            for kind in (False, True)
        )
        return bool(locked and running and np.median(locked) > np.median(running))


def states_of(samples: Samples) -> States | None:
    """None where the curve has nothing that could be a jump."""
    outline = _outline(samples)
    bias, noise = samples.current - outline.current_offset, samples.noise
    signal = samples.smoothed - outline.voltage_offset
    if samples.is_slope:
        ohmic, usual_step = np.full_like(bias, outline.R), 0.15 * outline.R
    else:
        ohmic, usual_step = outline.R * np.abs(bias), 4 * outline.R * samples.step
    is_running = np.abs(signal) > np.maximum(0.25 * ohmic, 4 * noise)
    state = (is_running * np.sign(bias if samples.is_slope else signal)).astype(np.intp)
    is_spike = np.abs(samples.response - samples.smoothed) > 5 * noise + usual_step
    is_steep = np.abs(np.diff(signal)) > 6 * noise + usual_step
    in_mid_jump = np.zeros(len(state), dtype=bool)
    for edge in np.flatnonzero(np.diff(state) * (np.diff(samples.sweep) == 0)):
        first, last = edge, edge + 1
        while first > 0 and is_steep[first - 1]:
            first -= 1
        while last < len(is_steep) and is_steep[last]:
            last += 1
        if last - first - 1 > max(_MOST_SAMPLES, _WIDEST * abs(bias[edge]) / samples.step):
            return None
        # A filter's tail goes on below the noise, for about as long again.
        in_mid_jump[first + 1 : last + max(int(last - first) - 2, 0)] = True
    is_sure = (ohmic > 10 * noise) & ~is_spike & ~in_mid_jump
    stays = tuple(
        stay
        for part in samples.sweeps
        for stay in _stays(samples.current[part][is_sure[part]], state[part][is_sure[part]])
    )
    states = States(state, is_sure, in_mid_jump, stays, outline)
    return states if states.jumps and np.sum(is_sure & is_running) >= 5 else None


def _stays(current: Floats, state: Integers) -> list[Stay]:
    stays = []
    cuts = [0, *(1 + np.flatnonzero(np.diff(state))), len(state)] if len(state) else []
    for first, end in pairwise(cuts):
        here, after = int(state[first]), state[end] if end < len(state) else None
        for sign in (here,) if here else (1, -1):
            has_left = after is not None and (here or after == sign)
            ends = current[[first, end - 1, end if has_left else end - 1]]
            stays.append(Stay(bool(here), sign, *ends.tolist()))
    return stays


def _outline(samples: Samples) -> Outline:
    current, response = samples.current, samples.smoothed
    far = np.abs(current) > 0.8 * samples.reach
    if samples.is_slope:
        return Outline(abs(float(np.median(response[far]))), 0.0, 0.0)
    # The locked state is the voltage that most samples share.
    ordered = np.sort(response)
    ends = np.searchsorted(ordered, ordered + 4 * samples.noise, side="right")
    first = int(np.argmax(ends - np.arange(len(ordered))))
    level = float(np.median(ordered[first : ends[first]]))
    sides = [sign * (response - level) > 0.5 * np.abs(response - level).max() for sign in (1, -1)]
    if all(side.any() for side in sides):
        R, intercept = np.polyfit(current[sides[0] | sides[1]], response[sides[0] | sides[1]], 1)
        return Outline(abs(float(R)), float((level - intercept) / R), level)
    high = sides[0] | sides[1]
    return Outline(
        float(np.abs(response[high] - level).sum() / np.abs(current[high]).sum()), 0, level
    )

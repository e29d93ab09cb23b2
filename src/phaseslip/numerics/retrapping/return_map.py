"""The running state as a random walk in one variable: the energy y at the bottom of each well.

y is counted from the separatrix that ends on the next top. A turn takes it to y′, and adds noise
of variance D·Θ. The walk then has the potential Φ/Θ, with dΦ = (y − y′)·dw and dw = (dy + dy′)/D.
That is exact for weak noise both where a turn forgets y and where it hardly changes it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import expit

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction
from phaseslip.numerics.retrapping.flow import quick_retrapping_current

# The biases are even in the logit of their place between i_r and i_c, and this near to each.
_LOGIT_STEP, _NEAR_ONSET, _NEAR_CRITICAL = 0.6, 1e-4, 1e-3
_STEPS, _ORBITS, _LEVELS = 64, 48, 400


class Walks(NamedTuple):
    """One row for each bias. The columns rise in y, from the separatrix to beyond the cycle.

    Args:
        logits: ln[(i_b − i_r)/(i_c − i_b)].
        potential: Φ, counted from the cycle.
        running: whether a column lies below the cycle.
        variance: that of y on the cycle, over Θ.
        stiffness: Φ″ in w on the cycle.
    """

    logits: Floats
    y: Floats
    w: Floats
    potential: Floats
    running: Floats
    variance: Floats
    stiffness: Floats
    period: Floats


@lru_cache(maxsize=16)
def walks_of(junction: Junction) -> Walks | None:
    """None without hysteresis. Nothing here depends on Θ."""
    onset, critical = quick_retrapping_current(junction), junction.cpr.critical_currents[1]
    if (span := critical - onset) < 1e-6 * critical:
        return None
    ends = np.log(_NEAR_ONSET * min(1, onset / span)), -np.log(_NEAR_CRITICAL)
    logits = np.linspace(*ends, int(np.ptp(ends) / _LOGIT_STEP) + 2)
    excess = np.append(0, span * expit(logits))
    speed, least = junction.transport.speed, junction.cpr.critical_currents[0]
    lowest = 1e-3 * speed * np.maximum(excess, excess[1])
    highest = (speed * junction.Q * (onset + excess - least)) ** 2 / 2
    y = np.geomspace(lowest, highest, _ORBITS).T
    gain, noise, period = _turns(junction, onset + excess, y)

    index, fine = np.arange(_ORBITS), np.linspace(0, _ORBITS - 1, _LEVELS)
    gain, *logs = CubicSpline(index, [gain, np.log(noise), np.log(period)], axis=2)(fine)
    y, (noise, period) = np.geomspace(lowest, highest, _LEVELS).T, np.exp(logs)
    # The march has its own i_r, a little off the true one. The first row measures by how much.
    gain -= gain[0].max()
    dy = y * np.log(y[:, 1:2] / y[:, :1])
    dw = np.maximum(2 * dy + np.gradient(gain, axis=1), dy) / noise
    walks = _around_the_cycle(logits, *(rows[1:] for rows in (y, dy, dw, gain, period)))
    return walks if len(walks.logits) > 1 else None


def _around_the_cycle(
    logits: Floats, y: Floats, dy: Floats, dw: Floats, gain: Floats, period: Floats
) -> Walks:
    cells = (dw[:, 1:] + dw[:, :-1]) / 2
    w = np.cumsum(np.c_[y[:, 0] * dw[:, 0] / dy[:, 0], cells], axis=1)
    work = np.cumsum(np.c_[w[:, 0] * gain[:, 0], cells * (gain[:, 1:] + gain[:, :-1]) / 2], axis=1)
    kept = (gain[:, :-1] > 0).any(axis=1)
    row, last = np.arange(len(y)), _LEVELS - 2 - (gain[:, -2::-1] > 0).argmax(axis=1)
    drop = gain[row, last] - gain[row, last + 1]
    share = gain[row, last] / drop

    def on_cycle(values: Floats) -> Floats:
        return np.asarray((1 - share) * values[row, last] + share * values[row, last + 1])

    bottom = work[row, last] + share * cells[row, last] * gain[row, last] / 2
    stiffness = -on_cycle(np.gradient(gain, axis=1) / dw)
    running = (np.arange(_LEVELS) <= last[:, None]).astype(float)
    variance = on_cycle(dy / dw) ** 2 / stiffness
    fields = logits, y, w, bottom[:, None] - work, running, variance, stiffness, on_cycle(period)
    return Walks(*(field[kept & (stiffness > 0)] for field in fields))


def _turns(junction: Junction, bias: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """The gain y′ − y, the D and the duration of a turn from each y."""
    speed, friction, mobility = junction.transport
    bottom, top = junction.cpr.bottoms_and_tops(bias)
    # Steps crowd at the top, where the noise of a slow phase counts most.
    t = np.linspace(0, 1, _STEPS + 1)
    share = 1.1 * t**3 / (0.1 + t**2)
    rise, fall = np.outer(share[::-1], bottom - top), np.outer(share[1:], bottom + 2 * np.pi - top)
    phi = top + np.r_[rise, fall]
    steps = np.diff(phi, axis=0)[..., None]
    work = -speed * np.diff(junction.cpr.potential(phi) - bias * phi, axis=0)[..., None]
    drag = np.diff(friction * phi + mobility * junction.cpr(phi), axis=0)[..., None]

    def march(start: Floats, work: Floats, drag: Floats) -> Floats:
        """As in `Flow`. The rule is reversible, so a path above the separatrix stays above it."""
        path = [start]
        for gain, loss in zip(2 * work, drag / 2, strict=True):
            path.append(np.maximum(np.sqrt(np.abs((path[-1] - loss) ** 2 + gain)) - loss, 1e-12))
        return np.array(path)

    edge = march(0 * y[:, :1], -work[_STEPS - 1 :: -1], -drag[_STEPS - 1 :: -1])[-1]
    path = march(np.sqrt(edge**2 + 2 * y), work, drag)
    u = (path[1:] + path[:-1]) / 2
    durations, force = steps / u, work / (speed * steps)
    charging = force - u / junction.Q
    kicks = 2 * speed**2 * (friction * u**2 + mobility * charging**2) * durations
    # A kick before the top counts as a change of y, and one after it as a change of y′.
    decay = np.cumsum(halves := np.clip(drag / u, -2, 2), axis=0) - halves / 2
    decay[_STEPS:] -= decay[-1]
    noise = (kicks * np.exp(2 * np.minimum(decay, 50))).sum(axis=0)
    return (path[-1] ** 2 - path[0] ** 2) / 2, noise, durations.sum(axis=0)

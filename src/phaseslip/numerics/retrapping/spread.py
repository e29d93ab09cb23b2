"""How far weak noise carries the running state, in the energy u²/2 at each phase."""

import math
from typing import NamedTuple

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.numerics.retrapping.flow import Flow


class Spread(NamedTuple):
    """The arrays are given at the flow's phases.

    Args:
        deviation: the running state's standard deviation.
        path: u² on the likeliest way from the one top to the next.
        kick: the standard deviation that one period adds, before any of it decays.
        distance: from the running state down to the top, in standard deviations.
    """

    deviation: Floats
    path: Floats
    kick: float
    distance: float


def spread_around(flow: Flow, cycle: Floats) -> Spread:
    """The flow linearised around `cycle`, which is taken to be no slower than thermal motion."""
    speed, friction, mobility = flow.junction.transport
    theta, steps = flow.junction.theta, np.diff(flow.phi)
    u = np.sqrt(((cycle[1:] + cycle[:-1]) / 2) ** 2 + speed**2 * theta)
    force = flow.work / steps / speed
    charging = speed * force - friction * (u - mobility * force) / speed
    kicks = 2 * speed**2 * theta * (friction * u**2 + mobility * charging**2) * steps / u
    shrinkage = np.exp(-flow.drag / u)
    history = [0.0]
    for kick, factor in zip(kicks.tolist(), shrinkage.tolist(), strict=True):
        history.append((history[-1] * factor + kick) * factor)
    added, decay = np.array(history), np.append(0, np.cumsum(2 * flow.drag / u))
    variance = added + np.exp(-decay) * added[-1] / -math.expm1(-max(decay[-1], friction))
    # A Brownian bridge from the separatrix that leaves to the one that arrives.
    share = added * np.exp(decay - decay[-1]) / added[-1]
    path = (1 - share) * flow.leaving**2 + share * flow.arriving**2
    distance = cycle[-1] ** 2 / 2 / math.sqrt(variance[-1])
    return Spread(np.sqrt(variance), path, math.sqrt(kicks.sum()), distance)

"""How likely the next well is to catch a particle that has just left this one."""

import math

import numpy as np

from phaseslip.model.current_phase import Well
from phaseslip.model.junction import Junction

_STEPS = 400


def recapture_bound(junction: Junction, bias: float, well: Well) -> float:
    """An estimate that errs high, from the energy left at the next top and its thermal spread.

    For a bias of zero or above.
    """
    speed, friction, mobility = junction.transport
    # Steps in φ crowd at both tops, where the motion is slow.
    edges = well.forward_top + np.pi * (1 - np.cos(np.linspace(0, np.pi, _STEPS + 1)))
    forces = (bias - junction.cpr((edges[1:] + edges[:-1]) / 2)).tolist()
    v, variance = 0.1 * math.sqrt(junction.theta), 0.0
    for step, force in zip(np.diff(edges).tolist(), forces, strict=True):
        later = v
        for _ in range(3):
            middle = (v + later) / 2
            if (rate := speed * middle + mobility * force) <= 0:
                return 1.0
            time = step / rate
            later = (v * (1 - friction * time / 2) + speed * force * time) / (
                1 + friction * time / 2
            )
        power = friction * middle**2 + mobility * force**2
        variance = variance * math.exp(-2 * friction * time) + 2 * junction.theta * power * time
        if (v := later) <= 0:
            return 1.0
    backward = (well.backward_barrier - well.forward_barrier) / junction.theta
    return min(1.0, math.exp(-(v**4) / (8 * variance)) + math.exp(-backward))

"""Cheap estimates of where a junction's probability lies, and how rarely it moves between states.

They size the first basis. Only one decision rests on them alone: leaving the locked state out of
the window. For that, `escape` errs high and `retrapping` errs low.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase
from phaseslip.model.junction import Junction


class Washboard(NamedTuple):
    """The untilted potential over two periods, with its mean at zero."""

    phi: Floats
    potential: Floats
    top: float
    bottom: float
    stiffness: float
    mean_square_current: float


class Landscape(NamedTuple):
    """For a bias of zero or above. Voltages bound the motion without noise."""

    escape: float  # −ln(Γ_e/frequency)
    retrapping: float  # −ln(Γ_r/frequency)
    free_voltage: float  # Q·i_b
    slowest_running: float
    slowest: float
    fastest: float
    separatrix: float  # the greatest speed within the well
    frequency: float  # the relation's own unit of rate and voltage, 1 for a sine


@lru_cache(maxsize=32)
def washboard(cpr: CurrentPhase) -> Washboard:
    phi = np.linspace(0, 4 * np.pi, 128 + 32 * len(cpr.sin), endpoint=False)
    potential = cpr.potential(phi)
    stiffness, mean_square = np.abs(cpr.slope(phi)).max(), np.mean(cpr(phi) ** 2)
    numbers = map(float, (potential.max(), potential.min(), stiffness, mean_square))
    return Washboard(phi, potential, *numbers)


def landscape(junction: Junction, bias: float) -> Landscape:
    Q, theta, board = junction.Q, junction.theta, washboard(junction.cpr)
    lowest_current, highest_current = junction.cpr.critical_currents
    tilted = board.potential - bias * board.phi
    barrier = float((tilted - np.minimum.accumulate(tilted)).max())
    frequency = math.sqrt(junction.cpr.amplitude)
    quality = Q * frequency
    attempt_time = 2 * math.pi * (1 + 1 / quality + quality * min(theta / frequency**2, 1))
    free = Q * bias
    # Against any supercurrent, the capacitor still charges this far.
    slowest = max(0.0, Q * (bias - highest_current))
    running, action = _running_state(junction, bias, board)
    return Landscape(
        escape=barrier / theta + math.log(attempt_time),
        retrapping=action / theta,
        free_voltage=free,
        slowest_running=max(slowest, math.sqrt(max(running**2 - 3 * board.top, 0))),
        slowest=slowest,
        fastest=min(Q * (bias - lowest_current), math.sqrt(free**2 - 2 * board.bottom)),
        separatrix=math.sqrt(2 * barrier),
        frequency=frequency,
    )


def _running_state(junction: Junction, bias: float, board: Washboard) -> tuple[float, float]:
    """Its voltage, and a lower bound on the energy-diffusion barrier down to the separatrix."""
    free, separatrix = junction.Q * bias, math.sqrt(2 * board.top)
    if free <= separatrix:
        return 0.0, 0.0
    if not junction.feedthrough:
        return free, (free - separatrix) ** 2 / 2
    # A series resistor dissipates the Josephson oscillation, which adds friction at low voltage.
    v, step = np.linspace(separatrix, free, 200, retstep=True)
    extra = 2 * junction.feedthrough * board.mean_square_current / v**2
    drive = np.maximum(bias / (junction.gamma + extra) - v, 0)
    return float(v[drive > 0].max(initial=0)), float(drive[1:].sum() * step)

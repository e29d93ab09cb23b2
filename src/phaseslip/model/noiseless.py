"""The junction at zero temperature: its running state, retrapping current and hysteresis."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import ConvergenceError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction, checked_junction
from phaseslip.model.shooting import ReturnMap, Turn

# Closer to the critical current than this, relatively, a well is lost in round-off.
_EDGE = 1e-11
# With a series resistance, round-off can stop the integrator up to here.
_CLEAR = 1e-9


@dataclass(frozen=True, eq=False)
class Orbit:
    """One period of the running state, at equal steps of φ with both ends included.

    `v` is the capacitor's voltage, and `mean_voltage` is ±2π/`period`.
    """

    mean_voltage: float
    period: float
    phi: Floats
    v: Floats
    time: Floats


@dataclass(frozen=True, eq=False)
class HysteresisLoop:
    """The mean voltage while the bias rises (`upward`) and while it falls (`downward`)."""

    bias: Floats
    upward: Floats
    downward: Floats


def running_orbit(junction: Junction, bias: float) -> Orbit | None:
    """The stable limit cycle, or None where the junction cannot keep running."""
    junction, bias = checked_junction(junction, noiseless=True), arguments.finite("bias", bias)
    if bias == 0:
        return None
    sign = 1 if bias > 0 else -1
    turn = _cycle(junction if bias > 0 else junction.mirrored(), abs(bias))
    if turn is None:
        return None
    period = float(turn.time[-1])
    return Orbit(sign * 2 * np.pi / period, period, sign * turn.phi, sign * turn.v, turn.time)


def running_voltage(junction: Junction, bias: float) -> float:
    """The mean voltage v_r of the running state, and 0 where there is none.

    >>> round(running_voltage(Junction(Q=5, theta=0.14), 0.45), 4)
    2.2048
    """
    orbit = running_orbit(junction, bias)
    return 0.0 if orbit is None else orbit.mean_voltage


def retrapping_current(junction: Junction, direction: int = 1) -> float:
    """The bias at which the running state ends; negative for `direction` = −1.

    Without hysteresis it is the critical current.

    >>> round(retrapping_current(Junction(Q=5, theta=0.14)), 7)
    0.2521282
    """
    junction = replace(checked_junction(junction, noiseless=True), theta=1.0)
    if arguments.integer("direction", direction) not in (1, -1):
        arguments.reject("direction", direction, "1 or -1")
    return direction * _forward_retrapping(junction if direction > 0 else junction.mirrored())


def hysteresis_loop(junction: Junction, biases: ArrayLike) -> HysteresisLoop:
    """The two branches of a slow sweep, at `biases` in any order.

    On its way out from zero bias the junction stays locked while the washboard has any well, and
    on its way back it runs while it can.
    """
    low, high = checked_junction(junction, noiseless=True).cpr.critical_currents
    bias = arguments.real_array("biases", biases)
    running = np.reshape([running_voltage(junction, value) for value in bias.flat], bias.shape)
    upward = np.where((bias >= 0) & (bias <= high), 0.0, running)
    downward = np.where((bias <= 0) & (bias >= low), 0.0, running)
    return HysteresisLoop(bias, upward, downward)


@lru_cache(maxsize=256)
def _forward_retrapping(junction: Junction) -> float:
    critical = junction.cpr.critical_currents[1]
    low, high = 0.0, critical * (1 - _EDGE)
    if not _runs(junction, high):
        return critical
    while high - low > 2e-11 * high:
        middle = (low + high) / 2
        low, high = (low, middle) if _runs(junction, middle) else (middle, high)
    return high


def _cycle(junction: Junction, bias: float) -> Turn | None:
    critical = junction.cpr.critical_currents[1]
    edge = critical * (1 - _EDGE)
    # At a low voltage the separatrix settles the matter sooner than a search that finds nothing.
    doubtful = bias > edge or (not junction.feedthrough and junction.Q * bias < 1.5)
    if doubtful and bias < critical * (1 + 1e-14) and not _runs(junction, min(bias, edge)):
        return None
    wells = junction.cpr.wells(min(bias, edge))
    # Starting where the phase is slowest keeps the digits of a small voltage.
    start = wells[0].forward_top
    return ReturnMap(junction, bias, start, wells if bias <= edge else ()).fixed_point()


def _runs(junction: Junction, bias: float) -> bool:
    """Whether there is a running state, at a bias that leaves a well."""
    wells = junction.cpr.wells(bias)
    maps = [ReturnMap(junction, bias, well.forward_top, wells) for well in wells]
    try:
        if any(each.separatrix_passes() for each in maps):
            return True
    except ConvergenceError:
        if bias <= (clear := junction.cpr.critical_currents[1] * (1 - _CLEAR)):
            raise
        return _runs(junction, clear)
    # With a series resistance, a stable and an unstable cycle can be born above the separatrix.
    return junction.feedthrough > 0 and maps[0].fixed_point(any_proof=True) is not None

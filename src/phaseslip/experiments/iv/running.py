"""The voltage of the running state alone, at a positive bias."""

import math

import numpy as np

from phaseslip.experiments.iv.sampling import UNKNOWN, Point, slope_tolerance
from phaseslip.model.junction import Junction
from phaseslip.model.noiseless import running_voltage
from phaseslip.numerics.running.control import Sizes, leading_shift, rounding_width
from phaseslip.numerics.running.orbit import Orbit, limit_cycle, resized

TAIL = 1e-4
_MOST_SECONDS = 0.1
_NOISELESS_RTOL = 1e-7
_STEP = 1e-7


def running_point(junction: Junction, bias: float, tolerance: float) -> Point:
    """Close to retrapping the state hardly lasts, and its voltage has a larger error."""
    orbit = limit_cycle(junction, bias, TAIL if junction.theta else _NOISELESS_RTOL / 10)
    if orbit is None:
        return _by_shooting(junction, bias)
    if not junction.theta:
        orbit = resized(orbit, orbit.grid.size)
        voltage = orbit.mean_voltage
        return Point(voltage, orbit.slope, _NOISELESS_RTOL * voltage, "noiseless")
    series = in_frame(Sizes(orbit, bias, _MOST_SECONDS), junction, tolerance, "running")
    if series.error <= tolerance:
        return series
    rough = _to_first_order(orbit)
    # A series that has stalled can come to rest anywhere.
    is_sound = abs(series.voltage - rough.voltage) + 3 * series.error < rough.error
    return series._replace(error=3 * series.error) if is_sound else rough


def in_frame(sizes: Sizes, junction: Junction, tolerance: float, method: str) -> Point:
    settled = sizes.voltage_and_slope(
        lambda values: np.array([tolerance, slope_tolerance(tolerance, values[1], junction.Q)])
    )
    if not np.isfinite([settled.values, settled.errors]).all():
        return UNKNOWN
    return Point(settled.values[0], settled.values[1], settled.errors[0], method)


def _to_first_order(orbit: Orbit) -> Point:
    """v/(1 + |δ|/v) for v + δ, which stays positive however far the shift δ grows."""
    voltage, (shift, shift_slope) = orbit.mean_voltage, leading_shift(orbit)
    damping = 1 / (1 + abs(shift) / voltage)
    slope = orbit.slope * (1 + shift * abs(shift) * (damping / voltage) ** 2)
    error = 2 * abs(shift) * damping
    return Point(voltage + shift * damping, slope + shift_slope * damping**2, error, "running")


def _by_shooting(junction: Junction, bias: float) -> Point:
    """For an orbit that all but stops, which no grid resolves."""
    voltage, beyond = (running_voltage(junction, bias * x) for x in (1, 1 + _STEP))
    slope = (beyond - voltage) / (bias * _STEP) if voltage else 0.0
    if not junction.theta:
        return Point(voltage, slope, _NOISELESS_RTOL * voltage, "noiseless")
    blur = max(rounding_width(junction), math.sqrt(junction.theta) / junction.Q)
    return Point(voltage, slope, min(slope * blur or math.inf, junction.Q * bias), "running")

"""Both branches at ascending biases of zero or above.

A branch is p·⟨v⟩_running + (1 − p)·⟨v⟩_locked. Where the states mix faster than the ramp moves,
they are ill defined and their rates rough, but the branch is close to the stationary curve. There
the mixture supplies only the lag behind that curve, which is solved for directly.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from phaseslip.experiments.iv.running import running_point
from phaseslip.experiments.iv.sampling import UNKNOWN, Points, points, sampled
from phaseslip.experiments.iv.shares import Rates, Shares
from phaseslip.experiments.iv.steady import Steady
from phaseslip.experiments.ramps.states import bistable_range
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction

# Each source of error gets this share of the tolerance.
_SHARE = 0.3
# The series of the running state stalls at about this many times Γ_r·RC.
_STALL = 3.0
# A locked voltage that is known only within a factor must not show in the slope either.
_SLOPE_PER_ATOL = 10.0
_ONSET_RTOL = 1e-4


class Side(NamedTuple):
    """`outward` moves away from zero bias."""

    outward: Points
    inward: Points


def noiseless_side(junction: Junction, bias: Floats, atol: float) -> Side:
    """Without noise, neither state ends before it must, whatever the ramp."""
    onset, critical = bistable_range(junction)
    locked = points(len(bias), 0.0, 0.0, 0.0, "noiseless")
    running, tolerance = locked.copy(), np.full(len(bias), _SHARE * atol * junction.Q)
    runs = bias > onset * (1 - _ONSET_RTOL) if onset < critical else bias > critical
    running[runs] = sampled(
        partial(running_point, junction), bias[runs], tolerance[runs], junction.Q
    )
    return Side(np.where(bias > critical, running, locked).view(np.recarray), running)


def noisy_side(junction: Junction, bias: Floats, ramp: float, atol: float, hbar: float) -> Side:
    """With `hbar`, the stationary curve below the critical current is not the classical one."""
    rates, size, Q = Rates(junction, ramp, hbar), len(bias), junction.Q
    shares, locked = rates.shares(bias), rates.locked(bias)
    # At a high Q, the whole edge can lie below the tolerance, and yet have a shape.
    allowed = _SHARE * atol * np.minimum(Q, 30 * np.maximum(Q * bias, 1))
    beyond = bias >= rates.critical
    anchor, doubt = _anchoring(junction, bias, rates, shares, locked, allowed)
    anchor = np.where(beyond, 1.0, anchor * (not hbar))

    steady, solver, wanted = points(size, *UNKNOWN), Steady(junction), anchor.any(axis=0)
    for part in (wanted & ~beyond, beyond):
        steady[part] = sampled(solver, bias[part], allowed[part], Q, solver.budget())
    anchor = np.where(steady.error < np.where(beyond, np.inf, doubt), anchor, 0.0)
    steady.error[np.isinf(steady.error)] = 0

    # How much of each state's voltage a branch takes, besides the anchor's.
    p, p_steady = shares.value[:2], shares.value[2]
    of_running, of_locked = p - anchor * p_steady, 1 - p - anchor * (1 - p_steady)
    running = _running(junction, bias, np.abs(of_running).max(axis=0), allowed)
    voltage = anchor * steady.voltage + of_running * running.voltage + of_locked * locked.voltage
    slope = anchor * steady.slope + of_running * running.slope + of_locked * locked.slope
    slope += (shares.slope[:2] - anchor * shares.slope[2]) * (running.voltage - locked.voltage)
    error = anchor * steady.error + np.abs(of_running) * running.error
    error += np.abs(of_locked) * np.minimum(locked.error, Q * bias)
    share_error = (1 - anchor) * shares.error[:2] + anchor * shares.lag_error[:2]
    error += share_error * (running.voltage + running.error)

    is_steady = (anchor > 0.5) & (np.abs(p - p_steady) < atol)
    method = np.select(
        [is_steady.all(axis=0), p.max(axis=0) < atol, p.min(axis=0) > 1 - atol],
        [steady.method, locked.method, running.method],
        "two-state",
    )
    if hbar:  # wherever both states exist, tunnelling decides which one a rising ramp is in
        method = np.where((bias > rates.onset) & ~beyond, "quantum", method)
    return Side(*(points(size, *row, method) for row in zip(voltage, slope, error, strict=True)))


def _anchoring(
    junction: Junction, bias: Floats, rates: Rates, shares: Shares, locked: Points, allowed: Floats
) -> tuple[Floats, Floats]:
    """How far each branch is to rest on the stationary curve, and its error if it does not."""
    ohmic, p, p_steady = junction.Q * bias, shares.value[:2], shares.value[2]
    stall = np.minimum(_STALL * rates.retrapping(bias) * junction.Q * junction.inertia, 1) * ohmic
    slips = np.maximum(locked.error, locked.slope / _SLOPE_PER_ATOL)
    alone = shares.error[:2] * ohmic + p * stall + (1 - p) * slips
    anchored = shares.lag_error[:2] * ohmic + np.abs(p - p_steady) * (stall + slips)
    # A gradual change from one to the other leaves no seam.
    gain = np.clip(1.5 - 2 * anchored / np.maximum(alone, allowed), 0, 1)
    return np.where(alone > allowed, gain**2 * (3 - 2 * gain), 0.0), alone


def _running(junction: Junction, bias: Floats, weight: Floats, allowed: Floats) -> Points:
    """The running state, as well as its `weight` calls for. Where that is nil, half Ohm's law."""
    half = junction.Q * bias / 2
    found = points(len(bias), half, junction.Q / 2, half, "running")
    needed = weight * half > allowed / 100
    tolerance = allowed[needed] / np.maximum(weight[needed], 0.03)
    found[needed] = sampled(partial(running_point, junction), bias[needed], tolerance, junction.Q)
    return found

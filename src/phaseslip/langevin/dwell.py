"""Switching rates, from the time that trajectories spend locked and running."""

import math
from dataclasses import dataclass

import numpy as np

from phaseslip.langevin.ensemble import Ensemble, step_count, time_step
from phaseslip.model import arguments
from phaseslip.model.junction import Junction, checked_junction
from phaseslip.model.noiseless import running_orbit


@dataclass(frozen=True)
class DwellRates:
    """Γ_e and Γ_r, each with its absolute standard error."""

    junction: Junction
    bias: float
    escape: float
    escape_error: float
    retrapping: float
    retrapping_error: float
    step: float


def dwell_rates(
    junction: Junction,
    bias: float,
    *,
    duration: float,
    trajectories: int,
    seed: int,
    step: float | None = None,
) -> DwellRates:
    """Each rate is the number of switches out of a state over the time spent in it.

    A trajectory counts as running from when it reaches the top speed of the noiseless orbit, and
    as locked from when it swings back past the bottom of a well.
    """
    junction, bias = checked_junction(junction), arguments.finite("bias", bias)
    duration = arguments.positive("duration", duration)
    forward, tilt = junction if bias >= 0 else junction.mirrored(), abs(bias)
    orbit = running_orbit(forward, tilt)
    if orbit is None or not forward.cpr.wells(tilt):
        arguments.reject("bias", bias, "between the retrapping and the critical current")
    total_time = duration * arguments.integer("trajectories", trajectories, 1)
    step = time_step(junction, step, orbit.mean_voltage, total_time)
    # Trajectories start at the centres of the two states, and first have to spread out.
    warm_up = 5 * junction.Q + 20 / math.sqrt(junction.cpr.amplitude)
    steps = step_count(warm_up + duration, step, "shorten duration")
    ensemble = Ensemble(forward, trajectories, seed, step)
    running = np.arange(trajectories) % 2 == 0
    ensemble.prepare(tilt, orbit, running)
    top_speed, switches, samples = orbit.v.max(), np.zeros(2), np.zeros(2)
    for index in range(1, steps + 1):
        ensemble.advance(tilt)
        escaped = np.flatnonzero(~running & (ensemble.v >= top_speed))
        retrapped = ensemble.retrapped(running, tilt)
        if index * step >= warm_up:
            count = np.count_nonzero(running)
            samples += trajectories - count, count
            switches += len(escaped), len(retrapped)
        running[escaped], running[retrapped] = True, False
    # A state that no trajectory visited has an unknown rate.
    times = np.where(samples > 0, samples * step, math.nan)
    escape, retrapping = (switches / times).tolist()
    escape_error, retrapping_error = (np.sqrt(np.maximum(switches, 1)) / times).tolist()
    return DwellRates(junction, bias, escape, escape_error, retrapping, retrapping_error, step)

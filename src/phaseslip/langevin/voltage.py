"""The mean voltage and its noise, from the drift and the spreading of the phase."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from phaseslip.errors import ValidityWarning
from phaseslip.langevin.ensemble import Ensemble, step_count, time_step
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.circuit import DRIVEN
from phaseslip.model.junction import AnyJunction, Junction, checked_circuit
from phaseslip.model.noiseless import running_orbit

_BLOCKS = 128
# The correlation of the blocks is summed up to one of these lags.
_WINDOWS = (2, 4, 8, 16, 32)


@dataclass(frozen=True)
class Simulation:
    """⟨v⟩ and S, each with its absolute standard error."""

    junction: AnyJunction
    bias: float
    mean_voltage: float
    mean_voltage_error: float
    noise: float
    noise_error: float
    step: float


def simulate(
    junction: AnyJunction,
    bias: float,
    *,
    duration: float,
    trajectories: int,
    seed: int,
    step: float | None = None,
) -> Simulation:
    """Follow `trajectories` copies for `duration` each, after a warm-up a quarter as long.

    `duration` should be 30 or more of the slowest relaxation times, which is 1/(Γ_e + Γ_r) where
    the junction is bistable. A ValidityWarning says when it is visibly too short. Under a drive,
    `duration` is rounded up to a multiple of 128 periods.
    """
    junction = checked_circuit(junction, "simulate", DRIVEN)
    bias, duration = arguments.finite("bias", bias), arguments.positive("duration", duration)
    if drive := junction.drive:
        # Only over whole periods does the drive's own swing drop out of a block.
        whole = _BLOCKS * 2 * math.pi / drive.frequency
        duration = whole * math.ceil(duration / whole)
    total_time = duration * arguments.integer("trajectories", trajectories, 1)
    longest = time_step(junction, step, junction.resistance * abs(bias), total_time)
    steps = math.ceil(step_count(duration, longest, "shorten duration") / _BLOCKS)
    ensemble = Ensemble(junction, trajectories, seed, duration / (steps * _BLOCKS))
    # Starting in both states makes a run that is too short to mix them show it.
    running = (np.arange(trajectories) % 2 == 0) | (not junction.cpr.wells(bias))
    undriven = replace(junction, drive=None)
    orbit = running_orbit(undriven, bias) if isinstance(undriven, Junction) else None
    ensemble.prepare(bias, orbit, running)
    ensemble.advance(bias, steps * _BLOCKS // 4)
    advances = np.empty((_BLOCKS, trajectories))
    for block in advances:
        start = ensemble.phi.copy()
        ensemble.advance(bias, steps)
        block[:] = ensemble.phi - start
    voltage, voltage_error = _mean(advances.sum(axis=0) / duration)
    noise, noise_error = _mean(_spreading(advances) * _BLOCKS / duration)
    # A run without a single slip cannot tell their rate from one in the whole run.
    voltage_error = math.hypot(voltage_error, 2 * math.pi / total_time)
    noise_error = math.hypot(noise_error, (2 * math.pi) ** 2 / total_time)
    return Simulation(junction, bias, voltage, voltage_error, noise, noise_error, ensemble.step)


def _spreading(advances: Floats) -> Floats:
    """Each trajectory's sum of the covariances of its blocks, over all lags that show any."""
    deviations = advances - advances.mean()
    covariances = [
        (deviations[lag:] * deviations[: _BLOCKS - lag]).mean(axis=0)
        for lag in range(_WINDOWS[-1] + 1)
    ]
    sums = 2 * np.cumsum(covariances, axis=0) - covariances[0]
    window = _WINDOWS[1]
    for lag in _WINDOWS:
        shell, error = _mean(sums[lag] - sums[lag // 2])
        if abs(shell) > 3.5 * error:
            window = 2 * lag
    if window > _WINDOWS[-1]:
        window = _WINDOWS[-1]
        warnings.warn(
            "the voltage stays correlated for over an eighth of the run, so the error bars are "
            "too small; raise duration",
            ValidityWarning,
            stacklevel=3,
        )
    # The divisor restores what subtracting the sample's own mean removes.
    return np.asarray(sums[window] / (1 - (2 * window + 1) / advances.size))


def _mean(samples: Floats) -> tuple[float, float]:
    return float(samples.mean()), float(samples.std(ddof=1) / math.sqrt(len(samples)))

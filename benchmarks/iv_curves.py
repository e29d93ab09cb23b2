"""Seeded I-V curves of known junctions: from the solvers, and from the simulator."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

import phaseslip as ps
from phaseslip.experiments.files.measurement import MeasuredIV
from phaseslip.experiments.iv.running import running_point
from phaseslip.experiments.ramps.states import state_rates
from phaseslip.langevin.ensemble import Ensemble
from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import SINE

# From a seed to a measurement.
Source: TypeAlias = Callable[[int], MeasuredIV]

# In I_c and in I_c·R.
CURRENT_OFFSET, VOLTAGE_OFFSET = 0.05, 0.3


def loop(reach: float, rows: int) -> Floats:
    """Biases from zero up to `reach`, down to its negative and back."""
    return np.asarray(reach * np.interp(np.arange(rows) / rows, [0, 0.25, 0.75, 1], [0, 1, -1, 0]))


def measured(
    device: ps.Device, bias: Floats, voltage: Floats, noise: float, seed: int
) -> MeasuredIV:
    """From biases in I_c and voltages in I_c·R, with offsets and an amplifier's noise."""
    voltage = (
        voltage + VOLTAGE_OFFSET + np.random.default_rng([seed, 1]).normal(0, noise, len(bias))
    )
    return MeasuredIV(device.Ic * (bias + CURRENT_OFFSET), device.Ic * device.R * voltage)


def stationary(device: ps.Device, bias: Floats, noise: float) -> Source:
    voltage = ps.iv_curve(device, device.Ic * bias, ramp=0, hbar=0).rising / (device.Ic * device.R)
    return lambda seed: measured(device, bias, voltage, noise, seed)


def hysteretic(device: ps.Device, bias: Floats, noise: float, ramp: float) -> Source:
    """A two-state chain in steps twenty times finer than the samples. `ramp` is in A/s."""
    junction, speed = device.junction, ramp / device.ramp_scale
    fine = np.interp(np.arange(20 * len(bias)) / 20, np.arange(len(bias)), bias)
    rates = state_rates(junction, fine, ramp=speed)
    out = np.exp(np.clip([rates.log_escape, rates.log_retrapping], -700, 50))
    chances = (
        out / out.sum(axis=0) * -np.expm1(-out.sum(axis=0) * np.abs(np.diff(fine)).mean() / speed)
    )

    @cache
    def running(at: float) -> float:
        side = junction if at > 0 else junction.mirrored()
        return float(np.sign(at) * running_point(side, abs(at), 1e-5).voltage / junction.Q)

    def source(seed: int) -> MeasuredIV:
        leaves = np.random.default_rng(seed).random(len(fine)) < chances
        states = [int(abs(bias[0]) > 1)]
        for step in leaves.T[1:].tolist():
            states.append(states[-1] ^ step[states[-1]])
        pairs = zip(bias.round(12).tolist(), states[::20], strict=True)
        voltage = np.array([running(at) if runs else 0.0 for at, runs in pairs])
        return measured(device, bias, voltage, noise, seed)

    return source


def simulated_points(
    device: ps.Device, bias: Floats, noise: float, duration: float, count: int
) -> Source:
    """Each sample is the mean voltage of its own Langevin trajectory, over `duration` in 1/ω_p."""
    junction, step, biases = device.junction, 0.08, np.tile(bias, count)
    ensemble = Ensemble(junction, len(biases), 0, step)
    ensemble.prepare(0.0, None, np.zeros(len(biases), bool))
    ensemble.advance(biases, round(200 / step))  # type: ignore[arg-type]
    start = ensemble.phi.copy()
    ensemble.advance(biases, steps := round(duration / step))  # type: ignore[arg-type]
    voltages = np.reshape((ensemble.phi - start) / (steps * step * junction.Q), (count, -1))
    return lambda seed: measured(device, bias, voltages[seed], noise, seed)


def simulated_loops(
    device: ps.Device, reach: float, noise: float, ramp: float, count: int
) -> Source:
    """Langevin trajectories on a ramp out to `reach` and back, each then mirrored."""
    junction, step, rows = device.junction, 0.06, 200
    steps = round(2 * reach * device.ramp_scale / (ramp * step * rows))
    ensemble = Ensemble(junction, 2 * count, 0, step)
    ensemble.prepare(0.0, None, np.zeros(2 * count, bool))
    path = reach * (1 - np.abs(2 * (np.arange(rows * steps) + 0.5) / (rows * steps) - 1))
    phases = [ensemble.phi.copy()]
    for sample in path.reshape(rows, steps):
        for bias in sample.tolist():
            ensemble.advance(bias)
        phases.append(ensemble.phi.copy())
    halves = np.diff(phases, axis=0).T / (steps * step * junction.Q)
    half = path.reshape(rows, steps).mean(axis=1)
    biases, voltages = np.append(half, -half), np.hstack([halves[:count], -halves[count:]])
    return lambda seed: measured(device, biases, voltages[seed], noise, seed)


def device_at(Q: float, theta: float, Ic: float = 10e-6, cpr: ps.CurrentPhase = SINE) -> ps.Device:
    """With an I_c·R of 100 µV."""
    kelvins = ps.Device(Ic, 1, 0, 1).temperature_scale
    return ps.Device(Ic, 1e-4 / Ic, T=theta * kelvins, beta_c=Q**2, cpr=cpr, warn=False)

"""Seeded random circuits for the surveys."""

from typing import Any

import numpy as np

import phaseslip as ps
from phaseslip.model.current_phase import SINE

Range = tuple[float, float]


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def relation(random: np.random.Generator) -> ps.CurrentPhase:
    """A sine, a diode or a short channel, each with one well in a period."""
    second, kind = random.uniform(-0.17, 0.17, 2), random.random()
    if kind < 0.4:
        return SINE
    if kind < 0.8:
        return ps.CurrentPhase([1, second[0]], [0, second[1]])
    return ps.CurrentPhase.short_channel(random.uniform(0.1, 0.6))


def junction(random: np.random.Generator, Q: Range, theta: Range, **more: Any) -> ps.Junction:
    """A third have a series resistor, of up to the damping that the shunt gives."""
    quality, heat = log_uniform(random, *Q), log_uniform(random, *theta)
    rho = log_uniform(random, 0.01, 1) / max(quality, 1) ** 2 * (random.random() < 1 / 3)
    return ps.Junction(quality, heat, relation(random), rho, **more)


def laboratory(random: np.random.Generator) -> ps.Device:
    """10 nA to 1 mA and 20 mK to 77 K, with an I_c·R of 20 µV to 2 mV. A fifth have no C."""
    while True:
        Ic, T = log_uniform(random, 1e-8, 1e-3), log_uniform(random, 0.02, 77)
        R = log_uniform(random, 2e-5, 2e-3) / Ic
        C = log_uniform(random, 1e-14, 1e-11) * (random.random() > 0.2)
        device = ps.Device(Ic, R, C, T, warn=False)
        if 1e-6 < device.junction.theta < 100 and device.junction.resistance < 1e4:
            return device

"""Whether, and how, quantum escape enters the curve at biases of zero or above."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phaseslip.experiments.ramps.states import state_rates
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction

# It matters once it raises ln Γ by this much, and so moves an edge by that share of its width.
_MATTERS = 0.1
# Rates need a temperature. This share of ħω_p is as good as none.
_COLDEST = 1e-6
# Slips at this rate, in units of I_c·R, start to show as a voltage.
_VISIBLE = 3e-4
_SLOWEST = 1e-20
_DEPTHS = np.geomspace(1, 1e-7, 700)


class Tunnelling(NamedTuple):
    """The junction and the `hbar` to solve with.

    Where slips end in the next wells, the edge is no switch but a rounding, which has no quantum
    theory here. The junction is then warmed until classical slips set in at the same bias, and
    `shift` is how far that moves the edge.
    """

    junction: Junction
    hbar: float = 0.0
    shift: float = 0.0


def tunnelling(junction: Junction, ramp: float, hbar: float) -> Tunnelling:
    cpr = junction.cpr
    stiffness = float(np.hypot(cpr.sin, cpr.cos) @ np.arange(1, len(cpr.sin) + 1))
    # At a high temperature, ln Γ gains h²(ω₀² + ω_b²)/24Θ².
    if hbar**2 * stiffness <= 12 * _MATTERS * junction.theta**2:
        return Tunnelling(junction)
    frequency, critical = math.sqrt(cpr.amplitude), cpr.critical_currents[1]
    cold = replace(junction, theta=max(junction.theta, _COLDEST * hbar * frequency))
    bias = critical * (1 - _DEPTHS)
    quantum, classical = state_rates(cold, bias, hbar=hbar), state_rates(cold, bias)

    def first(logs: Floats, rate: float) -> int:
        return int(np.argmax(logs >= min(math.log(rate), logs.max())))

    visible = _VISIBLE * min(junction.Q * cpr.amplitude, frequency)
    edge = first(quantum.log_leaving, visible)
    is_rounding = quantum.log_retrapping[edge] > quantum.log_leaving[edge]
    if not is_rounding:
        edge = first(quantum.log_leaving, max(100 * ramp / critical, _SLOWEST * frequency))
    target = quantum.log_leaving[edge]
    if target - classical.log_leaving[edge] < _MATTERS:
        return Tunnelling(junction)
    if not is_rounding:
        return Tunnelling(cold, hbar)
    shift = bias[first(classical.log_leaving, math.exp(target))] - bias[edge]
    return Tunnelling(_warmed(cold, bias[edge], target, hbar * frequency), 0.0, shift + 1e-300)


def _warmed(junction: Junction, bias: float, log_rate: float, quantum: float) -> Junction:
    """The junction at the Θ, at most a `quantum` higher, at which it slips at this rate."""
    low, high = junction.theta, junction.theta + quantum
    while high > 1.002 * low:
        warmer = replace(junction, theta=math.sqrt(low * high))
        too_cold = state_rates(warmer, np.array([bias])).log_leaving[0] < log_rate
        low, high = (warmer.theta, high) if too_cold else (low, warmer.theta)
    return replace(junction, theta=high)

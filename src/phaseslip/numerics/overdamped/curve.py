"""The mean voltage at many biases at once.

With Ī(φ, y) the supercurrent averaged over a stretch y around φ, and ⟨·⟩ a mean over φ,

    ⟨v⟩ = (1 − e^{−2πi_b/Θ}) / ∫₀^{2π/Θ} e^{−i_b·t} G(t) dt,    G(t) = ⟨exp[t·Ī(φ, Θt)]⟩.

G does not depend on the bias, so one table of it serves the whole curve. Every term is positive,
so an exponentially small voltage keeps its digits.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import i0e

from phaseslip.model.arguments import Floats
from phaseslip.model.current_phase import CurrentPhase

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_NEGLIGIBLE = 45.0
_UNDERFLOW = 760.0
# Beyond this t·I_c, one rounding of the current is an e-fold of the integrand.
_LONGEST = 1e16


def voltage_and_slope(cpr: CurrentPhase, theta: float, biases: ArrayLike) -> tuple[Floats, Floats]:
    """⟨v⟩ in units of I_c·R and d⟨v⟩/di_b, in the shape of `biases`, for any `theta` ≥ 0.

    Both have about ten digits, and are 0 where they underflow.

    >>> [round(float(x), 9) for x in voltage_and_slope(CurrentPhase(sin=[1]), 0.0, 1.25)]
    [0.75, 1.666666667]
    """
    bias = np.asarray(biases, dtype=float)
    voltage, slope = np.zeros(bias.shape), np.zeros(bias.shape)
    low, high = cpr.critical_currents if theta == 0 else (0.0, 0.0)
    forward, backward = (bias >= 0) & ((bias > high) | (theta > 0)), bias < low
    mirrored = cpr.mirrored()
    sides = [(cpr, forward), (mirrored, backward)]
    for relation, side in [(cpr, forward | backward)] if mirrored == cpr else sides:
        if side.any():
            voltage[side], slope[side] = _forward(relation, theta, np.abs(bias[side]))
    return np.where(bias < 0, 0.0 - voltage, voltage), slope


def _forward(cpr: CurrentPhase, theta: float, bias: Floats) -> tuple[Floats, Floats]:
    """The integral is summed octave by octave, for the biases that still gain from it."""
    amplitudes = np.hypot(cpr.sin, cpr.cos)
    orders = np.arange(1, len(amplitudes) + 1)
    largest, stiffness, bend = (float(amplitudes @ orders**power) for power in range(3))
    last = min(2 * math.pi / theta if theta else math.inf, _LONGEST / largest)
    # The logarithms of the integral, and of the same with a factor t.
    logs = np.full((2, len(bias)), -np.inf)
    active = np.arange(len(bias))
    start, stop = 0.0, min(4 / (float(bias.max()) + largest), last)
    while active.size and start < last:
        # A panel spans at most four widths of the peak in t, and a period of the last harmonic.
        sharpness = math.sqrt(theta * min(stiffness, bend * theta * stop / 4)) / 4
        count = math.ceil((stop - start) * max(sharpness, theta * len(orders) / 6)) or 1
        half = (stop - start) / (2 * count)
        t = (start + half * (2 * np.arange(count)[:, None] + 1 + _NODES)).ravel()
        peak, rest = _log_mean(cpr, theta, t, bend)
        exponents = (peak - bias[active, None]) * t
        top = exponents.max(axis=1)
        weights = np.exp(rest) * np.tile(_WEIGHTS, count) / count
        sums = np.exp(exponents - top[:, None]) @ np.stack([weights, weights * t / stop], axis=1)
        units = math.log(half * count) + np.array([[0.0], [math.log(stop)]])
        logs[:, active] = np.logaddexp(logs[:, active], top + np.log(sums.T) + units)
        # A longer stretch rises by no more than its parts do, so what has died out stays so.
        active = active[(exponents[:, -1] > -_NEGLIGIBLE) & (logs[0, active] < _UNDERFLOW)]
        start, stop = stop, min(2 * stop, last)
    with np.errstate(over="ignore"):
        drop = 2 * np.pi * bias / theta if theta else np.full(len(bias), np.inf)
    net = -np.expm1(-drop)
    return net * np.exp(-logs[0]), (
        np.exp(math.log(last) - drop - logs[0]) + net * np.exp(logs[1] - 2 * logs[0])
    )


def _log_mean(cpr: CurrentPhase, theta: float, t: Floats, bend: float) -> tuple[Floats, Floats]:
    """ln G = t·peak + rest, where `peak` is about the largest Ī. `bend` bounds |Ī″|."""
    orders = np.arange(1, len(cpr.sin) + 1)
    averaged = np.sinc(np.outer(theta * t, orders) / (2 * np.pi))
    if len(orders) == 1:
        peak = math.hypot(cpr.sin[0], cpr.cos[0]) * np.abs(averaged[:, 0])
        return peak, np.log(i0e(t * peak))
    count = 32 + 4 * len(orders)
    index, needed = np.arange(count), 24 + 9 * math.sqrt(bend * t[-1]) + 3 * len(orders)
    while True:
        angles = np.outer(orders, 2 * np.pi * index / count)
        current = (averaged * cpr.sin) @ np.sin(angles) + (averaged * cpr.cos) @ np.cos(angles)
        peak = current.max(axis=1)
        depth = t[:, None] * (peak[:, None] - current)
        if count >= needed:
            return peak, np.log(np.exp(-depth).sum(axis=1) / count)
        # The trapezoidal rule is refined only near the peaks: √depth has a bounded slope.
        reach = math.sqrt(_NEGLIGIBLE) + math.sqrt(bend * t[-1]) * 2 * np.pi / count
        parts = min(math.ceil(needed / count), 16)
        kept = index[depth.min(axis=0) < reach**2]
        index, count = (
            (parts * kept[:, None] + np.arange(parts) - parts // 2).ravel(),
            parts * count,
        )

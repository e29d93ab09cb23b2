"""The turnover formula for every circuit, as a logarithm, with its first correction in Θ/ΔU."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import loggamma

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.theory.barrier import forward_barrier
from phaseslip.theory.escape import turnover_factor

# The cubic well's anharmonicity: its partition function is harmonic times 1 + (5/36)·Θ/ΔU.
_ANHARMONIC = 5 / 36
# How the correction of energy diffusion fades with the turnover factor; fitted to exact rates.
_FADING = 1.4


class Activation(NamedTuple):
    """ln Γ over the forward barrier, its absolute error, and the A and the correction within it."""

    log_rate: Floats
    error: Floats
    depopulation: Floats
    correction: Floats


def activation(junction: AnyJunction, bias: Floats) -> Activation:
    """Γ = (λ/ω_b)·(ω_a/2π)·A(Δ)·e^{−ΔU/Θ}, where a phase leaves the top as e^{λτ}.

    For biases from 0 to below the critical current. The correction in Θ/ΔU is the cubic well's.
    """
    barrier, theta = forward_barrier(junction.cpr, bias), junction.theta
    curvature, height = barrier.top_frequency**2, barrier.height / theta
    growth, depopulation, sluggishness = curvature, np.ones_like(bias), np.ones_like(bias)
    if isinstance(junction, Junction):
        speed, friction, mobility = junction.transport
        half = (friction - mobility * curvature) / 2
        root = np.sqrt(half**2 + speed * curvature)
        growth = np.where(half > 0, speed * curvature / (root + np.abs(half)), root - half)
        sluggishness = (friction + mobility * curvature) / (2 * root)
        loss = (friction * barrier.action + mobility * barrier.forcing) / (speed * theta)
        depopulation = np.reshape(turnover_factor(np.ravel(loss)), np.shape(loss))
    attempts = growth * barrier.well_frequency / (2 * np.pi * barrier.top_frequency)

    # The expansion is held where the barrier falls below Θ, so that the rate stays finite.
    held, depletion = np.hypot(height, 1), np.maximum(1 - depopulation, 0) ** _FADING
    correction = -_ANHARMONIC * (1 + sluggishness + depletion * (np.log(432 * held) + 0.58)) / held
    # The error is fitted to lie above that of exact rates. A cubic well has ω_a = ω_b.
    lopsided = np.abs(np.log(barrier.top_frequency / barrier.well_frequency))
    error = (0.1 + 0.1 * depletion + lopsided) / held + 2 / held**2 + 3 * np.exp(-height)
    log_rate = np.log(attempts * depopulation) - height + correction
    return Activation(log_rate, error, depopulation, correction)


def tunnelling_estimate(junction: Junction, bias: Floats, hbar: float) -> Floats:
    """ln Γ with tunnelling, to a factor of about 3. It is smooth, and `activation`'s as h → 0.

    Below the crossover Θ₀ the exponent runs from ΔU/Θ₀ to that of a cubic well at zero temperature.
    """
    barrier, half = forward_barrier(junction.cpr, bias), junction.gamma / 2
    top, well = barrier.top_frequency, barrier.well_frequency
    transmission = top / (np.hypot(half, top) + half)
    crossover = hbar * transmission * top / (2 * np.pi)
    warmth = junction.theta / crossover
    # At zero temperature the exponent is 7.2/2π of that at Θ₀ without damping, and 1.5 with much.
    rise, cold = 0.5 - 0.354 * transmission**2.5, np.minimum(warmth, 1)
    exponent = (
        barrier.height
        / (crossover * np.maximum(warmth, 1))
        * (1 + rise - rise * cold ** (1 / rise))
    )

    # The product over Matsubara frequencies diverges at Θ₀, so it is held a little above.
    held = crossover * np.exp(np.logaddexp(6 * np.log(warmth + 1e-30), 0.84) / 6)
    first = 2 * np.pi * held / hbar
    fluctuations = sum(
        weight * loggamma(1 + (half + sign * np.sqrt(half**2 - curvature + 0j)) / first).real
        for weight, curvature in ((1, -(top**2)), (-1, well**2))
        for sign in (1, -1)
    )
    quantum = (1.15 * crossover / held) ** 6
    zero_mode = quantum * np.log1p(np.sqrt(exponent))
    lukewarm = activation(replace(junction, theta=junction.theta or hbar), bias)
    depletion = (1 - np.sqrt(quantum / 1.01)) ** 2 * (
        np.log(lukewarm.depopulation) + lukewarm.correction
    )
    attempts = np.log(transmission * well / (2 * np.pi))
    return np.asarray(attempts - exponent + fluctuations + zero_mode + depletion)

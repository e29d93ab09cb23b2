"""Fourier coefficients of a current-phase relation that is given as a function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats

MOST = 512
ROUND_OFF = 4e-16


def of_function(function: Callable[[Any], Any], rtol: float) -> tuple[Floats, Floats]:
    """Sine and cosine amplitudes whose dropped tail sums to less than `rtol` of the peak."""
    if not callable(function):
        arguments.reject("function", function, "a function of the phase")
    phi = np.linspace(-np.pi, np.pi, 4 * MOST, endpoint=False)
    current = _evaluate(function, phi)
    peak = float(np.abs(current).max())
    if np.abs(_evaluate(function, phi[1::64] + 2 * np.pi) - current[1::64]).max() > 1e-6 * peak:
        raise InputError("function must have the period 2π, but f(φ + 2π) differs from f(φ)")
    amplitudes = 2 * np.fft.rfft(np.fft.ifftshift(current)) / len(phi)
    sines, cosines = (
        np.where(np.abs(part) > ROUND_OFF * peak, part, 0.0)
        for part in (-amplitudes.imag[1:], amplitudes.real[1:])
    )
    tails = np.cumsum(np.hypot(sines, cosines)[::-1])[::-1]
    count = np.count_nonzero(tails > rtol * peak)
    if count > MOST:
        raise InputError(
            f"the relation needs more than {MOST} harmonics for rtol={rtol:g}, as one with a jump "
            "or a kink does; smooth it or loosen rtol"
        )
    require_zero_mean(amplitudes[0].real / 2, rtol * peak)
    return sines[:count], cosines[:count]


def _evaluate(function: Callable[[Any], Any], phi: Floats) -> Floats:
    values = arguments.real_array("function's values", [function(float(phase)) for phase in phi])
    if values.shape != phi.shape:
        raise InputError("function must return one number for one phase")
    return values


def require_zero_mean(mean: float, allowed: float) -> None:
    if abs(mean) > allowed:
        raise InputError(
            f"a supercurrent averages to zero over a period, but this one averages to {mean:.3g}; "
            "subtract that from the relation and from the bias"
        )

"""Fourier coefficients of a current-phase relation that is known at samples, with their scatter."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import InputError, ValidityWarning
from phaseslip.model import arguments, harmonics
from phaseslip.model.arguments import Floats

# A scatter is seldom known better than to this factor.
_SCATTER_MARGIN = 2.0
# Between the samples, a fit may be this many times as uncertain as one sample.
_MOST_GAIN = 10.0
# A harmonic must lower χ² by this much, which chance does about once in 400 tries.
_LEAST_PENALTY = 12.0
# A series overshoots a jump by 9% of its height, and a smooth peak by less than this.
_SMOOTH_OVERSHOOT = 0.01


def harmonics_of(phi: ArrayLike, current: ArrayLike, rtol: float) -> tuple[Floats, Floats]:
    """Sine and cosine amplitudes, up to the order that the samples support."""
    phases, values = arguments.real_array("phi", phi), arguments.real_array("current", current)
    if phases.ndim != 1 or phases.shape != values.shape or len(phases) < 4:
        raise InputError(
            "phi and current must be two lists of the same length, 4 or more, "
            f"got the shapes {phases.shape} and {values.shape}"
        )
    wrapped = np.unique(np.round(phases % (2 * np.pi), 9))
    gaps = np.diff(wrapped, append=wrapped[0] + 2 * np.pi)
    if gaps.max() > np.pi - 1e-8:
        raise InputError("phi must cover one period, in radians, with no gap as wide as π")
    most = min((int(np.count_nonzero(gaps > 1e-8)) - 1) // 2, harmonics.MOST)

    # The leading columns of one QR factorisation hold the fit of every lower order.
    orthogonal, triangle = np.linalg.qr(_waves(phases, most))
    middles = wrapped + gaps / 2
    between = np.linalg.solve(triangle.T, _waves(middles, most).T)
    gains = np.sqrt(np.cumsum(between**2, axis=0).max(axis=1))[2::2]
    most = max(int(np.count_nonzero(gains <= _MOST_GAIN)), 1)
    weights = orthogonal.T @ values
    residuals = (np.cumsum(orthogonal * weights, axis=1) - values[:, None])[:, 2 : 2 * most + 1 : 2]
    peak = float(np.abs(values).max())
    order, scatter = _order(residuals / (peak or 1), rtol)

    size = 2 * order + 1
    series = np.linalg.solve(triangle[:size, :size], weights[:size])
    allowed = peak * (rtol + 3 * scatter * gains[order - 1])
    _require_no_overshoot(series, values, float(np.median(gaps)), gaps.max(), allowed)
    harmonics.require_zero_mean(series[0], allowed)
    if size == len(values):
        warnings.warn(
            f"the {order} harmonics pass through every sample, so nothing tells them from scatter; "
            "give more samples, or set rtol to their scatter",
            ValidityWarning,
            stacklevel=3,
        )
    series[np.abs(series) < 10 * harmonics.ROUND_OFF * peak] = 0.0
    return series[1::2], series[2::2]


def _waves(phases: Floats, order: int) -> Floats:
    """Columns 1, sin φ, cos φ, sin 2φ, ..."""
    angles = np.outer(phases, np.arange(1, order + 1))
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=2).reshape(len(phases), -1)
    return np.column_stack([np.ones_like(phases), waves])


def _order(residuals: Floats, rtol: float) -> tuple[int, float]:
    """The order by Schwarz's criterion, or a lower one that meets `rtol` at every sample.

    Returns it with the rms scatter that it leaves. `residuals` has a column for each order.
    """
    count, most = residuals.shape
    orders = np.arange(1, most + 1)
    squares = (residuals**2).sum(axis=0)
    scatters = np.sqrt(squares / np.maximum(count - 2 * orders - 1, 1))
    # Half of the samples are kept to measure the scatter: a longer series would absorb it.
    measured = scatters[min(max(count // 4, 1), most) - 1]
    expected = min(max(measured, rtol), _SCATTER_MARGIN * rtol)
    penalty = max(2 * math.log(count), _LEAST_PENALTY)
    best = np.argmin(squares / expected**2 + penalty * orders)
    is_within = np.abs(residuals).max(axis=0) <= rtol
    index = int(np.argmax(is_within) if is_within[: best + 1].any() else best)
    if scatters[index] > _SCATTER_MARGIN * rtol:
        raise InputError(
            f"the samples scatter by {measured:.1e} of the largest about a smooth curve, "
            f"above rtol={rtol:g}; set rtol to their scatter, or if they are exact give more of "
            "them, and smooth any jump or kink"
        )
    return index + 1, float(scatters[index])


def _require_no_overshoot(
    series: Floats, values: Floats, usual_gap: float, widest_gap: float, allowed: float
) -> None:
    order = len(series) // 2
    fitted = _waves(np.linspace(0, 2 * np.pi, 64 + 8 * order), order) @ series
    power = series[1::2] ** 2 + series[2::2] ** 2
    mean_square_order = power @ np.arange(1, order + 1) ** 2 / (power.sum() or 1)
    # A smooth peak can hide between two samples, by its curvature times the gap squared.
    hidden = _SMOOTH_OVERSHOOT + max(float(mean_square_order * usual_gap**2), widest_gap**2) / 4
    for sign in (1, -1):
        reached, sampled = (sign * fitted).max(), (sign * values).max()
        if reached - sampled > allowed + hidden * np.abs(values).max():
            raise InputError(
                f"a series through these samples reaches {sign * reached:.3g}, where they reach "
                f"{sign * sampled:.3g}, as it does at a jump; smooth the jump over several "
                "samples, or use CurrentPhase.short_channel with a transparency near 1"
            )

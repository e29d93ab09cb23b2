"""A set's data beside the fitted model, ready to be drawn."""

import math
from dataclasses import dataclass

import numpy as np

from phaseslip.experiments.fits.core.costs import Values
from phaseslip.experiments.fits.switching.likelihood import Likelihood, PulseLikelihood
from phaseslip.model.arguments import Floats


@dataclass(frozen=True, eq=False)
class Curves:
    """The data in display bins beside the fitted model, in A, events per A and 1/s.

    An S-curve has its `pulses`. Its `edges` are then their heights, `counts` are those that
    switched, and `density` is the probability of switching.
    """

    edges: Floats
    counts: Floats
    measured_rate: Floats
    measured_rate_error: Floats
    current: Floats
    density: Floats
    rate: Floats
    escape_rate: Floats
    pulses: Floats | None = None


def curves(likelihood: Likelihood, values: Values) -> Curves:
    if isinstance(likelihood, PulseLikelihood):
        return _of_pulses(likelihood, values)
    bins, outliers = likelihood.bins, likelihood.outliers(values)
    ramp, Ic = likelihood.ramp(values), values[likelihood.Ic]
    # Stray events would stretch the axis, but a second peak belongs in the picture.
    cut = (outliers if outliers < 0.03 * bins.total else 0) + 0.5
    low, high = bins.quantiles(np.array([cut, bins.total - cut]) / bins.total)
    first, last = np.searchsorted(bins.edges, [low, high])
    first, last = max(first - 1, int(np.isinf(bins.edges[0]))), min(last, len(bins.counts))
    wanted = np.clip(2.5 * bins.total ** (1 / 3), 8, 70)
    kept = np.arange(first, len(bins.edges), math.ceil((last - first) / wanted))
    kept = kept[: np.searchsorted(kept, last) + 1]
    kept = kept[np.isfinite(bins.edges[kept])]
    edges, left = bins.edges[kept], np.append(np.cumsum(bins.counts[::-1])[::-1], 0)[kept]
    counts = -np.diff(left)
    # A histogram may end before the last junction has switched.
    start, end = np.exp(-ramp.hazard(np.clip(bins.edges[[0, -1]] / Ic, -1.0, 1e3)))
    sweeps = bins.total / max(start - end, 1e-9)
    left = left + sweeps * end * (sweeps * end > 1)
    measured = _measured(left[:-1], left[1:], np.diff(edges) / likelihood.speed)
    current, rate, escape = _rates(likelihood, values, edges)
    density = sweeps * rate / likelihood.speed * np.exp(-ramp.hazard(current / Ic))
    return Curves(edges, counts, *measured, current, density, rate, escape)


def _of_pulses(likelihood: PulseLikelihood, values: Values) -> Curves:
    curve = likelihood.curve
    measured = _measured(curve.pulses, curve.pulses - curve.switched, curve.pulse_length)
    current, rate, escape = _rates(likelihood, values, curve.currents)
    shares = -np.expm1(-rate * curve.pulse_length)
    return Curves(
        curve.currents, curve.switched, *measured, current, shares, rate, escape, curve.pulses
    )


def _measured(before: Floats, after: Floats, duration: Floats | float) -> tuple[Floats, Floats]:
    """Fulton and Dunkleberger's rate, the drop of ln(survivors) over a time, and its error."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(before / after) / duration, np.sqrt(1 / after - 1 / before) / duration


def _rates(likelihood: Likelihood, values: Values, shown: Floats) -> tuple[Floats, Floats, Floats]:
    device, ramp = likelihood.device(values), likelihood.ramp(values)
    margin = 0.03 * (shown[-1] - shown[0])
    current = np.linspace(shown[0] - margin, shown[-1] + margin, 400)
    escape = ramp.gain * np.exp(ramp.leave.log(current / device.Ic)) * device.plasma_frequency
    return current, ramp.rate(current / device.Ic) * device.plasma_frequency, escape

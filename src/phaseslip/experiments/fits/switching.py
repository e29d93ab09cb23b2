"""Fitting the critical current and the escape temperature to measured switching currents."""

import math
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import InputError, ValidityWarning
from phaseslip.experiments.files import measurement
from phaseslip.experiments.files.measurement import SwitchingCurrents
from phaseslip.experiments.fits import binning, cautions, estimation, goodness
from phaseslip.experiments.fits.estimation import Estimate
from phaseslip.experiments.fits.likelihood import Likelihood
from phaseslip.experiments.fits.result import Curves, SwitchingFit
from phaseslip.experiments.ramps import rates
from phaseslip.model import arguments, units

_NAMES = ("critical_current", "temperature")
_NORMAL_95 = 1.959964
# No junction switches outside these, in amperes; currents that do have the wrong unit.
_PLAUSIBLE = (1e-13, 1.0)


def fit_switching(
    currents: SwitchingCurrents | ArrayLike,
    *,
    ramp: float | str,
    R: float | str,
    C: float | str,
    counts: ArrayLike | None = None,
    Ic: float | str | None = None,
    T: float | str | None = None,
    detector_time: float | str = 0.0,
    method: str = "auto",
) -> SwitchingFit:
    """Maximum likelihood for I_c and T of a junction with a sinusoidal relation.

    Each quantity is a text with its unit, or a number in SI units. Every text in the result's
    `warnings` is also issued as a warning.

    Args:
        currents: what `read_switching_currents` returns, or currents in amperes: single events,
            or with `counts` the centres or the edges of a histogram's bins.
        ramp: dI/dt while the junction switches.
        R: the resistance that damps the junction at its plasma frequency.
        C: the capacitance.
        Ic: fixes the critical current.
        T: fixes the temperature.
        detector_time: an escape counts only if the junction keeps running this long.
        method: "exact", "turnover" for the turnover formula, or "auto", which uses the exact
            rate wherever it can be had.
    """
    speed, R, C = _in_si("ramp", ramp, "A/s"), _in_si("R", R, "ohm"), _in_si("C", C, "F")
    Ic = None if Ic is None else _in_si("Ic", Ic, "A")
    T = None if T is None else _in_si("T", T, "K")
    time = _in_si("detector_time", detector_time, "s", arguments.non_negative)
    arguments.choice("method", method, rates.METHODS)
    if not isinstance(currents, SwitchingCurrents):
        currents = measurement.of_arrays(currents, counts)
    elif counts is not None:
        raise InputError("counts goes with an array of currents; a file brings its own")
    bins = binning.of_measurement(currents)
    _require_plausible(bins.quantiles(np.array([0.5])).item(), Ic)
    likelihood = Likelihood(bins, R, C, speed, time, (Ic is None, T is None))
    fit = _report(estimation.estimates(likelihood, Ic, T, method), Ic, T, currents.notes)
    for text in fit.warnings[len(currents.notes) :]:
        warnings.warn(text, ValidityWarning, stacklevel=2)
    return fit


def _in_si(
    name: str,
    value: float | str,
    unit: str,
    check: Callable[[str, float], float] = arguments.positive,
) -> float:
    return check(name, units.quantity(name, value, unit) if isinstance(value, str) else value)


def _require_plausible(median: float, Ic: float | None) -> None:
    if not _PLAUSIBLE[0] < median < _PLAUSIBLE[1]:
        raise InputError(
            f"the median current is {median:.3g} A, at which no junction switches; arrays are in "
            "amperes, and a file's unit comes from its header or --unit"
        )
    if Ic is not None and Ic <= median:
        raise InputError(
            f"Ic is fixed at {Ic:.4g} A, but half of the events lie above {median:.4g} A; "
            "a junction switches below its critical current, so raise Ic or leave it free"
        )


def _report(
    found: list[Estimate], Ic: float | None, T: float | None, notes: tuple[str, ...]
) -> SwitchingFit:
    best = found[0]
    likelihood, bins = best.likelihood, best.likelihood.bins
    device, shares = likelihood.device(best.point), likelihood.shares(best.point)
    covariance = likelihood.covariance(best.point)
    errors = np.sqrt(np.diag(covariance))
    fit = goodness.pearson(bins.counts, shares, likelihood.slopes(best.point))
    outliers = int(bins.counts[goodness.beyond_model(bins.total * shares)].sum())
    is_correlated = errors.all() and np.isfinite(errors).all()
    return SwitchingFit(
        *_with_uncertainty(Ic or device.Ic, errors[0]),
        *_with_uncertainty(T or device.T, errors[1]),
        correlation=float(covariance[0, 1] / errors.prod()) if is_correlated else None,
        fixed=tuple(name for name, free in zip(_NAMES, likelihood.free, strict=True) if not free),
        goodness_of_fit=fit,
        method="turnover" if best.inexact else "exact",
        method_reason=best.inexact,
        events=bins.total,
        outliers=outliers,
        R=likelihood.R,
        C=likelihood.C,
        ramp=likelihood.speed,
        detector_time=likelihood.detector_time,
        plasma_frequency=device.plasma_frequency,
        crossover_temperature=device.crossover_temperature,
        warnings=(*notes, *cautions.of_fit(found, errors, fit, outliers)),
        junction=device.junction,
        curves=_curves(best, outliers),
    )


def _with_uncertainty(
    value: float, relative: float
) -> tuple[float, float | None, tuple[float, float] | None]:
    if relative > 100:
        return value, None, None
    factor = math.exp(_NORMAL_95 * relative)
    return value, value * float(relative), (value / factor, value * factor)


def _curves(best: Estimate, outliers: int) -> Curves:
    likelihood, bins = best.likelihood, best.likelihood.bins
    device, ramp = likelihood.device(best.point), likelihood.ramp(best.point)
    # Stray events would stretch the axis, but a second peak belongs in the picture.
    cut = (outliers if outliers < 0.03 * bins.total else 0) + 0.5
    low, high = bins.quantiles(np.array([cut, bins.total - cut]) / bins.total)
    first, last = np.searchsorted(bins.edges, [low, high])
    first, last = max(first - 1, int(np.isinf(bins.edges[0]))), min(last, len(bins.counts))
    wanted = np.clip(2.5 * bins.total ** (1 / 3), 8, 70)
    kept = np.arange(first, len(bins.edges), math.ceil((last - first) / wanted))
    kept = kept[: np.searchsorted(kept, last) + 1]
    kept = kept[np.isfinite(bins.edges[kept])]
    edges, left = bins.edges[kept], (bins.total - np.append(0, np.cumsum(bins.counts)))[kept]
    counts = -np.diff(left)
    # A histogram may end before the last junction has switched.
    start, end = np.exp(-ramp.hazard(np.clip(bins.edges[[0, -1]] / device.Ic, -1.0, 1e3)))
    sweeps = bins.total / max(start - end, 1e-9)
    left = left + sweeps * end * (sweeps * end > 1)
    # Fulton and Dunkleberger: the rate in a bin is the drop of ln(survivors) over its duration.
    with np.errstate(divide="ignore", invalid="ignore"):
        per_second = likelihood.speed / np.diff(edges)
        measured = per_second * np.log(left[:-1] / left[1:])
        error = per_second * np.sqrt(1 / left[1:] - 1 / left[:-1])
    margin = 0.03 * (edges[-1] - edges[0])
    bias = np.linspace(edges[0] - margin, edges[-1] + margin, 400) / device.Ic
    rate = ramp.rate(bias) * device.plasma_frequency
    density = sweeps * rate / likelihood.speed * np.exp(-ramp.hazard(bias))
    escape = np.exp(ramp.leave.log(bias)) * device.plasma_frequency
    return Curves(edges, counts, measured, error, bias * device.Ic, density, rate, escape)

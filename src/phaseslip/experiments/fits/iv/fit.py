"""Fitting a junction to a measured V(I) or dV/dI(I)."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from phaseslip.errors import InputError, ValidityWarning
from phaseslip.experiments.files.measurement import MeasuredIV
from phaseslip.experiments.fits.core.costs import Cost
from phaseslip.experiments.fits.core.values import in_si, with_error
from phaseslip.experiments.fits.iv.estimation import Knowledge, estimate
from phaseslip.experiments.fits.iv.report import report
from phaseslip.experiments.fits.iv.result import IVFit
from phaseslip.experiments.fits.iv.samples import prepared
from phaseslip.model import arguments
from phaseslip.model.current_phase import SINE, CurrentPhase

Given: TypeAlias = float | str | tuple[float, float] | None

# An unknown sweep is taken to last this many seconds, give or take this factor.
_USUAL_SWEEP, _SWEEP_SPREAD = 5.0, 40.0


def fit_iv(
    data: MeasuredIV | ArrayLike,
    voltage: ArrayLike | None = None,
    *,
    Ic: Given = None,
    R: Given = None,
    C: Given = None,
    T: Given = None,
    current_offset: float | str | None = None,
    voltage_offset: float | str | None = None,
    ramp: float | str | None = None,
    range: float | str | Sequence[float | str | None] | None = None,
    second_harmonic: bool = False,
    cpr: CurrentPhase = SINE,
) -> IVFit:
    """Maximum likelihood for I_c, R, C, the noise temperature and both offsets.

    A curve without jumps is fitted by the stationary voltage. In one with jumps, each sample lies
    on the locked or the running branch, and each jump is one random event. Each quantity is a text
    with its unit, or a number in SI units. Every text in the result's `warnings` is also issued.

    Args:
        data: what `read_iv_curve` returns, or currents in amperes in the order of the measurement.
        voltage: with such currents, the voltages in volts.
        Ic: fixes the critical current; with another `cpr`, the unit of that relation. This and the
            next three may have an uncertainty, as in "4.2 ± 0.3 K" or (4.2, 0.3).
        R: fixes the resistance.
        C: fixes the capacitance. 0 makes the junction overdamped, and the fit fastest.
        T: fixes the temperature; "bath" fixes it at the one that the file gives.
        current_offset: fixes what the instrument reads at zero current.
        voltage_offset: fixes what it reads at zero voltage.
        ramp: |dI/dt|, on which the jumps depend. By default it comes from the file's times.
        range: the currents to fit, as read: "-50uA:80uA" or a pair, or "50uA" for ±50 µA.
        second_harmonic: also fits a and b in I(φ) = I_c·(sin φ + a·sin 2φ + b·cos 2φ).
        cpr: the current-phase relation.

    >>> import numpy as np
    >>> current = np.linspace(-3e-5, 3e-5, 201)
    >>> voltage = 2 * np.sign(current) * np.sqrt(np.maximum(current**2 - 1e-5**2, 0))
    >>> fit = fit_iv(current, voltage + np.random.default_rng(0).normal(0, 2e-7, 201), C=0)
    >>> round(fit.critical_current * 1e6, 1), round(fit.resistance, 1), fit.temperature
    (10.0, 2.0, None)
    """
    if isinstance(data, MeasuredIV) == (voltage is not None):
        raise InputError("give what read_iv_curve returns, or else the currents and the voltages")
    if not isinstance(data, MeasuredIV):
        data = MeasuredIV(
            arguments.real_array("data", data), arguments.real_array("voltage", voltage)
        )
    if not isinstance(cpr, CurrentPhase):
        arguments.reject("cpr", cpr, "a CurrentPhase, such as CurrentPhase(sin=[1, 0.3])")
    if second_harmonic and not cpr.is_sine:
        raise InputError("--second-harmonic fits the relation, so leave out the one that is given")
    if T == "bath" and not (T := data.bath_temperature):
        raise InputError("the file gives no temperature of the bath; give one, as in --T 4.2K")
    given, uncertain = {}, Cost()
    for name, value, unit in (("Ic", Ic, "A"), ("R", R, "ohm"), ("C", C, "F"), ("T", T, "K")):
        if name == "C" and _is_zero(value, unit):
            given[name] = 0.0
        elif value is not None:
            given[name], error = with_error(name, value, unit)
            uncertain += Cost.known(name, given[name], error / given[name]) if error else Cost()
    offsets = ("current_offset", current_offset, "A"), ("voltage_offset", voltage_offset, "V")
    for name, offset, unit in offsets:
        if offset is not None:
            given[name] = 0.0 if offset == "0" else in_si(name, offset, unit, arguments.finite)
    speed = None if ramp is None else in_si("ramp", ramp, "A/s")
    samples = prepared(data, _limits(range))
    given["ramp"] = speed or samples.speed or 2 * samples.reach / _USUAL_SWEEP
    if not (speed or samples.speed):
        uncertain += Cost.known("ramp", given["ramp"], math.log(_SWEEP_SPREAD))
    fit = report(estimate(samples, Knowledge(given, uncertain, cpr, bool(second_harmonic))), data)
    for text in fit.warnings[len(data.notes) :]:
        warnings.warn(text, ValidityWarning, stacklevel=2)
    return fit


def _is_zero(value: Given, unit: str) -> bool:
    if isinstance(value, str):
        return value.strip() == "0" or (
            not value.strip("0. \tafpnuµF") and not in_si("C", value, unit, arguments.finite)
        )
    return isinstance(value, int | float) and value == 0


def _limits(given: Any) -> tuple[float, float]:
    if given is None:
        return -math.inf, math.inf
    ends = given.split(":") if isinstance(given, str) else given
    ends = list(ends) if isinstance(ends, list | tuple) else [ends]
    if len(ends) == 1:
        size = in_si("range", ends[0], "A")
        return -size, size
    if len(ends) == 2:
        low, high = (
            open_end
            if end in (None, "")
            else in_si("range", 0 if end == "0" else end, "A", arguments.finite)
            for end, open_end in zip(ends, (-math.inf, math.inf), strict=True)
        )
        if low < high:
            return low, high
    arguments.reject("range", given, "a lower and a higher current, such as -50uA:80uA")

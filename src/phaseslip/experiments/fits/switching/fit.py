"""Fitting the critical current and the escape temperature to measured switching currents."""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import InputError, ValidityWarning
from phaseslip.experiments.files import measurement
from phaseslip.experiments.files.measurement import SCurve, SwitchingSet
from phaseslip.experiments.fits.core.costs import Cost, Parameter
from phaseslip.experiments.fits.core.values import in_si, with_error
from phaseslip.experiments.fits.switching import binning, estimation
from phaseslip.experiments.fits.switching.joint import Joint
from phaseslip.experiments.fits.switching.likelihood import (
    DOUBT,
    Likelihood,
    PulseLikelihood,
    Setup,
    spread_of,
)
from phaseslip.experiments.fits.switching.quantum import with_escape_temperatures
from phaseslip.experiments.fits.switching.report import report
from phaseslip.experiments.fits.switching.result import SwitchingFit
from phaseslip.experiments.ramps import rates
from phaseslip.model import arguments
from phaseslip.model.current_phase import SINE, CurrentPhase

# No junction switches outside these, in amperes; currents that do have the wrong unit.
_PLAUSIBLE = (1e-13, 1.0)
# The factor by which a fitted R or C may differ from the given one.
_CIRCUIT_REACH = 30.0


def fit_switching(
    currents: SwitchingSet | Sequence[SwitchingSet] | ArrayLike,
    *,
    ramp: float | str | None = None,
    R: float | str | tuple[float, float],
    C: float | str | tuple[float, float],
    counts: ArrayLike | None = None,
    Ic: float | str | None = None,
    T: float | str | None = None,
    detector_time: float | str = 0.0,
    method: str = "auto",
    Ic_per_set: bool = False,
    free: Collection[str] = (),
    cpr: CurrentPhase = SINE,
    Rs: float | str = 0.0,
    quantum: bool = False,
) -> SwitchingFit:
    """Maximum likelihood for I_c and T, from P(I) = (Γ/r)·exp(−∫Γ dI/r) on a ramp of speed r.

    Several sets share I_c, and each has its own escape temperature. Each quantity is a text with
    its unit, or a number in SI units. Every text in the result's `warnings` is also issued as one.

    Args:
        currents: what `read_switching_currents` or `read_switching_sets` returns, or currents in
            amperes: single events, or with `counts` the centres or the edges of a histogram's bins.
        ramp: dI/dt while the junction switches. An S-curve needs none.
        R: the resistance that damps the junction at its plasma frequency. An uncertainty, as in
            "50 ± 10 ohm" or (50, 10), reaches the result.
        C: the capacitance, likewise.
        Ic: fixes the critical current; with another `cpr`, the unit of that relation.
        T: fixes the temperature; "bath" fixes that of each set at its bath's.
        detector_time: an escape counts only if the junction keeps running this long.
        method: "exact", "turnover" for the turnover formula, or "auto", which uses the exact
            rate wherever it can be had.
        Ic_per_set: gives each set a critical current of its own.
        free: "R", "C" or both, to fit them from their given values.
        cpr: the current-phase relation, as seen in the direction of the ramp.
        Rs: a resistor in series with the capacitor.
        quantum: fits I_c to the rate with tunnelling, at the bath temperatures or at `T`. The
            intervals include that rate's own error, and escape temperatures follow at that I_c.

    >>> events = 1e-6 * np.array([8.45, 8.57, 8.62, 8.66, 8.68, 8.70, 8.73, 8.77] * 5)
    >>> fit = fit_switching(events, ramp="1 mA/s", R="50 ohm", C="0.5 pF", T="1.5 K")
    >>> round(fit.critical_current * 1e6, 1)
    10.0
    """
    speed = None if ramp is None else in_si("ramp", ramp, "A/s")
    given, circuit = _circuit({"R": with_error("R", R, "ohm"), "C": with_error("C", C, "F")}, free)
    if not isinstance(cpr, CurrentPhase):
        arguments.reject("cpr", cpr, "a CurrentPhase, such as CurrentPhase(sin=[1, 0.3])")
    time = in_si("detector_time", detector_time, "s", arguments.non_negative)
    setup = Setup(time, cpr, in_si("Rs", Rs, "ohm", arguments.non_negative), bool(quantum))
    arguments.choice("method", method, rates.METHODS)
    if quantum:
        circuit, given[DOUBT], T = _for_tunnelling(circuit, setup, method), 1.0, T or "bath"
    if Ic_per_set and Ic is not None:
        raise InputError("--Ic fixes one critical current for all sets; leave out --Ic-per-set")
    data = _as_sets(currents, counts)
    sets = tuple(
        _likelihood(each, speed, setup, f"Ic{index}" if Ic_per_set else "Ic", f"T{index}")
        for index, each in enumerate(data)
    )
    if Ic is not None:
        given["Ic"] = in_si("Ic", Ic, "A")
    if T is not None:
        given |= zip((each.T for each in sets), _temperatures(T, data), strict=True)
    for each in sets:
        _require_plausible(each, given.get("Ic"))
    fitted = frozenset(name for each in sets for name in each.names) - set(given)
    joint = replace(circuit, sets=sets, free=fitted)
    fit = report(found := estimation.estimates(joint, given, method), data, speed)
    if quantum:
        fit = with_escape_temperatures(fit, found[0])
    for text in fit.warnings[sum(len(each.notes) for each in data) :]:
        warnings.warn(text, ValidityWarning, stacklevel=2)
    return fit


def _circuit(
    given: dict[str, tuple[float, float]], free: Collection[str]
) -> tuple[dict[str, float], Joint]:
    """R and C, and a joint fit of no sets that holds what is known of them."""
    for name in free:
        arguments.choice("free", name, given)
    known, varied = Cost(), []
    for name, (value, error) in given.items():
        if error:
            known += Cost.known(name, value, error / value)
        if error or name in free:
            varied.append(
                Parameter.around(name, value, min(error / value or 1, 0.3), _CIRCUIT_REACH)
            )
    values = {name: value for name, (value, _) in given.items()}
    return values, Joint((), frozenset(), tuple(varied), known)


def _for_tunnelling(circuit: Joint, setup: Setup, method: str) -> Joint:
    """With the error of the semiclassical rate as one more parameter."""
    if setup.Rs or method == "turnover":
        raise InputError(
            "the quantum rate needs a plain shunt and is no turnover formula; with --quantum, "
            "leave out --Rs and --method"
        )
    varied = (*circuit.circuit, Parameter.around(DOUBT, 1.0, 1.0, 1e4))
    return replace(circuit, circuit=varied, known=circuit.known + Cost.known(DOUBT, 1.0, 1.0))


def _as_sets(currents: object, counts: ArrayLike | None) -> list[SwitchingSet]:
    listed: Any = currents if isinstance(currents, list | tuple) and currents else [currents]
    if not all(isinstance(each, SwitchingSet) for each in listed):
        return [measurement.of_arrays(currents, counts)]  # type: ignore[arg-type]
    if counts is not None:
        raise InputError("counts goes with an array of currents; a file brings its own")
    return list(listed)


def _likelihood(
    data: SwitchingSet, speed: float | None, setup: Setup, Ic: str, T: str
) -> Likelihood:
    if isinstance(data, SCurve):
        heights, index = np.unique(data.currents[data.pulses > 0], return_inverse=True)
        switched, pulses = (
            np.bincount(index, each[data.pulses > 0]) for each in (data.switched, data.pulses)
        )
        curve = SCurve(heights, switched.astype(float), pulses.astype(float), data.pulse_length)
        bins = binning.of_pulses(curve)
        return PulseLikelihood(bins, spread_of(bins) / data.pulse_length, setup, Ic, T, curve=curve)
    if speed is None:
        raise InputError("switching currents need the ramp's speed, such as --ramp '1 mA/s'")
    return Likelihood(binning.of_measurement(data), speed, setup, Ic, T)


def _temperatures(T: float | str, data: list[SwitchingSet]) -> list[float]:
    baths = [each.bath_temperature for each in data]
    if T == "bath":
        if None in baths:
            raise InputError(
                f"set {baths.index(None) + 1} has no bath temperature; give --bath-temperature, "
                "or name its column with --temperature-column"
            )
        return [arguments.positive("the bath temperature", bath) for bath in baths]
    if len(set(baths) - {None}) > 1:
        raise InputError(
            "--T fixes one temperature, but the sets were measured at several; "
            "--T bath fixes each at its own"
        )
    return [in_si("T", T, "K")] * len(data)


def _require_plausible(likelihood: Likelihood, Ic: float | None) -> None:
    if not _PLAUSIBLE[0] < (median := likelihood.median) < _PLAUSIBLE[1]:
        raise InputError(
            f"the median current is {median:.3g} A, at which no junction switches; arrays are in "
            "amperes, and a file's unit comes from its header or --unit"
        )
    if Ic is not None and Ic * likelihood.setup.cpr.critical_currents[1] <= median:
        raise InputError(
            f"Ic is fixed at {Ic:.4g} A, but half of the events lie above {median:.4g} A; "
            "a junction switches below its critical current, so raise Ic or leave it free"
        )

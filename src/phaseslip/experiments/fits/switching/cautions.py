"""What a user must know before quoting a fit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from phaseslip.experiments.fits.core.costs import Values
from phaseslip.experiments.fits.core.minimum import SIGNIFICANCE, Goodness
from phaseslip.experiments.fits.core.profile import Interval
from phaseslip.experiments.fits.core.values import HOTTEST_SUPERCONDUCTOR, against_bath, too_hot
from phaseslip.experiments.fits.switching.estimation import Estimate
from phaseslip.experiments.fits.switching.likelihood import Likelihood
from phaseslip.experiments.ramps import rates, validity
from phaseslip.experiments.ramps.rates import Escape, Retrapping

# The share of outliers above which they are no longer strays.
_MANY = 0.1
# The relative standard deviation of T above which the fit says little.
_VAGUE = 0.15
# The deviance within which a second maximum lies in the 99% region of two parameters.
_RIVAL = 9.2
# With this many events, the goodness of fit notices a histogram that retrapping has narrowed.
_TELLING_EVENTS = 2000
# A rival junction is looked for up to this T in kelvin and this Θ.
_WARMEST = 10.0, 0.15
# In kelvin, just above the critical temperature of MgB₂, the highest of any metal.
_HOTTEST_METAL = 40.0


def of_fit(
    found: list[Estimate], baths: Sequence[float | None], intervals: Mapping[str, Interval]
) -> Iterator[str]:
    """Those of each set. With several sets, each text begins with the sets that it is about."""
    best = found[0]
    about: dict[str, list[int]] = {}
    for index, (each, bath) in enumerate(zip(best.joint.sets, baths, strict=True)):
        for text in (
            *_separation(found, each, intervals),
            *_temperature(best, each, bath),
            *_validity(best, each, bath),
        ):
            about.setdefault(text, []).append(index + 1)
    for text, numbers in about.items():
        names = f"set{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}: "
        yield names * (len(numbers) < len(baths)) + text
    yield from _formula(best)
    for part in best.joint.circuit:
        if not intervals[part.name].ends:
            yield (
                f"the data do not bound {part.name}; the other intervals allow for any "
                f"{part.name} within a factor of {math.sqrt(part.high / part.low):.0f} of the given"
            )


def of_misfit(fit: Goodness, outliers: int, total: int) -> Iterator[str]:
    evidence = ""
    if outliers > _MANY * total:
        evidence = f"{outliers} of the {total} events lie outside it"
    elif outliers:
        yield (
            f"{outliers} of the {total} events are outliers, too far from the peak to be thermal "
            "escapes; they do not steer the fit"
        )
    if fit.p_value is not None and fit.p_value < SIGNIFICANCE:
        evidence = evidence or str(fit)
    if evidence:
        yield (
            f"the model does not describe the data ({evidence}), so neither the values nor their "
            "intervals hold; look for drift, outside noise, a second peak, retrapping or a wrong "
            "fixed value"
        )
    elif fit.p_value is None:
        yield "there are too few events or bins to test the goodness of fit"


def _separation(
    found: list[Estimate], likelihood: Likelihood, intervals: Mapping[str, Interval]
) -> Iterator[str]:
    best, Ic, T = found[0], likelihood.Ic, likelihood.T
    errors = {name: best.profile.deviation(name) for name in (Ic, T) if name in best.joint.free}
    if not errors:
        return
    vaguest, both, cause = max(errors, key=errors.__getitem__), len(errors) == 2, ""
    if np.count_nonzero(likelihood.bins.counts) < 2 + (both and _stands_alone(best, likelihood)):
        cause = "the events fall in too few bins"
    elif not all(intervals[name].ends for name in errors):
        cause = "the likelihood is flat"
    elif errors[vaguest] > _VAGUE and not best.joint.circuit:
        cause = f"{'I_c' if vaguest == Ic else 'T'} is uncertain by {errors[vaguest]:.0%}"
    elif both and likelihood.setup.detector_time and _has_long_valley(best, T):
        cause = "the likelihood falls off more slowly than the errors assume"
    for rival in reversed(found[1:]):
        distance = abs(math.log(rival.values[T] / best.values[T]))
        if distance > 2 * errors.get(T, 0) and rival.deviance - best.deviance < _RIVAL:
            cause = f"I_c = {rival.values[Ic]:.4g} A and T = {rival.values[T]:.3g} K fit as well"
    if cause and both:
        yield (
            f"the data cannot separate the critical current from the temperature: {cause}; "
            "record more events or finer bins, or fix one of the two with --Ic or --T"
        )
    elif cause:
        yield f"the data hardly determine the free parameter: {cause}"


def _stands_alone(best: Estimate, likelihood: Likelihood) -> bool:
    """Whether this set's I_c and T are both fitted to it alone."""
    sharing = sum(each.Ic == likelihood.Ic for each in best.joint.sets)
    return sharing == 1 and {likelihood.Ic, likelihood.T} <= best.joint.free


def _has_long_valley(best: Estimate, name: str) -> bool:
    """Three standard deviations away, a Gaussian likelihood's deviance has risen by 9."""
    return min(best.profile.rise(name, side) for side in (-3, 3)) < 6


def _temperature(best: Estimate, likelihood: Likelihood, bath: float | None) -> Iterator[str]:
    if likelihood.T not in best.joint.free:
        return
    device = likelihood.device(best.values)
    margin = math.exp(min(3 * best.profile.deviation(likelihood.T), 10))
    if device.T > HOTTEST_SUPERCONDUCTOR:
        yield from too_hot(device.T)
    elif bath is None:
        if device.T > _HOTTEST_METAL:
            yield (
                f"no metallic superconductor survives the fitted {device.T:.3g} K; check that the "
                "data are switching currents, or for a cuprate give --bath-temperature"
            )
    else:
        crossover = device.crossover_temperature
        yield from against_bath(device.T / margin, device.T * margin, bath, crossover)


def _validity(best: Estimate, likelihood: Likelihood, bath: float | None) -> Iterator[str]:
    device = likelihood.device(best.values)
    coldest = likelihood.device({**best.values, likelihood.T: min(device.T, bath or math.inf)})
    if not likelihood.setup.quantum and (quantum := coldest.quantum_warning):
        yield f"the junction is in the quantum regime: {quantum}"
    if reason := validity.reason_against(likelihood.ramp(best.values), 1e-2):
        yield f"the model may not hold: {reason}"
    elif not likelihood.setup.detector_time:
        yield from _retrapping(best, likelihood)


def _retrapping(best: Estimate, likelihood: Likelihood) -> Iterator[str]:
    """A detector that resolves the histogram is faster than the ramp's passage through it."""
    ramp = likelihood.ramp(best.values)
    profile, junction = ramp.profile, ramp.leave.junction
    rate = np.exp(Retrapping(junction, rates.rough_onset(junction)).log(profile.bias))
    if profile.shares @ -np.expm1(-rate * profile.moments[1] / ramp.speed) > 0.02:
        yield (
            f"at Q = {junction.Q:.3g} and these currents, escapes can be retrapped "
            "before a detector sees them, which narrows the histogram; give --detector-time"
        )
    elif _stands_alone(best, likelihood) and likelihood.bins.total < _TELLING_EVENTS:
        yield from _warmer_rival(likelihood, best.values)


def _warmer_rival(likelihood: Likelihood, values: Values) -> Iterator[str]:
    """Whether a junction of larger I_c could escape at these currents, and be retrapped."""
    low, median, high = likelihood.bins.quantiles(np.array([0.16, 0.5, 0.84]))
    for bias in np.linspace(0.2, 0.7, 11)[:, None] * likelihood.setup.cpr.critical_currents[1]:
        rival = {likelihood.Ic: median / bias.item(), likelihood.T: _WARMEST[0]}
        device = likelihood.device({**values, **rival})
        junction = replace(device.junction, theta=min(device.junction.theta, _WARMEST[1]))
        passage = (high - low) / 2 / likelihood.speed * device.plasma_frequency
        if junction.Q * bias <= (onset := rates.rough_onset(junction)):
            continue
        slower = min(Retrapping(junction, onset).log(bias), Escape(junction).log(bias))
        if np.exp(slower) * passage > 1:
            yield (
                "there are too few events to rule out a warmer junction of larger I_c, whose "
                "histogram retrapping has narrowed; if the bath is warmer than the fitted T, give "
                "--detector-time"
            )
            return


def _formula(best: Estimate) -> Iterator[str]:
    """How far the formula's error could move I_c and T."""
    if not any(best.inexact):
        return
    errors = [
        rates.turnover_error(ramp.leave, ramp.quantiles(np.array([0.5])).item()) * bool(reason)
        for each, reason in zip(best.joint.sets, best.inexact, strict=True)
        for ramp in [each.ramp(best.values)]
    ]
    # A factor on the rate acts as its inverse on the ramp. The error also grows along the ramp,
    # which moves the fit about as much again.
    faster = best.joint.with_sets(
        replace(each, speed=each.speed * (1 + error) ** 2)
        for each, error in zip(best.joint.sets, errors, strict=True)
    )
    shifted = replace(faster, circuit=()).polished(best.values, 1e-6)
    shifts = {name: abs(math.log(shifted[name] / best.values[name])) for name in faster.free}
    reason = next(filter(None, best.inexact))
    if any(shifts[name] > best.profile.deviation(name) for name in shifts) or "failed" in reason:
        moves = " and ".join(
            f"{label} by {100 * max(moved):.2g}%"
            for label in ("I_c", "T")
            if (moved := [shifts[name] for name in shifts if name[0] == label[0]])
        )
        yield (
            f"the turnover formula was used, since {reason}; it errs by up to "
            f"{max(errors):.0%} in the rate"
            + f" and could move {moves}, which the intervals do not include"
            * bool(moves)
        )

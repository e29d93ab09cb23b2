"""What a user must know before quoting a fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from phaseslip.experiments.fits.estimation import Estimate
from phaseslip.experiments.fits.goodness import Goodness
from phaseslip.experiments.ramps import rates, validity
from phaseslip.experiments.ramps.rates import Retrapping
from phaseslip.model.arguments import Floats
from phaseslip.theory.escape import turnover_rate

SIGNIFICANCE = 0.01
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


def of_fit(found: list[Estimate], errors: Floats, fit: Goodness, outliers: int) -> Iterator[str]:
    """`errors` are the standard deviations of ln I_c and ln T."""
    best = found[0]
    likelihood, point = best.likelihood, best.point
    yield from _misfit(fit, outliers, likelihood.bins.total)
    yield from _separation(found, errors)
    if quantum := likelihood.device(point).quantum_warning:
        yield f"the junction is in the quantum regime: {quantum}"
    if reason := validity.reason_against(likelihood.ramp(point), 1e-2):
        yield f"the model may not hold: {reason}"
    elif not likelihood.detector_time:
        yield from _retrapping(best)
    if best.inexact:
        yield from _formula(best, errors)


def _misfit(fit: Goodness, outliers: int, total: int) -> Iterator[str]:
    evidence = ""
    if outliers > _MANY * total:
        evidence = f"{outliers} of the {total} events lie outside it"
    elif outliers:
        yield (
            f"{outliers} of the {total} events are outliers, too far from the peak to be thermal "
            "escapes; they do not steer the fit"
        )
    if fit.p_value is not None and fit.p_value < SIGNIFICANCE:
        evidence = evidence or (
            f"χ² = {fit.chi_square:.4g} for {fit.degrees_of_freedom} degrees of freedom, "
            f"p = {fit.p_value:.1g}"
        )
    if evidence:
        yield (
            f"the model does not describe the data ({evidence}), so neither the values nor their "
            "intervals hold; look for drift, outside noise, a second peak, retrapping or a wrong "
            "fixed value"
        )
    elif fit.p_value is None:
        yield "there are too few events or bins to test the goodness of fit"


def _separation(found: list[Estimate], errors: Floats) -> Iterator[str]:
    best, likelihood = found[0], found[0].likelihood
    both = all(likelihood.free)
    cause = ""
    if np.count_nonzero(likelihood.bins.counts) < 2 + both:
        cause = "the events fall in too few bins"
    elif not np.isfinite(errors).all():
        cause = "the likelihood is flat"
    elif errors.max() > _VAGUE:
        cause = f"{('I_c', 'T')[errors.argmax()]} is uncertain by {errors.max():.0%}"
    elif both and likelihood.detector_time and _has_long_valley(best):
        cause = "the likelihood falls off more slowly than the intervals assume"
    for rival in reversed(found[1:]):
        is_distinct = abs(rival.point[1] - best.point[1]) > 2 * errors[1]
        if is_distinct and rival.deviance - best.deviance < _RIVAL:
            cause = "I_c = {:.4g} A and T = {:.3g} K fit as well".format(*np.exp(rival.point))
    if cause and both:
        yield (
            f"the data cannot separate the critical current from the temperature: {cause}; "
            "record more events or finer bins, or fix one of the two with --Ic or --T"
        )
    elif cause and any(likelihood.free):
        yield f"the data hardly determine the free parameter: {cause}"


def _has_long_valley(best: Estimate) -> bool:
    """Three standard deviations away in T, a Gaussian likelihood's deviance has risen by 9."""
    likelihood, point = best.likelihood, best.point
    covariance, held = likelihood.covariance(point), replace(likelihood, free=(True, False))
    step = 3 * covariance[1] / covariance[1, 1] ** 0.5
    lowest = min(held.deviance(held.maximum(point + side * step)) for side in (-1, 1))
    return bool(lowest - likelihood.deviance(point) < 6)


def _retrapping(best: Estimate) -> Iterator[str]:
    """A detector that resolves the histogram is faster than the ramp's passage through it."""
    ramp = best.likelihood.ramp(best.point)
    profile, junction = ramp.profile, ramp.leave.junction
    rate = np.exp(Retrapping(junction, rates.rough_onset(junction)).log(profile.bias))
    if profile.shares @ -np.expm1(-rate * profile.moments[1] / ramp.speed) > 0.02:
        yield (
            f"at Q = {junction.Q:.3g} and these currents, escapes can be retrapped "
            "before a detector sees them, which narrows the histogram; give --detector-time"
        )
    elif all(best.likelihood.free) and best.likelihood.bins.total < _TELLING_EVENTS:
        yield from _warmer_rival(best)


def _warmer_rival(best: Estimate) -> Iterator[str]:
    """Whether a junction of larger I_c could escape at these currents, and be retrapped."""
    likelihood = best.likelihood
    low, median, high = likelihood.bins.quantiles(np.array([0.16, 0.5, 0.84]))
    for bias in np.linspace(0.2, 0.7, 11):
        device = likelihood.device(np.log([median / bias, _WARMEST[0]]))
        junction = replace(device.junction, theta=min(device.junction.theta, _WARMEST[1]))
        passage = (high - low) / 2 / likelihood.speed * device.plasma_frequency
        if junction.Q * bias <= (onset := rates.rough_onset(junction)):
            continue
        retrapping = np.exp(Retrapping(junction, onset).log(np.array([bias]))).item()
        if min(retrapping, turnover_rate(junction, float(bias))) * passage > 1:
            yield (
                "there are too few events to rule out a warmer junction of larger I_c, whose "
                "histogram retrapping has narrowed; if the bath is warmer than the fitted T, give "
                "--detector-time"
            )
            return


def _formula(best: Estimate, errors: Floats) -> Iterator[str]:
    """A factor on the rate acts as the same factor on the ramp."""
    likelihood, ramp = best.likelihood, best.likelihood.ramp(best.point)
    error = rates.turnover_error(ramp.leave, ramp.quantiles(np.array([0.5])).item())
    # The error also grows along the ramp, which moves the fit about as much again.
    faster = replace(likelihood, speed=likelihood.speed * (1 + error) ** 2)
    shifts = np.abs(faster.polished(best.point, 1e-6) - best.point)
    if np.any(shifts > errors) or "failed" in best.inexact:
        named = zip(("I_c", "T"), shifts, strict=True)
        moves = " and ".join(f"{name} by {100 * shift:.2g}%" for name, shift in named if shift)
        yield (
            f"the turnover formula was used, since {best.inexact}; it errs by up to "
            f"{error:.0%} in the rate"
            + f" and could move {moves}, which the intervals do not include"
            * bool(moves)
        )

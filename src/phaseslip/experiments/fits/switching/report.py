"""From the maxima of a switching fit to its result."""

from collections.abc import Mapping, Sequence
from typing import Any

from phaseslip.experiments.files.measurement import SwitchingSet
from phaseslip.experiments.fits.core.profile import Interval
from phaseslip.experiments.fits.switching import cautions
from phaseslip.experiments.fits.switching.curves import curves
from phaseslip.experiments.fits.switching.estimation import Estimate
from phaseslip.experiments.fits.switching.result import SetFit, SwitchingFit


def report(found: list[Estimate], data: Sequence[SwitchingSet], ramp: float | None) -> SwitchingFit:
    best, first = found[0], found[0].joint.sets[0]
    intervals = {each.name: best.profile.interval(each.name) for each in best.profile.free}
    sets = tuple(_of_set(best, intervals, index, each) for index, each in enumerate(data))
    events, outliers = sum(each.events for each in sets), sum(each.outliers for each in sets)
    goodness, device = best.joint.goodness(best.values), first.device(best.values)
    is_shared = len({each.Ic for each in best.joint.sets}) == 1
    is_correlated = len(sets) == 1 and sets[0].critical_current_error and sets[0].temperature_error
    names = {"critical_current": first.Ic, "temperature": first.T}
    circuit: dict[str, Any] = {}
    for name in ("R", "C"):
        circuit |= _entries(name, best, intervals, name)
        if circuit[f"{name}_error"] is None:
            circuit[name] = None
    return SwitchingFit(
        **_entries("critical_current", best, intervals, first.Ic if is_shared else None),
        **_entries("temperature", best, intervals, first.T if len(sets) == 1 else None),
        **circuit,
        correlation=best.profile.correlation(first.Ic, first.T) if is_correlated else None,
        fixed=tuple(key for key, name in names.items() if name not in best.joint.free),
        goodness_of_fit=goodness,
        method="turnover" if any(best.inexact) else "exact",
        method_reason=next(filter(None, best.inexact), ""),
        events=events,
        outliers=outliers,
        ramp=ramp,
        detector_time=first.setup.detector_time,
        plasma_frequency=device.plasma_frequency,
        crossover_temperature=device.crossover_temperature,
        warnings=(
            *(note for each in data for note in each.notes),
            *cautions.of_misfit(goodness, outliers, events),
            *cautions.of_fit(found, [each.bath_temperature for each in data], intervals),
        ),
        junction=device.junction,
        curves=sets[0].curves,
        sets=sets,
    )


def _of_set(
    best: Estimate, intervals: Mapping[str, Interval], index: int, data: SwitchingSet
) -> SetFit:
    likelihood = best.joint.sets[index]
    return SetFit(
        **_entries("critical_current", best, intervals, likelihood.Ic),
        **_entries("temperature", best, intervals, likelihood.T),
        bath_temperature=data.bath_temperature,
        events=round(likelihood.counts.sum()),
        outliers=likelihood.outliers(best.values),
        method="turnover" if best.inexact[index] else "exact",
        reading=dict(data.reading),
        curves=curves(likelihood, best.values),
    )


def _entries(
    key: str, best: Estimate, intervals: Mapping[str, Interval], name: str | None
) -> dict[str, Any]:
    """A value, its error and its interval, under the result's names. With no `name`, all None."""
    value, error, ends = None if name is None else best.values[name], None, None
    if name is not None and name not in intervals:
        error, ends = 0.0, (best.values[name],) * 2
    elif name is not None and (ends := intervals[name].ends):
        # The rate has a maximum in R, where Fisher's information misses what R can change.
        gaussian = best.values[name] * best.profile.deviation(name)
        error = intervals[name].error if best.joint.circuit else gaussian
    return {key: value, f"{key}_error": error, f"{key}_interval": ends}

"""From the maximum of an I-V fit to its result."""

from dataclasses import replace
from typing import Any

import numpy as np

from phaseslip.experiments.files.measurement import MeasuredIV
from phaseslip.experiments.fits.core.profile import NORMAL_95, Interval
from phaseslip.experiments.fits.iv import cautions
from phaseslip.experiments.fits.iv.estimation import Estimate
from phaseslip.experiments.fits.iv.result import UNITS, Curves, IVFit
from phaseslip.model.arguments import Floats
from phaseslip.model.units import Device

_NAMES = dict(zip(UNITS, ("Ic", "R", "C", "T", *list(UNITS)[4:]), strict=True))


def report(found: Estimate, data: MeasuredIV) -> IVFit:
    test, best = found.goodness, found
    # Residuals beyond the noise, whatever their cause, must widen the intervals.
    if (inflation := test.chi_square / max(test.degrees_of_freedom, 1)) > 1:
        best = found.fitted(replace(found.model, inflation=inflation))
    model, values, states = best.model, best.values, best.model.states
    free = [each.name for each in best.free if each.name != "ramp"]
    intervals = {name: best.profile.interval(name) for name in free}
    for rival in best.rivals:
        if rival.cost(rival.values) < best.cost(values) + NORMAL_95**2:
            intervals = {name: intervals[name] | rival.profile.interval(name) for name in free}
    if "Ic" in free and intervals["Ic"].high is None:
        # These grow with it, and end only where its search does.
        intervals |= {name: Interval(intervals[name].low, None) for name in {"T", "C"} & set(free)}
    entries: dict[str, Any] = {}
    for key, name in _NAMES.items():
        held = best.known.given.get(name)
        interval = intervals.get(name, Interval(held, held))
        entries[key] = values[name] if interval.ends else None
        entries |= {
            f"{key}_error": interval.error,
            f"{key}_interval": (interval.low, interval.high),
        }
    Ic, R, C, T = (values[name] for name in ("Ic", "R", "C", "T"))
    device = Device(Ic, R, C, T, cpr=model.point(values).cpr, warn=False)
    curves = _curves(best)
    left_out = dict(model.samples.left_out)
    left_out["spikes"] += int(model.scatter.is_spike.sum())
    left_out["at a jump or of unsure state"] = int(np.sum(~model.is_sure))
    switches, returns = (
        tuple(states.currents(values["current_offset"], kind) if states else ())
        for kind in (False, True)
    )
    return IVFit(
        **entries,
        fixed=tuple(key for key, name in _NAMES.items() if best.known.is_fixed(name)),
        method=model.branch.name if model.branch.anchor or model.is_rough else "overdamped",
        goodness_of_fit=test,
        samples=int(curves.is_used.sum()),
        left_out=left_out,
        noise=float(np.sqrt(np.median(model.scatter.variance))),
        switching_currents=switches,
        retrapping_currents=returns,
        ramp=values["ramp"] if best.known.is_fixed("ramp") else None,
        bath_temperature=data.bath_temperature,
        reading=dict(data.reading),
        warnings=(
            *data.notes,
            *cautions.of_misfit(found, curves),
            *cautions.of_fit(best, intervals, device, data.bath_temperature),
        ),
        device=device,
        curves=curves,
    )


def _curves(best: Estimate) -> Curves:
    model, samples = best.model, best.model.samples
    is_used = model.is_sure.copy()
    is_used[is_used] = ~model.scatter.is_spike

    def line(state: int) -> Floats:
        seen = samples.current[is_used & (model.state == state)]
        current = np.linspace(seen.min(), seen.max(), 1500)
        return np.array([current, model.response(best.values, current, np.full(1500, state))])

    expected = model.response(best.values, samples.current, model.state)
    lines = tuple(map(line, np.unique(model.state[is_used])))
    measured = samples.current, samples.response, samples.is_slope
    return Curves(*measured, expected, model.state, is_used, lines)

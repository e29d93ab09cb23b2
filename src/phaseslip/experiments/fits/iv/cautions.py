"""What a user must know before quoting the fit of an I-V curve."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import ndtr

from phaseslip.experiments.fits.core.profile import Interval
from phaseslip.experiments.fits.core.values import against_bath, shown, too_hot
from phaseslip.experiments.fits.iv.estimation import SIGNIFICANCE, Estimate
from phaseslip.experiments.fits.iv.result import Curves
from phaseslip.model.units import Device

# The share of spikes above which they are no longer strays.
_MANY = 0.1


def of_misfit(best: Estimate, curves: Curves) -> Iterator[str]:
    model, test, evidence = best.model, best.goodness, []
    if test.p_value is not None and test.p_value < SIGNIFICANCE:
        rms = float(np.std((curves.response - curves.expected)[curves.is_used]))
        unit = "ohm" if curves.is_slope else "V"
        evidence.append(f"{test}, with residuals of {shown(rms, unit, digits=2)} rms")
    if (share := model.scatter.is_spike.mean()) > _MANY:
        evidence.append(f"{share:.0%} of the samples lie off the curve")
    if model.states:
        farthest = np.abs(model.stays(best.values)[0]).max()
        if 2 * ndtr(-farthest) * len(model.states.jumps) < SIGNIFICANCE:
            evidence.append(f"a jump lies {farthest:.1f} standard deviations from its place")
    if evidence:
        yield (
            f"the model does not describe the data ({'; '.join(evidence)}), so neither the values "
            "nor their intervals hold; look for a gap or heating, which --range can leave out, or "
            "for an excess current, a lead resistance, drift or a wrong fixed value"
        )
    if best.failure:
        yield f"the exact curves do not confirm the fit, so its values are rough: {best.failure}"


def of_fit(
    best: Estimate, intervals: Mapping[str, Interval], device: Device, bath: float | None
) -> Iterator[str]:
    model = best.model
    if "Ic" in intervals and not intervals["Ic"].ends:
        yield "the data do not bound the critical current; fix --T or --C, or widen the sweep"
    if model.states and not best.known.is_fixed("ramp"):
        yield (
            "the jumps depend on the speed of the ramp, which is not known; the intervals allow "
            "for sweeps that take from milliseconds to hours, and --ramp narrows them"
        )
    elif not model.states and "C" in intervals and intervals["C"].high is None:
        limit = next(each.high for each in best.free if each.name == "C")
        yield (
            f"the other intervals allow for a capacitance up to {shown(limit, 'F', digits=2)}, but "
            "the data do not rule out a larger one; give --C if you know it"
        )
    if "sin2" in intervals and not model.states:
        yield (
            "the sign of sin2 is unknown, and it is given as positive: without a capacitance both "
            "signs give one curve, and only a hysteretic one tells them apart"
        )
    if model.states and model.returns(best.values) > 1 and len(model.states.jumps) == 2:
        yield (
            "the curve jumps without hysteresis; if two outward sweeps were sorted by current, "
            "restore the order of the measurement, which the fit needs"
        )
    low, high = (intervals["T"].low, intervals["T"].high) if "T" in intervals else (device.T,) * 2
    if "T" in intervals:
        yield from too_hot(device.T if low else 0.0)
        yield from against_bath(low or 0.0, high or np.inf, bath, 0.0)
    has_capacitance = "C" not in intervals or intervals["C"].ends
    coldest = min(high or np.inf, bath or np.inf)
    if device.C and has_capacitance and coldest < (crossover := _crossover(device)):
        yield (
            f"the junction is below its quantum crossover of {shown(crossover, 'K', digits=2)}; "
            "the model is classical, so its temperature includes tunnelling and zero-point noise"
        )


def _crossover(device: Device) -> float:
    """Damping lowers it."""
    half = 0.5 / device.junction.Q
    return float(device.crossover_temperature / (np.hypot(1, half) + half))

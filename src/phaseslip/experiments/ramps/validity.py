"""When two states and their rates no longer describe a ramp."""

import numpy as np

from phaseslip.experiments.ramps.ramp import Ramp
from phaseslip.experiments.ramps.rates import Escape
from phaseslip.model.noiseless import retrapping_current

# The share of the events that may rest on rates which their solver calls invalid.
_TOLERATED = 0.05


def reason_against(ramp: Ramp, rtol: float, solved: bool = True) -> str:
    """The first reason to distrust the distribution, or an empty text.

    `solved` is false for a ramp whose exact rates are still to come.
    """
    profile, junction = ramp.profile, ramp.leave.junction
    # The retrapping current is dear, and for a sine it lies below 4/πQ.
    is_plain = junction.cpr.is_sine and not junction.series_resistance
    bound = 4 / (np.pi * junction.Q) if is_plain else np.inf
    if ramp.direction > 0 and profile.shares[profile.bias < bound].sum() > _TOLERATED:
        onset = retrapping_current(junction)
        if (share := profile.shares[profile.bias < onset].sum()) > _TOLERATED:
            return (
                f"{share:.0%} of the escapes lie below the retrapping current {onset:.3g}·I_c, "
                "where the junction has no running state and an escape is only a phase slip"
            )
    for rate, bias, weights in ramp.influences:
        is_escape, weights = isinstance(rate, Escape), np.minimum(weights, profile.shares)
        low, high = rate.reach
        if (share := weights[bias >= high].sum()) > rtol and is_escape:
            return (
                f"{_percent(share)} of the events lie where the barrier is below about Θ and "
                "escape has no rate; the ramp is too fast, or the junction too hot or too damped"
            )
        if weights[bias >= high].sum() > 0.5 and rate is ramp.leave:
            return "the junction is retrapped as soon as there is a well; it has no hysteresis"
        if (share := weights[bias < low].sum()) > rtol and not is_escape:
            return (
                f"{_percent(share)} of the events lie at or below the retrapping current, where "
                "retrapping has no rate; the ramp is too fast, or the detector time too short"
            )
        if rate.solved:
            nodes = np.array([point.bias for point in rate.solved])
            nearest = np.abs(np.subtract.outer(bias, nodes)).argmin(axis=1)
            shares = np.bincount(nearest, weights, len(nodes))
            shares *= [bool(point.reason) for point in rate.solved]
            if shares.sum() > _TOLERATED:
                point = rate.solved[shares.argmax()]
                name = "escape" if is_escape else "retrapping"
                return f"the {name} rate is not valid at bias {point.bias:.3g}: {point.reason}"
    if profile.density[:: ramp.direction][0] * profile.moments[1] > rtol:
        return "the junction leaves its state at the very start of the ramp; ramp faster"
    returning = profile.shares @ np.minimum(ramp.returns(profile.bias), 1)
    if solved and returning > _TOLERATED and ramp.back and not ramp.back.solved:
        return (
            "retrapping shapes the distribution, but beside the turnover formula its rate is only "
            "an estimate, which can be off by a factor of ten; ask for the exact method"
        )
    if abs(ramp.lag) > profile.moments[1] and returning > _TOLERATED:
        return (
            "the bias moves by more than the distribution's width within the detector time, "
            "so attempts are no longer independent; ramp more slowly"
        )
    return ""


def _percent(share: float) -> str:
    return f"{share:.0%}" if share > 0.1 else f"{100 * share:.2g}%"

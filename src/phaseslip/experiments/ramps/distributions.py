"""The distributions of the switching and the retrapping current under a linear ramp.

With a rate Γ(i_b) out of the first state, P(i_b) = (Γ/r)·exp(−∫Γ di_b/r) for the speed r.
"""

import math
import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from phaseslip.errors import ConvergenceError, ValidityWarning
from phaseslip.experiments.ramps import placement, rates, validity
from phaseslip.experiments.ramps.ramp import Ramp
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import Junction, checked_junction
from phaseslip.observables.quantum import checked_quantum_junction

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Distribution:
    """Where on a ramp a junction changes its state.

    `bias` rises. `cumulative` is the share that has changed by each bias, so for retrapping it
    falls. `width` is the standard deviation. `method` is "exact", "turnover" or "quantum". `error`
    is the estimated relative error of the rate, averaged over the events, and `ambiguity` how well
    that rate is defined; either moves `mean` by up to that share of `width`. Where most events
    lie outside the range of the rates, the arrays are empty and the numbers NaN.
    """

    junction: Junction
    ramp: float
    detector_time: float
    bias: Floats
    density: Floats
    cumulative: Floats
    mean: float
    width: float
    skewness: float
    method: str
    error: float
    valid: bool
    reason: str
    ambiguity: float = math.nan
    hbar: float = 0.0

    def __post_init__(self) -> None:
        for values in (self.bias, self.density, self.cumulative):
            values.setflags(write=False)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each bias. The moments and the rest are in ``attrs``."""
        import pandas as pd

        fields = vars(self).items()
        frame = pd.DataFrame({name: x for name, x in fields if isinstance(x, np.ndarray)})
        frame.attrs = {name: x for name, x in fields if isinstance(x, float | str | bool)}
        return frame

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the density against the bias, in a new figure unless `ax` is given."""
        from phaseslip.figures.distribution import draw_density

        return draw_density(self.to_frame(), ax)


def switching_distribution(
    junction: Junction,
    ramp: float,
    *,
    detector_time: float = 0.0,
    method: str = "auto",
    hbar: float = 0.0,
    rtol: float = 1e-3,
) -> Distribution:
    """The bias at which a junction escapes for good, as the bias rises from zero.

    Args:
        ramp: di_b/dτ, above 0. For the other polarity pass ``junction.mirrored()``.
        detector_time: an escape counts only if the junction keeps running this long.
        method: "exact", "turnover" for the turnover formula, or "auto", which falls back on the
            formula, with a warning, outside the exact rate's range of Θ and Q.
        hbar: ħω_p/E_J, which a `Device` has. Above 0 the rate is `quantum_escape_rate`, theta may
            be 0, and `error` includes that of the semiclassical expansion, whatever `rtol` is.
        rtol: the tolerance on the rate, averaged over the events.

    >>> events = switching_distribution(Junction(Q=5, theta=0.001), 1e-9, method="turnover")
    >>> round(events.mean, 3), round(events.width, 4)
    (0.965, 0.0024)
    """
    hbar = arguments.non_negative("hbar", hbar)
    junction = checked_quantum_junction(junction) if hbar else checked_junction(junction)
    ramp, detector_time, rtol = _checked(ramp, detector_time, rtol)
    model = Ramp.rising(junction, ramp, detector_time, hbar=hbar)
    if hbar:
        if arguments.choice("method", method, rates.METHODS) == "turnover":
            arguments.reject("method", method, '"auto" with hbar, since that formula is classical')
        events = _exact(model, rtol)
        return replace(events, method="quantum", hbar=hbar, error=events.error + events.ambiguity)
    if not (cause := rates.beyond_exact(junction, method)):
        return _exact(model, rtol)
    error = rates.turnover_error(model.leave, model.profile.moments[0])
    if method == "auto":
        warnings.warn(
            f"the turnover formula is used, since {cause}; its rate can be off by {error:.0%}",
            ValidityWarning,
            stacklevel=2,
        )
    return _distribution(model, error, "turnover", rtol)


def retrapping_distribution(
    junction: Junction, ramp: float, *, detector_time: float = 0.0, rtol: float = 1e-3
) -> Distribution:
    """The bias at which a running junction is retrapped, as the bias falls.

    Args:
        ramp: |di_b/dτ|, above 0.
        detector_time: retrapping counts only if the junction stays locked this long.
        rtol: the tolerance on the rate, averaged over the events.
    """
    ramp, detector_time, rtol = _checked(ramp, detector_time, rtol)
    model = Ramp.falling(checked_junction(junction), ramp, detector_time)
    if model.leave.reach[0] == model.leave.reach[1]:
        reason = "the junction has no hysteresis wider than the noise, so it has no retrapping rate"
        return _absent(model, "exact", reason)
    return _exact(model, rtol)


def _checked(ramp: float, detector_time: float, rtol: float) -> tuple[float, float, float]:
    return (
        arguments.positive("ramp", ramp),
        arguments.non_negative("detector_time", detector_time),
        arguments.tolerance(rtol),
    )


def _exact(model: Ramp, rtol: float) -> Distribution:
    try:
        return _distribution(*placement.refined(model, rtol), "exact", rtol)
    except ConvergenceError as error:
        # Solvers fail where the picture of two states does, and that is the cause worth naming.
        reason = validity.reason_against(model, rtol, solved=False)
        if not (reason or isinstance(error, rates.NoRate)):
            raise
        return _absent(model, "exact", reason or str(error))


def _absent(model: Ramp, method: str, reason: str) -> Distribution:
    nothing, nan = np.empty(0), math.nan
    protocol = model.leave.junction, model.speed, model.detector_time
    return Distribution(
        *protocol, nothing, nothing, nothing, nan, nan, nan, method, nan, False, reason
    )


def _distribution(model: Ramp, error: float, method: str, rtol: float) -> Distribution:
    profile, reason = model.profile, validity.reason_against(model, rtol)
    if not profile.shares @ model.leave.covers(profile.bias) > 0.5:
        return _absent(model, method, reason)
    return Distribution(
        model.leave.junction,
        model.speed,
        model.detector_time,
        profile.bias,
        profile.density,
        profile.cumulative,
        *profile.moments,
        method,
        error,
        not reason,
        reason,
        model.ambiguity,
    )

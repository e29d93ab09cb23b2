"""⟨v⟩ and S under an ac drive, averaged over its period."""

import math
from contextlib import suppress

import numpy as np

from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, OverdampedJunction
from phaseslip.numerics.accuracy.control import unreachable
from phaseslip.numerics.driven import control
from phaseslip.numerics.driven.frame import Frame
from phaseslip.numerics.driven.rare_slips import NotLocked, rare_slips

_MOST_SECONDS = 30.0
# Below this S, a junction without capacitance that the first round missed is tried as locked.
_RARE = 1e-4


def driven_moments(
    junction: AnyJunction, bias: float, order: int, rtol: float, atol: float
) -> tuple[Floats, float]:
    """⟨v⟩, at order 2 also S, and their error, which exceeds `rtol` only below `atol`."""
    frame = Frame(junction, np.array([bias]))
    wanted = np.array([frame.tilted, order == 2])
    if not wanted.any():
        return np.zeros(1), 0.0

    def allowed(values: Floats) -> Floats:
        sizes = np.abs(values)
        return np.where(wanted, np.maximum(rtol * sizes, atol - sizes), np.inf)

    efolds = max(2.5 - math.log(rtol), 8)
    may_lock = isinstance(junction, OverdampedJunction)
    for start, rounds in [(efolds, 1), (efolds + 4, 3)] if may_lock else [(efolds, 4)]:
        (values,), (errors,) = control.solve(frame, "noise", start, allowed, _MOST_SECONDS, rounds)
        with np.errstate(divide="ignore", invalid="ignore"):
            error = float((errors / np.abs(values))[wanted].max())
        if (errors <= allowed(values)).all():
            return np.array([values[0] * wanted[0], max(values[1], 0.0)])[:order], error
        if may_lock and rounds == 1 and values[1] < _RARE * frame.strength:
            with suppress(NotLocked):
                voltage, noise, error = rare_slips(frame, rtol)
                if error <= rtol:
                    return np.array([voltage * frame.tilted, noise])[:order], error
    raise unreachable(junction, bias, rtol, *_cause_and_remedy(frame, values, errors, allowed))


def _cause_and_remedy(
    frame: Frame, values: Floats, errors: Floats, allowed: control.Allowed
) -> tuple[str, str, float]:
    """Also the relative error that is within reach."""
    simulate = "shapiro_map and iv_curve give the mean voltage, by simulation if need be"
    if np.isnan(values).any():
        cause = "the driven junction is too cold or too weakly damped for a basis"
        if "series_resistance" in frame.junction.elements:
            cause += ", which a series resistor makes dearer"
        return cause, simulate, math.inf
    floor = 10 * control.round_off(frame)
    if (lost := allowed(values) < floor).any():
        name, size = ("S", "⟨v⟩")[int(not lost[1])], float((np.abs(values) + errors)[lost].max())
        remedy = f"Pass atol={10.0 ** math.ceil(math.log10(2 * size)):g} to take it as negligible"
        within = float((floor / np.abs(values))[lost].max())
        return f"{name} is below {size:.0e}, where round-off takes its digits", remedy, within
    within = float(np.nanmax((errors / np.abs(values))[np.isfinite(allowed(values))]))
    return "a finer basis is past the solver's limits", simulate, 30 * within

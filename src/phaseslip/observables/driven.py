"""⟨v⟩ and S under an ac drive, averaged over its period."""

import math
from contextlib import suppress

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.arguments import Floats
from phaseslip.model.junction import AnyJunction, Junction
from phaseslip.numerics.accuracy.control import unreachable
from phaseslip.numerics.driven import control, small_capacitance
from phaseslip.numerics.driven.frame import Frame
from phaseslip.numerics.driven.rare_slips import rare_slips
from phaseslip.numerics.driven.tails.settle import Unsettled

# The expected seconds that each method may take. In the range where they succeed, a slow drive or a
# high Q is worth waiting for. In a colder junction a long wait may end in a refusal.
_SECONDS, _PATIENT_SECONDS = 30.0, 1800.0
_PATIENT_THETA, _PATIENT_THETA_WITHOUT_C = 0.012, 8e-4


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
    for start in (efolds, efolds + 9):
        hurry = start == efolds and small_capacitance.is_small(frame)
        seconds = _SECONDS if hurry else _most_seconds(frame)
        (values,), (errors,) = control.solve(frame, "noise", start, allowed, seconds, 2)
        if (errors <= allowed(values)).all():
            with np.errstate(divide="ignore", invalid="ignore"):
                error = float((errors / np.abs(values))[wanted].max())
            return np.array([values[0] * wanted[0], max(values[1], 0.0)])[:order], error
        if start == efolds and (found := _from_rare_events(frame, rtol)):
            return found[0][:order], found[1]
    raise unreachable(junction, bias, rtol, *_cause_and_remedy(frame, values, errors, allowed))


def _most_seconds(frame: Frame) -> float:
    junction = frame.junction
    coldest = _PATIENT_THETA if isinstance(junction, Junction) else _PATIENT_THETA_WITHOUT_C
    return _PATIENT_SECONDS if junction.theta >= coldest * frame.strength else _SECONDS


def _from_rare_events(frame: Frame, rtol: float) -> tuple[Floats, float] | None:
    def solve(other: Frame, rtol: float) -> tuple[Floats, float]:
        return driven_moments(other.junction, other.biases[0], 2, rtol, 0)

    if small_capacitance.is_small(frame):
        with suppress(ConvergenceError):
            values, error = small_capacitance.interpolated(frame, rtol, solve)
            if error <= rtol:
                return values, error
    with suppress(Unsettled, np.linalg.LinAlgError):
        *moments, error = rare_slips(frame, rtol, _most_seconds(frame))
        if error <= rtol:
            return np.array(moments), error
    return None


def _cause_and_remedy(
    frame: Frame, values: Floats, errors: Floats, allowed: control.Allowed
) -> tuple[str, str, float]:
    """Also the relative error that is within reach."""
    simulate = "shapiro_map and iv_curve give the mean voltage, by simulation if need be"
    if np.isnan(values).any():
        cause = "the driven junction is too cold or too weakly damped for a basis"
        return cause, simulate, math.inf
    floor = 10 * control.round_off(frame)
    if (lost := allowed(values) < floor).any():
        name, size = ("S", "⟨v⟩")[int(not lost[1])], float((np.abs(values) + errors)[lost].max())
        remedy = f"Pass atol={10.0 ** math.ceil(math.log10(2 * size)):g} to take it as negligible"
        within = float((floor / np.abs(values))[lost].max())
        return f"{name} is below {size:.0e}, where round-off takes its digits", remedy, within
    within = float(np.nanmax((errors / np.abs(values))[np.isfinite(allowed(values))]))
    return "a finer basis is past the solver's limits", simulate, 30 * within

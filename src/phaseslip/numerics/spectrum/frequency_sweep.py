"""S at many frequencies: from a Krylov model where that is accurate, and solved alone elsewhere."""

from functools import cache
from itertools import pairwise

import numpy as np

from phaseslip.errors import ConvergenceError
from phaseslip.model.arguments import Floats
from phaseslip.numerics.accuracy.estimates import Errors
from phaseslip.numerics.linalg.krylov import MOST_VECTORS, KrylovModel
from phaseslip.numerics.spectrum.resolvent import Resolvent

_FEWEST_FOR_A_MODEL = 5
_SIZES = 28, 42, 56, 76, 104, 144, MOST_VECTORS
# The model is compared with one that has this many vectors fewer.
_LAG = 5


def spectrum_values(
    resolvent: Resolvent, omega: Floats, shift: float, rtol: float, most_alone: int
) -> tuple[Floats, Errors]:
    """`omega` ascends from zero or above. `shift` is a typical frequency of the junction."""
    values, errors = np.full(len(omega), np.nan), np.zeros((len(omega), 3))
    alone = np.ones(len(omega), dtype=bool)
    if np.count_nonzero(modelled := omega > 0) >= _FEWEST_FOR_A_MODEL:
        model = KrylovModel(resolvent.system.operator, resolvent.left, resolvent.right, shift)
        values[modelled], doubt = _settled(model, omega[modelled], float(resolvent.white), rtol)
        errors[modelled] = _envelope(resolvent, model, omega[modelled], values[modelled], rtol)
        errors[modelled, 2] += doubt
        alone[modelled] = ~(doubt <= rtol / 4 * np.abs(values[modelled]))
        if resolvent.system.bits:
            alone |= ~(errors.sum(axis=1) <= rtol * np.abs(values))
        elif (worst := Errors.worst(errors[~alone] / np.abs(values[~alone, None]))).total > rtol:
            return values, worst
    if np.count_nonzero(alone) > most_alone:
        raise ConvergenceError(
            f"{np.count_nonzero(alone)} of the frequencies each need a solve of their own, and "
            f"there is time for {most_alone}; ask for fewer at once"
        )
    for index in np.flatnonzero(alone):
        values[index], errors[index] = resolvent.solved(omega[index], rtol)
        if not (worst := Errors.worst(errors[index] / abs(values[index]))).total <= rtol:
            return values, worst
    return values, Errors.worst(errors / np.abs(values)[:, None])


def _settled(model: KrylovModel, omega: Floats, white: float, rtol: float) -> tuple[Floats, Floats]:
    """The values, and how much the last vectors changed them."""

    def compared(omega: Floats) -> tuple[Floats, Floats]:
        values, added = model.values(omega, _LAG)
        return white - 2 * values.real, 2 * np.abs(added)

    def is_settled(values: Floats, doubt: Floats) -> bool:
        return bool((doubt <= np.maximum(rtol / 4 * np.abs(values), floor)).all())

    # No larger model gets below its own round-off.
    floor = 1e-15 * model.magnitude
    for size in _SIZES:
        model.grow(size)
        # A sample tells cheaply that the model is still too small.
        if size == _SIZES[-1] or is_settled(*compared(omega[:: 1 + len(omega) // 12])):
            values, doubt = compared(omega)
            if is_settled(values, doubt):
                break
    return values, doubt


def _envelope(
    resolvent: Resolvent, model: KrylovModel, omega: Floats, values: Floats, rtol: float
) -> Floats:
    """Absolute errors, estimated at the peaks and the ends, and between them only as needed."""

    @cache
    def at(index: int) -> Floats:
        return resolvent.errors(*model.solutions(omega[index]))

    def fill(low: int, high: int) -> None:
        errors[low + 1 : high] = bound = np.maximum(at(low), at(high))
        errors[low], errors[high] = at(low), at(high)
        ends_fail = all(at(end).sum() > rtol * abs(values[end]) for end in (low, high))
        exposed = low + 1 + np.flatnonzero(bound.sum() > rtol / 2 * np.abs(values[low + 1 : high]))
        if exposed.size and not ends_fail:
            # As far from the worse end as its error is harmless, but not so near it as to creep.
            edge, margin = exposed[0 if at(low).sum() > at(high).sum() else -1], (high - low) // 8
            middle = int(np.clip(edge, low + margin, high - margin))
            fill(low, middle)
            fill(middle, high)

    errors = np.empty((len(omega), 3))
    peaks = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:]))
    marks = sorted({0, len(omega) - 1, *peaks[np.argsort(-values[peaks])[:6]].tolist()})
    for low, high in pairwise(marks):
        fill(low, high)
    return errors

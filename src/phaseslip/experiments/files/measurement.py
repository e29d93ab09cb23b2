"""Measured switching currents: single events or a histogram."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.arguments import Floats

POLARITIES = ("positive", "negative", "both")


@dataclass(frozen=True, eq=False)
class SwitchingCurrents:
    """Magnitudes of switching currents, in amperes.

    Args:
        currents: single events; with `counts`, the centres of the bins, or their edges if there
            is one more of them.
        counts: the events in each bin of a histogram.
        notes: what was left out of the file, and why.
    """

    currents: Floats
    counts: Floats | None = None
    notes: tuple[str, ...] = ()


def of_arrays(
    currents: ArrayLike, counts: ArrayLike | None, polarity: str | None = None
) -> SwitchingCurrents:
    """Checks the numbers and takes the magnitudes of those of one polarity."""
    values = arguments.real_array("currents", currents)
    if values.ndim != 1 or not values.size:
        arguments.reject("currents", currents, "a list of currents in amperes")
    tally = np.ones(len(values)) if counts is None else arguments.real_array("counts", counts)
    if tally.shape not in (values.shape, (len(values) - 1,)):
        arguments.reject("counts", counts, "as many as the bins' centres, or one fewer than edges")
    if np.any(tally < 0) or np.any(tally != np.round(tally)):
        arguments.reject("counts", counts, "whole numbers of events, not a normalised histogram")
    has_edges = len(tally) < len(values)
    if has_edges and not (np.all(np.diff(values) > 0) or np.all(np.diff(values) < 0)):
        arguments.reject("currents", currents, "in order, as the edges of bins")
    centres = (values[1:] + values[:-1]) / 2 if has_edges else values
    negative, positive = (int(tally[side].sum()) for side in (centres < 0, centres > 0))
    if polarity is None and negative and positive:
        raise InputError(
            f"{positive} currents are positive and {negative} negative; choose with --polarity "
            "positive or --polarity negative, or pool their magnitudes with --polarity both"
        )
    notes = []
    if polarity != "both" or not (negative and positive):
        if polarity in (None, "both"):
            polarity = "negative" if negative else "positive"
        kept = centres <= 0 if polarity == "negative" else centres >= 0
        if not tally[kept].any() and tally.any():
            raise InputError(f"no current is {polarity}; leave out --polarity")
        if dropped := int(tally[~kept].sum()):
            notes.append(f"{dropped} currents are not {polarity} and were left out")
        ends = np.append(kept, False) | np.append(False, kept) if has_edges else kept
        values, tally = values[ends] * (-1 if polarity == "negative" else 1), tally[kept]
    elif counts is not None:
        raise InputError("the bins of two polarities cannot be pooled; choose one with --polarity")
    else:
        values = np.abs(values)
    return SwitchingCurrents(values, None if counts is None else tally, tuple(notes))

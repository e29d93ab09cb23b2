"""The widths of the Shapiro steps on one curve."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from phaseslip.model.arguments import Floats

# A point is on a step within this many hf/2e of it.
ON_STEP = 0.02
# Somewhere on a step, dV/dI is below this share of R.
_FLAT = 0.25
_LARGEST_DENOMINATOR = 3


class Step(NamedTuple):
    """Each edge lies halfway between two biases, so `width` is good to `resolution`.

    A step that is not `complete` reaches an end of the biases, and may be wider.
    """

    order: float
    low: float
    high: float
    width: float
    resolution: float
    complete: bool


def find_steps(biases: Floats, orders: Floats, slopes: Floats) -> list[Step]:
    """`orders` is the voltage in units of hf/2e, and `slopes` is dV/dI in units of R."""
    biases, first = np.unique(biases, return_index=True)
    orders, slopes = orders[first], slopes[first]
    padded = np.concatenate([biases[:1], biases, biases[-1:]])
    edges, gaps = (padded[1:] + padded[:-1]) / 2, np.diff(padded)
    flat = orders[(np.abs(slopes) < _FLAT) & np.isfinite(orders)]
    steps = []
    for order in sorted({Fraction(x).limit_denominator(_LARGEST_DENOMINATOR) for x in flat}):
        on = np.abs(orders - float(order)) <= ON_STEP
        for start, end in np.flatnonzero(np.diff(on, prepend=False, append=False)).reshape(-1, 2):
            if end - start > 1 and np.abs(slopes[start:end]).min() < _FLAT:
                low, high, resolution = edges[start], edges[end], (gaps[start] + gaps[end]) / 2
                complete = bool(start > 0 and end < len(biases))
                steps.append(Step(float(order), low, high, high - low, resolution, complete))
    return steps

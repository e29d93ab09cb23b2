"""A smooth curve at many biases, from its value and slope at as few of them as will do."""

import heapq
import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from phaseslip.model.arguments import Floats

# A record array with the fields of `Point`.
Points: TypeAlias = Any

_FIELDS = [("voltage", float), ("slope", float), ("error", float), ("method", "U24")]


class Point(NamedTuple):
    """`error` is the absolute one of `voltage`."""

    voltage: float
    slope: float
    error: float
    method: str


UNKNOWN = Point(0.0, 0.0, math.inf, "")


def points(size: int, *fields: Any) -> Points:
    """From a number or an array for each field."""
    return np.rec.fromarrays([np.broadcast_to(field, size) for field in fields], dtype=_FIELDS)


def slope_tolerance(tolerance: float, slope: float, resistance: float) -> float:
    """A voltage to 1e-4·I_c·R goes with a slope to 0.3% of itself, or of a tenth of R."""
    return 30 * tolerance * (abs(slope) / resistance + 0.1)


def sampled(
    solve: Callable[[float, float], Point],
    bias: Floats,
    tolerance: Floats,
    resistance: float,
    is_spent: Callable[[], bool] = lambda: False,
) -> Points:
    """Halve each stretch of the ascending `bias` until a cubic foresees the point in its middle.

    `solve` takes a bias and a tolerance. Once the work `is_spent`, the cubics are kept as they are,
    with the errors that they have.
    """
    found, last = points(len(bias), *UNKNOWN), len(bias) - 1
    for end in {0, last} if bias.size else ():
        found[end] = solve(bias[end], tolerance.min() if last > 1 else tolerance[end])
    # With each stretch: the error of its cubic, and how far that is beyond what is allowed. The
    # worst goes first, in case the work runs out.
    stretches = [(-math.inf, 0, last, math.inf, math.inf)]
    while stretches:
        _, low, high, doubt, excess = heapq.heappop(stretches)
        if high - low < 2:
            continue
        inner, span, ends = slice(low + 1, high), bias[high] - bias[low], found[[low, high]]
        shares = (bias[inner] - bias[low]) / span
        nearest = int(np.abs(shares - 0.5).argmin())
        middle, allowed = low + 1 + nearest, tolerance[inner].min()
        voltage, slope = _cubic(ends, span, shares)
        if excess <= 1 or (is_spent() and doubt < math.inf):
            errors = ends.error.max() + doubt * _bulge(shares)
            found[inner] = points(len(shares), voltage, slope, errors, ends.method[0])
            continue
        found[middle] = point = solve(bias[middle], allowed)
        if np.isinf(found.error[[low, middle, high]]).all():
            continue
        slope_miss, share = abs(point.slope - slope[nearest]), shares[nearest]
        miss = abs(point.voltage - voltage[nearest]) + slope_miss * span * share * (1 - share)
        doubt = miss / _bulge(share) if max(point.error, *ends.error) < math.inf else math.inf
        # A cubic need not be better than the points that it joins.
        allowed = max(allowed, min(point.error, *ends.error) / 2)
        steepness = slope_miss / slope_tolerance(allowed, point.slope, resistance)
        excess = max(doubt / allowed, steepness)
        # The half that lies next to an edge may be no better than the whole.
        for half in ((low, middle), (middle, high)):
            heapq.heappush(stretches, (-doubt / allowed, *half, doubt, excess))
    return found


def _cubic(ends: Points, span: float, t: Floats) -> tuple[Floats, Floats]:
    chord = (ends.voltage[1] - ends.voltage[0]) / span
    first, second = ends.slope - chord
    bend = first * (1 - t) - second * t
    voltage = ends.voltage[0] + span * t * (chord + (1 - t) * bend)
    return voltage, chord + (1 - 2 * t) * bend - t * (1 - t) * (first + second)


def _bulge(t: Any) -> Any:
    """The shape of a cubic's error, 1 in the middle of its stretch."""
    return (4 * t * (1 - t)) ** 2
